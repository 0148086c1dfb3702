"""Makes a flight of one row of an imported timetable."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import Any
from zoneinfo import ZoneInfo

import airportsdata

from hubbub.toolkit import parse_date, parse_duration, parse_time

from .tables import Connection
from .vocabulary import as_spoken

MAX_MINUTES = 4320
_DAY = 24 * 60
_MINUTE = timedelta(minutes=1)
# For the time zones of daily flights. A fixed day keeps the result the same whenever the file is read.
_SOME_DAY = date(2025, 1, 15)
_CABINS = {"coach": "economy", "premium": "premium economy"}
_CABINS |= {name: name for name in ("economy", "premium economy", "business", "first")}
_FLIGHT_NUMBER = re.compile(r"([a-z]\d|\d[a-z]|[a-z][a-z ]*?|)[ #-]*(\d{1,5}|\d[,. ]\d{3})(?:[.,]00?)?")
_DAYS_LATER = re.compile(r"\(?\+(\d)\)?$")
_DAILY = ("", "daily", "every day")


class FlightReader:
    """Turns rows into flights, or raises ValueError. A timetable repeats its cells, so each is read only once."""

    def __init__(self, database: Connection, airlines: dict[str, str], day_first: Callable[[], bool | None]) -> None:
        self._airports, self._day_first = airportsdata.load("IATA"), day_first
        self._cities: dict[str, list[str]] = defaultdict(list)
        for city, codes in database.exec_driver_sql("select city, airports from cities"):
            self._cities[as_spoken(city)] += codes.split()
        self._airlines = {as_spoken(name): name for name in airlines.values()}
        self._airlines |= {as_spoken(code): name for code, name in airlines.items()}
        for said, name in database.exec_driver_sql("select said, value from names where kind = 'airline'"):
            self._airlines[as_spoken(said)] = name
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
        seats = _count(row["seats"]) if row["seats"] else None
        price = _dollars(row["price"]) if row["price"] else None
        return *key, _cabin(row["cabin"]), minutes, _stops(row["stops"]), seats, price

    def _minutes(self, row: Mapping[str, str], origin: str, destination: str, day: date | None, departs: int) -> int:
        if row["minutes"]:
            return parse_duration(row["minutes"]) // _MINUTE
        if not row["arrives"]:
            raise ValueError("the flight has neither an arrival time nor a duration")
        later = _DAYS_LATER.search(row["arrives"])
        clock, days_later = (row["arrives"][: later.start()], later[1]) if later else (row["arrives"], "")
        lands_on, arrives = self._moment(clock)
        day = day or _SOME_DAY
        leaves = departs - _offset(self._airports[origin]["tz"], day, departs // 60)

        def after(days: int) -> int:
            offset = _offset(self._airports[destination]["tz"], day + timedelta(days=days), arrives // 60)
            return int(days * _DAY + arrives - offset - leaves)

        if lands_on or days_later:
            return after((lands_on - day).days if lands_on else int(days_later))
        # The first time after take-off that the clock there shows this. Over the date line, that may be the day before.
        return next(minutes for days in (-1, 0, 1, 2, 3) if (minutes := after(days)) > 0)

    def _find_airport(self, cell: str) -> str:
        code = re.sub(r".*\((\w{3})\)", r"\1", _plain(cell)).upper()
        found = [code] if code in self._airports else self._cities.get(as_spoken(cell), [])
        if len(found) != 1:
            advice = f"write one of {', '.join(found)}" if found else "write an airport's IATA code, such as BOS"
            raise ValueError(f"{cell} is not one known airport; {advice}")
        return found[0]

    def _find_airline(self, cell: str) -> str:
        if not (words := as_spoken(cell)):
            raise ValueError("the flight has no airline")
        short = re.sub(r"( (air ?lines?|airways|inc|co))+$", "", words)
        return self._airlines.get(words) or self._airlines.setdefault(short, " ".join(cell.split()))

    def _find_date(self, cell: str) -> date | None:
        if _plain(cell) in _DAILY:
            return None
        try:
            day = parse_date(cell)
        except ValueError:
            day = parse_date(cell, day_first=self._day_first())
        if not 1900 <= day.year < 2200:
            raise ValueError(f"{cell} is in the year {day.year}")
        return day

    def _find_moment(self, cell: str) -> tuple[date | None, int]:
        found = re.fullmatch(r"(.*\d)(?:t|,? +)(\d\d?:\d\d.*)", _plain(cell))
        day, clock = found.groups() if found else ("", cell)
        return self._date(day), parse_time(clock) // _MINUTE


@lru_cache(100_000)
def _offset(zone: str, day: date, hour: int) -> int:
    """Find how many minutes a zone is ahead of UTC."""
    local = datetime.combine(day, time()) + timedelta(hours=hour)
    return (local.replace(tzinfo=UTC) - local.replace(tzinfo=ZoneInfo(zone))) // _MINUTE


def _plain(cell: str) -> str:
    """Put a cell in lower case, without full-width digits or the apostrophe that marks it as text."""
    return " ".join(unicodedata.normalize("NFKC", cell).lower().split()).removeprefix("'")


def _count(cell: str) -> int:
    if found := re.fullmatch(r"\+?(\d{1,9}|\d{1,3}(?:[,.' ]\d{3})+)(?:[.,]00?)?", _plain(cell)):
        return int(re.sub(r"\D", "", found[1]))
    raise ValueError(f"{cell} is not a whole number")


def _dollars(cell: str) -> float:
    """Read a price. Cents have at most two digits, so 1,234 and 1.234 are both over a thousand."""
    text = _plain(cell).removeprefix("us$").removeprefix("usd").removesuffix("usd").strip("$ ")
    # As thousands, these would be more than any fare.
    if re.fullmatch(r"([3-9]\d|[1-9]\d\d)[.,]\d{3}", text):
        raise ValueError(f"{cell} could be a decimal or thousands of dollars; write it with two decimals, as 199.50")
    if found := re.fullmatch(r"(\d{1,9}|[1-9]\d{0,2}(?:[,.' ]\d{3}){1,2})(?:[.,](\d\d?|\d{4,}))?", text):
        return round(float(re.sub(r"\D", "", found[1]) + f".{found[2] or 0}"), 2)
    if re.fullmatch(r"\d(\.\d+)?e[-+]?0?\d", text):
        return round(float(text), 2)
    raise ValueError(f"{cell} is not an amount in dollars")


@lru_cache(10_000)
def _flight_number(cell: str) -> tuple[str, int]:
    """Split UA1545 into its airline, which may be missing, and its number."""
    if found := _FLIGHT_NUMBER.fullmatch(_plain(cell)):
        return found[1].upper(), _count(found[2])
    raise ValueError(f"{cell} is not a flight number such as 1545 or UA1545")


def _cabin(cell: str) -> str | None:
    name = _plain(cell).replace("_", " ").removesuffix(" class")
    if cell and name not in _CABINS:
        raise ValueError(f"the cabin {cell} is not economy, premium economy, business or first")
    return _CABINS.get(name)


def _stops(cell: str) -> int:
    if not cell or re.fullmatch(r"non[- ]?stop|direct", _plain(cell)):
        return 0
    return _count(re.sub(r"(?i) *stops?$", "", cell))
