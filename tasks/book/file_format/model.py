"""A book, and the blocks that its file is first read as."""

import hashlib
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Literal, NamedTuple

from .words import sentences_of

# In words: the most that can be retold at once, and the least that is worth it.
LONG_BOOK, SHORTEST_PART = 2500, 40


class Block(NamedTuple):
    """A piece of the file. A picture's `text` is its address as written, and a `break` ends a page."""

    kind: Literal["text", "heading", "picture", "break"]
    text: str = ""
    description: str = ""


class Picture(NamedTuple):
    file: Path
    description: str


@dataclass(frozen=True)
class Page:
    """What a child reads at a time. A `heading` is also the first of the paragraphs."""

    paragraphs: list[list[str]]
    pictures: list[Picture] = field(default_factory=list)
    heading: str = ""

    @property
    def words(self) -> list[str]:
        return [word for paragraph in self.paragraphs for word in paragraph]

    @property
    def sentences(self) -> list[list[str]]:
        return [sentence for paragraph in self.paragraphs for sentence in sentences_of(paragraph)]


@dataclass(frozen=True)
class Question:
    """A question about the story. Any of `answers` is right, and `wrong` are other things that a child might say."""

    text: str
    answers: list[str]
    wrong: list[str]

    @property
    def choices(self) -> list[str]:
        """A right answer among wrong ones, in an order that does not give it away. Empty if there is no wrong one."""
        offered = [self.answers[0], *self.wrong[:2]] if self.wrong else []
        return sorted(offered, key=lambda choice: zlib.crc32(f"{self.text} {choice}".encode()))


@dataclass(frozen=True)
class Book:
    """A story on pages. `credits` are shown but not read aloud.

    The teacher is told of `warnings`, which want mending, and of `omissions`, which are usually no loss.
    """

    title: str
    pages: list[Page]
    questions: list[Question]
    credits: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    omissions: list[str] = field(default_factory=list)
    cover: Picture | None = None

    def remarks(self, folder: Path) -> list[str]:
        """List what the teacher is told, without naming the `folder` that the book was read in."""
        warnings = [warning.replace(f"{folder}/", "") for warning in self.warnings]
        return warnings + [omission[0].upper() + omission[1:] for omission in self.omissions]

    @property
    def picture_files(self) -> set[Path]:
        pictures = [self.cover, *(picture for page in self.pages for picture in page.pictures)]
        return {picture.file for picture in pictures if picture}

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

    @property
    def sentences(self) -> list[list[str]]:
        return [sentence for page in self.pages for sentence in page.sentences]

    @property
    def running_sentences(self) -> list[list[str]]:
        """The sentences as punctuation alone divides them, so that one may run over a paragraph's or a page's end."""
        return sentences_of(self.words)
