"""The `%%qif name` cell of a notebook."""

from keyword import iskeyword
from typing import Any

from qifc.api.loading import loads


def load_ipython_extension(shell: Any) -> None:
    """IPython calls this for `%load_ext qifc`."""

    def qif(line: str, cell: str) -> None:
        """Checks the cell as a Qif program, and binds it to the name after %%qif."""
        from IPython.core.error import UsageError

        if not (name := line.strip()).isidentifier() or iskeyword(name):
            raise UsageError("give the program a Python name, as in `%%qif program`")
        program = shell.user_ns[name] = loads(f"\n{cell}")  # so that lines count as they do in the cell
        print(f"{name} : {program.type}")

    shell.register_magic_function(qif, "cell")
