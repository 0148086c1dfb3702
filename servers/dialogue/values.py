"""Completes spoken values through the backend, and turns down those that won't do."""

import re
from typing import Any

from servers.dialogue.context import Filled, is_settled, label_of, settle_on, snapshot, state_of, withdraw, words_of
from servers.dialogue.merge import fill
from servers.dialogue.situation import Request, Situation
from servers.domain.phrases import Variable
from servers.domain.task import Slot
from servers.messages.acts import Row

MAX_CHOICES = 5
PIN_LENGTHS = 4, 8
_CLOCK = re.compile(r"\d\d:\d\d")
_HALF_OF_DAY = re.compile(r"\b(?:m|am|morning|afternoon|evening|night|tonight|noon|midday|midnight|now|in)\b")


def assume_defaults(situation: Situation) -> None:
    for slot in situation.frame.slots.values():
        if not slot.default or slot.name in situation.form["slots"] or slot.name in situation.form["skipped"]:
            continue
        if not slot.default.variable or situation.lookup(Variable(slot.default.variable)) is not None:
            fill(situation, slot, slot.default.words, {}, 1.0)["assumed"] = True


def complete_values(situation: Situation) -> Request | None:
    """Asks for the next value to be resolved or looked up, then deals with those that clash with another."""
    values = situation.form["slots"]
    for slot in situation.frame.slots.values():
        if not (filled := values.get(slot.name)):
            continue
        after = state_of(situation.form).get(slot.after.slot) if slot.after else None
        if filled.get("counted_from", after) != after:
            # "Three nights" ends on another day once the first night has moved.
            del filled["counted_from"]
            filled.update({"value": filled["said"], "pending": ["resolve"], "echo": True})
        if pending := filled.get("pending"):
            situation.context["waiting"] = [pending[0], slot.name]
            if pending[0] == "lookup" and slot.lookup:
                return Request("query", {**situation.query(slot.lookup), "about": slot.name})
            if _is_a_shift(slot, filled):
                after = filled["previous"]["value"]
            return Request("expression", {"type": slot.type, "words": filled["value"], "after": after})
    for slot in situation.frame.slots.values():
        if slot.implies and slot.name in values and not slot.implies.holds(values):
            _imply(situation, slot, slot.implies.slot, slot.implies.value)
        _check_order(situation, slot)
        _check_difference(situation, slot)
        _check_clock(situation, slot)
    return None


def _is_a_shift(slot: Slot, filled: Filled) -> bool:
    """Whether it is "a day earlier" than the date that it replaces. A corrected count keeps its own start."""
    old = filled.get("previous", {})
    corrects_a_count = "counted_from" in old and old["said"].endswith("later")
    ways = ("earlier", "sooner") if corrects_a_count else ("earlier", "sooner", "later")
    return slot.type == "date" and "previous" in filled and str(filled["value"]).endswith(ways)


def _imply(situation: Situation, slot: Slot, other: str, value: str) -> None:
    """Not on a doubt, and not over what the caller has said since."""
    values = situation.form["slots"]
    filled = values[slot.name]
    if not filled.get("doubtful") and (other not in values or values[other]["turn"] <= filled["turn"]):
        values[other] = Filled(value=value, parts={}, turn=filled["turn"], confidence=filled["confidence"])


def _check_order(situation: Situation, slot: Slot) -> None:
    values = situation.form["slots"]
    while slot.after and slot.name in values and (earlier := values.get(slot.after.slot)):
        if values[slot.name]["value"] >= earlier["value"] or not is_settled(earlier):
            return
        value, other = values[slot.name]["value"], slot.after.slot
        _turn_down(situation, slot, "invalid", problem="order", value=value, other=other)


def _check_difference(situation: Situation, slot: Slot) -> None:
    values, slots = situation.form["slots"], situation.frame.slots
    if not slot.differs or slot.name not in values or slot.differs.slot not in values:
        return
    old, new = sorted((slot.differs.slot, slot.name), key=lambda name: values[name]["turn"])
    meanings = snapshot(situation.form)
    if meanings[old] != meanings[new] or values[old].get("choices") or values[new].get("choices"):
        return
    # The fault may lie with the older value, if that was only assumed or was less well heard.
    if values[old].get("carried") or values[old]["confidence"] < min(
        values[new]["confidence"], situation.task.echo_below
    ):
        old, new = new, old
    _turn_down(situation, slots[new], "invalid", problem="same", value=values[new]["value"], other=old)


def _check_clock(situation: Situation, slot: Slot) -> None:
    """A time goes with the nearest date above it in the frame."""
    values, slots = situation.form["slots"], list(situation.frame.slots.values())
    if slot.type != "time" or slot.name not in values:
        return
    dates = [other for other in slots if other.type == "date"]
    above = [other for other in dates if slots.index(other) < slots.index(slot)] or dates[:1]
    if above and (date := values.get(above[-1].name)) and is_settled(date):
        time, window = values[slot.name]["value"], values[slot.name].get("row", {})
        last = time if _CLOCK.fullmatch(time) else window.get("latest", "23:59")
        if f"{date['value']}T{last}" < situation.now:
            _turn_down(situation, slot, "invalid", problem="past", value=time)


def _turn_down(situation: Situation, slot: Slot, act: str, **details: Any) -> None:
    """Says why a value won't do, and asks again if the caller gave it just now."""
    values = situation.form["slots"]
    filled = values[slot.name]
    if filled.get("assumed"):
        del values[slot.name]
        situation.form["skipped"].append(slot.name)
        return
    if filled.get("carried") or filled["turn"] < situation.context["turn"]:
        # It was another slot that changed.
        if not values.pop(slot.name).get("carried"):
            situation.remark(act, slot, **details)
        return
    # A doubtful value that makes no sense was most likely never said.
    if not filled.get("doubtful"):
        situation.remark(act, slot, **details)
    elif slot is situation.asked:
        situation.remark("not_understood")
    situation.setback(slot)
    withdraw(situation.form, slot.name)
    if situation.frame.prompt or (situation.frame.steps and not slot.required):
        return
    if not filled.get("doubtful") and (slot.name in values or situation.missing()[:1] != [slot]) and not slot.is_pin:
        situation.context["changing"] = slot.name


def take_resolution(situation: Situation, slot: Slot, result: dict[str, Any]) -> None:
    filled = situation.form["slots"][slot.name]
    if "problem" in result:
        _turn_down(
            situation, slot, "invalid", problem=result["problem"], value=None if slot.is_secret else filled["value"]
        )
        return
    value, limits = result["value"], slot.range or (PIN_LENGTHS if slot.is_pin else None)
    if slot.type == "time" and (half := _other_half(slot, filled, result)):
        filled["value"] += f" {half}"
        filled["pending"].insert(0, "resolve")
        return
    if limits and not _is_within(slot, result, *limits):
        problem = {"number": "range", "time": "hours"}.get(slot.type, "length")
        _turn_down(situation, slot, "invalid", problem=problem, least=limits[0], most=limits[1])
        return
    is_a_shift = _is_a_shift(slot, filled)
    fills = [child.name for child in slot.children if child.fills]
    parts = {name: value if name in fills else said for name, said in filled["parts"].items()}
    filled.update({"said": filled["value"], "value": value, "parts": parts})
    if "row" in result:
        filled["row"] = result["row"]
    if result.get("counted") and slot.after and not is_a_shift:
        filled["counted_from"] = state_of(situation.form).get(slot.after.slot)
    _notice_repetition(filled)


def _is_within(slot: Slot, result: dict[str, Any], least: int, most: int) -> bool:
    """A plain time has to lie in the hours, and a stretch of time only to touch them."""
    value = result["value"]
    if slot.type != "time":
        return bool(least <= (value if slot.type == "number" else len(value)) <= most)
    first, last = (value, value) if _CLOCK.fullmatch(value) else (result["row"]["earliest"], result["row"]["latest"])
    return bool(first <= f"{most:02}:00" and last >= f"{least:02}:00")


def _other_half(slot: Slot, filled: Filled, result: dict[str, Any]) -> str:
    """For a bare "eight": the half of the day that is open, or that the time being replaced was in."""
    if _HALF_OF_DAY.search(filled["value"]) or not (times := _CLOCK.findall(result["value"])):
        return ""
    is_morning = times[-1] < "12:00"
    if slot.range and not _is_within(slot, {"value": times[-1]}, *slot.range):
        other = f"{(int(times[-1][:2]) + 12) % 24:02}{times[-1][2:]}"
        return ("p m" if is_morning else "a m") * _is_within(slot, {"value": other}, *slot.range)
    before = filled.get("previous", filled).get("row", {}).get("earliest", "")
    return "p m" if is_morning and before >= "15:00" and not slot.range else ""


def take_lookup(situation: Situation, slot: Slot, rows: list[Row]) -> None:
    filled = situation.form["slots"][slot.name]
    known = filled.get("previous", filled).get("row")
    if not rows:
        _turn_down(situation, slot, "unknown", value=words_of(filled))
    elif rows[0].get("guess"):
        filled["choices"] = rows[:MAX_CHOICES]
    elif len({label_of(row) for row in rows}) == 1 or (known and known in rows):
        # Portland said again is the Portland that was settled on.
        settle_on(filled, known if known and known in rows else rows[0])
        _notice_repetition(filled)
    else:
        filled["choices"] = rows[:MAX_CHOICES]


def _notice_repetition(filled: Filled) -> None:
    """The value that stood before, in other words, needs no checking."""
    old = filled.get("previous")
    if old and (old["value"], old.get("row")) == (filled["value"], filled.get("row")):
        filled.pop("doubtful", None)
        filled.pop("echo", None)


def abandon_request(situation: Situation) -> None:
    """After a failure: values that were never completed are taken back, so that the caller can say them again."""
    situation.context.pop("waiting", None)
    for name in [name for name, filled in situation.form["slots"].items() if filled.get("pending")]:
        withdraw(situation.form, name)
