"""Passes a call to a person, or else to the frame that stands in for one. Every way to a person leads through here."""

import copy
from typing import Any

from servers.dialogue.context import Filled, Reason, forms_in, is_settled
from servers.dialogue.parts import focus_on
from servers.dialogue.situation import Situation
from servers.domain.clauses import all_hold
from servers.domain.phrases import Reference, Variable
from servers.domain.task import Frame, HandOver, value_of


def hand_over(situation: Situation, reason: Reason = "stuck") -> None:
    """Have the call handed over, once this turn's values are known, since to whom may depend on them."""
    situation.context["needs_a_person"] = reason


def take_back(situation: Situation) -> None:
    """Open the call again after a transfer that failed. It goes the next way to a person, or else on where it was."""
    context = situation.context
    context["unreached"] = [*context.get("unreached", []), context.pop("handed_over")]
    context["done"] = context["leaving"] = context["warned"] = False
    context["misses"], context["tries"], context["said"] = 0, {}, []
    context["turn"] += 1
    situation.remark("not_put_through")
    hand_over(situation, "asked")


def route(situation: Situation) -> bool:
    """Decide where a call that needs a person goes. True if it has turned to another frame."""
    context = situation.context
    if not (reason := context.pop("needs_a_person", None) or _is_due(situation)):
        return False
    way = next((way for way in _ways(situation) if _is_usable(situation, way, reason)), None)
    if way and not way.is_frame:
        context["leaving"] = context["warned"] = True
        context["handed_over"] = way.to
        return False
    fallback = situation.task.frames[way.to] if way else None
    if any(remark["act"] == "not_put_through" for remark in context["remarks"]):
        pass  # The caller has just been told.
    elif fallback and fallback.transfer is not None:
        pass  # It only asks what the person will need to know.
    elif situation.facts["closed"]:
        situation.remark("closed")
    elif fallback or reason != "stuck":
        situation.remark("no_operator")
    if fallback:
        _fall_back(situation, fallback, reason)
    elif reason == "stuck":
        context["leaving"] = context["warned"] = True
    return bool(fallback)


def _is_due(situation: Situation) -> Reason | None:
    """See to a frame that has just been finished, if it exists to hand over or stood in for a person."""
    context, form, clauses = situation.context, situation.form, situation.frame.transfer
    if not form.get("finished") or form.get("routed") or context.get("leaving"):
        return None
    reason = form.pop("stands_in", None)
    if clauses is not None and all_hold(clauses, situation.lookup):
        form["routed"] = True
        return reason or "complete"
    # With an open question, there is something to go back to.
    if reason == "stuck" or (reason and not situation.task.first.prompt):
        context["leaving"], context["warned"] = True, reason == "stuck"
    return None


def _ways(situation: Situation) -> list[HandOver]:
    frame = situation.frame
    return [*frame.hand_overs, *(frame.part_of.hand_overs if frame.part_of else ()), *situation.task.hand_overs]


def _is_usable(situation: Situation, way: HandOver, reason: Reason) -> bool:
    context = situation.context
    if way.to in context.get("unreached", []):
        return False
    if way.is_frame:
        # None of these may go round in circles.
        is_passed = (
            situation.form.get("routed") and way.to in context["forms"] and context["forms"][way.to].get("routed")
        )
        is_stuck_again = reason == "stuck" and context.get("was_stuck") and not situation.form.get("routed")
        if way.to == context["focus"] or is_passed or is_stuck_again:
            return False
    values = {name: filled for _, form in forms_in(context) for name, filled in form["slots"].items()}
    values = {name: filled for name, filled in values.items() if name not in situation.frame.slots}
    values |= situation.form["slots"]

    def lookup(blank: Reference | Variable) -> Any:
        return value_of(blank, values) if isinstance(blank, Reference) else situation.lookup(blank)

    return (way.is_anytime or not situation.facts["closed"]) and all_hold(way.clauses, lookup)


def _fall_back(situation: Situation, fallback: Frame, reason: Reason) -> None:
    context, given = situation.context, _shared_values(situation, fallback)
    focus_on(situation, fallback)
    situation.form["slots"] = given | situation.form["slots"]
    situation.form["wanted"], situation.form["stands_in"] = True, reason
    context["misses"], context["tries"], context["said"], context["leaving"] = 0, {}, [], False
    context["was_stuck"] = reason == "stuck" or bool(context.get("was_stuck"))
    context.pop("changing", None)
    context.pop("which", None)
    context.pop("undecided", None)
    context.pop("wants_example", None)


def _shared_values(situation: Situation, fallback: Frame) -> dict[str, Filled]:
    """Copy what the caller has already given and the fallback would ask for again, such as a name."""
    shared = {}
    for name, filled in situation.form["slots"].items():
        own, other = situation.frame.slots[name], fallback.slots.get(name)
        is_alike = other and other.type is own.type and not (own.is_secret or other.options or other.lookup)
        if is_alike and is_settled(filled):
            shared[name] = copy.deepcopy(filled)
    return shared
