"""Stores a map's addresses, and finds a house among those of its street."""

from collections import Counter, defaultdict
from typing import NamedTuple

from sqlalchemy import Connection

from hubbub.toolkit import spoken_words

from .extract import Extract
from .geometry import Point, between, metres, middle
from .house_numbers import HouseNumber, read_written, split_tag
from .places import Place
from .street_names import say_street
from .tables import store

# Further apart than this, two objects with one address are in different towns.
SAME_ADDRESS_METRES = 1000
MOST_INTERPOLATED_METRES = 1000


class House(NamedTuple):
    written: str
    point: Point


def add_addresses(database: Connection, extract: Extract) -> str:
    """Create the table `addresses`, and say what became of every object that has a house number."""
    addresses: dict[tuple[str, str], list[Point]] = defaultdict(list)
    fates = Counter({"used": 0, "repeating an address": 0, "with no position": extract.unplaced_addresses})
    for tags, points in (feature for feature in extract.features if "addr:housenumber" in feature.tags):
        street = say_street(tags.get("addr:street") or tags.get("addr:place", ""))
        numbers, point = split_tag(tags["addr:housenumber"]), middle(points)
        if not street or not numbers:
            fates["with no readable number" if street else "with no street"] += 1
            continue
        namesakes = [addresses[street, number] for number in dict.fromkeys(map(str.upper, numbers))]
        new = [known for known in namesakes if all(metres(point, other) > SAME_ADDRESS_METRES for other in known)]
        for known in new:
            known.append(point)
        fates["used" if new else "repeating an address"] += 1
    rows = [(*address, *point) for address, points in addresses.items() for point in points]
    store(database, "addresses", "street number latitude longitude", rows)
    account = ", ".join(f"{count:,} {fate}" for fate, count in fates.items() if count)
    return f"Objects with a house number: {fates.total():,}" + (f" ({account})." if account else ".")


class Houses:
    """The houses of one street. `by_blocks` tells that 84-49 is house 49 of block 84, and not a range."""

    def __init__(self, street: str, houses: list[House], map_is_by_blocks: bool) -> None:
        self._street = street
        numbers = [read_written(house.written) for house in houses]
        self.by_blocks = _are_by_blocks(numbers) if houses else map_is_by_blocks
        self._own: dict[HouseNumber, list[House]] = defaultdict(list)
        self._as_typed: dict[tuple[str, ...], list[House]] = defaultdict(list)
        self._loose: dict[HouseNumber, House] = {}
        self._along: dict[int, House] = {}
        for number, house in sorted(zip(numbers, houses, strict=True)):
            self._own[number].append(house)
            # Typing garbles a rare form, as "12/3" becomes a date, but always in the same way.
            if not house.written.isdecimal():
                self._as_typed[tuple(spoken_words(house.written))].append(house)
            self._loose.setdefault(number._replace(suffix=""), house._replace(written=str(number._replace(suffix=""))))
            for other in self._other_numbers(number):
                self._loose.setdefault(other, house)
            if bool(number.second) == self.by_blocks:
                self._along.setdefault(self._position(number), house)
            elif not self.by_blocks:
                self._along |= {at: house for at in number.span or [number.first] if at not in self._along}

    def _other_numbers(self, number: HouseNumber) -> list[HouseNumber]:
        """List 8449 for the 84-49 of a block, and each house of a range."""
        if self.by_blocks:
            return [HouseNumber(int(f"{number.first}{number.second}"), "", number.suffix)]
        return [HouseNumber(each) for each in number.span]

    def _position(self, number: HouseNumber) -> int:
        return 100 * number.first + int(number.second) if self.by_blocks and number.second else number.first

    def _place(self, house: House, note: str = "") -> Place:
        return Place(f"{house.written} {self._street}", house.point, self._street, house.written, note=note)

    def on_the_map(self, words: list[str], readings: list[HouseNumber]) -> list[Place]:
        """Find the houses that have the number that was said."""
        houses = [house for number in readings for house in self._own.get(number, ())]
        houses = houses or self._as_typed.get(tuple(words), [])
        houses = houses or [self._loose[number] for number in readings if number in self._loose][:1]
        return [self._place(house) for house in houses]

    def likeliest(self, readings: list[HouseNumber]) -> HouseNumber:
        """Choose the reading that suits this street, for a number that the map lacks."""
        plainest = readings[0]
        if self.by_blocks:
            fitting = [number for number in readings if len(number.second) == 2]
            if not plainest.second and plainest.first > 100:
                fitting.append(HouseNumber(plainest.first // 100, f"{plainest.first % 100:02}", plainest.suffix))
            return min(fitting, key=self._gap, default=plainest)
        if plainest.first <= max(self._along, default=0):
            return plainest
        return next((number for number in readings if number.span and number.first in self._along), plainest)

    def _gap(self, number: HouseNumber) -> int:
        return min((abs(other - self._position(number)) for other in self._along), default=0)

    def estimate(self, number: HouseNumber, street_middle: Point) -> Place:
        """Place a number that the map lacks, with a note that says how."""
        known, position = self._along, self._position(number)
        if not known:
            note = f"The map has no house numbers on {self._street}, so I'm using the middle of the street."
            return self._place(House(str(number), street_middle), note)
        lacking = f"Number {number} is not on the map, so"
        # Odd and even numbers are on opposite sides, and need not keep pace with each other.
        same_side = [other for other in known if other % 2 == position % 2]
        for side in () if position in known else (same_side, list(known)):
            low = max((other for other in side if other < position), default=None)
            high = min((other for other in side if other > position), default=None)
            if low is not None and high and metres(known[low].point, known[high].point) < MOST_INTERPOLATED_METRES:
                point = between(known[low].point, known[high].point, (position - low) / (high - low))
                note = f"{lacking} I've placed it between {known[low].written} and {known[high].written}."
                return self._place(House(str(number), point), note)
        nearest = known[min(known, key=lambda other: abs(other - position))]
        note = f"{lacking} I'm using the nearest that is, number {nearest.written}."
        return self._place(House(str(number), nearest.point), note)


def _are_by_blocks(numbers: list[HouseNumber]) -> bool:
    """Tell whether most numbers have a hyphen, and not all of those are plainly ranges, as 12-14 and 1920-24 are."""
    hyphenated = [number for number in numbers if number.second]
    ranges = [number for number in hyphenated if number.span and not int(number.second) < number.first < 1000]
    return 2 * len(hyphenated) > len(numbers) and len(ranges) < len(hyphenated)
