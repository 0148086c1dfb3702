"""Joins a route's legs into steps, and words each manoeuvre as a person would."""

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from hubbub.toolkit import number_to_words

from .geometry import Point, along, bearing, metres, turn
from .graph import SIGHT_METRES, RoadGraph
from .road_rules import Road
from .routes import Leg, total_metres

STRAIGHT, SLIGHT, SHARP, BACK = 25, 50, 135, 155
FORK_DEGREES = 35
# A road shorter than this is only part of a junction; so is a slip lane, or the gap in a divided road.
JUNCTION_METRES, SLIP_LANE_METRES, DIVIDE_METRES = 12, 120, 40
SECONDS_A_MANOEUVRE = 10
_COMPASS = "north northeast east southeast south southwest west northwest".split()


class Step(NamedTuple):
    """A manoeuvre and the legs up to the next. `is_turn` is false where the driver has nothing to do."""

    instruction: str
    street: str
    legs: list[Leg]
    is_turn: bool = True

    @property
    def seconds(self) -> float:
        return sum(leg.seconds for leg in self.legs) + SECONDS_A_MANOEUVRE * self.is_turn


def steps_of(graph: RoadGraph, legs: list[Leg]) -> list[Step]:
    line = [point for leg in legs[:5] for point in leg.line]
    direction = _COMPASS[round(bearing(line[0], along(line, SIGHT_METRES)[0]) / 45) % 8]
    street = "the roundabout" if legs[0].road.roundabout else legs[0].road.name
    steps = [Step(f"Head {direction}{_with('on', street)}", street, [legs[0]], is_turn=False)]
    at = 1
    while at < len(legs):
        if legs[at].road.roundabout or legs[at - 1].road.roundabout:
            at += _at_a_roundabout(graph, legs, at, steps)
        else:
            at += _at_a_junction(graph, legs, at, steps)
    return steps


def side_of(legs: list[Leg], point: Point) -> str | None:
    """Tell which side of the road's end the point is on, if that is clear."""
    line = [point for leg in legs[-3:] for point in leg.line][::-1]
    angle = turn(bearing(along(line, 5)[0], line[0]), bearing(line[0], point))
    return _side(angle) if metres(line[0], point) > 4 and 30 < abs(angle) < 150 else None


def _with(word: str, name: str) -> str:
    return f" {word} {name}" if name else ""


def _side(angle: float) -> str:
    return "right" if angle > 0 else "left"


def _at_a_roundabout(graph: RoadGraph, legs: list[Leg], at: int, steps: list[Step]) -> int:
    """Add a roundabout to the steps, and give the number of legs that it took."""
    ring = list(takewhile(lambda leg: leg.road.roundabout, legs[at:]))
    is_on_it = legs[at - 1].road.roundabout
    if at + len(ring) == len(legs):
        steps.append(Step("Stay on the roundabout" if is_on_it else "Enter the roundabout", "the roundabout", ring))
        return len(ring)
    passed = [legs[at - 1], *ring][0 if is_on_it else 1 : -1]
    count = 1 + sum(any(_is_an_exit(graph.road(way)) for way in graph.ways_on(leg.edge)) for leg in passed)
    out = legs[at + len(ring)]
    name = out.road.name or _leads_to(legs[at + len(ring) :])
    take = f"the {number_to_words(count, 'ordinal')} exit{_with('onto', name)}"
    if is_on_it:
        # From inside, the exit itself is the manoeuvre.
        steps[-1].legs.extend(ring)
        steps.append(Step(f"Take {take}", name, [out]))
    else:
        steps.append(Step(f"At the roundabout, take {take}", name, [*ring, out]))
    return len(ring) + 1


def _is_an_exit(road: Road) -> bool:
    return not road.roundabout and (road.weight > 1 or bool(road.name))


def _leads_to(legs: list[Leg]) -> str:
    """Name the road at the end of a ramp."""
    return next((leg.road.name for leg in legs if not leg.road.is_link), "")


def _at_a_junction(graph: RoadGraph, legs: list[Leg], at: int, steps: list[Step]) -> int:
    before, street = legs[at - 1], steps[-1].street
    crossed = _part_of_the_junction(graph, legs, at, street)
    taken = legs[at : at + crossed + 1]
    after, angle = taken[-1].road, graph.angle(before.edge, taken[-1].edge)
    if taken[0].edge == before.edge ^ 1 or (abs(angle) > BACK and after.name == street != "" and not after.is_link):
        steps.append(Step(f"Make a U-turn{_with('on', after.name)}", after.name, taken))
    elif after.is_link and not before.road.is_link:
        steps.append(_onto_a_ramp(graph, before, taken, legs[at + crossed :]))
    elif before.road.is_link and not after.is_link and after.weight >= 4 and abs(angle) < SLIGHT:
        steps.append(Step(f"Merge{_with('onto', after.name)}", after.name, taken))
    elif step := _turn(graph, before, taken, street, _leads_to(legs[at:])):
        steps.append(step)
    else:
        steps[-1].legs.extend(taken)
    return len(taken)


def _part_of_the_junction(graph: RoadGraph, legs: list[Leg], at: int, street: str) -> int:
    """Count the legs that only get the car across to the road that it is turning onto."""
    before, count = legs[at - 1], 0
    if legs[at].edge == before.edge ^ 1:
        return 0
    for ahead in range(1, min(5, len(legs) - at)):
        crossed, after = legs[at : at + ahead], legs[at + ahead]
        if after.road.roundabout or after.edge == crossed[-1].edge ^ 1:
            break
        span, is_ahead = total_metres(crossed), abs(graph.angle(before.edge, crossed[0].edge)) < STRAIGHT
        is_slip_lane = all(leg.road.is_link and not leg.road.is_motorway for leg in crossed) and not before.road.is_link
        is_back = after.road.name == street != "" and abs(graph.angle(before.edge, after.edge)) > BACK
        if (
            (is_slip_lane and not after.road.is_link and span < SLIP_LANE_METRES)
            or (is_back and span < DIVIDE_METRES and not is_ahead)
            or (span < JUNCTION_METRES and not (is_ahead and crossed[0].road.name == street))
        ):
            count = ahead
    return count


def _onto_a_ramp(graph: RoadGraph, before: Leg, taken: list[Leg], ahead: list[Leg]) -> Step:
    angle = graph.angle(before.edge, taken[0].edge)
    others = [graph.angle(before.edge, way) for way in graph.ways_on(before.edge) if way != taken[0].edge]
    side = f" on the {_side(angle - min(others, key=abs) if abs(angle) < STRAIGHT else angle)}" if others else ""
    signed = next((leg.road.toward for leg in takewhile(lambda leg: leg.road.is_link, ahead) if leg.road.toward), "")
    noun = "exit" if before.road.is_motorway else "ramp"
    return Step(f"Take the {noun}{side}{_with('toward', signed) or _with('to', _leads_to(ahead))}", "", taken)


def _turn(graph: RoadGraph, before: Leg, taken: list[Leg], street: str, leads_to: str) -> Step | None:
    """Word a turn. None if the driver would go this way without being told."""
    road, angle = taken[-1].road, graph.angle(before.edge, taken[-1].edge)
    others = list(_other_ways(graph, before, taken[0]))
    name = "" if road.is_link else road.name
    is_same = name == street
    onto = _with("to stay on" if is_same else "onto", name)
    if road.is_link:
        onto = _with("toward", road.toward or leads_to)
    elif not name and road.highway != before.road.highway:
        onto = " onto the service road" if road.weight == 1 else " onto the unnamed road"
    forks = [other for other, way in others if abs(other - angle) < FORK_DEGREES and _is_a_fork(road, way, is_same)]
    if forks and abs(angle) < SLIGHT:
        return Step(f"Keep {_side(angle - min(forks, key=lambda other: abs(other - angle)))}{onto}", name, taken)
    is_plain = all(abs(other) > abs(angle) + STRAIGHT for other, _ in others)
    is_bend = is_same and not others and len(taken) == 1
    if abs(angle) < STRAIGHT or (is_plain and abs(angle) < SLIGHT) or is_bend:
        if is_same or not name:
            return None
        return Step(f"{street} becomes {name}" if street else f"Continue onto {name}", name, taken, is_turn=False)
    verb = "Bear" if abs(angle) < SLIGHT else "Turn sharply" if abs(angle) > SHARP else "Turn"
    return Step(f"{verb} {_side(angle)}{onto}", name, taken)


def _other_ways(graph: RoadGraph, before: Leg, taken: Leg) -> Iterator[tuple[float, Road]]:
    """List the other ways on, with their angles. From a street, nobody takes a driveway by mistake."""
    for way in graph.ways_on(before.edge):
        if way != taken.edge and (graph.road(way).weight > 1 or taken.road.weight == 1):
            yield graph.angle(before.edge, way), graph.road(way)


def _is_a_fork(road: Road, other: Road, is_same: bool) -> bool:
    """Tell a fork from merely passing a ramp or a lesser street."""
    if other.is_link and not road.is_link:
        return False
    return other.weight >= road.weight or not is_same
