"""Slots marked `Final:`, whose value only a newer one replaces. Nobody can deny it, change it or go back on it."""

import copy

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.context import Form, Plan, is_settled
from servers.dialogue.situation import Situation
from servers.domain.task import Slot
from servers.messages.meanings import Concept


def drop_exclusions(situation: Situation, heard: CallerTurn) -> None:
    """Leave out "not this" and "more than that" where they would bound a final slot."""
    slots = [slot for slot in situation.frame.slots.values() if slot.final]

    def is_kept(concept: Concept) -> bool:
        is_for_one = any(slot.takes(part["name"]) for slot in slots for part in descendants([concept]))
        return not (is_for_one and "relation" in concept)

    heard.concepts = list(filter(is_kept, heard.concepts))
    heard.denied = list(filter(is_kept, heard.denied))


def refuse_to_go_back(situation: Situation, before: Plan, first_remark: int) -> None:
    """Undo a turn that took back a final value, with its remarks from that one on. Starting over is allowed."""
    context = situation.context
    if any(remark["act"] == "restart" for remark in context["remarks"]):
        return
    frame = situation.task.frames[before["focus"]]
    for slot in (slot for slot in frame.slots.values() if slot.final):
        held = _turn_settled(before["forms"].get(frame.name), slot)
        is_lost = _turn_settled(context["forms"].get(frame.name), slot) < held
        if is_lost or (held >= 0 and context.get("changing") in (slot.name, "")):
            context["focus"] = frame.name
            context["forms"][frame.name] = copy.deepcopy(before["forms"][frame.name])
            context.pop("changing", None)
            del context["remarks"][first_remark:]
            situation.remark("unchangeable", slot)


def _turn_settled(form: Form | None, slot: Slot) -> int:
    """Give the turn in which the slot got the value that stands, or -1 if it has none."""
    filled = form["slots"].get(slot.name) if form else None
    if filled and not is_settled(filled):
        filled = filled.get("previous")
    return filled["turn"] if filled else -1
