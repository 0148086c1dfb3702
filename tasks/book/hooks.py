"""Reads the books' questions into tables, and judges answers by those."""

import logging
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, inspect

from .file_format.reader import read_book
from .quiz import judge, store_books

_STORIES = [read_book(file) for file in sorted(Path(__file__).with_name("stories").glob("*.md"))]
DATA_VERSION = repr([(book.title, book.questions) for book in _STORIES])


def load(database: Connection, path: Path) -> str:
    book = read_book(path)
    store_books(database, [book])
    return f"Read {book.title}. Pages: {len(book.pages)}; words: {len(book.words):,}; questions: {len(book.questions)}."


def companions(path: Path) -> list[Path]:
    book = read_book(path)
    for warning in book.warnings:
        logging.getLogger("hubbub.reading").warning("%s", warning)
    return [page.picture for page in book.pages if page.picture]


def build(database: Connection) -> None:
    if not inspect(database).has_table("stories"):
        store_books(database, _STORIES)


def compute(database: Connection, about: str, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [judge(database, rows[0])] if about == "answer" else rows
