"""What the reading servers answer. `content` goes on to the book's page as JSON, where None stays as null."""

from typing import Literal, TypedDict

from hub.messages import Message
from servers.english.lexicon.dictionary import Phones


class Cover(TypedDict):
    """A book as a reader chooses it. `cover` is the first page with a picture, and `choices` are by question."""

    number: int
    title: str
    pages: int
    bookmark: int
    chapters: list[tuple[int, str]]
    part_ends: list[int]
    cover: int | None
    choices: list[list[str]]
    credits: list[str]


class Covers(TypedDict):
    books: list[Cover]


class PageText(TypedDict):
    """A page to show. `sentences` has the length of each piece to narrate, and `said` each word as it is spoken.

    `pictures` has a description of each picture.
    """

    paragraphs: list[list[str]]
    sentences: list[int]
    picture: bool
    pictures: list[str]
    said: list[str]


class PictureHeader(TypedDict):
    type: str
    more: bool


class Cursor(TypedDict):
    following: int
    cursor: int


class Marks(TypedDict):
    """The indices of the words that were read rightly, missed and not reached. A dash is none of these."""

    right: list[int]
    missed: list[int]
    unread: list[int]


class Problem(TypedDict):
    problem: Literal["silence", "other_text", "deleted"]


class Retelling(TypedDict):
    text: str | None


class Score(TypedDict):
    """A summary's score. Each of the `ideas` is a sentence of the story, with whether it was told."""

    score: float
    ideas: list[tuple[str, bool]]
    left_out: list[str]
    fault: Literal["muddled", "copied"] | None


Content = Covers | PageText | Cursor | Marks | Problem | Retelling | Score


class ToPage(Message):
    content: Content


class PicturePart(Message):
    content: PictureHeader
    payload: bytes


class Syllables(Message):
    parts: list[Phones]
