"""Stores a map's places and addresses."""

import json
from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import Connection

from .extract import Feature
from .geometry import Point, metres, middle
from .kinds import kinds_of, rank_of
from .street_names import key_of, say_street
from .tables import store

# Two objects of one name are one place if they are this near, or one lies within the other.
SAME_PLACE_METRES = 120
SAME_UNNAMED_METRES = 30
_OTHER_NAMES = ("alt_name", "short_name", "official_name", "loc_name", "name:en", "int_name", "old_name")


@dataclass
class Place:
    """Somewhere to drive to. One with no name is called by its kind. `note` says so if the point is only a guess."""

    name: str
    point: Point
    street: str = ""
    number: str = ""
    brand: str = ""
    rank: int = 0
    kinds: tuple[str, ...] = ()
    other_names: tuple[str, ...] = ()
    note: str = ""


def add_places(database: Connection, features: list[Feature]) -> list[Place]:
    places = _merged(features)
    rows = [
        (p.name, *p.point, p.street, p.number, p.brand, p.rank, json.dumps(p.kinds), json.dumps(p.other_names))
        for p in places
    ]
    store(database, "places", "name latitude longitude street number brand rank kinds other_names", rows)
    return places


def read_places(database: Connection) -> list[Place]:
    rows = database.exec_driver_sql("select * from places order by rowid")
    return [
        Place(name, (lat, lon), street, number, brand, rank, tuple(json.loads(kinds)), tuple(json.loads(others)))
        for name, lat, lon, street, number, brand, rank, kinds, others in rows
    ]


def _merged(features: list[Feature]) -> list[Place]:
    """Make one place of a shop that is mapped as a point and again as its building. The point is kept."""
    by_name: dict[object, list[Place]] = defaultdict(list)
    ranked = [(rank, feature) for feature in features if (rank := rank_of(feature.tags)) is not None]
    for rank, feature in sorted(ranked, key=lambda entry: (entry[0], len(entry[1].points) > 1)):
        place = _place(feature, rank)
        # Unnamed ones are many, so each is compared only with those in its own square kilometre.
        alike = by_name[key_of(place.name) or (place.kinds, round(place.point[0], 2), round(place.point[1], 2))]
        if first := next((other for other in alike if _is_the_same(other, place, feature.points)), None):
            first.kinds = tuple(dict.fromkeys(first.kinds + place.kinds))
            first.other_names = tuple(dict.fromkeys(first.other_names + place.other_names))
            if not first.number and place.street:
                first.street, first.number = place.street, place.number
        else:
            alike.append(place)
    return [place for alike in by_name.values() for place in alike]


def _place(feature: Feature, rank: int) -> Place:
    tags = feature.tags
    name, *others = (part.strip() for part in (tags.get("name") or tags.get("brand", "")).split(";"))
    others += [part.strip() for key in _OTHER_NAMES if key in tags for part in tags[key].split(";")]
    street = say_street(tags.get("addr:street", ""))
    number = tags.get("addr:housenumber", "") if street else ""
    kinds, brand = tuple(kinds_of(tags)), tags.get("brand", "")
    return Place(name, middle(feature.points), street, number, brand, rank, kinds, tuple(filter(None, others)))


def _is_the_same(first: Place, second: Place, outline: list[Point]) -> bool:
    if first.number and second.number and (first.number, first.street) != (second.number, second.street):
        return False
    if metres(first.point, second.point) < (SAME_PLACE_METRES if first.name else SAME_UNNAMED_METRES):
        return True
    sides = zip(first.point, zip(*outline, strict=True), strict=True)
    return len(outline) > 1 and all(min(side) <= degrees <= max(side) for degrees, side in sides)
