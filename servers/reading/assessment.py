"""An assessment of reading aloud. The fields are those of the command line's JSON."""

from typing import Literal, NotRequired, TypedDict

Status = Literal["correct", "mispronounced", "substituted", "omitted"]
ExtraKind = Literal["repetition", "false_start", "self_correction", "insertion"]


class ReadWord(TypedDict):
    """A printed word and how it was read. `miscue` is a probability. Times are seconds, or None if it was omitted."""

    word: str
    status: Status
    miscue: float
    start: float | None
    end: float | None


class Extra(TypedDict):
    """Something said besides the text. `before` is the index of the word that follows it."""

    kind: ExtraKind
    before: int
    start: float
    end: float


class Assessment(TypedDict):
    """How a text was read. `reached` counts the words up to the last one read, and a `problem` means no fair score."""

    words: list[ReadWord]
    extras: list[Extra]
    wcpm: float
    accuracy: float
    reached: int
    problem: NotRequired[Literal["silence", "other_text"]]
