"""What the parsers make of a caller's words."""

from typing import NotRequired, TypedDict

from hub.messages import Message


class Concept(TypedDict):
    """A value or command found in the utterance. `words` are indices into it. With no `confidence` it is sure."""

    name: str
    value: str
    words: list[int]
    children: list["Concept"]
    confidence: NotRequired[float]
    # A learned parser's chance of being right about these words. That is all the confidence of typed ones.
    likelihood: NotRequired[float]
    # The values that a listed name could stand for, where the caller has to be asked.
    choices: NotRequired[list[str]]
    # The dialogue adds these: the value's relation unless that is "is", the other values of "between" and "one_of",
    # whether the caller only said that it is fine, and whether words beside it put it in doubt.
    relation: NotRequired[str]
    others: NotRequired[list["Concept"]]
    accepted: NotRequired[bool]
    doubted: NotRequired[bool]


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


class Inquiry(TypedDict):
    """The words from `start` to `end` may ask something that is no part of the task.

    `topics` has the one of Answers: that they mean, or two that are a close call, or none. An inquiry that `leads` is
    taken before the concepts among its words, and any other only if the task has no use for the turn.
    """

    start: int
    end: int
    topics: list[str]
    leads: bool


class Meaning(Message):
    """What an utterance means. `covered` has the indices of the `tokens` that some parser accounts for.

    `unknown` has those of the skipped words that the grammar does not show to be harmless, and `breaks` those of the
    words that come after punctuation or a pause.
    `parse` and `extract` are Phoenix's full and extracted forms. Only speech can break off, so only it has `complete`,
    and `may_be_complete` for words that do not plainly break off.
    `nbest_parsed` tells a script that `nbest` has its concepts already.
    """

    tokens: list[str]
    parse: list[str]
    extract: list[str]
    concepts: list[Concept]
    covered: list[int]
    coverage: float
    unknown: list[int]
    breaks: list[int]
    complete: bool | None = None
    may_be_complete: bool | None = None
    nbest: list[NBestEntry] | None = None
    nbest_parsed: bool | None = None
    inquiry: Inquiry | None = None


class ParsedNBest(Message):
    """An n-best list in which each sentence has its concepts."""

    nbest: list[NBestEntry]


class ParseScores(Message):
    """The score of each sentence that was sent for rescoring, in order."""

    measures: list[ParseScore]
