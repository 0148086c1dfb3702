"""Reads the books' questions into tables, and judges answers by those."""

import logging
from pathlib import Path

from sqlalchemy import Connection, inspect

from servers.messages.acts import Row
from servers.reading.book import read_book
from servers.reading.shelf import Shelf

from .quiz import judge, store_books

_STORIES = Shelf(Path(__file__).parent).books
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


def compute(database: Connection, about: str, rows: list[Row]) -> list[Row]:
    return [judge(database, rows[0])] if about == "answer" else rows
