"""The books that a domain offers. Their file format belongs to the `book` domain, whose quiz reads them too."""

import contextvars
from bisect import bisect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from hub.errors import HubbubError
from hub.snapshots import Stamp, stamp_of
from servers.domain.files import Domain
from servers.domain.hooks import run_hooks
from servers.domain.imported import Imports
from servers.folders import TASKS

if TYPE_CHECKING:
    from tasks.book.file_format.model import Book, Page
    from tasks.book.file_format.shelf import Bookcase

Result = TypeVar("Result")


def read_book(path: Path, chapter: str | None = None) -> "Book":
    """Read a book, or one chapter of it, with the `book` domain's reader."""
    return cast("Book", _file_format()["read_book"](path, chapter))


@cache
def _file_format() -> dict[str, Any]:
    # A domain's folder is no installed package, so its files are run as its hooks are.
    return run_hooks(TASKS / "book" / "file_format" / "shelf.py").names


def unwatched(read: Callable[[], Result]) -> Result:
    """Read files as they are now. A change to them will not have this server replaced, and readings with it."""
    return contextvars.Context().run(read)


class Shelf:
    """Holds the `data` file, or else the books that are on the domain's shelf now. Pages and words count from 0."""

    def __init__(self, domain: Domain, data: str | Path | None = None) -> None:
        self.bookcase: Bookcase = _file_format()["Bookcase"](domain.folder)
        self.imports = None if data else Imports(domain.path)
        self._books: dict[int, Book] = self.bookcase.books(Path(data) if data else None)
        self._stamp: Stamp = None

    @property
    def books(self) -> dict[int, "Book"]:
        """The books by number. It is the same object until the shelf changes."""
        imports = self.imports
        if imports and (stamp := stamp_of(imports.manifest)) != self._stamp:
            self._books = unwatched(lambda: self.bookcase.books(imports.current()))
            self._stamp = stamp
        return self._books

    def book(self, book: int) -> "Book":
        if book not in self.books:
            raise HubbubError(f"there is no book {book + 1} on the shelf")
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
