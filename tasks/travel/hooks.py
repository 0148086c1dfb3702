"""Builds the travel domain's tables, and works out what SQL can't: time zones and the length of a stay."""

from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import airportsdata

from hubbub.toolkit import number_to_words, read_table

from . import sample
from .importer import import_timetable
from .places import add_airports
from .tables import Connection, store
from .vocabulary import add_vocabulary

AIRLINES = read_table(Path(__file__).with_name("airlines.csv"))
DATA_VERSION = airportsdata.__version__, AIRLINES

# A provider's rows have to pass these checks too, and the index says when two rows are the same flight.
_FLIGHTS = """create table if not exists flights (
    origin text not null, destination text not null, airline text not null check (airline != ''),
    number integer not null check (number between 0 and 99999), day text check (day is date(day, '+0 days')),
    departs text not null check (departs is strftime('%H:%M', departs, '+0 days')),
    minutes integer not null check (minutes between 1 and 4320), stops integer not null default 0 check (stops >= 0),
    cabin text check (cabin in ('economy', 'premium economy', 'business', 'first')), seats integer check (seats >= 0),
    price numeric check (price >= 0), source text default 'provider')"""
_ROUTES = "create unique index routes on flights (origin, destination, day, departs, airline, number, cabin)"


def load(database: Connection, path: Path) -> str:
    """Read a timetable, which takes the place of the sample's."""
    database.exec_driver_sql(_FLIGHTS)
    return import_timetable(database, path, {airline["code"]: airline["name"] for airline in AIRLINES})


def build(database: Connection) -> None:
    store(database, "airlines", "code, name, country, sample", [tuple(airline.values()) for airline in AIRLINES])
    database.exec_driver_sql(_FLIGHTS)
    database.exec_driver_sql(_ROUTES)
    airports = add_airports(database)
    add_vocabulary(database, airports)
    sample.add_hotels_and_cars(database, airports)
    sources = ["flights"]
    if not database.exec_driver_sql("select 1 from flights limit 1").first():
        sample.add_flights(database, airports)
        sources.append("sample_flights")
    # The + keeps SQLite from starting at the flights, which it otherwise does once a provider adds to them.
    timetables = (
        f"""select f.*, airline || ' ' || number as value, a.city_id as origin_city, b.city_id as destination_city,
                   a.zone as origin_zone, b.zone as destination_zone,
                   a.short_name as origin_name, b.short_name as destination_name
            from airports a cross join airports b cross join {flights} f
            on origin = +a.code and destination = +b.code"""
        for flights in sources
    )
    database.exec_driver_sql(f"create view timetable as {' union all '.join(timetables)}")


def complete(about: str, row: dict[str, Any]) -> bool:
    """Add a flight's arrival or a booking's total to a row. False drops the row."""
    if about in ("outbound", "inbound"):
        row["name"] = f"{row['airline']} flight {number_to_words(row['number'], 'pairs')}"
        return _add_arrival(row)
    if about == "room":
        _add_total(row, "nights", row["check_in"], row["check_out"], row.get("rooms") or 1)
    if about == "vehicle":
        _add_total(row, "days", row["pick_up"], row["drop_off"], 1)
    return True


def _add_arrival(row: dict[str, Any]) -> bool:
    """Work out the local time of arrival, and tell whether it is when the caller wants to arrive."""
    window = row.pop("arrive_from", None), row.pop("arrive_by", None)
    if row["date"] is None:
        row.update(arrives=None, arrival_date=None, first_night=None, days_later=None)
        return True
    leaves = datetime.fromisoformat(f"{row['date']}T{row['departs']}").replace(tzinfo=ZoneInfo(row["origin_zone"]))
    lands = (leaves.astimezone(UTC) + timedelta(minutes=row["minutes"])).astimezone(ZoneInfo(row["destination_zone"]))
    row["arrives"], row["arrival_date"] = f"{lands:%Y-%m-%dT%H:%M}", f"{lands:%Y-%m-%d}"
    # Who lands in the small hours needs a bed from the day before.
    row["first_night"] = f"{lands - timedelta(hours=4):%Y-%m-%d}"
    row["days_later"] = (lands.date() - leaves.date()).days
    return None in window or bool(f"{row['date']}T{window[0]}" <= row["arrives"] <= f"{row['date']}T{window[1]}")


def _add_total(row: dict[str, Any], unit: str, start: str | None, end: str | None, count: int) -> None:
    row[unit] = row["total"] = None
    if start and end:
        row[unit] = max(1, (date.fromisoformat(end) - date.fromisoformat(start)).days)
        row["total"] = row["price"] * row[unit] * count
