"""Puts an utterance's concepts into the slots of the frame in focus."""

from collections.abc import Iterator

from servers.dialogue.caller_turn import confidence_of, descendants, find
from servers.dialogue.context import Filled, is_settled, label_of, withdraw
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Slot, concept_key
from servers.english.numbers import read_digits
from servers.messages.acts import Row
from servers.messages.meanings import Concept
from servers.slots.built_in import COUNTS, DIGITS


def merge(situation: Situation, concepts: list[Concept], asked: Slot | None, correcting: bool = False) -> bool:
    """Fill slots from concepts, and tell whether any was of use. One that names no slot is placed by context."""
    frame = situation.frame
    useful = list(usable(frame, concepts))
    taken = {slot for concept in useful if (slot := own_slot(frame, concept))}
    last: Slot | None = None
    for concept in useful:
        slot = own_slot(frame, concept) or _start_of_range(frame, concept, useful)
        slot = slot or _best_place(situation, concept, asked, last, taken, correcting)
        if slot:
            taken.add(slot)
        else:
            # It may still qualify a value, as a state does a city.
            slot = last or asked
            child = slot.child(concept["name"]) if slot else None
            if not slot or not child or child.fills:
                continue
        _fill_from(situation, slot, concept, correcting)
        last = slot
    return last is not None


def fill(situation: Situation, slot: Slot, value: object, parts: dict[str, str], confidence: float) -> Filled:
    """Give a slot a value, marked for what it still needs: resolving, looking up, checking or saying back."""
    slots = situation.form["slots"]
    filled = Filled(value=value, parts=parts, turn=situation.context["turn"], confidence=confidence)
    if pending := ["resolve"] * slot.type.is_resolved + ["lookup"] * bool(slot.lookup):
        filled["pending"] = pending
    old = slots.get(slot.name)
    # Hearing the same thing twice is as good as a yes.
    if not (old and _as_said(old) == value and ("said" in old or old["parts"] == parts)):
        if _is_doubtful(situation, slot, value, confidence):
            filled["doubtful"] = True
        elif not slot.is_secret and (confidence < situation.task.echo_below or (old and old["turn"] < filled["turn"])):
            filled["echo"] = True
        if old and old.get("doubtful") and old["turn"] < filled["turn"]:
            situation.setback(slot)
    elif old.get("echo"):
        filled["echo"] = True
    if old and not is_settled(old):
        old = old.get("previous")
    if old:
        old.pop("previous", None)
        filled["previous"] = old
    slots[slot.name] = filled
    return filled


def fill_with_row(situation: Situation, slot: Slot, row: Row, confidence: float) -> None:
    fill(situation, slot, row.get("value", label_of(row)), {}, confidence)["row"] = row


def _as_said(filled: Filled) -> object:
    return filled.get("said", filled["value"])


def _is_doubtful(situation: Situation, slot: Slot, value: object, confidence: float) -> bool:
    task = situation.task
    was_refused = value in situation.context["refused"].get(situation.topic(slot), ())
    if (slot.is_pin and situation.frame.save) or was_refused:
        return confidence < 1
    # A wrong digit can't be told from a right one, and is costly.
    return confidence < (task.echo_below if slot.type.is_digit_string else task.confirm_below)


def note_refusal(situation: Situation, slot: Slot) -> None:
    """Remember that a slot's value was misheard, so that hearing it again proves little."""
    filled = situation.form["slots"][slot.name]
    if filled["confidence"] < 1 and not slot.is_pin:
        refused = situation.context["refused"].setdefault(situation.topic(slot), [])
        refused[:] = [*refused[-3:], _as_said(filled)]


def refuse(situation: Situation, slot: Slot) -> None:
    """Take back a value that the caller says is wrong. The one before it stands."""
    note_refusal(situation, slot)
    situation.setback(slot)
    withdraw(situation.form, slot.name)


def knows(frame: Frame, name: str) -> bool:
    return bool(frame.slot(name)) or any(slot.child(name) for slot in frame.slots.values())


def usable(frame: Frame, concepts: list[Concept]) -> Iterator[Concept]:
    for concept in concepts:
        if knows(frame, concept["name"]) or own_slot(frame, concept):
            yield concept
        else:
            yield from usable(frame, concept["children"])


def own_slot(frame: Frame, concept: Concept) -> Slot | None:
    """Find a concept's slot, whatever was asked: its namesake, one that carries from that, or a span's end."""
    key, slots = concept_key(concept["name"]), frame.slots.values()
    if slot := frame.slot(concept["name"]):
        return slot
    if find(concept["children"], "Span_End") and (ends := [s for s in slots if s.after and s.child(concept["name"])]):
        return ends[0]
    # Frames further down borrow the words of those above: "returning on Friday" ends a hotel stay too.
    order = [name for _, name in frame.part_of.gathers] if frame.part_of else [frame.name]
    above = order[: order.index(frame.name)]
    borrowing = (s for s in slots for carry in s.carries if carry.frame in above and concept_key(carry.slot) == key)
    return next(borrowing, None)


def _start_of_range(frame: Frame, concept: Concept, concepts: list[Concept]) -> Slot | None:
    """Give the first of two bare dates to the earlier slot, whatever was asked or said last."""
    alike = [other for other in concepts if other["name"] == concept["name"]]
    ends = (slot for slot in frame.slots.values() if slot.child(concept["name"]))
    start = next((frame.slots[slot.after.slot] for slot in ends if slot.after), None)
    is_named = start and any(own_slot(frame, other) is start for other in concepts)
    return start if len(alike) == 2 and alike[0] is concept and not is_named else None


def _best_place(
    situation: Situation, concept: Concept, asked: Slot | None, last: Slot | None, taken: set[Slot], correcting: bool
) -> Slot | None:
    """Choose the slot for a concept that several could take, such as a bare date."""
    slots, values = list(situation.frame.slots.values()), situation.form["slots"]
    fitting = [slot for slot in slots if slot not in taken and (c := slot.child(concept["name"])) and c.fills]
    newest = sorted((slot for slot in reversed(fitting) if slot.name in values), key=lambda s: -values[s.name]["turn"])
    just_said = [slot for slot in newest if values[slot.name]["turn"] == situation.context["turn"] - 1]
    if situation.frame.steps and fitting and asked not in fitting and len(newest) == len(fitting):
        # With steps under way, a bare value is a new goal unless it corrects the one value just given.
        return just_said[0] if correcting and len(just_said) == 1 else fitting[0]
    # "No, Austin" is about the city just given, even though the next one has been asked for.
    if correcting and just_said and not last:
        return just_said[0]
    if asked in fitting:
        return asked
    if not last and (repeated := [slot for slot in newest if _as_said(values[slot.name]) == concept["value"]]):
        return repeated[0]
    if concept["name"] in COUNTS:
        fitting = [slot for slot in fitting if slot.required and not slot.is_pin]
        fitting = [slot for slot in fitting if correcting or slot.name not in values]
    # "How about Tuesday?" changes what the options on offer were found by.
    inputs = {reference.slot for reference in asked.options.references()} if asked and asked.options else set()
    anchor = last or asked
    ahead = slots[slots.index(anchor) + 1 :] if anchor else []
    open_to_it = [slot for slot in fitting if situation.applies(slot) or _follows_on(slot, last, asked)]
    empty = [slot for slot in open_to_it if slot.name not in values]
    preferences = (
        [slot for slot in open_to_it if last and slot.after and slot.after.slot == last.name],
        _behind_the_offer([slot for slot in fitting if slot.name in inputs and not last], newest),
        [slot for slot in empty if slot.required and situation.applies(slot)],
        [slot for slot in (open_to_it if last else empty) if slot in ahead],
        empty,
        [slot for slot in newest if slot in open_to_it],
    )
    return next((choices[0] for choices in preferences if choices), None)


def _behind_the_offer(inputs: list[Slot], newest: list[Slot]) -> list[Slot]:
    """Order an offer's inputs: of two cities the later is changed, and of two open times the first is set."""
    return [slot for slot in reversed(inputs) if slot in newest] or inputs


def _follows_on(slot: Slot, last: Slot | None, asked: Slot | None) -> bool:
    """Tell whether a slot that does not apply yet is meant all the same: a second date, or one given for a yes."""
    if last and last.implies and slot.when:
        return slot.when.holds({last.implies.slot: {"value": last.implies.value, "parts": {}}})
    after_its_pair = slot.after and last and last.name == slot.after.slot
    return bool(slot.implies and (after_its_pair or (asked and not last and asked.name == slot.implies.slot)))


def _fill_from(situation: Situation, slot: Slot, concept: Concept, correcting: bool) -> None:
    if slot.options or (slot.is_pin and situation.frame.save and slot is not situation.asked):
        return
    found = {child: part for part in descendants([concept]) if (child := slot.child(part["name"]))}
    parts = {child.name: part["value"] for child, part in found.items()}
    confidence = min(map(confidence_of, found.values() or [concept]))
    main = [child for child in slot.children if child.fills and child in found]
    old = situation.form["slots"].get(slot.name)
    if main or not found:
        if slot.dial and DIGITS.concept in parts:
            parts[DIGITS.concept] = read_digits(parts[DIGITS.concept].split())
        value = parts[main[0].name] if main else concept["value"]
        if correcting and old and _as_said(old) != value:
            note_refusal(situation, slot)
        filled = fill(situation, slot, value, parts, confidence)
        if correcting and not (filled.get("doubtful") or slot.is_secret):
            filled["echo"] = True
    elif old and (old.get("choices") or not slot.lookup or not situation.frame.slot(concept["name"])):
        fill(situation, slot, old["value"], old["parts"] | parts, min(confidence, old["confidence"]))
    elif slot.lookup:
        # A qualifier alone, such as a state for a city: the lookup finds what it could mean.
        fill(situation, slot, next(iter(parts.values())), parts, confidence)
