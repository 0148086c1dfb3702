"""A book, and the blocks that its file is first read as."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple


class Block(NamedTuple):
    """A picture's `text` is its address as written. A `break` ends a page."""

    kind: Literal["text", "heading", "picture", "break"]
    text: str = ""


@dataclass(frozen=True)
class Page:
    paragraphs: list[list[str]]
    picture: Path | None = None

    @property
    def words(self) -> list[str]:
        return [word for paragraph in self.paragraphs for word in paragraph]


@dataclass(frozen=True)
class Question:
    """Any of `answers` is right. `wrong` are other things that a child might say."""

    text: str
    answers: list[str]
    wrong: list[str]


@dataclass(frozen=True)
class Book:
    """`credits` are shown but not read aloud. `warnings` are for the teacher."""

    title: str
    pages: list[Page]
    questions: list[Question]
    credits: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def words(self) -> list[str]:
        return [word for page in self.pages for word in page.words]
