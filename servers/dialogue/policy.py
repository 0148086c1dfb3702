"""What to do next: clarify, sign off, retrieve and present, or prompt. The first that applies is done."""

from servers.dialogue import day_search, opening, parts, records, remembering, searching
from servers.dialogue.context import label_of, page_of, total_of, words_of
from servers.dialogue.presenting import present
from servers.dialogue.signing_off import sign_off
from servers.dialogue.situation import RECONSIDER, Move, Situation
from servers.domain.sql import WHERE
from servers.domain.task import Slot
from servers.english import replies


def next_move(situation: Situation) -> Move:
    if (situation.task.only_answers or situation.frame.only_asks) and not situation.context.get("leaving"):
        return opening.ask_which_task(situation) or searching.ask_anything(situation)
    return _clarify(situation) or sign_off(situation) or _retrieve_and_present(situation) or _prompt(situation)


def _clarify(situation: Situation) -> Move | None:
    context, values = situation.context, situation.form["slots"]
    if context.get("leaving"):
        return None
    for slot in (slot for slot in situation.frame.slots.values() if slot.name in values):
        if choices := values[slot.name].get("choices"):
            is_asked_again = situation.asked is slot and values[slot.name]["turn"] < context["turn"]
            if choices[0].get("guess") and not (is_asked_again and situation.question["act"] == "clarify"):
                situation.remark("unknown", slot, value=words_of(values[slot.name]))
            return situation.act("clarify", slot, rows=choices, labels=[label_of(row) for row in choices])
        if values[slot.name].get("doubtful"):
            is_unexplained = any(remark["act"] == "unexplained" for remark in context["remarks"])
            return (
                situation.act("confirm", slot, unexplained=True) if is_unexplained else situation.act("confirm", slot)
            )
    if which := context.get("which"):
        noun = situation.task.frames[context["parts"][which["parts"][0]]["frame"]].names[0]
        labels = [replies.by_position(number, noun) for number in range(1, len(which["parts"]) + 1)]
        return situation.act("clarify", rows=[{"label": label} for label in labels], labels=labels)
    if (name := context.get("changing")) is None:
        return None
    if not (changing := situation.frame.slots.get(name)):
        kept = [part["frame"] for part in parts.parts_of(situation, situation.frame)]
        return situation.act("change", of=kept[0]) if kept else situation.act("change")
    if not changing.options:
        return situation.act("prompt", changing)
    if name not in values:
        del context["changing"]
        return None
    # The row that was chosen stays until another is.
    return present(situation, changing)


def _inputs(situation: Situation, slot: Slot) -> list[Slot]:
    """List the unfilled slots that this one's Options: must wait for."""
    if not slot.options:
        return []
    slots = situation.frame.slots
    needed = [slots[reference.slot] for reference in slot.options.references(optional=False)]
    if slot.options.live:
        # A URL needs its blanks, which come first. A function or a request's body can do without an optional slot.
        in_url = len(slot.feed.url.references(optional=False)) if slot.feed else 0
        needed[in_url:] = [other for other in needed[in_url:] if other in situation.missing()]
    if WHERE in slot.options.blanks():
        earlier = list(slots.values())[: list(slots).index(slot.name)]
        needed += [s for s in situation.missing() if s in earlier and (s.sql or any(c.sql for c in s.children))]
    return [other for other in needed if other.name not in situation.form["slots"]]


def _retrieve_and_present(situation: Situation) -> Move | None:
    frame, form, missing = situation.frame, situation.form, situation.missing()
    for slot in missing:
        inputs = _inputs(situation, slot) if slot.options else []
        # A day is needed before its options even where their SQL could do without it.
        days = [day for day in missing if day_search.options_by(frame, day) is slot]
        if days and set(inputs) <= {days[0]} and day_search.days_to_try(situation, days[0]):
            day_search.begin(situation, days[0])
            return RECONSIDER
        if slot.options and not inputs:
            return present(situation, slot)
    if missing or not frame.query:
        return None
    if frame.prompt and not (form["slots"] or form.get("constraints") or "neighbour" in form["views"].get("", {})):
        return searching.ask_anything(situation)
    offer = form["offers"].get("")
    if offer and offer["rows"] and not frame.only_informs:
        # The rows lead into the frame's own question.
        if not offer["presented"]:
            offer["presented"] = True
            situation.remark("present", rows=page_of(offer), total=total_of(offer), offset=0, asking=False)
        return situation.act("confirm") if frame.confirm else records.save(situation)
    return present(situation, None)


def _prompt(situation: Situation) -> Move:
    # Options can't be found until their inputs are known, even those that the task calls optional.
    wanted: list[Slot] = []
    for slot in situation.missing():
        wanted += _first_needs(situation, slot, {slot})
        if slot.options:
            break
    # A range of days is searched as soon as the rest is known.
    wanted = [slot for slot in wanted if not day_search.days_to_try(situation, slot)] or wanted
    slot = min(wanted, key=lambda slot: slot.name in situation.form["skipped"])
    return remembering.spare(situation, slot) or situation.act("prompt", slot)


def _first_needs(situation: Situation, slot: Slot, seen: set[Slot]) -> list[Slot]:
    unknown = [other for other in _inputs(situation, slot) if other not in seen]
    return [need for other in unknown for need in _first_needs(situation, other, seen | {other})] or [slot]
