"""An assessment of reading aloud. The fields are those of the command line's JSON."""

from typing import Literal, NotRequired, TypedDict

Status = Literal["correct", "mispronounced", "substituted", "omitted"]
ExtraKind = Literal["repetition", "false_start", "self_correction", "insertion"]


class ReadWord(TypedDict):
    """`miscue` is a probability. Times are seconds into the recording, and None if the word was omitted."""

    word: str
    status: Status
    miscue: float
    start: float | None
    end: float | None


class Extra(TypedDict):
    """`before` is the index of the word that follows it."""

    kind: ExtraKind
    before: int
    start: float
    end: float


class Assessment(TypedDict):
    """`reached` is how many words lie at or before the last one read. `problem` says why there is no fair score."""

    words: list[ReadWord]
    extras: list[Extra]
    wcpm: float
    accuracy: float
    reached: int
    problem: NotRequired[Literal["silence", "other_text"]]
