"""Stores a map's roads: whole for drawing, and cut at junctions for routing, with the turns that are forbidden."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby, product
from typing import NamedTuple

from sqlalchemy import Connection

from .access import Access, restriction_on_cars
from .extract import Extract, Restriction
from .geometry import Point, compact
from .road_rules import Road, road_of
from .tables import store


class Segment(NamedTuple):
    """From one junction to the next. Segment n is driven forward as edge 2n, and backward as edge 2n + 1."""

    start: int
    end: int
    points: list[Point]
    road: Road


class TurnRule(NamedTuple):
    """A run of edges that may not be driven; or with `only`, that has to be once its first edge is."""

    only: bool
    edges: tuple[int, ...]


def add_roads(database: Connection, extract: Extract) -> list[Segment]:
    runs = [(way.id, road_of(way.tags), nodes) for way in extract.roads for nodes in _present(way.nodes, extract)]
    drawn = []
    for _, road, nodes in runs:
        latitudes, longitudes = zip(*(line := [extract.points[node] for node in nodes]), strict=True)
        box = min(latitudes), min(longitudes), max(latitudes), max(longitudes)
        drawn.append((road.name or None, road.weight, *box, json.dumps(compact(line), separators=(",", ":"))))
    store(database, "streets", "name weight south west north east path", drawn)
    segments, by_way = _cut_at_junctions([run for run in runs if run[1].forward or run[1].backward], extract)
    rows = [(start, end, json.dumps(points), *road) for start, end, points, road in segments]
    store(database, "segments", f"start_node end_node path {' '.join(Road._fields)}", rows)
    rules = [rule for restriction in extract.restrictions for rule in _rules(restriction, segments, by_way)]
    store(database, "turn_rules", "is_only edges", [(only, json.dumps(edges)) for only, edges in rules])
    store(database, "barriers", "node access", sorted(extract.barriers.items()))
    return segments


def read_roads(database: Connection) -> tuple[list[Segment], list[TurnRule], dict[int, Access]]:
    """Read the segments, the rules, and the nodes that are not open to every car."""
    segments = [
        Segment(start, end, [(latitude, longitude) for latitude, longitude in json.loads(path)], Road(*road))
        for start, end, path, *road in database.exec_driver_sql("select * from segments order by rowid")
    ]
    rules = database.exec_driver_sql("select * from turn_rules")
    turn_rules = [TurnRule(only, tuple(json.loads(edges))) for only, edges in rules]
    barriers = {node: Access(access) for node, access in database.exec_driver_sql("select * from barriers")}
    return segments, turn_rules, barriers


def _present(nodes: list[int], extract: Extract) -> list[list[int]]:
    """Split a way where it leaves the extract. One that comes back is two roads, with nothing between them."""
    distinct = (node for node, _ in groupby(nodes))
    runs = (list(run) for is_there, run in groupby(distinct, extract.points.__contains__) if is_there)
    return [run for run in runs if len(run) > 1]


def _cut_at_junctions(
    runs: list[tuple[int, Road, list[int]]], extract: Extract
) -> tuple[list[Segment], dict[int, list[int]]]:
    """Cut roads into segments, and list each way's edges."""
    uses = Counter(node for _, _, nodes in runs for node in nodes)
    segments: list[Segment] = []
    by_way: dict[int, list[int]] = defaultdict(list)
    for way, road, nodes in runs:
        first = 0
        for at, node in enumerate(nodes[1:], 1):
            if uses[node] > 1 or node in extract.barriers or at == len(nodes) - 1:
                by_way[way] += [2 * len(segments), 2 * len(segments) + 1]
                segments.append(Segment(nodes[first], node, [extract.points[n] for n in nodes[first : at + 1]], road))
                first = at
    return segments, by_way


def ends_of(segments: list[Segment], edge: int) -> tuple[int, int]:
    segment = segments[edge // 2]
    return (segment.end, segment.start) if edge % 2 else (segment.start, segment.end)


def _rules(restriction: Restriction, segments: list[Segment], by_way: dict[int, list[int]]) -> Iterator[TurnRule]:
    """Turn a restriction into rules on edges. There are none if a member is off the map."""
    if not (word := restriction_on_cars(restriction.tags)):
        return
    edges = {
        role: [edge for kind, way in members if kind == "w" for edge in by_way.get(way, ())]
        for role, members in restriction.members.items()
    }
    via_nodes = [node for kind, node in restriction.members["via"] if kind == "n"]
    is_u_turn = any("u_turn" in value for value in restriction.tags.values())
    for first, last in product(edges["from"], edges["to"]):
        arrives, leaves = ends_of(segments, first)[1], ends_of(segments, last)[0]
        # From a way to itself is either straight on or back, and only the rule's name tells which.
        if edges["from"] == edges["to"] and via_nodes and is_u_turn != (last == first ^ 1):
            continue
        if via_nodes and arrives == leaves == via_nodes[0]:
            yield TurnRule(word == "only", (first, last))
        elif not via_nodes and (through := _walk(segments, edges["via"], arrives, leaves)):
            yield TurnRule(word == "only", (first, *through, last))


def _walk(segments: list[Segment], edges: list[int], start: int, end: int) -> list[int] | None:
    paths: dict[int, list[int]] = {start: []}
    reached = [start]
    for node in reached:
        for edge in edges:
            tail, head = ends_of(segments, edge)
            if tail == node and head not in paths:
                paths[head] = [*paths[node], edge]
                reached.append(head)
    return paths.get(end)
