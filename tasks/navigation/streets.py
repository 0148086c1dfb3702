"""Finds streets, the crossings between them, and house numbers on them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from sqlalchemy import Connection

from hubbub.toolkit import words_to_numbers

from .addresses import House, Houses
from .geometry import Point, metres, middle
from .house_numbers import HouseNumber, read_said
from .network import Segment
from .places import Place
from .street_names import key_of, shorter_names

# The junctions of two divided roads are one crossing.
SAME_CROSSING_METRES = 150
MOST_NUMBER_WORDS = 12
_JOINTS = {"and", "at", "with"}
_BEFORE_A_CROSSING = re.compile(r"^(?:corner|intersection|junction|crossing) (?:of )?")


class Streets:
    def __init__(self, database: Connection, segments: list[Segment]) -> None:
        self._points: dict[str, list[Point]] = defaultdict(list)
        self._junctions: dict[str, dict[int, Point]] = defaultdict(dict)
        for start, end, points, road in (segment for segment in segments if segment.road.name):
            self._points[road.name] += points
            self._junctions[road.name] |= {start: points[0], end: points[-1]}
        self.by_key = {key_of(name): [name] for name in sorted(self._points)}
        self._houses: dict[str, list[House]] = defaultdict(list)
        rows = database.exec_driver_sql("select * from addresses").all()
        keys = {street: key_of(street) for street in {row.street for row in rows}}
        for street, number, latitude, longitude in rows:
            (name,) = self.by_key.setdefault(keys[street], [street])
            self._houses[name].append(House(number, (latitude, longitude)))
        is_by_blocks = 2 * sum("-" in row.number for row in rows) > len(rows)
        self._houses_on = lru_cache(256)(lambda street: Houses(street, self._houses[street], is_by_blocks))
        self._by_short_key: dict[str, list[str]] = defaultdict(list)
        self._by_bare_key: dict[str, list[str]] = defaultdict(list)
        for (name,) in self.by_key.values():
            for index, names in zip((self._by_short_key, self._by_bare_key), shorter_names(name), strict=True):
                for short in names:
                    index[key_of(short)].append(name)

    def named(self, words: list[str], bare: bool = True) -> list[str]:
        """List the streets that the words could mean. With `bare`, "Main" is Main Street."""
        if not (key := key_of(" ".join(words))):
            return []
        whole = self.by_key.get(key, []) + self._by_short_key.get(key, [])
        return whole or (self._by_bare_key.get(key, []) if bare else [])

    def middle_of(self, street: str) -> Place:
        points = self._points.get(street) or [house.point for house in self._houses[street]]
        centre = middle(points)
        return Place(street, min(points, key=lambda point: metres(point, centre)), street)

    def whole(self, words: list[str], bare: bool = False) -> list[Place]:
        streets = self.named(words, bare)
        exact = self.by_key.get(key_of(" ".join(words)))
        return [self.middle_of(street) for street in (exact if streets and exact else streets)]

    def pairs(self, words: list[str]) -> Iterator[tuple[str, str]]:
        """Find the two streets in "the corner of Main and First", whether or not they meet."""
        words = _BEFORE_A_CROSSING.sub("", " ".join(words)).split()
        for at in (at for at, word in enumerate(words) if word in _JOINTS):
            yield from ((a, b) for a in self.named(words[:at]) for b in self.named(words[at + 1 :]) if a != b)

    def crossings(self, words: list[str]) -> list[Place]:
        found: list[Place] = []
        for first, second in self.pairs(words):
            for node in sorted(self._junctions[first].keys() & self._junctions[second].keys()):
                point = self._junctions[first][node]
                if all(metres(point, other.point) > SAME_CROSSING_METRES for other in found):
                    found.append(Place(f"{first} and {second}", point, first))
        return found

    def addresses(self, words: list[str]) -> list[Place]:
        """Find addresses, with the number before the street or after it. Those on the map come before guesses."""
        splits = [(words[:at], words[at:], True) for at in range(1, len(words))]
        splits += [(after, before, False) for before, after, _ in splits]
        found: list[Place] = []
        lacking = []
        for said, name, is_number_first in splits:
            if len(said) > MOST_NUMBER_WORDS or not any(isinstance(token, int) for token in words_to_numbers(said)):
                continue
            streets = self.named(name, bare=is_number_first)
            readings = read_said(said) if streets else []
            for street in streets:
                found += self._houses_on(street).on_the_map(said, readings)
            if readings:
                lacking.append([(street, self._houses_on(street).likeliest(readings)) for street in streets])
        return found or self._estimates(lacking)

    def _estimates(self, lacking: list[list[tuple[str, HouseNumber]]]) -> list[Place]:
        """Place the first reading whose number suits its street: in Queens, "84 43rd Street" is 84-40 3rd Street."""

        def suits(reading: list[tuple[str, HouseNumber]]) -> bool:
            return any(number.second or not self._houses_on(street).by_blocks for street, number in reading)

        chosen = max(lacking, key=suits, default=[])
        numbered = [(street, number) for street, number in chosen if self._houses[street]]
        return [
            self._houses_on(street).estimate(number, self.middle_of(street).point)
            for street, number in numbered or chosen
        ]
