"""What the parsers make of a caller's words."""

from typing import NotRequired, TypedDict


class Concept(TypedDict):
    """A value or command found in the utterance. `words` are indices into it. Typed input has no `confidence`."""

    name: str
    value: str
    words: list[int]
    children: list["Concept"]
    confidence: NotRequired[float]


class NBestEntry(TypedDict):
    """One sentence of the n-best list, with its `share` of the probability. The parser adds its `concepts`."""

    text: str
    share: float
    concepts: NotRequired[list[Concept]]


class ParseScore(TypedDict):
    """How well a sentence fits the grammar, for rescoring. `pieces` counts its concepts and its skipped words."""

    log_probability: float
    coverage: float
    pieces: int
