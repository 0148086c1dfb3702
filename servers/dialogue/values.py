"""Completes spoken values through the backend, and turns down those that won't do."""

from collections.abc import Mapping
from typing import Any, cast

from servers.dialogue import bounding, day_and_time, day_search
from servers.dialogue.bounding import expression_of
from servers.dialogue.constraints import bounds_of, constrain, reconcile, start_of
from servers.dialogue.context import Filled, is_settled, label_of, settle_on, snapshot, withdraw, words_of
from servers.dialogue.filling import ask_which, fill
from servers.dialogue.repairing import await_the_rest
from servers.dialogue.situation import Request, Situation
from servers.domain.clauses import all_hold
from servers.domain.task import Slot
from servers.messages.acts import Row
from servers.messages.queries import Resolution, Rows
from servers.slots.open import UNFINISHED

MAX_CHOICES = 5


def assume_defaults(situation: Situation) -> None:
    for slot in situation.frame.slots.values():
        form = situation.form
        if not slot.default or slot.name in (*form["slots"], *form["skipped"], *form.get("constraints", ())):
            continue
        if all_hold(slot.default.clauses, situation.lookup) and all_hold(slot.occasion, situation.lookup):
            fill(situation, slot, slot.default.words, {}, 1.0)["assumed"] = True


def complete_values(situation: Situation) -> Request | None:
    """Ask for the next value to be resolved or looked up, then deal with those that clash with another."""
    values = situation.form["slots"]
    for slot in situation.frame.slots.values():
        day_and_time.take_from_its_day(situation, slot)
        day_and_time.read_with_its_day(situation, slot)
    for slot in situation.frame.slots.values():
        if not (filled := values.get(slot.name)):
            continue
        after = start_of(situation.form, slot)
        if filled.get("counted_from", after) != after:
            # "Three nights" ends on another day once the first night has moved.
            del filled["counted_from"]
            filled.update({"value": filled["said"], "pending": ["resolve"], "echo": True})
        # Which of several listed names it is has to be known first.
        if (pending := filled.get("pending")) and not filled.get("choices"):
            situation.context["waiting"] = [pending[0], slot.name]
            if pending[0] == "lookup" and slot.lookup:
                return Request("query", situation.lookup_query(slot, filled))
            if _is_a_shift(slot, filled):
                after = filled["previous"]["value"]
            within = bounds_of(situation.form, slot.name)
            if slot.type.recurs(filled["value"]) and within == [None, None]:
                if request := bounding.complete(situation):
                    return request
                within = day_search.around_the_replaced(situation, slot)
            return Request("expression", expression_of(slot, filled["value"], after, within))
    if request := bounding.complete(situation):
        return request
    reconcile(situation)
    day_search.settle(situation)
    for slot in situation.frame.slots.values():
        if slot.implies and slot.name in values and not slot.implies.holds(values):
            _imply(situation, slot, slot.implies.slot, slot.implies.value)
        _check_order(situation, slot)
        _check_difference(situation, slot)
        if day_and_time.has_passed(situation, slot):
            _turn_down(situation, slot, "invalid", problem="past", value=values[slot.name]["value"])
    return None


def _is_a_shift(slot: Slot, filled: Filled) -> bool:
    """Tell whether a value counts from the one that it replaces, as "a day earlier" does."""
    old = filled.get("previous")
    if not old:
        return False
    return slot.type.is_shift(str(filled["value"]), old["said"] if "counted_from" in old else "")


def _imply(situation: Situation, slot: Slot, other: str, value: str) -> None:
    """Carry out an Implies: line, but not on a doubt, and not over what the caller has said since."""
    values = situation.form["slots"]
    filled = values[slot.name]
    if not filled.get("doubtful") and (other not in values or values[other]["turn"] <= filled["turn"]):
        values[other] = Filled(value=value, parts={}, turn=filled["turn"], confidence=filled["confidence"])


def _check_order(situation: Situation, slot: Slot) -> None:
    values = situation.form["slots"]
    while slot.after and slot.name in values and (earlier := values.get(slot.after.slot)):
        value = values[slot.name]["value"]
        if slot.type.sort_key(value) >= slot.type.sort_key(earlier["value"]) or not is_settled(earlier):
            return
        _turn_down(situation, slot, "invalid", problem="order", value=value, other=slot.after.slot)


def _check_difference(situation: Situation, slot: Slot) -> None:
    values, slots = situation.form["slots"], situation.frame.slots
    if not slot.differs or slot.name not in values or slot.differs.slot not in values:
        return
    old, new = sorted((slot.differs.slot, slot.name), key=lambda name: values[name]["turn"])
    meanings = snapshot(situation.form)
    if meanings[old] != meanings[new] or values[old].get("choices") or values[new].get("choices"):
        return
    # The fault may lie with the older value, if that was only assumed or was less well heard.
    is_less_sure = values[old]["confidence"] < min(values[new]["confidence"], situation.task.echo_below)
    if values[old].get("carried") or is_less_sure:
        old, new = new, old
    _turn_down(situation, slots[new], "invalid", problem="same", value=values[new]["value"], other=old)


def _turn_down(situation: Situation, slot: Slot, act: str, **details: Any) -> None:
    """Say why a value won't do, and ask again if the caller gave it just now."""
    values = situation.form["slots"]
    filled = values[slot.name]
    if "days_left" in filled:
        day_search.pass_over(situation, slot)
        return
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


def take_completion(situation: Situation, slot: Slot, kind: str, result: Mapping[str, object]) -> None:
    """Take the backend's answer to a request of `complete_values`."""
    if kind == bounding.KIND:
        bounding.take(situation, slot, result)
        return
    situation.form["slots"][slot.name]["pending"].pop(0)
    if result.get("failed"):
        _turn_down(situation, slot, "unreachable")
    elif kind == "lookup":
        _take_lookup(situation, slot, cast(Rows, result)["rows"])
    else:
        _take_resolution(situation, slot, cast(Resolution, result))


def _take_resolution(situation: Situation, slot: Slot, result: Resolution) -> None:
    filled = situation.form["slots"][slot.name]
    if "span" in result and filled.get("doubtful"):
        # A range has no check of its own, and "I'm away next week" must not search it.
        _turn_down(situation, slot, "invalid")
        return
    if "span" in result:
        withdraw(situation.form, slot.name)
        constrain(situation, slot, "between", [day_search.value_of_day(situation, slot, day) for day in result["span"]])
        return
    limits = slot.range or slot.type.default_range
    if "choices" in result:
        possible = [one for one in result["choices"] if not limits or slot.type.is_within({"value": one}, limits)]
        if len(possible) > 1:
            ask_which(filled, possible, [slot.type.say(value) for value in possible])
            filled["said"], filled["value"] = filled["value"], possible[0]
            return
        result = Resolution(value=(possible or result["choices"])[0])
    if result.get("problem") == UNFINISHED:
        await_the_rest(situation, slot)
        return
    if "problem" in result:
        if slot.type.is_open and filled["confidence"] >= situation.task.confirm_below:
            filled.pop("doubtful", None)  # It was only to be checked, and the caller should hear what is wrong.
        words = None if slot.is_secret else filled["value"]
        _turn_down(situation, slot, "invalid", problem=result["problem"], value=words)
        return
    value = result["value"]
    if missing := slot.type.missing_words(filled["value"], result, limits, filled.get("previous")):
        filled["value"] += f" {missing}"
        filled["pending"].insert(0, "resolve")
        return
    if limits and not slot.type.is_within(result, limits):
        _turn_down(situation, slot, "invalid", problem=slot.type.range_problem, least=limits[0], most=limits[1])
        return
    is_a_shift = _is_a_shift(slot, filled)
    fills = [child.name for child in slot.children if child.fills]
    parts = {name: value if name in fills else said for name, said in filled["parts"].items()}
    filled.update({"said": filled["value"], "value": value, "parts": parts})
    if "row" in result:
        filled["row"] = result["row"]
        day_and_time.give_its_day(situation, slot, filled)
    if result.get("counted") and slot.after and not is_a_shift:
        filled["counted_from"] = start_of(situation.form, slot)
    is_a_detail = slot.open_type and not (slot.open_type.is_whole_turn or slot.is_secret or filled.get("doubtful"))
    if is_a_detail or slot.type.further_words(value, situation.now):
        filled["echo"] = True
    _notice_repetition(filled)


def _take_lookup(situation: Situation, slot: Slot, rows: list[Row]) -> None:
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
    """Spare the check of a value that is the one that stood before, in other words."""
    old = filled.get("previous")
    if old and (old["value"], old.get("row")) == (filled["value"], filled.get("row")):
        filled.pop("doubtful", None)
        filled.pop("echo", None)


def _is_incomplete(filled: Filled) -> bool:
    return bool(filled.get("pending") and not filled.get("choices"))


def abandon_request(situation: Situation) -> None:
    """Take back the values that a failure left incomplete, so that the caller can say them again."""
    situation.context.pop("waiting", None)
    situation.context.pop("is_suggested", None)
    bounding.abandon(situation.form)
    for name in [name for name, filled in situation.form["slots"].items() if _is_incomplete(filled)]:
        withdraw(situation.form, name)
