"""A book, and the blocks that its file is first read as."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Literal, NamedTuple

# In words: the most that can be retold at once, and the least that is worth it.
LONG_BOOK, SHORTEST_PART = 2500, 40


class Block(NamedTuple):
    """A picture's `text` is its address as written. A `break` ends a page."""

    kind: Literal["text", "heading", "picture", "break"]
    text: str = ""


@dataclass(frozen=True)
class Page:
    """A `heading` is also the first of the paragraphs."""

    paragraphs: list[list[str]]
    picture: Path | None = None
    heading: str = ""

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

    @cached_property
    def parts(self) -> list["Book"]:
        """What is retold at a time: the whole book, or each chapter of a long one."""
        if len(self.words) <= LONG_BOOK:
            return [self]
        parts = [Book(self.title, [], [])]
        for page in self.pages:
            if page.heading and len(parts[-1].words) >= SHORTEST_PART:
                parts.append(Book(page.heading, [], []))
            parts[-1].pages.append(page)
        return parts

    @property
    def part_ends(self) -> list[int]:
        """The number of the page after each part."""
        return list(accumulate(len(part.pages) for part in self.parts))

    @property
    def key(self) -> str:
        """What a bookmark knows it by. It lasts through edits, unless they are to the title or the opening words."""
        return hashlib.sha256(repr((self.title, self.pages[0].words[:3])).encode()).hexdigest()

    @property
    def words(self) -> list[str]:
        return [word for page in self.pages for word in page.words]
