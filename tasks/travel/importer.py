"""Reads a timetable from CSV into the table `flights`. docs/data.md lists the columns."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hub.errors import HubbubError, Place, SourceError
from hubbub import toolkit
from servers.tables.reading import Line

from .flight_rows import FlightReader

if TYPE_CHECKING:
    from sqlalchemy import Connection

MAX_MISTAKES_SHOWN = 10

# The first heading that the file has is used, so scheduled times win over actual ones.
_HEADINGS = {
    "origin": "origin origin_code origin_airport from from_airport departure_airport orig",
    "destination": "destination dest destination_code destination_airport to to_airport arrival_airport",
    "airline": "airline carrier airline_name airline_code op_unique_carrier op_carrier reporting_airline",
    "number": "number flight_number flight_no flight_num flight op_carrier_fl_num fl_num",
    "departs": "sched_dep_time crs_dep_time scheduled_departure departs departure_time departure depart dep_time dep",
    "arrives": "sched_arr_time crs_arr_time scheduled_arrival arrives arrival_time arrival arrive arr_time arr",
    "minutes": "minutes duration duration_minutes flight_time",
    "date": "date flight_date departure_date fl_date day day_of_month",
    "year": "year",
    "month": "month",
    "weekdays": "days weekdays days_of_operation operating_days frequency",
    "stops": "stops",
    "cabin": "cabin class",
    "seats": "seats seats_left",
    "price": "price fare cost price_usd fare_usd",
}
_NEEDED = ("origin", "destination", "number", "departs")
_KEY = "origin, destination, day, departs, airline, number, cabin"


def import_timetable(database: "Connection", path: Path, airlines: dict[str, str]) -> str:
    """`airlines` are names by code. Says what was read."""
    lines = toolkit.read_rows(path)
    _, names = next(lines)
    columns = _columns(path, names)
    reader = FlightReader(database, airlines, day_first=cache(partial(_day_comes_first, path, columns)))
    mistakes: list[SourceError] = []

    def flights(lines: Iterator[Line]) -> Iterator[tuple[Any, ...]]:
        text_of = cache(lambda cell: "" if toolkit.is_blank(cell) else cell)
        for number, row in lines:
            try:
                yield reader.flight(defaultdict(str, {field: text_of(row[at]) for field, at in columns.items()}))
            except ValueError as error:
                mistakes.append(SourceError(Place(str(path), number), str(error)))
                if len(mistakes) == MAX_MISTAKES_SHOWN:
                    return

    database.exec_driver_sql(f"create temp table given ({_KEY}, minutes, stops, seats, price)")
    rows, given = flights(lines), 0
    while batch := list(itertools.islice(rows, 10_000)):
        database.exec_driver_sql(f"insert into given values ({', '.join('?' * len(batch[0]))})", batch)
        given += len(batch)
    if mistakes:
        more = ["The rest of the file was not read."] * (len(mistakes) == MAX_MISTAKES_SHOWN)
        raise HubbubError("\n".join([*map(str, mistakes), *more]))
    if not given:
        raise SourceError(Place(str(path), 1), "there are no flights under the header")
    kept = database.exec_driver_sql(
        f"""insert into flights ({_KEY}, minutes, stops, seats, price, source)
            select {_KEY}, minutes, stops, seats, min(price), 'imported' from given group by {_KEY}"""
    ).rowcount
    unused = [name for at, name in enumerate(names) if at not in columns.values()]
    return _summary(database, kept, given - kept, unused)


def _columns(path: Path, names: list[str]) -> dict[str, int]:
    squeezed = {name.replace("_", ""): at for at, name in enumerate(names)}
    columns = {}
    for field, headings in _HEADINGS.items():
        if found := [squeezed[name] for name in headings.replace("_", "").split() if name in squeezed]:
            columns[field] = found[0]
    if "date" not in columns or not names[columns["date"]].startswith("day"):
        columns = {field: at for field, at in columns.items() if field not in ("year", "month")}
    missing = [field for field in _NEEDED if field not in columns]
    missing += ["arrives or minutes"] * columns.keys().isdisjoint(("arrives", "minutes"))
    if missing:
        raise SourceError(Place(str(path), 1), f"no column gives {', '.join(missing)}; there are {', '.join(names)}")
    return columns


def _day_comes_first(path: Path, columns: dict[str, int]) -> bool | None:
    dated = [columns[field] for field in ("date", "departs", "arrives") if field in columns]
    return toolkit.day_comes_first({row[at] for _, row in toolkit.read_rows(path) for at in dated})


def _summary(database: "Connection", kept: int, repeats: int, unused: list[str]) -> str:
    first, last = database.exec_driver_sql("select min(day), max(day) from flights").one()
    airports = database.exec_driver_sql("select origin from flights union select destination from flights").all()
    when = f"from {first} to {last}" if first else "daily"
    summary = f"Read {kept:,} flight{'s' * (kept != 1)} among {len(airports):,} airports, {when}."
    summary += f" Rows that repeat a flight, of which the cheapest is kept: {repeats:,}." * bool(repeats)
    return summary + f" Columns not used: {', '.join(unused)}." * bool(unused)
