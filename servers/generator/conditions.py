"""Decides a template's conditions from a few assumed facts, so that branches which exclude each other are not mixed."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from jinja2 import nodes

# By variable and attribute, as ("loop", "first").
Facts = Mapping[tuple[str, str], Any]

_ANOTHER = object()


def cases(macro: nodes.Macro) -> list[Facts]:
    """Give a case for each value of the attribute that a macro most often compares with constants."""
    compared = [
        (key, constants)
        for test in macro.find_all(nodes.Compare)
        if (key := _key(test.expr)) and key[0] == "act" and (constants := _constants(test))
    ]
    for most, _ in Counter(key for key, _ in compared).most_common(1):
        values = [value for key, constants in compared if key == most for value in constants]
        return [{most: value} for value in dict.fromkeys([None, *values, _ANOTHER])]
    return [{}]


def holds(test: nodes.Node, facts: Facts) -> bool | None:
    """Decide a condition from the facts. None if they don't settle it."""
    match test:
        case nodes.Getattr() if (key := _key(test)) and key in facts:
            return bool(facts[key])
        case nodes.Test(name="none") if (key := _key(test.node)) and key in facts:
            return facts[key] is None
        case nodes.Compare() if (key := _key(test.expr)) and key in facts and (constants := _constants(test)):
            return (facts[key] in constants) == (test.ops[0].op in ("eq", "in"))
        case nodes.Not():
            return None if (inner := holds(test.node, facts)) is None else not inner
        case nodes.And() | nodes.Or():
            both, deciding = {holds(test.left, facts), holds(test.right, facts)}, isinstance(test, nodes.Or)
            return deciding if deciding in both else None if None in both else not deciding
    return None


def _key(node: nodes.Node) -> tuple[str, str] | None:
    if isinstance(node, nodes.Getattr) and isinstance(node.node, nodes.Name):
        return node.node.name, node.attr
    return None


def _constants(test: nodes.Compare) -> list[Any]:
    """List what is tested for by ==, != or in."""
    try:
        value = test.ops[0].expr.as_const()
    except nodes.Impossible:
        return []
    if test.ops[0].op in ("in", "notin"):
        return list(value) if isinstance(value, list | tuple) else []
    return [value] if test.ops[0].op in ("eq", "ne") and not isinstance(value, list | dict) else []
