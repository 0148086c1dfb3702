"""Distances and directions between points, which are near enough to each other for the earth to be flat."""

import math
from collections.abc import Sequence
from itertools import pairwise

# Latitude and longitude, in degrees.
Point = tuple[float, float]

METRES_A_DEGREE = 111_195.0


def east_and_north(start: Point, end: Point) -> tuple[float, float]:
    shrink = math.cos(math.radians((start[0] + end[0]) / 2))
    return (end[1] - start[1]) * METRES_A_DEGREE * shrink, (end[0] - start[0]) * METRES_A_DEGREE


def metres(start: Point, end: Point) -> float:
    return math.hypot(*east_and_north(start, end))


def length(line: Sequence[Point]) -> float:
    return sum(metres(start, end) for start, end in pairwise(line))


def bearing(start: Point, end: Point) -> float:
    """Give the direction in degrees clockwise from north."""
    return math.degrees(math.atan2(*east_and_north(start, end))) % 360


def turn(before: float, after: float) -> float:
    """Measure the turn from one bearing to another, in degrees to the right. Left is negative."""
    return (after - before + 180) % 360 - 180


def between(start: Point, end: Point, share: float) -> Point:
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def middle(points: Sequence[Point]) -> Point:
    return sum(point[0] for point in points) / len(points), sum(point[1] for point in points) / len(points)


def along(line: Sequence[Point], distance: float) -> tuple[Point, int]:
    """Find the point that far along a line, or its end, and the index of the line's point before it."""
    for index, (start, end) in enumerate(pairwise(line)):
        if distance < (piece := metres(start, end)):
            return between(start, end, distance / piece), index
        distance -= piece
    return line[-1], max(0, len(line) - 2)


def cut(line: Sequence[Point], start: float, end: float) -> list[Point]:
    (first, after), (last, before) = along(line, start), along(line, end)
    return [first, *line[after + 1 : before + 1], last]


def distance_to_line(point: Point, line: Sequence[Point]) -> float:
    nearest = metres(point, line[0])
    for start, end in pairwise(line):
        (east, north), (x, y) = east_and_north(start, end), east_and_north(start, point)
        share = min(1, max(0, (x * east + y * north) / (east**2 + north**2 or 1)))
        nearest = min(nearest, math.hypot(x - share * east, y - share * north))
    return nearest


def compact(line: Sequence[Point]) -> list[list[float]]:
    """Round a line to about a metre, with no point twice running."""
    rounded = [[round(latitude, 5), round(longitude, 5)] for latitude, longitude in line]
    return [point for index, point in enumerate(rounded) if not index or point != rounded[index - 1]]
