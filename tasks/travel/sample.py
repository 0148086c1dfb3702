"""Invented flights, hotels and cars: the same every day and on every machine, and plausible for the place."""

import math
import random
import zlib
from collections.abc import Iterator
from typing import Any

from .places import Airport
from .tables import Connection, store

SOURCE = "sample data"
EARTH_RADIUS_KM = 6371

# By how many of a route's two ends are hubs.
_FLIGHTS_A_DAY = (6, 8, 9)
_NONSTOP_KM = (4500, 9000, 14000)
_PATTERNS = 251
_AIRLINES_A_ROUTE = 6
_CABINS = [("economy", 1.0, 9), ("premium economy", 1.6, 7), ("business", 3.1, 6), ("first", 4.4, 4)]
_CHAINS = {"Blue Harbor": 3, "Royal Crown": 5, "Maple Leaf": 2, "Silver Lake": 4, "Red Lantern": 3, "Sleepy Owl": 1}
_AREAS = {"downtown": ("Plaza", 1.25), "airport": ("Lodge", 0.95), "suburbs": ("Gardens", 0.8)}
_COMPANIES = ("Open Road", "Green Arrow", "Lucky Penny")
_SIZES = {"compact": (4, 34), "midsize": (5, 43), "full size": (5, 52), "suv": (6, 68), "minivan": (7, 79)}

# A route stores its length and which pattern of departures it follows, so 80,000 routes take a row each.
_FLIGHTS = f"""
    select origin, destination, airline, number, null as day,
           printf('%02d:%02d', (72 + (slot * 180 + delay) / a_day) / 12, (72 + (slot * 180 + delay) / a_day) % 12 * 5)
             as departs,
           cast((35 + km / 13.5 + (connects or beyond) * layover) / 5 as integer) * 5 as minutes,
           (connects or beyond) as stops, cabin, most_seats as seats,
           cast((70 + km * 0.07) * fare * factor as integer) as price, '{SOURCE}' as source
    from sample_routes
    cross join sample_departures on sample_departures.pattern = sample_routes.pattern and slot < a_day
    cross join sample_airlines on fleet = iif(slot % 2, origin_fleet, destination_fleet) and sample_airlines.pick = turn
    cross join sample_cabins"""


def add_flights(database: Connection, airports: list[Airport]) -> None:
    """Create the view sample_flights, and the tables behind it."""
    airlines = database.exec_driver_sql("select name, country, sample from airlines where sample is not null").all()
    everywhere = [name for name, _, reach in airlines if reach == "world"][:3]
    fleets: dict[str, list[str]] = {}
    for country in dict.fromkeys(airport.country for airport in airports):
        own = {name: reach for name, home, reach in airlines if home == country}
        fleets[country] = list(own) or everywhere
        fleets[f"{country} abroad"] = [name for name in own if own[name] == "world"] or everywhere
    numbers = {fleet: number for number, fleet in enumerate(fleets)}
    picks = [(numbers[f], n, names[n % len(names)]) for f, names in fleets.items() for n in range(_AIRLINES_A_ROUTE)]
    routes = [_route(a, b, numbers) for a in airports for b in airports if a.city_id != b.city_id]
    route = "origin text, destination text, km, a_day, beyond, pattern, origin_fleet, destination_fleet"
    departure = "pattern, slot, delay, connects, layover, fare, turn, number"
    store(database, "sample_routes", route, routes, key="origin, destination")
    store(database, "sample_departures", departure, list(_departures()), key="pattern, slot")
    store(database, "sample_airlines", "fleet, pick, airline text", picks, key="fleet, pick")
    store(database, "sample_cabins", "cabin text, factor, most_seats", _CABINS, key="factor")
    database.exec_driver_sql(f"create view sample_flights as {_FLIGHTS}")


def _route(a: Airport, b: Airport, fleets: dict[str, int]) -> tuple[Any, ...]:
    km = round(_kilometres(a, b))
    hubs = a.hub + b.hub
    abroad = " abroad" if a.country != b.country else ""
    pattern = zlib.crc32((a.code + b.code).encode()) % _PATTERNS
    ends = fleets[a.country + abroad], fleets[b.country + abroad]
    return a.code, b.code, km, _FLIGHTS_A_DAY[hubs], km > _NONSTOP_KM[hubs], pattern, *ends


def _departures() -> Iterator[tuple[Any, ...]]:
    chance = random.Random(0).random
    for pattern in range(_PATTERNS):
        for slot in range(max(_FLIGHTS_A_DAY)):
            connects = (pattern + slot) % 3 == 0
            fare = (0.65 if connects else 0.85) + 0.5 * chance()
            turn, number = (pattern // 3 + slot) % _AIRLINES_A_ROUTE, 100 + 250 * slot + int(chance() * 250)
            yield pattern, slot, int(chance() * 140), connects, 70 + 60 * chance(), fare, turn, number


def _kilometres(a: Airport, b: Airport) -> float:
    north_a, north_b, east = map(math.radians, (a.latitude, b.latitude, b.longitude - a.longitude))
    haversine = math.sin((north_b - north_a) / 2) ** 2 + math.cos(north_a) * math.cos(north_b) * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(haversine))


def add_hotels_and_cars(database: Connection, airports: list[Airport]) -> None:
    hotels, cars = [], []
    for city in {airport.city_id: airport for airport in airports}.values():
        chance = random.Random(city.label).random
        level = 0.85 + 0.3 * chance() + 0.25 * city.hub
        for chain, stars in _CHAINS.items():
            for area, (kind, factor) in _AREAS.items():
                price = round((45 + 9 * stars**2) * level * factor * (0.9 + 0.2 * chance()))
                hotels.append((city.city_id, f"{chain} {kind}", chain, stars, area, price, SOURCE))
        for company in _COMPANIES:
            for size, (seats, usual) in _SIZES.items():
                cars.append((city.city_id, company, size, seats, round(usual * level * (0.9 + 0.2 * chance())), SOURCE))
    hotel = "city_id, name, chain collate nocase, stars, area, price, source"
    store(database, "hotels", hotel, hotels, key="city_id, name")
    car = "city_id, company collate nocase, size, seats, price, source"
    store(database, "cars", car, cars, key="city_id, company, size")
