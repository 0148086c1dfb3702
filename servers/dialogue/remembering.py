"""Spares a caller the answers that are known: who they are, within a call, and Remember: slots, from earlier calls."""

from typing import Any

from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.context import Filled, is_settled
from servers.dialogue.situation import RECONSIDER, Move, Request, Situation
from servers.dialogue.stored import ask_for_theirs, form_of, identity_in, parts_in, theirs_in
from servers.domain.task import Frame, Slot
from servers.english import amending
from servers.messages.queries import Search

GREETING, RECALL = "greeting", "recall"


def ask_if_returning(situation: Situation) -> Request | None:
    """Ask whether the caller's number is known, in a task that remembers its callers."""
    kinds = [frame.save for frame in situation.task.frames.values() if situation.task.remembers(frame)]
    if not (kinds and situation.context.get("known_caller")):
        return None
    situation.context["waiting"] = [GREETING, ""]
    return Request("claim", Search(kind=kinds[0], other_kinds=kinds[1:], by="number", only_count=True))


def take_returning(situation: Situation, result: dict[str, Any]) -> None:
    for remark in situation.context["remarks"]:
        remark.setdefault("details", {})["returning"] = bool(result["records"])


def get_to_know(situation: Situation, state: dict[str, Any]) -> None:
    """Keep for the rest of the call who a record is for, and what is remembered of them."""
    saver = situation.saver
    kept = [slot.name for slot in saver.slots.values() if slot in saver.identity or slot.remember]
    situation.context["known"] = {name: state[name] for name in kept if name in state}


def notice_another_person(situation: Situation, heard: CallerTurn) -> None:
    if amending.speaks_for_another(heard.words):
        situation.context.pop("known", None)


def drop_if_another_person(situation: Situation) -> None:
    """Forget what was filled in for one person, once the frame is about another."""
    form, values = situation.form, situation.form["slots"]
    if not (recalled := form.get("recalled")) or not all(map(is_settled, values.values())):
        return
    if recalled != identity_in(situation):
        del form["recalled"]
        form["slots"] = {name: filled for name, filled in values.items() if not filled.get("carried")}


def spare(situation: Situation, slot: Slot) -> Move | None:
    """Fill a slot that is about to be asked for, or request what would fill it. None if it has to be asked."""
    frame, form, known = situation.frame, situation.form, situation.context.get("known", {})
    if slot in frame.identity:
        if identity_in(situation) or "recalled" in form or any(one.name not in known for one in frame.identity):
            return None
        given = form_of(frame, {"state": known, "rows": {}})
        form["slots"] |= {
            name: _carried(frame.slots[name], filled)
            for name, filled in given["slots"].items()
            if name not in form["slots"]
        }
        form["recalled"] = identity_in(situation)
        return RECONSIDER
    if not slot.remember or form.get("remembered") == identity_in(situation):
        return None
    saver = frame.part_of or frame
    if frame.identity:
        is_identified = len(identity_in(situation)) == len(frame.identity)
        return ask_for_theirs(situation, saver, RECALL) if is_identified else None
    if not situation.context.get("known_caller"):
        return None
    situation.context["waiting"] = [RECALL, ""]
    return Request("claim", Search(kind=saver.save, by="number"))


def take_recalled(situation: Situation, result: dict[str, Any]) -> None:
    frame, form = situation.frame, situation.form
    saver: Frame = frame.part_of or frame
    found = theirs_in(situation, saver, result) if frame.identity else result["records"]
    form["remembered"] = form["recalled"] = identity_in(situation)
    for record in reversed(found):
        for part in (part for part in parts_in(situation.task, saver, record) if part["frame"] == frame.name):
            for name, filled in part["form"]["slots"].items():
                if frame.slots[name].remember and name not in (*form["slots"], *form.get("constraints", ())):
                    form["slots"][name] = _carried(frame.slots[name], filled)


def _carried(slot: Slot, filled: Filled) -> Filled:
    """Have a remembered value said back, unless it is private: whoever is calling has not given it."""
    return {**filled, "carried": True, "echo": slot.remember and not slot.type.is_open}
