"""Finds the slot that already holds a value which the caller speaks of again."""

from servers.dialogue.caller_turn import descendants
from servers.dialogue.context import Filled, Form
from servers.domain.conditions import is_queried
from servers.domain.task import Frame, Slot
from servers.english import cues
from servers.messages.meanings import Concept


def holder(frame: Frame, form: Form, concepts: list[Concept]) -> Slot | None:
    """Find the slot that holds the value of one of these concepts. The newest, if several do."""
    said = [str(concept["value"]).lower() for concept in descendants(concepts) if not concept["children"]]
    for name, filled in sorted(form["slots"].items(), key=lambda entry: -entry[1]["turn"]):
        if not frame.slots[name].is_given and any(describes(words, frame, frame.slots[name], filled) for words in said):
            return frame.slots[name]
    return None


def describes(words: str, frame: Frame, slot: Slot, filled: Filled) -> bool:
    """Tell whether words pick out a value, as its weekday does a date and "milk" does "some soy milk"."""
    if words in {str(value).lower() for value in (filled["value"], *filled["parts"].values())}:
        return True
    if slot.type.is_resolved:
        known = filled.get("said", "").split()
        known += [] if filled.get("pending") else slot.type.describing_words(filled["value"])
    else:
        # A value that a query looks for is a name, and York is not New York.
        known = [] if is_queried(frame, slot) else str(filled["value"]).lower().split()
    telling = set(words.split()) - cues.AROUND_A_VALUE
    return bool(telling) and telling <= set(known)
