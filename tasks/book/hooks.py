"""Reads the books' questions into tables, and judges answers by those."""

from pathlib import Path
from typing import Any

from sqlalchemy import Connection, inspect

from .file_format.shelf import Bookcase
from .quiz import judge, store_books

_BOOKCASE = Bookcase(Path(__file__).parent)
_STORIES = _BOOKCASE.books(None)
DATA_VERSION = repr([(book.title, book.questions) for book in _STORIES.values()])


def load(database: Connection, path: Path) -> str:
    books = _BOOKCASE.books(path)
    store_books(database, books)
    return " ".join(
        f"Read {book.title}. Pages: {len(book.pages)}; words: {len(book.words):,}; questions: {len(book.questions)}."
        for book in books.values()
    )


def add_import(path: Path, earlier: Path | None, folder: Path) -> tuple[Path, str]:
    return _BOOKCASE.add(path, earlier, folder)


def build(database: Connection) -> None:
    if not inspect(database).has_table("stories"):
        store_books(database, _STORIES)


def compute(database: Connection, about: str, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [judge(database, rows[0])] if about == "answer" else rows
