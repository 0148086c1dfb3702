"""Makes a flight of one row of an imported timetable."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

import airportsdata

from servers.english.normalise import spoken_words
from servers.tables import cells

if TYPE_CHECKING:
    from sqlalchemy import Connection

MAX_MINUTES = 4320
_DAY = 24 * 60
# For the time zones of daily flights. A fixed day keeps the result the same whenever the file is read.
_SOME_DAY = date(2025, 1, 15)
_CABINS = {"coach": "economy", "premium": "premium economy"}
_CABINS |= {name: name for name in ("economy", "premium economy", "business", "first")}
_FLIGHT_NUMBER = re.compile(r"([a-z]\d|\d[a-z]|[a-z][a-z ]*?|)[ #-]*(\d{1,5}|\d[,. ]\d{3})(?:[.,]00?)?")
_DAYS_LATER = re.compile(r"\(?\+(\d)\)?$")
_DAILY = ("", "daily", "every day")


class FlightReader:
    """Raises ValueError with the cause. A timetable repeats its cells, so each is read only once."""

    def __init__(self, database: "Connection", airlines: dict[str, str], day_first: Callable[[], bool | None]) -> None:
        self._airports, self._day_first = airportsdata.load("IATA"), day_first
        self._cities: dict[str, list[str]] = defaultdict(list)
        for city, codes in database.exec_driver_sql("select city, airports from cities"):
            self._cities[_words(city)] += codes.split()
        self._airlines = {_words(name): name for name in airlines.values()}
        self._airlines |= {_words(code): name for code, name in airlines.items()}
        for said, name in database.exec_driver_sql("select said, value from names where kind = 'airline'"):
            self._airlines[_words(said)] = name
        self._airport, self._airline = cache(self._find_airport), cache(self._find_airline)
        self._date, self._moment = cache(self._find_date), cache(self._find_moment)

    def flight(self, row: Mapping[str, str]) -> tuple[Any, ...]:
        for field in ("origin", "destination", "number", "departs"):
            if not row[field]:
                raise ValueError(f"{field} is empty")
        origin, destination = self._airport(row["origin"]), self._airport(row["destination"])
        if origin == destination:
            raise ValueError(f"the flight goes from {origin} to itself")
        if row["weekdays"].lower() not in _DAILY:
            raise ValueError(f"a flight is daily or has a date, so give each of the days {row['weekdays']} a dated row")
        prefix, number = _flight_number(row["number"])
        day, departs = self._moment(row["departs"])
        day = day or self._date(f"{row['year']}-{row['month']}-{row['date']}" if row["month"] else row["date"])
        if day and departs == _DAY:
            day += timedelta(days=1)
        departs %= _DAY
        minutes = self._minutes(row, origin, destination, day, departs)
        if not 0 < minutes <= MAX_MINUTES:
            raise ValueError(f"a flight can't take {minutes} minutes")
        airline = self._airline(row["airline"] or prefix)
        key = origin, destination, day and day.isoformat(), f"{departs // 60:02}:{departs % 60:02}", airline, number
        seats = cells.read_count(row["seats"]) if row["seats"] else None
        price = cells.read_money(row["price"]) if row["price"] else None
        return *key, _cabin(row["cabin"]), minutes, _stops(row["stops"]), seats, price

    def _minutes(self, row: Mapping[str, str], origin: str, destination: str, day: date | None, departs: int) -> int:
        if row["minutes"]:
            return cells.read_minutes(row["minutes"])
        if not row["arrives"]:
            raise ValueError("the flight has neither an arrival time nor a duration")
        later = _DAYS_LATER.search(row["arrives"])
        clock, days_later = (row["arrives"][: later.start()], later[1]) if later else (row["arrives"], "")
        (lands_on, arrives), day = self._moment(clock), day or _SOME_DAY
        leaves = departs - _offset(self._airports[origin]["tz"], day, departs // 60)

        def after(days: int) -> int:
            offset = _offset(self._airports[destination]["tz"], day + timedelta(days=days), arrives // 60)
            return int(days * _DAY + arrives - offset - leaves)

        if lands_on or days_later:
            return after((lands_on - day).days if lands_on else int(days_later))
        # The first time after take-off that the clock there shows this. Over the date line, that may be the day before.
        return next(minutes for days in (-1, 0, 1, 2, 3) if (minutes := after(days)) > 0)

    def _find_airport(self, cell: str) -> str:
        code = re.sub(r".*\((\w{3})\)", r"\1", cells.plain(cell)).upper()
        found = [code] if code in self._airports else self._cities.get(_words(cell), [])
        if len(found) != 1:
            advice = f"write one of {', '.join(found)}" if found else "write an airport's IATA code, such as BOS"
            raise ValueError(f"{cell} is not one known airport; {advice}")
        return found[0]

    def _find_airline(self, cell: str) -> str:
        if not (words := _words(cell)):
            raise ValueError("the flight has no airline")
        short = re.sub(r"( (air ?lines?|airways|inc|co))+$", "", words)
        return self._airlines.get(words) or self._airlines.setdefault(short, " ".join(cell.split()))

    def _find_date(self, cell: str) -> date | None:
        if cells.plain(cell) in _DAILY:
            return None
        try:
            day = cells.read_date(cell, None)
        except ValueError:
            day = cells.read_date(cell, self._day_first())
        if not 1900 <= day.year < 2200:
            raise ValueError(f"{cell} is in the year {day.year}")
        return day

    def _find_moment(self, cell: str) -> tuple[date | None, int]:
        day, clock = cells.split_moment(cell)
        return self._date(day), cells.read_time(clock)


@lru_cache(100_000)
def _offset(zone: str, day: date, hour: int) -> int:
    """Minutes ahead of UTC."""
    local = datetime.combine(day, time()) + timedelta(hours=hour)
    return (local.replace(tzinfo=UTC) - local.replace(tzinfo=ZoneInfo(zone))) // timedelta(minutes=1)


def _words(text: str) -> str:
    return " ".join(spoken_words(text))


@lru_cache(10_000)
def _flight_number(cell: str) -> tuple[str, int]:
    """The airline that it begins with, if any, and the number."""
    if found := _FLIGHT_NUMBER.fullmatch(cells.plain(cell)):
        return found[1].upper(), cells.read_count(found[2])
    raise ValueError(f"{cell} is not a flight number such as 1545 or UA1545")


def _cabin(cell: str) -> str | None:
    if cell and (name := cells.plain(cell).replace("_", " ").removesuffix(" class")) not in _CABINS:
        raise ValueError(f"the cabin {cell} is not economy, premium economy, business or first")
    return _CABINS[name] if cell else None


def _stops(cell: str) -> int:
    if not cell or re.fullmatch(r"non[- ]?stop|direct", cells.plain(cell)):
        return 0
    return cells.read_count(re.sub(r"(?i) *stops?$", "", cell))
