"""The contract of a parser. docs/extending/parsers.md shows how to write one."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Question:
    """What the caller is answering. `frame` and `slot` are named only when the system has asked for a slot's value.

    `expected` has the names of the concepts that are likely next.
    """

    frame: str | None = None
    slot: str | None = None
    expected: Sequence[str] = ()


@dataclass(frozen=True)
class Reading:
    """Says that the words at these `positions` fill a slot, ask for a frame or give a command, by its `name`.

    With no `value`, the words themselves are the value.
    """

    name: str
    positions: Sequence[int]
    value: str | int | None = None


class Parser(ABC):
    """Finds slots, frames and commands in a caller's words. A task file adds one with `Parser: Name`."""

    @abstractmethod
    def read(self, words: list[str], question: Question) -> Iterable[Reading]:
        """Say what some of the words mean. They are in lower case, with numbers written out and no punctuation."""
