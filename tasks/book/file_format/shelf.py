"""A shelf of books: shelf.json, and beside it a folder for each book with its files as they were given.

A book's number is its place in the list. One that is taken off leaves a gap, so an open page never gets another book.
"""

import json
import logging
import shutil
import uuid
from difflib import SequenceMatcher
from functools import lru_cache
from pathlib import Path

from hubbub import HubbubError
from hubbub.toolkit import FileError, read_text

from .model import Book
from .reader import read_book

FORMAT = 1
MOST_BOOKS = 200
_LIST = "shelf.json"
# With one title and this share of their words in common, two books are editions of one story.
_SAME_STORY = 0.7


class Bookcase:
    """Reads and changes a domain's shelf.

    Its `data` is a shelf's list, one story, or None for the domain's own stories. A change gives the new list.
    """

    def __init__(self, domain_folder: Path) -> None:
        self._own = {f"stories/{file.name}": file for file in sorted((domain_folder / "stories").glob("*.md"))}
        # A book on the shelf is never changed, since a new edition gets a new folder.
        self._read = lru_cache(2 * MOST_BOOKS)(read_book)

    def books(self, data: Path | None) -> dict[int, Book]:
        if data and data.name != _LIST:
            return {0: read_book(data)}
        if not data:
            return dict(enumerate(map(self._read, self._own.values())))
        books = {}
        for number, entry in enumerate(self._entries(data)):
            try:
                if entry:
                    books[number] = self._read(self._own.get(entry, data.parent / entry))
            except HubbubError as error:
                logging.getLogger("hubbub.reading").warning("%s (the other books stay on the shelf)", error)
        return books

    def earlier_edition(self, book: Book, data: Path | None) -> int | None:
        """Find the book that this one would replace."""
        for number, other in self.books(data).items():
            is_a_namesake = other.title.casefold() == book.title.casefold()
            if is_a_namesake and SequenceMatcher(None, other.words, book.words).ratio() >= _SAME_STORY:
                return number
        return None

    def add(self, path: Path, data: Path | None, folder: Path) -> tuple[Path, str]:
        """Copy a story and its pictures into `folder`. The report says what became of it, and what was left out."""
        book = read_book(path)
        replaced = self.earlier_edition(book, data)
        if replaced is None and len(self.books(data)) >= MOST_BOOKS:
            raise HubbubError(f"the shelf is full at {MOST_BOOKS} books; take one off first")
        copy = folder / uuid.uuid4().hex[:16]
        pictures = {file.relative_to(path.parent.resolve()): file for file in book.picture_files}
        for name, source in (pictures | {Path(path.name): path}).items():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy / name)
        # The report is of the copy, since that is what children get.
        remarks = self._read(copy / path.name).remarks(copy)
        entries = self._entries(data)
        if replaced is None:
            entries.append(f"{copy.name}/{path.name}")
        else:
            entries[replaced] = f"{copy.name}/{path.name}"
        outcome = "It is added to the shelf." if replaced is None else "It replaces its earlier edition on the shelf."
        return _write(entries, folder), "\n".join([outcome, *remarks])

    def remove(self, number: int, data: Path | None, folder: Path) -> tuple[Path, str]:
        books = self.books(data)
        if number not in books:
            raise HubbubError("that book is no longer on the shelf")
        if len(books) == 1:
            raise HubbubError("the last book cannot be taken off; add another first")
        entries = self._entries(data)
        entries[number] = None
        return _write(entries, folder), f"{books[number].title} is taken off the shelf."

    def _entries(self, data: Path | None) -> list[str | None]:
        if not data:
            return [*self._own]
        if data.name != _LIST:
            # An earlier release kept one story, in a folder of its own.
            return [f"{data.parent.name}/{data.name}", *self._own]
        try:
            content = json.loads(read_text(data))
            if content["format"] != FORMAT:
                raise FileError(data, "this shelf was saved by a newer release of Hubbub")
            return list(content["books"])
        except (ValueError, KeyError, TypeError):
            raise FileError(data, "it is damaged; use hubbub import book --reset") from None


def _write(entries: list[str | None], folder: Path) -> Path:
    """Replace the list, and only then delete the books that are not in it."""
    draft = folder / f"{_LIST}.draft"
    draft.write_text(json.dumps({"format": FORMAT, "books": entries}, indent=2) + "\n", encoding="utf-8")
    draft.replace(folder / _LIST)
    listed = {Path(entry).parts[0] for entry in entries if entry}
    for other in folder.iterdir():
        if other.is_dir() and other.name not in listed:
            shutil.rmtree(other)
    return folder / _LIST
