"""Turns the SQL by which a task looks for a slot's value into SQL for "not that", "after that" or "one of these".

A slot's conditions are its Sql: lines, and the optional groups of a query that begin with `and` and refer to it.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from servers.domain.phrases import Group, Part, Phrase, Quoted, Reference
from servers.domain.task import Frame, Slot

_SIGNS = {"before": "<", "after": ">", "at_most": "<=", "at_least": ">="}
# The signs by which a slot's value is itself such a bound, as that of `price <= !` is a limit.
_OWN_SIGNS = {"before": ("<", "<="), "at_most": ("<", "<="), "after": (">",), "at_least": (">", ">=")}
_COMPARISON = re.compile(r"(?is)(?!.*\b(?:and|or|case|not)\b)(.*[^<>!=])(<=|>=|=|<|>)\s*")
_SIGN_AT_THE_END = re.compile(r"(?<![<>])(<=|>=|<|>)\s*$")
_IS_NULL = re.compile(r"(?i)\s*is\s+(?:not\s+)?null\b")
_AND = re.compile(r"(?i)\s*and\b")


def condition_for(condition: list[Part], slot: Slot, relation: str, stand_ins: list[str]) -> list[Part]:
    """Rewrite a condition for a relation to the values of `stand_ins`, which are looked up as slots are.

    It is empty if the condition is not of a form that can be rewritten.
    """
    each = [_renamed(condition, slot.name, name) for name in stand_ins]
    comparison = _as_comparison(condition, slot)
    if relation in ("not", "one_of"):
        if comparison and comparison[1] != "=":
            return []
        either = [part for parts in each for part in (" or (", *parts, ")")]
        either[0] = "("
        # A row whose column is NULL is not the excluded one.
        return ["(", *either, ")"] if relation == "one_of" else ["case when ", *either, " then 0 else 1 end = 1"]
    if not comparison:
        return []
    if relation in _SIGNS:
        return [f"{comparison[0]} {_SIGNS[relation]} ", each[0][1]]
    return [f"{comparison[0]} {relation.replace('_', ' ')} ", each[0][1], " and ", each[1][1]]


def with_relation(parts: list[Part], slot: Slot, relation: str, stand_ins: list[str]) -> list[Part]:
    """Follow each of a query's conditions on a slot by its rewritten form."""
    written: list[Part] = []
    for part in parts:
        written.append(part)
        if (
            added := condition_for(_condition_in(part, slot), slot, relation, stand_ins)
            if _condition_in(part, slot)
            else []
        ):
            written.append(Group([" and ", *added]))
    return written


def lines_on(slot: Slot) -> list[Phrase]:
    return [sql for sql in (slot.sql, *(child.sql for child in slot.children)) if sql]


def can_search_by(frame: Frame, slot: Slot, relation: str) -> bool:
    """Tell whether rows can be found by a relation on a slot: all of the SQL that uses it can be rewritten."""
    conditions = [line.parts for line in lines_on(slot)]
    for query in _row_queries(frame):
        # A query that only asks whether the slot is filled does not need its value.
        pairs = zip(query.parts, [*query.parts[1:], ""], strict=True)
        uses = [part for part, after in pairs if not (isinstance(after, str) and _IS_NULL.match(after))]
        conditions += [_condition_in(part, slot) for part in uses if _refers_to([part], slot)]
    return bool(conditions) and all(parts and condition_for(parts, slot, relation, ["", ""]) for parts in conditions)


def is_queried(frame: Frame, slot: Slot) -> bool:
    return bool(lines_on(slot)) or any(_refers_to(query.parts, slot) for query in frame.queries())


def is_own_relation(frame: Frame, slot: Slot, relation: str) -> bool:
    """Tell whether the slot's value is itself such a bound, so that "under three hundred" simply fills it."""
    signs = (sign for sql in (*lines_on(slot), *_row_queries(frame)) for sign in _signs_before(sql.parts, slot))
    return any(sign in _OWN_SIGNS.get(relation, ()) for sign in signs)


def _row_queries(frame: Frame) -> list[Phrase]:
    return [query for query in (frame.query, *(slot.options for slot in frame.slots.values())) if query]


def _refers_to(parts: list[Part], slot: Slot) -> bool:
    return any(
        _refers_to(part.parts, slot) if isinstance(part, Group | Quoted) else _is_a_reference(part, slot)
        for part in parts
    )


def _is_a_reference(part: Part, slot: Slot) -> bool:
    return isinstance(part, Reference) and part.slot == slot.name


def _condition_in(part: Part, slot: Slot) -> list[Part]:
    """Give what follows the `and` of an optional group on this slot, or nothing."""
    if not (isinstance(part, Group) and _refers_to(part.parts, slot) and isinstance(opening := part.parts[0], str)):
        return []
    conjunction = _AND.match(opening)
    return [opening[conjunction.end() :], *part.parts[1:]] if conjunction else []


def _as_comparison(condition: list[Part], slot: Slot) -> tuple[str, str] | None:
    """Split a condition such as `price <= !` into its column and its sign."""
    parts = [part for part in condition if not (isinstance(part, str) and part.isspace())]
    if len(parts) != 2 or not isinstance(parts[0], str) or not _refers_to(parts[1:], slot):
        return None
    found = _COMPARISON.fullmatch(parts[0])
    return (found[1], found[2]) if found else None


def _signs_before(parts: list[Part], slot: Slot) -> Iterator[str]:
    for before, part in zip(["", *parts], parts, strict=False):
        if isinstance(part, Group):
            yield from _signs_before(part.parts, slot)
        elif isinstance(before, str) and _refers_to([part], slot):
            yield from _SIGN_AT_THE_END.findall(before)


def _renamed(parts: list[Part], old: str, new: str) -> list[Part]:
    renamed: list[Part] = []
    for part in parts:
        if isinstance(part, Group | Quoted):
            part = type(part)(_renamed(part.parts, old, new))
        elif isinstance(part, Reference) and part.slot == old:
            part = replace(part, slot=new)
        renamed.append(part)
    return renamed
