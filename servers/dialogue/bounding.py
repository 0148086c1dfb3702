"""Completes the values in constraints through the backend, as those in slots are."""

from collections.abc import Mapping
from itertools import islice
from typing import Any, cast

from servers.dialogue.constraints import bounds_of, lift, start_of
from servers.dialogue.context import Constraint, Filled, Form, constraints_on, words_of
from servers.dialogue.day_search import MOST_DAYS_TRIED, days_from, value_of_day
from servers.dialogue.situation import Request, Situation
from servers.domain.task import Slot
from servers.messages.queries import Expression, Resolution, Rows

# What the context is waiting for.
KIND = "constraint"


def expression_of(slot: Slot, words: str, after: Any, within: list[Any]) -> Expression:
    expression = Expression(type=slot.type.name, words=words, after=after)
    if slot.looks:
        expression["looks"] = slot.looks
    if slot.decimals:
        expression["decimals"] = slot.decimals
    if slot.open_type and slot.open_type.setting:
        expression["setting"] = list(slot.open_type.setting)
    if any(bound is not None for bound in within):
        expression["within"] = within
    return expression


def _first_pending(form: Form, name: str) -> tuple[Constraint, Filled] | None:
    pending = ((one, value) for one in constraints_on(form, name) for value in one["values"] if value.get("pending"))
    return next(pending, None)


def complete(situation: Situation) -> Request | None:
    form = situation.form
    for slot in situation.frame.slots.values():
        if not (found := _first_pending(form, slot.name)):
            continue
        constraint, filled = found
        situation.context["waiting"] = [KIND, slot.name]
        if filled["pending"][0] == "lookup":
            return Request("query", situation.lookup_query(slot, filled))
        within = bounds_of(form, slot.name)
        if constraint["relation"] == "between" and filled is not constraint["values"][0]:
            within = [constraint["values"][0]["value"], None]
        return Request("expression", expression_of(slot, filled["value"], start_of(form, slot), within))
    return None


def take(situation: Situation, slot: Slot, result: Mapping[str, object]) -> None:
    """Take the backend's answer. A constraint with a value that makes no sense is dropped aloud."""
    found = _first_pending(situation.form, slot.name)
    assert found
    constraint, filled = found
    resolution = cast(Resolution, result)
    if filled["pending"].pop(0) == "lookup":
        rows = [row for row in cast(Rows, result)["rows"] if not row.get("guess")]
        if rows:
            filled["row"], filled["value"] = rows[0], rows[0].get("value", filled["value"])
            return
        situation.remark("unknown", slot, value=words_of(filled))
    elif "span" in resolution:
        _take_span(situation, slot, constraint, filled, *resolution["span"])
        return
    elif "value" in resolution:
        filled["said"], filled["value"] = filled["value"], resolution["value"]
        filled["parts"] = dict.fromkeys(filled["parts"], resolution["value"])
        if "row" in resolution:
            filled["row"] = resolution["row"]
        return
    elif constraint["relation"] == "one_of" and resolution.get("problem") == "past" and len(constraint["values"]) > 1:
        constraint["values"] = [value for value in constraint["values"] if value is not filled]
        return
    else:
        situation.remark("invalid", slot, problem=resolution.get("problem", "unclear"), value=filled["value"])
    lift(situation.form, slot.name, [constraint])


def _take_span(situation: Situation, slot: Slot, constraint: Constraint, filled: Filled, first: str, last: str) -> None:
    """Put the days that matter in the place of a stretch of them: "after next week" is after its last."""
    relation, values = constraint["relation"], constraint["values"]
    at = next(at for at, value in enumerate(values) if value is filled)
    if relation == "not":
        constraint["relation"], days = "not_between", [first, last]
    elif relation == "one_of":
        days = list(islice(days_from(first, last), MOST_DAYS_TRIED))
    else:
        days = [last if relation in ("after", "at_most") or at else first]
    values[at : at + 1] = [value_of_day(situation, slot, day) for day in days]


def abandon(form: Form) -> None:
    """Take back the constraints that a failure left incomplete."""
    for name, constraints in list(form.get("constraints", {}).items()):
        lift(form, name, [one for one in constraints if any(value.get("pending") for value in one["values"])])
