"""Builds the travel domain's tables: real airports, and a generated sample timetable between them."""

import math
import random
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import airportsdata
from sqlalchemy import Connection

DATA_VERSION = airportsdata.__version__

DOMESTIC_AIRLINES = ("American", "Delta", "United", "Southwest", "Alaska", "JetBlue")
LONG_HAUL_AIRLINES = ("American", "Delta", "United", "Air Canada", "British Airways", "Air France", "Lufthansa")
EARTH_RADIUS_KM = 6371


class Airport(NamedTuple):
    code: str
    city_id: int
    city: str
    region: str
    country: str
    name: str
    zone: str
    latitude: float
    longitude: float
    hub: int


def build(database: Connection) -> None:
    known = airportsdata.load("IATA")
    cities = database.exec_driver_sql("select rowid, city, region, country, airports, hub from cities").all()
    airports = [
        Airport(code, city_id, city, region, country, real["name"], real["tz"], real["lat"], real["lon"], hub)
        for city_id, city, region, country, codes, hub in cities
        for code in codes.split()
        if (real := known.get(code))
    ]
    database.exec_driver_sql(f"create table airports ({', '.join(Airport._fields)})")
    database.exec_driver_sql(f"insert into airports values ({', '.join('?' * len(Airport._fields))})", airports)
    database.exec_driver_sql(
        "create table flights (origin, destination, airline, number, departs, minutes, stops, price)"
    )
    flights = [flight for a in airports for b in airports if a.city_id != b.city_id for flight in _sample_flights(a, b)]
    database.exec_driver_sql("insert into flights values (?, ?, ?, ?, ?, ?, ?, ?)", flights)
    database.exec_driver_sql("create table airlines as select distinct airline as name from flights")
    database.exec_driver_sql("create index routes on flights (origin, destination)")
    database.exec_driver_sql(
        """create view timetable as
        select flights.*, airline || ' ' || number as value, 'sample data' as source,
               a.city_id as origin_city, b.city_id as destination_city,
               a.zone as origin_zone, b.zone as destination_zone
        from airports a cross join airports b cross join flights on origin = a.code and destination = b.code"""
    )


def _sample_flights(a: Airport, b: Airport) -> Iterator[tuple[Any, ...]]:
    """Invented, the same every day and on every machine, and plausible for the distance."""
    chance = random.Random(a.code + b.code).random
    distance, hubs = _kilometres(a, b), a.hub + b.hub
    airlines = DOMESTIC_AIRLINES if a.country == b.country == "United States" else LONG_HAUL_AIRLINES
    count = 3 + hubs
    for index in range(count):
        departs = 6 * 60 + round((index + chance()) * 15 * 60 / count / 5) * 5
        stops = int(distance > (800, 3000, 13000)[hubs])
        minutes = round((35 + distance / 13.5 + stops * (70 + 60 * chance())) / 5) * 5
        price = round((70 + distance * 0.07) * (0.75 + 0.6 * chance()))
        airline, number = airlines[int(chance() * len(airlines))], 100 + 400 * index + int(chance() * 400)
        yield a.code, b.code, airline, number, f"{departs // 60:02}:{departs % 60:02}", minutes, stops, price


def _kilometres(a: Airport, b: Airport) -> float:
    north_a, north_b, east = map(math.radians, (a.latitude, b.latitude, b.longitude - a.longitude))
    haversine = math.sin((north_b - north_a) / 2) ** 2 + math.cos(north_a) * math.cos(north_b) * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(haversine))


def complete(about: str, row: dict[str, Any]) -> bool:
    """Adds a flight's local arrival time, which depends on both zones on that date, and says if it will do."""
    if about in ("outbound", "inbound"):
        leaves = datetime.fromisoformat(f"{row['date']}T{row['departs']}").replace(tzinfo=ZoneInfo(row["origin_zone"]))
        lands = (leaves.astimezone(UTC) + timedelta(minutes=row["minutes"])).astimezone(
            ZoneInfo(row["destination_zone"])
        )
        row["arrives"] = f"{lands:%Y-%m-%dT%H:%M}"
        row["days_later"] = (lands.date() - leaves.date()).days
    if "arrive_by" in row:
        earliest, latest = (f"{row['date']}T{row.pop(column)}" for column in ("arrive_from", "arrive_by"))
        return bool(earliest <= row["arrives"] <= latest)
    return True
