"""Finds streets, the crossings between them, and house numbers on them."""

import re
from collections import defaultdict
from collections.abc import Iterator

from sqlalchemy import Connection

from hubbub.toolkit import words_to_digits, words_to_numbers

from .geometry import Point, between, metres, middle
from .network import Segment
from .places import Place
from .street_names import key_of, shorter_names

# The junctions of two divided roads are one crossing.
SAME_CROSSING_METRES = 150
MOST_INTERPOLATED_METRES = 1000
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
        self._numbers: dict[str, dict[int, Point]] = defaultdict(dict)
        rows = database.exec_driver_sql("select * from addresses").all()
        keys = {street: key_of(street) for street in {row.street for row in rows}}
        for street, number, latitude, longitude in rows:
            self._numbers[self.by_key.setdefault(keys[street], [street])[0]][number] = latitude, longitude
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
        points = self._points.get(street) or list(self._numbers[street].values())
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
        readings = [(words[:at], words[at:]) for at in range(1, len(words))]
        readings += [(after, before) for before, after in readings]
        found = [
            [self._address(street, number) for street in streets]
            for said, name in readings
            if (number := house_number(said)) and (streets := self.named(name, bare=said[0] == words[0]))
        ]
        exact = [place for places in found for place in places if not place.note]
        guessed = found[0] if found else []
        return exact or [place for place in guessed if self._numbers.get(place.street)] or guessed

    def _address(self, street: str, number: int) -> Place:
        known = self._numbers.get(street, {})
        place = Place(f"{number} {street}", known.get(number) or self.middle_of(street).point, street, str(number))
        if not known:
            place.note = f"The map has no house numbers on {street}, so I'm using the middle of the street."
        elif number not in known:
            # Odd and even numbers are on opposite sides, and need not keep pace with each other.
            same_side = [other for other in known if other % 2 == number % 2]
            for numbers in (same_side, list(known)):
                low = max((other for other in numbers if other < number), default=None)
                high = min((other for other in numbers if other > number), default=None)
                if low is not None and high and metres(known[low], known[high]) < MOST_INTERPOLATED_METRES:
                    place.point = between(known[low], known[high], (number - low) / (high - low))
                    place.note = f"Number {number} is not on the map, so I've placed it between {low} and {high}."
                    return place
            nearest = min(known, key=lambda other: abs(other - number))
            place.point = known[nearest]
            place.note = f"Number {number} is not on the map, so I'm using the nearest that is, number {nearest}."
        return place


def house_number(words: list[str]) -> int | None:
    """Read "twelve oh five" or "number twelve b", if the words are nothing else."""
    words = words[1:] if words[:1] == ["number"] else words
    words = words[:-1] if len(words) > 1 and words[-1] in ("a", "b", "c", "d") else words
    tokens = words_to_numbers(words)
    if not tokens or not all(isinstance(token, int) or token == "oh" for token in tokens):
        return None
    return tokens[0] if len(tokens) == 1 and isinstance(tokens[0], int) else int(words_to_digits(words)[:9] or 0)
