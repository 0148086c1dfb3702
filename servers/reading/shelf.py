"""The books that a domain offers."""

import zlib
from bisect import bisect
from pathlib import Path

from hub.errors import HubbubError
from servers.reading.book import Book, Page, Question, read_book


class Shelf:
    """It holds the data file, or else the domain's own stories. Books, pages and words count from 0."""

    def __init__(self, domain_folder: Path, data_file: Path | None = None) -> None:
        files = [data_file] if data_file else sorted((domain_folder / "stories").glob("*.md"))
        self.books = [read_book(file) for file in files]

    def book(self, book: int) -> Book:
        if book >= len(self.books):
            raise HubbubError(f"there is no book {book + 1}")
        return self.books[book]

    def page(self, book: int, page: int) -> Page:
        if page >= len(pages := self.book(book).pages):
            raise HubbubError(f"there is no page {page + 1}")
        return pages[page]

    def part(self, book: int, page: int) -> Book:
        """The part to be retold that has this page."""
        self.page(book, page)
        return self.books[book].parts[bisect(self.books[book].part_ends, page)]

    def words(self, book: int, page: int, word: int | None = None) -> list[str]:
        """A page's, or only one of them."""
        words = self.page(book, page).words
        if word is not None and word >= len(words):
            raise HubbubError(f"there is no word {word + 1} on page {page + 1}")
        return words if word is None else [words[word]]


def choices_of(question: Question) -> list[str]:
    """A right answer among wrong ones, in an order that does not give it away. Empty if there is no wrong one."""
    offered = [question.answers[0], *question.wrong[:2]] if question.wrong else []
    return sorted(offered, key=lambda choice: zlib.crc32(f"{question.text} {choice}".encode()))
