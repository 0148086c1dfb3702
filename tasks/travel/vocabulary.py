"""What callers call cities, airports, regions and airlines: names.csv, and what follows by rule from the data."""

import re
from collections.abc import Iterator

from hubbub.toolkit import pronunciations, spoken_words

from .places import Airport
from .tables import Connection, airports_flown, store

# The words, their kind, their value, and whether the recognizer is told of them.
Entry = tuple[str, str, str, bool]

_NO_NAME = re.compile(r"\b(airport|international|regional|municipal|national|metro|the)\b")
_NO_START = re.compile(r"(airport|international|regional|metro|air|at|am|de|of|city)\b")
_HOME = ("United States", "Canada")


def add_vocabulary(database: Connection, airports: list[Airport]) -> None:
    entries: list[Entry] = [(a.city, "city", a.city, True) for a in airports]
    # A country that cities.csv lacks is known only by its two letters.
    entries += [(name, "region", name, len(name) > 2) for a in airports for name in (a.region, a.country)]
    airlines = database.exec_driver_sql("select name from airlines union select airline from flights").scalars()
    entries += [(name, "airline", name, True) for name in airlines]
    values = {(kind, value) for _, kind, value, _ in entries} | {("airport", a.code) for a in airports}
    written = database.exec_driver_sql("select said, kind, value, spoken from names")
    entries += [(row.said, row.kind, row.value, row.spoken) for row in written if (row.kind, row.value) in values]
    taken = {as_spoken(said) for said, *_ in entries}
    flown = set(airports_flown(database))
    dictionary = pronunciations(a.code.lower() for a in airports)
    for airport in airports:
        # Every further spoken name costs the recognizer some accuracy on the rest.
        spoken = bool(airport.hub) or airport.country in _HOME or airport.code in flown
        code = airport.code.lower()
        # The dictionary has some codes as letters, which take three vowels.
        is_word = any(len(re.findall(r"\b[AEIOU]", phones)) < 3 for phones in dictionary.get(code, ()))
        names = [(name, spoken) for name in (*_names(airport), " ".join(code))]
        names.append((f"{code} airport" if is_word else code, False))
        entries += [(said, "airport", airport.code, is_spoken) for said, is_spoken in names if said not in taken]
    # As spoken words they get no further forms. Part of a city's name, such as York, is too often another city.
    entries = [(as_spoken(said), kind, value, spoken) for said, kind, value, spoken in entries]
    store(database, "vocabulary", "said, kind, value, spoken", list(dict.fromkeys(entries)))


def as_spoken(text: str) -> str:
    return " ".join(spoken_words(text))


def _names(airport: Airport) -> Iterator[str]:
    """List each half of a double name, with and without its city and words such as "international"."""
    city = as_spoken(airport.city)
    for part in re.split(r"[/(),]| - ", airport.name):
        full = as_spoken(part).removesuffix(" airport").removeprefix("the ")
        short = " ".join(_NO_NAME.sub("", full).split())
        for name in (full, short, full.removeprefix(f"{city} "), short.removeprefix(f"{city} ")):
            # One word alone, such as Liberty or Hector, too often means something else.
            if len(name.split()) > 1 and not _NO_START.match(name):
                yield name
