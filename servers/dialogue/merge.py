"""Decides which slot of the frame in focus each of an utterance's concepts is for."""

from collections.abc import Iterator

from servers.dialogue.caller_turn import find
from servers.dialogue.constraints import LOWER, UPPER
from servers.dialogue.filling import as_said, give
from servers.dialogue.holding import holder
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Slot, concept_key
from servers.messages.meanings import Concept
from servers.slots.built_in import COUNTS

# As in "instead of".
_LONGEST_NEGATION = 2


def merge(situation: Situation, concepts: list[Concept], asked: Slot | None, correcting: bool = False) -> list[Concept]:
    """Fill or constrain slots from concepts, and give those that were of use. A bare one is placed by context."""
    frame = situation.frame
    useful = list(usable(frame, concepts))
    excluded = [(c, holder(frame, situation.form, [c])) for c in useful if c.get("relation") == "not"]
    useful = [concept for concept in useful if concept.get("relation") != "not"]
    taken = {slot for concept in useful if (slot := own_slot(frame, concept))}
    placed: dict[Slot, list[Concept]] = {}
    last: Slot | None = None
    for concept in useful:
        slot = (
            _named_slot(frame, concept, useful)
            or _other_bound(concept, placed)
            or _start_of_range(frame, concept, useful)
        )
        slot = slot or _best_place(situation, concept, asked, last, taken, correcting) or _rival_of(concept, placed)
        if slot:
            taken.add(slot)
        else:
            # It may still qualify a value, as a state does a city.
            slot = last or asked
            child = slot.child(concept["name"]) if slot else None
            if not slot or not child or child.fills:
                continue
        placed.setdefault(slot, []).append(concept)
        last = slot
    for concept, held_by in excluded:
        # In "to Dallas, not Denver" both are for one slot.
        near = (slot for slot, given in placed.items() if _words_between(given[-1], concept) <= _LONGEST_NEGATION)
        beside = next((slot for slot in near if slot.child(concept["name"])), None)
        slot = (
            own_slot(frame, concept) or held_by or beside or _best_place(situation, concept, asked, None, set(), False)
        )
        if slot:
            placed.setdefault(slot, []).append(concept)
    for slot, given in placed.items():
        if not (slot.options or (slot.is_pin and frame.save and slot is not situation.asked)):
            give(situation, slot, given, correcting)
    return [concept for given in placed.values() for concept in given]


def _words_between(one: Concept, other: Concept) -> int:
    return max(other["words"][0] - one["words"][-1], one["words"][0] - other["words"][-1]) - 1


def _named_slot(frame: Frame, concept: Concept, concepts: list[Concept]) -> Slot | None:
    """Find a concept's own slot. Beside "checking in on Monday", "leaving on Friday" is for the other end."""
    slot = own_slot(frame, concept)
    if slot and not frame.slot(concept["name"]) and any(frame.slot(other["name"]) is slot for other in concepts):
        return next((end for end in frame.slots.values() if end.after and end.after.slot == slot.name), slot)
    return slot


def _rival_of(concept: Concept, placed: dict[Slot, list[Concept]]) -> Slot | None:
    """Give a second bare value with no slot left to the slot of the first, so that the caller is asked which."""
    alike = (slot for slot, given in reversed(placed.items()) if given[-1]["name"] == concept["name"])
    return next((slot for slot in alike if slot.takes(concept["name"]) and concept["name"] not in COUNTS), None)


def _other_bound(concept: Concept, placed: dict[Slot, list[Concept]]) -> Slot | None:
    """Give the second bound of "after Monday and before Friday" to the slot of the first."""
    slot, given = next(reversed(placed.items()), (None, []))
    is_the_other = slot and slot.child(concept["name"]) and given[-1].get("relation") in LOWER
    return slot if is_the_other and concept.get("relation") in UPPER else None


def knows(frame: Frame, name: str) -> bool:
    own = frame.slot(name)
    return any((slot is own or slot.child(name)) and not slot.is_given for slot in frame.slots.values())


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
        return None if slot.is_given else slot
    if find(concept["children"], "Span_End") and (ends := [s for s in slots if s.after and s.child(concept["name"])]):
        return ends[0]
    # Frames further down borrow the words of those above: "returning on Friday" ends a hotel stay too.
    order = [name for _, name in frame.part_of.gathers] if frame.part_of else [frame.name]
    above = order[: order.index(frame.name)]
    borrowing = (s for s in slots for carry in s.carries if carry.frame in above and concept_key(carry.slot) == key)
    return next(borrowing, None)


def _start_of_range(frame: Frame, concept: Concept, concepts: list[Concept]) -> Slot | None:
    """Give the first of two bare dates to the earlier slot, whatever was asked or said last."""
    alike = [other for other in concepts if other["name"] == concept["name"] and "relation" not in other]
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
    if not last and (repeated := [slot for slot in newest if as_said(values[slot.name]) == concept["value"]]):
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
