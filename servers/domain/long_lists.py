"""Keeps a long list in an index in the cache, which all servers share and none loads."""

import hashlib
import json
import sqlite3
import weakref
from collections.abc import Container, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from hub.errors import Place
from servers.cache import derived
from servers.domain.list_forms import TYPED, WRITTEN, Entry, Form, patterns_of, usable, whole_forms
from servers.english.names import Words
from servers.phoenix.grammar import Pattern, Reserve

# Raise it when the same rows would give a different index.
_BUILD_VERSION = 1
_FILE = "list.db"
_TABLES = """
    pragma journal_mode = off;
    create table forms (words, kind, position, text, value, source, primary key (words, kind, position)) without rowid;
    create table vocabulary (word primary key) without rowid;
"""


class Rows(NamedTuple):
    """What one List: line selected, as `pairs` of text and value. The rest is as for an `Entry`."""

    pairs: Sequence[tuple[str, str]]
    place: Place
    is_heard: bool
    is_worded: bool

    def entries(self) -> Iterator[Entry]:
        return (Entry(text, value, *self[1:]) for text, value in self.pairs)


class LongList(Reserve):
    """The forms of some `lists`. `exact` and `own` are as for `usable`, and so editing a grammar rebuilds nothing."""

    def __init__(self, lists: Sequence[Rows], exact: Container[Words], own: set[str]) -> None:
        content = [(rows.pairs, rows.is_heard) for rows in lists]
        self.digest = hashlib.sha256(json.dumps([_BUILD_VERSION, content]).encode()).hexdigest()
        location = (derived("lists", self.digest, partial(_build, lists)) / _FILE).as_uri()
        self._index = sqlite3.connect(f"{location}?immutable=1", uri=True, check_same_thread=False)
        weakref.finalize(self, self._index.close)
        self._sources = [rows[1:] for rows in lists]
        self._exact, self._own = exact, own
        self.is_heard = any(rows.is_heard for rows in lists)

    def has_word(self, word: str) -> bool:
        return bool(self._index.execute("select 1 from vocabulary where word = ?", [word]).fetchone())

    def has_entry(self, words: Words) -> bool:
        return any(form.kind == WRITTEN for form in self._forms(" ".join(words), " ".join(words)))

    def beginning_with(self, word: str) -> list[Pattern]:
        # "!" is the next character after a space.
        return self._patterns(word, f"{word}!")

    def pattern_of(self, words: Sequence[str]) -> Pattern | None:
        return next(iter(self._patterns(" ".join(words), " ".join(words))), None)

    def wordings(self, only_heard: bool = False) -> Iterator[str]:
        sources = [number for number, (_, is_heard, _) in enumerate(self._sources) if is_heard or not only_heard]
        sql = f"select distinct words from forms where kind != {TYPED} and source in ({', '.join('?' * len(sources))})"
        return (words for (words,) in self._index.execute(sql, sources))

    def _patterns(self, first: str, last: str) -> list[Pattern]:
        return list(patterns_of(usable(self._forms(first, last), self._exact, self._own)))

    def _forms(self, first: str, last: str) -> list[Form]:
        sql = "select words, kind, text, value, source from forms where words between ? and ?"
        return [
            Form(tuple(words.split()), Entry(text, value, *self._sources[source]), kind)
            for words, kind, text, value, source in self._index.execute(sql, [first, last])
        ]


def _build(lists: Sequence[Rows], folder: Path) -> None:
    vocabulary: set[str] = set()

    def forms() -> Iterator[tuple[object, ...]]:
        entries = ((source, entry) for source, rows in enumerate(lists) for entry in rows.entries())
        for position, (source, entry) in enumerate(entries):
            for words, _, kind in whole_forms(entry):
                vocabulary.update(words)
                yield " ".join(words), kind, position, entry.text, entry.value, source

    with closing(sqlite3.connect(folder / _FILE)) as index, index:
        index.executescript(_TABLES)
        index.executemany("insert into forms values (?, ?, ?, ?, ?, ?)", forms())
        index.executemany("insert into vocabulary values (?)", zip(sorted(vocabulary)))
