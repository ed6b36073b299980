"""Imports run one way, as the table in docs/architecture.md says."""

import ast
import re
from graphlib import TopologicalSorter

from oracle import ROOT

PACKAGE = ROOT / "qifc"
ROWS = re.findall(r"^\| `(\w+)/` \|.*\|(.*)\|$", (ROOT / "docs" / "architecture.md").read_text("utf-8"), re.MULTILINE)
MAY_IMPORT = {group: set(re.findall(r"`(\w+)`", others)) for group, others in ROWS}


def imports(path):
    """As paths below the package, wherever in the file they are."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            assert not getattr(node, "level", 0)
            names = [(prefix + alias.name).split(".") for alias in node.names]
            yield from [name[1:] for name in names if name[0] == "qifc"]


def test_the_table_has_every_group_and_no_cycle():
    assert set(MAY_IMPORT) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert set(MAY_IMPORT) <= {path.name for path in (ROOT / "tests").iterdir()}
    TopologicalSorter(MAY_IMPORT).prepare()


def test_groups_import_only_what_they_may():
    for group, allowed in MAY_IMPORT.items():
        for path in (PACKAGE / group).rglob("*.py"):
            assert {name[0] for name in imports(path)} <= {group, "support", "version", *allowed}, path


def test_the_judge_shares_no_code_with_what_it_judges():
    assert MAY_IMPORT["semantics"] == {"language"}
    assert not any(name[1] == "linalg" for path in (PACKAGE / "semantics").rglob("*.py") for name in imports(path))


def test_the_folders_of_a_group_have_no_cycle():
    graph = {}
    for path in PACKAGE.glob("*/*/**/*.py"):
        own = path.relative_to(PACKAGE).parts[:2]
        folders = {tuple(name[:2]) for name in imports(path) if PACKAGE.joinpath(*name[:2]).is_dir()}
        graph.setdefault(own, set()).update(folders - {own})
    TopologicalSorter(graph).prepare()


def test_commands_reach_into_no_object():
    for path in (PACKAGE / "cli").rglob("*.py"):
        assert not re.findall(r"(?<!self)\._(?!replace|fields)[a-z]\w*", path.read_text("utf-8")), path
