"""The airports: those of cities.csv, and any others that a timetable uses."""

import re
from typing import NamedTuple

import airportsdata

from .tables import Connection, airports_flown, store

_ABBREVIATIONS = {"Intcntl": "Intercontinental", "Intl": "International", "Ntl": "National", "Rgnl": "Regional"}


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
    label: str
    codes: str
    short_name: str


def add_airports(database: Connection) -> list[Airport]:
    known = airportsdata.load("IATA")
    listed = database.exec_driver_sql("select city, region, country, airports, hub from cities order by rowid").all()
    cities = {(city, region, country): codes.split() for city, region, country, codes, _ in listed}
    hubs = {city[:3] for city in listed if city.hub}
    country_of = {code: country for (*_, country), codes in cities.items() for code in codes}
    countries = {known[code]["country"]: country for code, country in country_of.items() if code in known}
    for code in airports_flown(database):
        if code not in country_of:
            real = known[code]
            country = countries.get(real["country"], real["country"])
            city = (real["city"] or real["name"]).split("/")[0].strip()
            cities.setdefault((city, real["subd"] or country, country), []).append(code)
    # The first name that names.csv gives an airport is the one that the system says.
    nicknames = "select value, said from names where kind = 'airport' and spoken order by rowid desc"
    called = {row.value: row.said for row in database.exec_driver_sql(nicknames)}
    airports = []
    for city_id, (place, codes) in enumerate(cities.items(), 1):
        city, region, _ = place
        label = city if city == region else f"{city}, {region}"
        for code in filter(known.__contains__, codes):
            real = known[code]
            name = re.sub(r"\w+", lambda word: _ABBREVIATIONS.get(word[0], word[0]), real["name"])
            short_name = called.get(code, name) if len(codes) > 1 else f"{city} airport"
            position = real["tz"], real["lat"], real["lon"]
            airports.append(
                Airport(code, city_id, *place, name, *position, int(place in hubs), label, " ".join(codes), short_name)
            )
    columns = ", ".join(Airport._fields).replace("code,", "code text primary key, ", 1)
    store(database, "airports", columns, airports)
    database.exec_driver_sql("create index airports_of_city on airports (city_id)")
    return airports
