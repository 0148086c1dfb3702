"""Implicit confirmation: which values are said back in passing, and where in the turn."""

from servers.dialogue.constraints import EXCLUSIONS, public_relation
from servers.dialogue.context import Filled, Form, constraints_on, is_settled
from servers.dialogue.situation import Situation
from servers.domain.task import Slot
from servers.messages.acts import Act, ConstraintSaid, Value

# These are about what was found with the values, so they come after them.
_FINDINGS = ("relaxed", "unmet", "nothing_found", "unreachable", "none_beyond", "present")


def echo(situation: Situation, move: Act) -> None:
    """Say new values back ahead of the turn's question. Not before a check of one slot, where a no would be unclear."""
    if move["act"] in ("close", "clarify") or (move["act"] == "confirm" and "slot" in move):
        return
    # A range comes before the day of it that is being tried.
    if any("days_left" in filled for filled in situation.form["slots"].values()):
        _echo_constraints(situation)
    _echo_values(situation, move)
    _echo_constraints(situation)


def _echo_values(situation: Situation, move: Act) -> None:
    context, question, values = situation.context, situation.question, situation.form["slots"]
    # The same question again would sound as if nothing had been heard.
    is_repeated = move["act"] == question["act"] == "prompt" and move.get("slot") == question.get("slot")
    names = []
    for name, slot in situation.frame.slots.items():
        if not (filled := values.get(name)) or not is_settled(filled) or slot.is_secret:
            continue
        # A wish that shapes the rows must be heard once, or a wrong one could never be noticed.
        is_hidden = move["act"] == "present" and not (slot.required or situation.frame.steps)
        is_due = is_hidden or (is_repeated and filled["turn"] == context["turn"])
        if filled.pop("echo", False) or (is_due and not filled.get("voiced")):
            filled["voiced"] = True
            names.append(name)
    if names:
        _say_first(situation, situation.act("echo", slots=names))


def _echo_constraints(situation: Situation) -> None:
    """Say each new constraint back, and all of them for "where were we"."""
    form = situation.form
    is_summing_up = any(remark["act"] == "status" for remark in situation.context["remarks"])
    due = []
    for name, constraints in form.get("constraints", {}).items():
        for constraint, said in zip(constraints, said_back(form, situation.frame.slots[name]), strict=True):
            if constraint.pop("echo", False) or is_summing_up:
                due.append(said)
    if due:
        due.sort(key=lambda said: said["relation"] in EXCLUSIONS)
        _say_first(situation, situation.act("constrained", constraints=due))


def said_back(form: Form, slot: Slot) -> list[ConstraintSaid]:
    return [
        ConstraintSaid(
            slot=slot.name, relation=public_relation(slot, one), values=list(map(plain_value, one["values"]))
        )
        for one in constraints_on(form, slot.name)
    ]


def plain_value(filled: Filled) -> Value:
    value = Value(value=filled["value"], parts=filled["parts"])
    return {**value, "row": filled["row"]} if "row" in filled else value


def _say_first(situation: Situation, act: Act) -> None:
    remarks = situation.context["remarks"]
    remarks.insert(next((at for at, remark in enumerate(remarks) if remark["act"] in _FINDINGS), len(remarks)), act)
