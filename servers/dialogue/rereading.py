"""What the readers of a follow-up share: telling a turn's values from its commands, and adding a concept."""

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.focus import named_frames
from servers.dialogue.merge import knows
from servers.dialogue.situation import Situation
from servers.domain.task import WORDS, Frame, concept_key
from servers.messages.meanings import Concept

# These may stand beside a follow-up, and are kept.
BESIDE = ("Choice", "Yes", "No", "Backchannel")


def is_a_value(situation: Situation, concept: Concept) -> bool:
    """Tell whether a concept is a value, or the opening of a search, and holds no request for another frame."""
    if any(frame is not situation.frame for frame in named_frames(situation.task, [concept])):
        return False
    is_the_search = concept_key(concept["name"]) == concept_key(situation.frame.name)
    return is_the_search or any(knows(frame, concept["name"]) for frame in situation.task.frames.values())


def is_a_time(frame: Frame, concept: Concept) -> bool:
    return any(slot.type.is_moment and slot.takes(concept["name"]) for slot in frame.slots.values())


def values_in(situation: Situation, heard: CallerTurn, positions: range) -> list[Concept]:
    """List the values in a question that the grammar knows."""
    leaves = [c for c in descendants(heard.concepts) if not c["children"] and c["words"][0] in positions]
    return [c for c in leaves if c["name"] not in (WORDS, situation.frame.name) and is_a_value(situation, c)]


def add_concept(heard: CallerTurn, name: str, value: str, positions: range) -> None:
    """Give the turn a concept, which accounts for the words at these positions."""
    concept = Concept(name=name, value=value, words=list(positions), children=[], confidence=heard.confidence)
    heard.concepts.append(concept)
    heard.covered = sorted({*heard.covered, *positions})
    heard.unknown = [at for at in heard.unknown if at not in positions]
    heard.coverage = max(heard.coverage, len(heard.covered) / len(heard.words))
