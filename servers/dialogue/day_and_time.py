"""A time and the date that it goes with, each of which can complete the other."""

from servers.dialogue.context import Filled, is_only_suggested, is_settled
from servers.dialogue.day_search import value_of_day
from servers.dialogue.filling import fill
from servers.dialogue.situation import Situation
from servers.domain.task import Slot
from servers.english.context import read_together
from servers.english.times import PARTS_OF_DAY


def _day_slot(situation: Situation, time: Slot) -> Slot | None:
    """Find the date that a time goes with: the nearest above it in the frame, or else the first."""
    slots = list(situation.frame.slots.values())
    days = [other for other in slots if other.type.is_day and time.type.has_spans]
    above = [other for other in days if slots.index(other) < slots.index(time)]
    return above[-1] if above else next(iter(days), None)


def _day(situation: Situation, time: Slot) -> Filled | None:
    slot = _day_slot(situation, time)
    return situation.form["slots"].get(slot.name) if slot else None


def read_with_its_day(situation: Situation, slot: Slot) -> None:
    """Let a new time and a day that was said earlier complete each other, as "tonight" and "one A M" do."""
    time, day = situation.form["slots"].get(slot.name), _day(situation, slot)
    if not (time and time.get("pending") and day and "said" in day and not day.get("pending")):
        return
    if is_only_suggested(time):
        return
    words, time["value"] = read_together(day["said"], time["value"])
    if words != day["said"]:
        day.update({"value": words, "pending": ["resolve"], "echo": True})


def take_from_its_day(situation: Situation, slot: Slot) -> None:
    """Let "this afternoon" narrow the options, as well as giving their day."""
    time, day, turn = situation.form["slots"].get(slot.name), _day(situation, slot), situation.context["turn"]
    if slot.required or not (day and day.get("pending") and day["turn"] == turn) or (time and time["turn"] == turn):
        return
    sources = (other.options for other in situation.frame.slots.values() if other.options)
    is_an_input = any(slot in situation.frame.times_behind(source) for source in sources)
    if is_an_input and (part := next((word for word in day["value"].split() if word in PARTS_OF_DAY), None)):
        fill(situation, slot, part, {}, day["confidence"])


def give_its_day(situation: Situation, slot: Slot, time: Filled) -> None:
    """Fill the date from a time such as "in twenty minutes", unless a date came with that."""
    day_slot, day = _day_slot(situation, slot), _day(situation, slot)
    has_a_day = "day" in time.get("row", {}) and not is_only_suggested(time)
    if day_slot and has_a_day and not (day and day["turn"] == time["turn"]):
        situation.form["slots"][day_slot.name] = value_of_day(situation, day_slot, time["row"]["day"])


def has_passed(situation: Situation, slot: Slot) -> bool:
    time, day, day_slot = situation.form["slots"].get(slot.name), _day(situation, slot), _day_slot(situation, slot)
    if not (time and day and day_slot and is_settled(day)) or "days_left" in day or slot.is_given:
        return False
    return day_slot.looks in (None, "forward") and slot.type.has_passed(time, day["value"], situation.now)
