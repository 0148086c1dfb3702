"""Gives the rows for each query of navigation.task, from the inputs that the query selects."""

from collections import Counter
from functools import lru_cache, partial
from typing import Any

from sqlalchemy import Connection

from .finder import Finder
from .geometry import compact, distance_to_line, metres
from .graph import RoadGraph
from .measures import say_distance
from .network import read_roads
from .odometer import Progress, progress_after
from .places import Place
from .routes import REMOTE_METRES, Leg, Spot, drive, find_route, read_spot, snaps_of, total_metres
from .steps import side_of, steps_of
from .street_names import key_of

Row = dict[str, Any]

HERE = "your position"
MOST_OFFERED, MOST_COMPARED = 6, 12
# With a named origin, the car is followed once it has moved this far, if it set out from there or is near the route.
MOVED_METRES, AT_ORIGIN_METRES, NEAR_ROUTE_METRES = 25, 200, 500
MOST_IN_A_SUMMARY = 4
_HERE_WORDS = (
    "here|right here|where i am|where we are|me|my position|my location|my current location|"
    "my current position|our position|our location|current location|your position"
)
_HERE_KEYS = set(map(key_of, _HERE_WORDS.split("|")))


class Guide:
    def __init__(self, database: Connection) -> None:
        self.graph = RoadGraph(*read_roads(database))
        self.finder = Finder(database, self.graph)
        self._units: str = database.exec_driver_sql("select units from map").scalar_one()
        self._route = lru_cache(64)(partial(find_route, self.graph))

    def destination(self, asked: Row) -> list[Row]:
        meanings = self.finder.find(asked["words"])
        return [{"value": m.label, "label": m.label, "words": m.words, "guess": m.is_guess} for m in meanings]

    def origin(self, asked: Row) -> list[Row]:
        """Find where a trip starts. A row's `car` is where the car was when the origin was given."""
        car = read_spot(asked["position"], is_car=True)
        if key_of(asked["words"]) in _HERE_KEYS:
            here = {"value": HERE, "label": HERE, "at": HERE, "street": None, "car": None, "note": ""}
            if car and snaps_of(self.graph, car):
                return [here]
            # With no GPS, "here" is where the driver last said they were.
            last = {name: asked[f"last_{name}"] for name in ("label", "at", "street")}
            return [here | last | {"value": last["label"]}] if last["at"] not in (None, HERE) else []
        meanings = self.finder.find(asked["words"])
        places = [place for meaning in meanings for place in meaning.places]
        if car and len(meanings) == 1:
            places.sort(key=lambda place: metres(place.point, car.point))
        about = {"car": asked["position"], "guess": any(meaning.is_guess for meaning in meanings)}
        return [row | about for row in self._rows_of(places[:MOST_OFFERED])]

    def place(self, asked: Row) -> list[Row]:
        """Offer the nearest few by road. If none can be reached, the nearest stands for them, and has no route."""
        places = [place for meaning in self.finder.find(asked["words"])[:1] for place in meaning.places]
        start = self._start(asked, None)
        if not start or len(places) == 1:
            return self._rows_of(places[:1])
        places.sort(key=lambda place: metres(place.point, start.point))
        reached: list[tuple[float, list[Leg], Place]] = []
        for place in places[:MOST_COMPARED]:
            if len(reached) >= MOST_OFFERED and metres(place.point, start.point) > reached[MOST_OFFERED - 1][0]:
                break
            if (legs := self._route(start, Spot(place.point, place.street))) is not None:
                reached = sorted([*reached, (total_metres(legs), legs, place)], key=lambda entry: entry[0])
        rows = self._rows_of([place for _, _, place in reached[:MOST_OFFERED]] or places[:1])
        for row, (distance, legs, _) in zip(rows, reached, strict=False):
            seconds = sum(step.seconds for step in steps_of(self.graph, legs)) if legs else 0
            said = say_distance(distance, asked.get("units") or self._units)
            row |= {"away_m": round(distance), "away": said, "minutes": max(1, round(seconds / 60))}
        return rows

    def _rows_of(self, places: list[Place]) -> list[Row]:
        """Make a row for each place, labelled with as much as tells it from the others."""
        rows: list[Row] = []
        for place in places:
            street, name = self.finder.street_of(place), place.name or f"the {place.kinds[0]}"
            address = f"{place.number} {street}" if place.number else None
            row: Row = {"name": name, "at": Spot(place.point).text, "street": place.street, "note": place.note}
            rows.append(row | {"label": name, "address": address, "road": street})
        for joint in ("on", "near", "number"):
            labels = Counter(row["label"] for row in rows)
            for count, (row, place) in enumerate(zip(rows, places, strict=True), 1):
                if labels[row["label"]] > 1 or (joint == "on" and not place.name):
                    detail = {"on": row["road"], "number": count}.get(joint) or self.finder.cross_street_of(place)
                    row["label"] += f" {joint} {detail}" if detail and str(detail) not in row["name"] else ""
        return [{"value": row["label"], **row} for row in rows]

    def odometer(self, asked: Row) -> list[Row]:
        """Take in an odometer reading. The row keeps the point reached, and the origin that it was reached from."""
        is_same_trip = asked["counted_from"] in (None, asked["origin"])
        before = Progress(asked["reading"], asked["driven"] or 0) if is_same_trip else Progress()
        end = read_spot(asked["place"], asked["place_street"])
        start = self._start(asked, end)
        legs = start and end and self._route(start, end)
        units = asked["units"] or self._units
        if not (found := progress_after(asked["words"], before, units, total_metres(legs or []))):
            return []
        progress, label = found
        further, reached = progress.driven - before.driven, asked["reached"] if is_same_trip else None
        if further < 0 and end and (origin := self._start(asked | {"reached": None}, end)):
            legs, further, reached = self._route(origin, end), progress.driven, None
        if legs and further > 0:
            reached = drive(legs, further).text
        row = {"value": label, "label": label, "reached": reached, "counted_from": asked["origin"]}
        return [row | progress._asdict() | {"is_start": before.reading is None and not progress.driven}]

    def _start(self, asked: Row, end: Spot | None) -> Spot | None:
        """Start at the car if it is being followed, else at the point that its odometer reached, else at the origin."""
        car, origin = read_spot(asked.get("position"), is_car=True), read_spot(asked["origin"], asked["origin_street"])
        if car and (not origin or self._is_under_way(car, read_spot(asked.get("car")), origin, end)):
            return car
        is_counted = asked.get("counted_from") == asked["origin"]
        return (read_spot(asked.get("reached"), is_car=True) if is_counted else None) or origin

    def _is_under_way(self, car: Spot, was: Spot | None, origin: Spot, end: Spot | None) -> bool:
        if was and metres(was.point, car.point) < MOVED_METRES:
            return False
        if was and metres(was.point, origin.point) < AT_ORIGIN_METRES:
            return True
        line = [origin.point, *(point for leg in (end and self._route(origin, end)) or () for point in leg.line)]
        return distance_to_line(car.point, line) < NEAR_ROUTE_METRES

    def route(self, asked: Row) -> list[Row]:
        """Give a row for each step, and last the arrival. There are none if there is no route."""
        end = read_spot(asked["place"], asked["place_street"])
        start = self._start(asked, end)
        if not (start and end) or (legs := self._route(start, end)) is None:
            return []
        units, side = asked["units"] or self._units, legs and side_of(legs, end.point)
        arrival = f"Arrive at {asked['name']}" + (f", on the {side}" if side else "")
        last = legs[-1].line[-1] if legs else start.point
        if (gap := metres(last, end.point)) > REMOTE_METRES:
            arrival = f"Arrive at the nearest point to {asked['name']}, {say_distance(gap, units)} from it"
        rows = [_row(arrival, "", 0, compact([last]), units) | _to_the_end(0, 0, units, []) | {"is_turn": True}]
        left, seconds, streets = 0, 0.0, Counter[str]()
        for step in reversed(steps_of(self.graph, legs) if legs else []):
            distance, line = round(total_metres(step.legs)), [point for leg in step.legs for point in leg.line]
            left, seconds = left + distance, seconds + step.seconds
            streets[step.street] += distance
            row = _row(step.instruction, step.street, distance, compact(line), units) | {"is_turn": step.is_turn}
            rows.append(row | _to_the_end(left, seconds, units, _main_streets(streets)))
        rows.reverse()
        return [row | _next_turn(rows[at:], units) | {"from_car": start.is_car} for at, row in enumerate(rows)]


def _row(instruction: str, street: str, distance: int, path: list[list[float]], units: str) -> Row:
    row = {"instruction": instruction, "label": instruction, "street": street or None, "distance_m": distance}
    return row | {"distance": say_distance(distance, units), "path": path}


def _next_turn(rows: list[Row], units: str) -> Row:
    """Find how many rows ahead the next turn is, past those where a street only changes its name, and how far."""
    ahead = next((at for at, row in enumerate(rows) if at and row["is_turn"]), 0)
    return {"rows_to_turn": ahead, "to_turn": say_distance(sum(row["distance_m"] for row in rows[:ahead]), units)}


def _to_the_end(distance: int, seconds: float, units: str, by_way_of: list[str]) -> Row:
    return {"away": say_distance(distance, units), "minutes": max(1, round(seconds / 60)), "by_way_of": by_way_of}


def _main_streets(streets: Counter[str]) -> list[str]:
    """Name the longest few streets, in the order that they are driven. They were counted from the end."""
    longest = [street for street, _ in streets.most_common() if street][:MOST_IN_A_SUMMARY]
    return [street for street in reversed(streets) if street in longest]
