"""The paper's calculus: its types, gates and terms, with the compile-time layer gone."""
