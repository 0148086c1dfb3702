"""What the recognizers make of an utterance."""

from typing import NotRequired, TypedDict

from servers.messages.meanings import Concept

# The background of an utterance that has no noise to speak of.
QUIET = "quiet"
# Frames are far from independent, so the scores of sentences overstate their certainty about this many times.
TEMPERATURE = 16.0


class Word(TypedDict):
    """A recognized word. Times are seconds from the start of the recording."""

    word: str
    start: float
    end: float
    posterior: NotRequired[float]
    evidence: NotRequired[dict[str, float]]
    confidence: NotRequired[float]


class NBestEntry(TypedDict):
    """One sentence of the n-best list, with its `share` of the probability. The parser adds its `concepts`."""

    text: str
    share: float
    concepts: NotRequired[list[Concept]]
