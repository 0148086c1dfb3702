"""What "not" does to the concept after it."""

from collections.abc import Collection
from itertools import zip_longest

from servers.dialogue.caller_turn import confidence_of, descendants
from servers.dialogue.context import Filled, Form
from servers.domain.task import Frame, Slot
from servers.english import cues
from servers.messages.meanings import Concept

# "Don't think that's right" has a word between the two.
MOST_WORDS_BETWEEN = 3
LEAST_CONFIDENCE = 0.3


def split_negated(
    concepts: list[Concept], words: list[str], frames: Collection[str]
) -> tuple[list[Concept], list[Concept]]:
    """Part the concepts that stand from those that are denied. A denial is a no, and "yes, if" no yes."""
    standing: list[Concept] = []
    denied: list[Concept] = []
    negation: Concept | None = None
    heard_at_all = False
    for concept, following in zip_longest(concepts, concepts[1:]):
        if concept["name"] == "Not" or _is_a_determiner(concept, following, frames):
            heard_at_all = True
            # A stray "not" from the recognizer would undo a value that was heard well.
            negation = concept if confidence_of(concept) >= LEAST_CONFIDENCE else None
            continue
        is_near = negation and concept["words"][0] - negation["words"][-1] <= MOST_WORDS_BETWEEN + 1
        if is_near and concept["name"] != "No":
            denied.append(concept)
        elif not (concept["name"] == "Yes" and (heard_at_all or cues.RESERVATIONS & {*words[concept["words"][-1] :]})):
            standing.append(concept)
        negation = None
    if (denied or negation) and not any(concept["name"] == "Yes" for concept in standing):
        standing.append({**(denied[0] if denied else concepts[-1]), "name": "No", "children": []})
    return standing, denied


def without_slips(concepts: list[Concept], words: list[str]) -> list[Concept]:
    """Drop what the caller took back at once: of "Tuesday, no, Wednesday" only Wednesday is left."""
    kept: list[Concept] = []
    for concept in concepts:
        at = len(kept) - 1 - bool(kept and kept[-1]["name"] == "No")
        if at >= 0 and kept[at]["name"] == concept["name"] not in ("Yes", "No"):
            between = words[kept[at]["words"][-1] + 1 : concept["words"][0]]
            if cues.is_repair(between):
                del kept[at:]
        kept.append(concept)
    return kept


def _is_a_determiner(concept: Concept, following: Concept | None, frames: Collection[str]) -> bool:
    """Tell the "no" of "no hotel" from that of "no, a hotel"."""
    if concept["name"] != "No" or len(concept["words"]) != 1 or not following:
        return False
    return following["name"] in frames and following["words"][0] == concept["words"][0] + 1


def denied_slot(frame: Frame, form: Form, denied: list[Concept]) -> Slot | None:
    """Find the slot that holds a value that the caller denies. The newest, if several do."""
    said = [str(concept["value"]).lower() for concept in descendants(denied) if not concept["children"]]
    for name, filled in sorted(form["slots"].items(), key=lambda entry: -entry[1]["turn"]):
        slot = frame.slots[name]
        held = {str(value).lower() for value in (filled["value"], *filled["parts"].values())}
        if any(value in held or (slot.type.is_resolved and _describes(value, slot, filled)) for value in said):
            return slot
    return None


def _describes(words: str, slot: Slot, filled: Filled) -> bool:
    """Tell whether words pick out a value, as its weekday does a date, however that was first said."""
    known = filled.get("said", "").split()
    if not filled.get("pending"):
        known += slot.type.describing_words(filled["value"])
    telling = set(words.split()) - cues.AROUND_A_VALUE
    return bool(telling) and telling <= set(known)
