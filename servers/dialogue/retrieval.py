"""Requests to the backend, and what their results do to the context."""

from typing import Any, NamedTuple

from servers.common.messages import Row
from servers.common.task.model import Slot
from servers.common.task.phrases import Phrase
from servers.common.task.sql import WHERE, build_query
from servers.dialogue.context import Offer, label_of, settle_on, snapshot, state_of, withdraw
from servers.dialogue.situation import Situation

MAX_CHOICES = 5


class Request(NamedTuple):
    """`key` is the frame key that the script routes on: expression, query or record."""

    key: str
    content: dict[str, Any]


def complete_values(situation: Situation) -> Request | None:
    """Asks for the next spoken value to be resolved or looked up, then drops those that clash with another."""
    values = situation.form["slots"]
    for slot in situation.frame.slots.values():
        if slot.name not in values or not (pending := values[slot.name].get("pending")):
            continue
        situation.context["waiting"] = [pending[0], slot.name]
        if pending[0] == "lookup" and slot.lookup:
            return Request("query", {**situation.query(slot.lookup), "about": slot.name})
        after = state_of(situation.form).get(slot.after.slot) if slot.after else None
        return Request("expression", {"type": slot.type, "words": values[slot.name]["value"], "after": after})
    for slot in situation.frame.slots.values():
        while slot.after and slot.name in values and (earlier := values.get(slot.after.slot)):
            if values[slot.name]["value"] >= earlier["value"]:
                break
            value, other = values[slot.name]["value"], slot.after.slot
            _turn_down(situation, slot, "invalid", problem="order", value=value, other=other)
        if slot.differs and (pair := [name for name in (slot.differs.slot, slot.name) if name in values])[1:]:
            old, new = sorted(pair, key=lambda name: values[name]["turn"])
            settled = not (values[old].get("choices") or values[new].get("choices"))
            if settled and (meanings := snapshot(situation.form))[old] == meanings[new]:
                value = values[new]["value"]
                _turn_down(situation, situation.frame.slots[new], "invalid", problem="same", value=value, other=old)
    return None


def _turn_down(situation: Situation, slot: Slot, act: str, **details: Any) -> None:
    """Says why a value won't do. If it was meant to replace another, the slot is asked for again."""
    situation.remark(act, slot, **details)
    values = situation.form["slots"]
    if values[slot.name]["turn"] < situation.context["turn"]:
        del values[slot.name]  # It was another slot that changed.
        return
    withdraw(situation.form, slot.name)
    if slot.name in values:
        situation.context["changing"] = slot.name


def relax(situation: Situation, phrase: Phrase) -> bool:
    """After a query found nothing, drops the newest optional value that it used, and says so."""
    values, slots = situation.form["slots"], situation.frame.slots
    used = [phrase, *(situation.frame.conditions(values) if WHERE in phrase.blanks() else ())]
    names = {reference.slot for part in used for reference in part.references()}
    names -= {reference.slot for reference in phrase.references(optional=False)}
    if not (optional := [name for name in slots if name in names and name in values and not slots[name].required]):
        return False
    name = max(optional, key=lambda name: values[name]["turn"])
    situation.remark("relaxed", slots[name], value=values.pop(name)["value"])
    drop_stale(situation)
    return True


def basis_of(situation: Situation, phrase: Phrase) -> list[Any]:
    """The query without its `$[where]` conditions, and with them."""
    return [build_query(phrase, situation.lookup), situation.query(phrase)]


def drop_stale(situation: Situation) -> None:
    """Forgets values that no longer apply, and rows that were found with other values."""
    form, frame = situation.form, situation.frame
    choosing = situation.asked if situation.question["act"] == "present" else None
    while True:
        stale = [name for name in form["slots"] if not situation.applies(frame.slots[name])]
        for name, offer in list(form["offers"].items()):
            phrase = frame.slots[name].options if name else frame.query
            basis = basis_of(situation, phrase) if phrase else [None, None]
            # A condition given while choosing one thing does not undo another that is already chosen.
            if name in form["slots"] and choosing and choosing.name != name and offer["basis"][0] == basis[0]:
                offer["basis"] = basis
            elif offer["basis"] != basis:
                del form["offers"][name]
                stale.append(name)
        if not [form["slots"].pop(name) for name in set(stale) if name in form["slots"]]:
            return


def ask_for_rows(situation: Situation, slot: Slot | None, phrase: Phrase) -> Request:
    situation.context["waiting"] = ["rows", slot.name if slot else ""]
    return Request("query", {**situation.query(phrase), "about": slot.name if slot else situation.frame.name})


def ask_to_save(situation: Situation) -> Request:
    situation.context["waiting"] = ["save", ""]
    rows = {name: filled["row"] for name, filled in situation.form["slots"].items() if "row" in filled}
    content = {"version": 1, "state": state_of(situation.form), "rows": rows}
    return Request("record", {"kind": situation.frame.save, "serial": situation.context["saves"], "content": content})


def take_result(situation: Situation, result: dict[str, Any]) -> None:
    kind, name = situation.context.pop("waiting")
    form, slot = situation.form, situation.frame.slots.get(name)
    if kind == "save":
        situation.context["saves"] += 1
        form["finished"] = True
        situation.remark("saved", reference=result["reference"])
    elif kind == "rows" and (phrase := slot.options if slot else situation.frame.query):
        form["offers"][name] = Offer(basis=basis_of(situation, phrase), rows=result["rows"], offset=0, presented=False)
    elif slot:
        form["slots"][name]["pending"].pop(0)
        if kind == "lookup":
            _take_lookup(situation, slot, result["rows"])
        else:
            _take_resolution(situation, slot, result)


def _take_resolution(situation: Situation, slot: Slot, result: dict[str, Any]) -> None:
    filled = situation.form["slots"][slot.name]
    if "problem" in result:
        _turn_down(situation, slot, "invalid", problem=result["problem"], value=filled["value"])
        return
    parts = {name: result["value"] if said == filled["value"] else said for name, said in filled["parts"].items()}
    filled.update({"said": filled["value"], "value": result["value"], "parts": parts})
    if "row" in result:
        filled["row"] = result["row"]


def _take_lookup(situation: Situation, slot: Slot, rows: list[Row]) -> None:
    filled = situation.form["slots"][slot.name]
    if not rows:
        said = ", ".join(map(str, filled["parts"].values() or [filled["value"]]))
        _turn_down(situation, slot, "unknown", value=said)
    elif len({label_of(row) for row in rows}) == 1:
        settle_on(filled, rows[0])
    else:
        filled["choices"] = rows[:MAX_CHOICES]


def abandon_request(situation: Situation) -> None:
    """After a failure: values that were never completed are taken back, so that the caller can say them again."""
    situation.context.pop("waiting", None)
    for name in [name for name, filled in situation.form["slots"].items() if filled.get("pending")]:
        withdraw(situation.form, name)
