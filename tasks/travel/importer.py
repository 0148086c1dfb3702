"""Reads a timetable from CSV into the table `flights`. docs/domains/travel.md lists the columns."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

from hubbub import HubbubError
from hubbub.toolkit import FileError, day_comes_first, is_blank, read_rows

from .flight_rows import FlightReader
from .tables import Connection, airports_flown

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


def import_timetable(database: Connection, path: Path, airlines: dict[str, str]) -> str:
    """Fill the table `flights` from a file, and say what was read. `airlines` are names by code."""
    lines = read_rows(path)
    _, names = next(lines)
    columns = _columns(path, names)
    reader = FlightReader(database, airlines, day_first=cache(partial(_day_comes_first, path, columns)))
    mistakes: list[str] = []

    def flights() -> Iterator[tuple[Any, ...]]:
        text_of = cache(lambda cell: "" if is_blank(cell) else cell)
        for line, row in lines:
            try:
                yield reader.flight(defaultdict(str, {field: text_of(row[at]) for field, at in columns.items()}))
            except ValueError as error:
                mistakes.append(str(FileError(path, str(error), line)))
                if len(mistakes) == MAX_MISTAKES_SHOWN:
                    mistakes.append("The rest of the file was not read.")
                    return

    database.exec_driver_sql(f"create temp table given ({_KEY}, minutes, stops, seats, price)")
    rows, given = flights(), 0
    while batch := list(islice(rows, 10_000)):
        database.exec_driver_sql(f"insert into given values ({', '.join('?' * len(batch[0]))})", batch)
        given += len(batch)
    if mistakes:
        raise HubbubError("\n".join(mistakes))
    if not given:
        raise FileError(path, "there are no flights under the header", line=1)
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
    if "arrives" not in columns and "minutes" not in columns:
        missing.append("arrives or minutes")
    if missing:
        raise FileError(path, f"no column gives {', '.join(missing)}; there are {', '.join(names)}", line=1)
    return columns


def _day_comes_first(path: Path, columns: dict[str, int]) -> bool | None:
    dated = [columns[field] for field in ("date", "departs", "arrives") if field in columns]
    return day_comes_first({row[at] for _, row in read_rows(path) for at in dated})


def _summary(database: Connection, kept: int, repeats: int, unused: list[str]) -> str:
    first, last = database.exec_driver_sql("select min(day), max(day) from flights").one()
    when = f"from {first} to {last}" if first else "daily"
    summary = f"Read {kept:,} flight{'s' * (kept != 1)} among {len(airports_flown(database)):,} airports, {when}."
    summary += f" Rows that repeat a flight, of which the cheapest is kept: {repeats:,}." if repeats else ""
    return f"{summary} Columns not used: {', '.join(unused)}." if unused else summary
