"""Looks for options over a range of days, such as "next week": one day at a time, and the nearest first.

The day being tried stands in its slot, so that the task's SQL and wording need know nothing of ranges.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice

from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.constraints import EXCLUSIONS, allows, bounds_of, constrain, lift, lift_earlier, start_of
from servers.dialogue.context import Filled, constraints_on, has_more
from servers.dialogue.situation import Situation
from servers.domain.conditions import lines_on
from servers.domain.sql import WHERE
from servers.domain.task import Frame, Slot
from servers.english import cues

# Each day that is tried takes a query.
MOST_DAYS_TRIED = 14
_FURTHEST_DAYS = 366


def days_from(first: str, last: str | None = None) -> Iterator[str]:
    start = date.fromisoformat(first)
    count = (date.fromisoformat(last) - start).days + 1 if last else _FURTHEST_DAYS
    return ((start + timedelta(days=ahead)).isoformat() for ahead in range(min(count, (date.max - start).days)))


def value_of_day(situation: Situation, slot: Slot, day: str) -> Filled:
    parts = {child.name: day for child in slot.children if child.fills}
    return Filled(value=day, parts=parts, turn=situation.context["turn"], confidence=1.0)


def around_the_replaced(situation: Situation, slot: Slot) -> list[str | None]:
    """Give the week around the day that a new one replaces, in which "make it Wednesday" is sought."""
    form = situation.form
    turn = situation.context["turn"]
    recent = (one for one in constraints_on(form, slot.name) if one["turn"] == turn or one.get("displaced"))
    refused = [one["values"][0] for one in recent if one["relation"] == "not"]
    old = form["slots"][slot.name].get("previous") or next(reversed(refused), None)
    if not old or old.get("carried"):
        return [None, None]
    return [(date.fromisoformat(old["value"]) + timedelta(days=days)).isoformat() for days in (-3, 3)]


def options_by(frame: Frame, day: Slot) -> Slot | None:
    """Find the first slot whose options depend on this day."""
    for slot in frame.slots.values() if day.type.is_day and day.looks in (None, "forward") else ():
        used = [*slot.options.blanks()] if slot.options else []
        if (WHERE in used and lines_on(day)) or any(getattr(blank, "slot", "") == day.name for blank in used):
            return slot
    return None


def days_to_try(situation: Situation, slot: Slot) -> list[str]:
    """List the days that a slot's constraints leave. Exclusions alone leave too many to be a wish."""
    form, frame = situation.form, situation.frame
    wishes = [one for one in constraints_on(form, slot.name) if one["relation"] not in EXCLUSIONS]
    if not wishes or not options_by(frame, slot):
        return []
    first, last = bounds_of(form, slot.name)
    listed = [value["value"] for one in wishes if one["relation"] == "one_of" for value in one["values"]]
    first = max(filter(None, [first, situation.now[:10], start_of(form, slot)]))
    days = sorted(day for day in listed if day >= first) if listed else days_from(first, last)
    return list(islice((day for day in days if allows(frame, form, slot, day)), MOST_DAYS_TRIED))


def begin(situation: Situation, slot: Slot) -> None:
    first, *rest = days_to_try(situation, slot)
    situation.form["slots"][slot.name] = {**value_of_day(situation, slot, first), "days_left": rest, "echo": True}


def day_being_tried(situation: Situation, options: Slot | None) -> Slot | None:
    values, frame = situation.form["slots"], situation.frame
    days = (frame.slots[name] for name, filled in values.items() if "days_left" in filled)
    return next((day for day in days if options_by(frame, day) is options), None)


def try_next_day(situation: Situation, options: Slot | None) -> bool:
    day = day_being_tried(situation, options)
    if not (day and options and (days_left := situation.form["slots"][day.name]["days_left"])):
        return False
    following = value_of_day(situation, day, days_left[0])
    situation.form["slots"][day.name] = {**following, "days_left": days_left[1:], "echo": True}
    situation.form["offers"].pop(options.name, None)
    return True


def pass_over(situation: Situation, day: Slot) -> None:
    """Leave the day being tried, which clashes with another slot. If it was the last, the day is asked for."""
    if not try_next_day(situation, options_by(situation.frame, day)):
        del situation.form["slots"][day.name]
        lift(situation.form, day.name, constraints_on(situation.form, day.name))


def settle(situation: Situation) -> None:
    """Make the day that was being tried the slot's value, once one of its options has been chosen."""
    for name, filled in situation.form["slots"].items():
        options = options_by(situation.frame, situation.frame.slots[name]) if "days_left" in filled else None
        if options and options.name in situation.form["slots"]:
            del filled["days_left"]


def browse_days(situation: Situation, heard: CallerTurn) -> bool:
    """Take "more" at the end of a day's options as a wish for the next day's."""
    offer = situation.form["offers"].get(situation.question.get("slot", ""))
    names = {concept["name"] for concept in heard.concepts}
    is_at_the_end = situation.question["act"] == "present" and offer and not has_more(offer)
    if not (is_at_the_end and names and names <= {"More", "No"} and try_next_day(situation, situation.asked)):
        return False
    heard.concepts = []
    return True


def ask_for_the_soonest(situation: Situation, heard: CallerTurn) -> bool:
    """Take "the soonest" or "any day" as a range that begins today."""
    asked = [situation.asked] if situation.asked and situation.question["act"] == "prompt" else []
    days = [slot for slot in (*asked, *situation.missing()) if options_by(situation.frame, slot)]
    if not days:
        return False
    is_asked = days[0] is situation.asked
    said = set(cues.soonest_in(heard.words, is_asked))
    # In "as soon as possible on Friday" the day has been given.
    has_a_day = any(days[0].takes(concept["name"]) and "relation" not in concept for concept in heard.concepts)
    if not said or has_a_day:
        return False
    heard.concepts = [
        concept for concept in heard.concepts if concept["name"] == "Compare" or said.isdisjoint(concept["words"])
    ]
    heard.unexplained = [at for at in heard.unexplained if at not in said]
    # It was asked for again because it had nothing.
    situation.form["slots"].pop(days[0].name, None)
    if heard.denied:
        lift_earlier(situation, days[0])
    if not days_to_try(situation, days[0]):
        constrain(situation, days[0], "at_least", [value_of_day(situation, days[0], situation.now[:10])])
    return True
