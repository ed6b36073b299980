"""From text to a typed term: `syntax/`, then `expand/`, then `typecheck/`. `core/` is the term that results."""
