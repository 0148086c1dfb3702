"""A built-in domain uses only what an outsider's folder could."""

import ast
from pathlib import Path

import pytest

import hubbub
from hubbub import toolkit

TASKS = Path(__file__).parents[2] / "tasks"
OURS = ("hub", "servers", "hubbub", "tasks", "training", "benchmarks")
PUBLIC = {"hubbub", "hubbub.toolkit"}
PUBLIC |= {f"{module.__name__}.{name}" for module in (hubbub, toolkit) for name in module.__all__}


def internals_in(source):
    """The names of ours that are not public, whether they are imported or reached through a module."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.level != 1:
            package = f"tasks.{node.module}" if node.level else node.module
            names |= {f"{package}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("hubbub", "toolkit", "hubbub.toolkit"):
            names.add("hubbub." + ast.unparse(node).removeprefix("hubbub."))
    return {name for name in names if name.partition(".")[0] in OURS} - PUBLIC


@pytest.mark.parametrize("domain", sorted({file.parent.name for file in TASKS.glob("*/*.task")}))
def test_a_built_in_domain_imports_only_public_names(domain):
    found = {file.name: internals_in(file.read_text(encoding="utf-8")) for file in (TASKS / domain).rglob("*.py")}
    assert {file: names for file, names in found.items() if names} == {}


@pytest.mark.parametrize(
    "source",
    [
        "import hub.errors",
        "def late():\n    from servers.english import numbers",
        "from hubbub.system import System",
        "from hubbub.toolkit import cells",
        "from hubbub import toolkit\ntoolkit.numbers.MONTHS",
        "from ..travel import sample",
    ],
)
def test_every_way_to_an_internal_name_is_noticed(source):
    assert internals_in(source)
