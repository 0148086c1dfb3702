"""Loads a programme, and answers the task's lookups from it."""

import json
from datetime import datetime, timedelta
from pathlib import Path
from weakref import WeakKeyDictionary

from sqlalchemy import Connection, Engine, inspect

from .importer import read_programme
from .search import Row, Search
from .tables import store

SAMPLE = Path(__file__).with_name("sample.csv")
DATA_VERSION = SAMPLE.read_text(encoding="utf-8")
# Rooms do not all change talks together, so "next" is each room's next one within this long of the first.
NEXT_WITHIN = timedelta(minutes=30)

_searches: WeakKeyDictionary[Engine, Search] = WeakKeyDictionary()


def load(database: Connection, path: Path) -> str:
    programme = read_programme(path)
    store(database, programme)
    talks = sum(event.kind == "talk" for event in programme.events)
    days = len({event.start.date() for event in programme.events})
    counts = f"{talks:,} talks and {len(programme.events) - talks:,} other entries on {days} day{'s' * (days != 1)}"
    zone = f", in the time zone {programme.zone}" if programme.zone else ""
    return " ".join([f"Read {programme.name or 'a programme'}: {counts}{zone}.", *programme.notes])


def build(database: Connection) -> None:
    if not inspect(database).has_table("events"):
        load(database, SAMPLE)


def prepare(database: Connection) -> Search:
    if database.engine not in _searches:
        _searches[database.engine] = Search(database)
    return _searches[database.engine]


def compute(database: Connection, about: str, rows: list[Row]) -> list[Row]:
    """Answer a query. A slot's Lookup: selects one row, the arguments of the search of the same name."""
    if about == "Talks":
        return _talks(rows)
    if about in ("subject", "topic", "paper"):
        return list(getattr(prepare(database), about)(database, **rows[0]))
    if about in ("speaker", "room", "day"):
        return list(getattr(prepare(database), about)(**rows[0]))
    return rows


def _talks(rows: list[Row]) -> list[Row]:
    if rows and rows[0]["today_first"]:
        rows = [row for row in rows if row["day"] == row["now"][:10]] or rows
    if rows and rows[0]["moment"] == "next":
        latest = f"{datetime.fromisoformat(rows[0]['start']) + NEXT_WITHIN:%Y-%m-%dT%H:%M}"
        first_by_room = {row["room"]: row["start"] for row in reversed(rows) if row["start"] <= latest}
        rows = [row for row in rows if first_by_room.get(row["room"]) == row["start"]]
    if all(row["kind"] == "event" and row["title"] == rows[0]["title"] for row in rows):
        # Of a daily event, such as lunch, those that are over are of no interest.
        rows = [row for row in rows if row["end"] > row["now"]] or rows
    for row in rows:
        row["speakers"] = json.loads(row["speakers"])
        del row["moment"], row["now"], row["today_first"]
    return rows
