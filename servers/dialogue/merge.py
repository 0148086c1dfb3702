"""Puts an utterance's concepts into slots."""

from collections.abc import Iterable, Iterator

from servers.common.messages import Concept
from servers.common.task.model import Frame, Slot, concept_key
from servers.dialogue.context import Filled
from servers.dialogue.situation import Situation


def descendants(concepts: Iterable[Concept]) -> Iterator[Concept]:
    for concept in concepts:
        yield concept
        yield from descendants(concept["children"])


def merge(situation: Situation, concepts: list[Concept], asked: Slot | None) -> bool:
    """Whether anything was of use. A concept that names no slot, such as a bare date, is placed by context."""
    focus = situation.frame
    moved = _move_focus(situation, concepts)
    frame, asked = situation.frame, asked if situation.frame is focus else None
    useful = list(_useful(frame, concepts))
    taken = {slot for concept in useful if (slot := frame.slot(concept["name"]))}
    last: Slot | None = None
    for concept in useful:
        if slot := frame.slot(concept["name"]):
            _fill_from(situation, slot, concept, concept["children"])
        elif slot := _best_place(situation, concept, asked, last, taken):
            _fill_from(situation, slot, concept, [concept])
            taken.add(slot)
        elif (slot := last or asked) and (child := slot.child(concept["name"])) and not child.fills:
            _fill_from(situation, slot, concept, [concept])
        else:
            continue
        last = slot
    return moved or last is not None


def fill(situation: Situation, slot: Slot, value: object, parts: dict[str, str], confidence: float) -> Filled:
    slots = situation.form["slots"]
    filled = Filled(value=value, parts=parts, turn=situation.context["turn"], confidence=confidence)
    if pending := ["resolve"] * (slot.type != "text") + ["lookup"] * bool(slot.lookup):
        filled["pending"] = pending
    old = slots.get(slot.name)
    # Hearing the same thing twice is as good as a yes.
    if confidence < situation.task.confirm_below and not (old and (old["value"], old["parts"]) == (value, parts)):
        filled["doubtful"] = True
    if old and (old.get("pending") or old.get("doubtful") or old.get("choices")):
        old = old.get("previous")
    if old:
        old.pop("previous", None)
        filled["previous"] = old
    slots[slot.name] = filled
    if slot.implies and not slot.implies.holds(slots):
        slots[slot.implies.slot] = Filled(
            value=slot.implies.value, parts={}, turn=filled["turn"], confidence=confidence
        )
    return filled


def _knows(frame: Frame, name: str) -> bool:
    return bool(frame.slot(name)) or any(slot.child(name) for slot in frame.slots.values())


def _useful(frame: Frame, concepts: list[Concept]) -> Iterator[Concept]:
    for concept in concepts:
        if _knows(frame, concept["name"]):
            yield concept
        else:
            yield from _useful(frame, concept["children"])


def _move_focus(situation: Situation, concepts: list[Concept]) -> bool:
    """Goes to the frame that explains most of the utterance. True if the caller named that frame."""
    names = [concept["name"] for concept in descendants(concepts)]

    def fit(frame: Frame) -> tuple[bool, int, bool]:
        named = concept_key(frame.name) in map(concept_key, names)
        return named, sum(_knows(frame, name) for name in names), frame is situation.frame

    best = max(situation.task.frames.values(), key=fit)
    situation.focus_on(best)
    return fit(best)[0]


def _best_place(
    situation: Situation, concept: Concept, asked: Slot | None, last: Slot | None, taken: set[Slot]
) -> Slot | None:
    slots, values = list(situation.frame.slots.values()), situation.form["slots"]
    fitting = [slot for slot in slots if slot not in taken and (c := slot.child(concept["name"])) and c.fills]
    if asked in fitting:
        return asked
    # "How about Tuesday?" changes what the options on offer were found by.
    inputs = {reference.slot for reference in asked.options.references()} if asked and asked.options else set()
    anchor = last or asked
    ahead = slots[slots.index(anchor) + 1 :] if anchor else []
    open_to_it = [slot for slot in fitting if situation.applies(slot) or _follows_on(slot, last, asked)]
    empty = [slot for slot in open_to_it if slot.name not in values]
    preferences = (
        [slot for slot in reversed(fitting) if slot.name in inputs and not last],
        [slot for slot in empty if slot.required and situation.applies(slot)],
        [slot for slot in (open_to_it if last else empty) if slot in ahead],
        empty,
        sorted((slot for slot in reversed(open_to_it) if slot.name in values), key=lambda s: -values[s.name]["turn"]),
    )
    return next((choices[0] for choices in preferences if choices), None)


def _follows_on(slot: Slot, last: Slot | None, asked: Slot | None) -> bool:
    """Whether a slot that does not apply yet is meant all the same: a second date, or one given for a yes."""
    after_its_pair = slot.after and last and last.name == slot.after.slot
    return bool(slot.implies and (after_its_pair or (asked and not last and asked.name == slot.implies.slot)))


def _fill_from(situation: Situation, slot: Slot, concept: Concept, below: list[Concept]) -> None:
    if slot.options:
        return
    found = {child: part for part in descendants(below) if (child := slot.child(part["name"]))}
    parts = {child.name: part["value"] for child, part in found.items()}
    confidence = min(part.get("confidence", 1.0) for part in found.values() or [concept])
    main = [child for child in slot.children if child.fills and child in found]
    if main or not found:
        fill(situation, slot, parts[main[0].name] if main else concept["value"], parts, confidence)
    elif old := situation.form["slots"].get(slot.name):
        fill(situation, slot, old["value"], old["parts"] | parts, min(confidence, old["confidence"]))
