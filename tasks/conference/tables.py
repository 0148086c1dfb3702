"""Stores a programme in the domain's database."""

import json
import re
import textwrap

from anyascii import anyascii
from sqlalchemy import Connection

from .names import keys_for, plain
from .programme import Event, Programme
from .vocabulary import vocabulary_of

LONGEST_SUMMARY = 280

_TABLES = (
    "create table conference (name, zone)",
    """create table events (number integer primary key, id, title, speakers, start, end, room, session, kind, summary,
                            day, starts, ends, said, keys)""",
    "create index by_day on events (day)",
    "create virtual table words using fts5 (title, session, abstract, content = '', tokenize = 'porter ascii')",
    "create table vocabulary (said, kind, value, spoken)",
)


def store(database: Connection, programme: Programme) -> None:
    for statement in _TABLES:
        database.exec_driver_sql(statement)
    database.exec_driver_sql("insert into conference values (?, ?)", (programme.name, programme.zone))
    events = list(enumerate(programme.events, 1))
    database.exec_driver_sql(f"insert into events values ({', '.join('?' * 15)})", [_row(*entry) for entry in events])
    texts = [(number, plain(e.title), plain(e.session), anyascii(e.abstract)) for number, e in events]
    database.exec_driver_sql("insert into words (rowid, title, session, abstract) values (?, ?, ?, ?)", texts)
    if entries := vocabulary_of(programme.events):
        database.exec_driver_sql("insert into vocabulary values (?, ?, ?, ?)", entries)


def _row(number: int, event: Event) -> tuple[object, ...]:
    """Make a row of `events`. Times are the conference's own, with no offset, as the call's clock is."""
    start, end = (f"{moment:%Y-%m-%dT%H:%M}" for moment in (event.start, event.end))
    about = event.room, event.session or None, event.kind, _summary(event.abstract)
    clock = start[:10], start[11:], end[11:] if end[:10] == start[:10] else "24:00"
    search = plain(event.title), keys_for(event.title)
    return number, event.id, event.title, json.dumps(event.speakers), start, end, *about, *clock, *search


def _summary(abstract: str) -> str | None:
    """Take as many opening sentences as can be listened to."""
    first, *rest = re.split(r"(?<=[.?!])\s+(?=[A-Z])", " ".join(abstract[: 4 * LONGEST_SUMMARY].split()))
    summary = textwrap.shorten(first, LONGEST_SUMMARY, placeholder=", and so on.")
    for sentence in rest:
        if len(summary) + len(sentence) > LONGEST_SUMMARY:
            break
        summary += f" {sentence}"
    return (summary if summary[-1] in ".?!" else f"{summary}.") if summary else None
