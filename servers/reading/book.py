"""The books that a domain offers. Their file format belongs to the `book` domain, whose quiz reads them too."""

from bisect import bisect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, cast

from hub.errors import HubbubError
from servers.domain.hooks import run_hooks
from servers.folders import TASKS

if TYPE_CHECKING:
    from tasks.book.file_format.model import Book, Page


def read_book(path: Path, chapter: str | None = None) -> "Book":
    """Read a book, or one chapter of it, with the `book` domain's reader."""
    return _reader()(path, chapter)


@cache
def _reader() -> Callable[[Path, str | None], "Book"]:
    # A domain's folder is no installed package, so its files are run as its hooks are.
    return cast(Callable[..., "Book"], run_hooks(TASKS / "book" / "file_format" / "reader.py").names["read_book"])


class Shelf:
    """Holds the data file, or else the domain's own stories. Books, pages and words count from 0."""

    def __init__(self, domain_folder: Path, data_file: Path | None = None) -> None:
        files = [data_file] if data_file else sorted((domain_folder / "stories").glob("*.md"))
        self.books = [read_book(file) for file in files]

    def book(self, book: int) -> "Book":
        if book >= len(self.books):
            raise HubbubError(f"there is no book {book + 1}")
        return self.books[book]

    def page(self, book: int, page: int) -> "Page":
        pages = self.book(book).pages
        if page >= len(pages):
            raise HubbubError(f"there is no page {page + 1}")
        return pages[page]

    def part(self, book: int, page: int) -> "Book":
        """Find the part to be retold that has this page."""
        self.page(book, page)
        return self.books[book].parts[bisect(self.books[book].part_ends, page)]

    def words(self, book: int, page: int, word: int | None = None) -> list[str]:
        """Give a page's words, or only one of them."""
        words = self.page(book, page).words
        if word is not None and word >= len(words):
            raise HubbubError(f"there is no word {word + 1} on page {page + 1}")
        return words if word is None else [words[word]]
