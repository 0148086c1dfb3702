"""Errors that are shown to people as a message, without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


class HubbubError(Exception):
    """Bad input or a failed service. The message names the cause."""


@dataclass(frozen=True, slots=True)
class Place:
    """A line in a file that someone wrote."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


class SourceError(HubbubError):
    """A mistake in a script, grammar, task file, template or data file."""

    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(f"{place}: {cause}")
        self.place = place
        self.cause = cause


def suggestion(name: str, known: Iterable[str]) -> str:
    """A clause to end a message with, if `name` looks like a misspelling."""
    spellings = {word.lower(): word for word in known}
    close = get_close_matches(name.lower(), spellings, n=1, cutoff=0.7)
    return f"; did you mean {spellings[close[0]]}?" if close else ""
