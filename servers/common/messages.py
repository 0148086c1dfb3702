"""The shapes of the values that servers pass to each other in frames."""

from typing import Any, NotRequired, TypedDict

Row = dict[str, Any]

# The background of an utterance that has no noise to speak of.
QUIET = "quiet"
# Frames are far from independent, so the scores of sentences overstate their certainty about this many times.
TEMPERATURE = 16.0


class Word(TypedDict):
    """Times are seconds from the start of the recording."""

    word: str
    start: float
    end: float
    posterior: NotRequired[float]
    evidence: NotRequired[dict[str, float]]
    confidence: NotRequired[float]


class Concept(TypedDict):
    """`words` are indices into the utterance. Typed input has no `confidence`."""

    name: str
    value: str
    words: list[int]
    children: list["Concept"]
    confidence: NotRequired[float]


class Act(TypedDict):
    """One thing for the generator to say."""

    act: str
    frame: NotRequired[str]
    slot: NotRequired[str]
    details: NotRequired[dict[str, Any]]


class Value(TypedDict):
    """A filled slot: its canonical value, its children's values, and the database row behind it."""

    value: Any
    parts: dict[str, Any]
    row: NotRequired[Row]
