"""Describes a turn's values by what the task and the call know of them, for the words around them to be read."""

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.focus import named_frames
from servers.dialogue.holding import holder
from servers.dialogue.merge import own_slot, usable
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Slot
from servers.english import cues
from servers.english.scope.tokens import Mention
from servers.messages.meanings import Concept
from servers.slots.built_in import COUNTS

POINTERS = ("Choice", "That")


def mention_of(situation: Situation, heard: CallerTurn, concept: Concept) -> Mention | None:
    """Describe a concept that can be denied or doubted: a value, a row, or a frame other than the one in focus."""
    positions, name = concept["words"], concept["name"]
    if not positions or is_a_pronoun(heard, concept):
        return None
    if name in POINTERS:
        return Mention(positions, frozenset(POINTERS), role=name, is_wish=True)
    if not (home := home_of(situation, concept)):
        named = named_frames(situation.task, [concept])
        is_another = named and not named[0].gathers and (named[0] is not situation.frame or _is_opening(situation))
        return (
            Mention(positions, frozenset([name]), role=name, is_wish=True, takes_no=True, is_name=True)
            if is_another
            else None
        )
    frame, value = home
    role = own_slot(frame, value)
    slots = [role] if role else [slot for slot in frame.slots.values() if slot.child(value["name"])]
    kinds = {part["name"] for part in descendants([value])} - {"Span_End"}
    # A city may correct an airport.
    kinds.update(child.name for child in slots[0].children if child.fills and slots[0].lookup)
    kind = slots[0].type
    is_wish = not any(slot.required for slot in slots)
    is_held = bool(holder(situation.frame, situation.form, [value]))
    is_replacing = any(slot.name in situation.form["slots"] for slot in slots) and not is_held
    return Mention(
        positions,
        frozenset(kinds | ({kind.concept} if kind.is_resolved else set())),
        role=value["name"] if role else "",
        order=_order(slots),
        is_wish=is_wish,
        is_held=is_held,
        # At a read-back, "no ten thirty" corrects the time.
        takes_no=is_wish and not is_replacing and not (kind.is_moment and situation.question["act"] == "confirm"),
    )


def home_of(situation: Situation, concept: Concept) -> tuple[Frame, Concept] | None:
    """Find the frame that a concept is a value for, the one in focus first, and the part of it that is the value."""
    for frame in (situation.frame, *situation.task.frames.values()):
        if value := next(usable(frame, [concept]), None):
            return frame, value
    return None


def role_of(situation: Situation, concept: Concept) -> Slot | None:
    """Give the slot that a concept's own words name, as those of "to Denver" do and those of "Denver" do not."""
    home = home_of(situation, concept)
    return own_slot(*home) if home else None


def is_no_value(situation: Situation, concept: Concept) -> bool:
    return concept["name"] in POINTERS or not home_of(situation, concept)


def is_a_pronoun(heard: CallerTurn, concept: Concept) -> bool:
    return concept["name"] in COUNTS and cues.is_a_pronoun(heard.words, concept["words"])


def _is_opening(situation: Situation) -> bool:
    """Tell whether a part has only been named so far, so that "no hotel" can still drop it."""
    return (
        bool(situation.frame.part_of) and situation.frame is not situation.task.first and not situation.form["offers"]
    )


def _order(slots: list[Slot]) -> str:
    kind = slots[0].type
    if kind.is_quantity:
        return "amount"
    return "moment" if kind.is_resolved and not (kind.is_digit_string or kind.is_open) else ""
