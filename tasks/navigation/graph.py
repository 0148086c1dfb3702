"""The graph that routes are searched in. Its nodes are roads and its arcs are turns, so that a turn can be barred."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import rustworkx

from .access import Access
from .geometry import Point, along, bearing, length, turn
from .network import Segment, TurnRule, ends_of
from .road_rules import FASTEST_KMH, Road
from .snapping import Mask, Snap, Snapper

# Costs are in metres of a road at this speed. Time has only a share in them, so that no route wanders to save a little.
USUAL_KMH, SHARE_OF_TIME = 40, 0.3
TURN_COST, U_TURN_COST, DEAD_END_COST = 30, 400, 100
# For entering a road, or passing a gate, that is a last resort: more than any detour.
LAST_RESORT_COST = 100_000
# A metre of such a road counts as several, so that a route which begins or ends on one keeps to little of it.
LAST_RESORT_FACTOR, ALLEY_FACTOR = 5, 2
TURN_DEGREES = 45
# A road's direction at a junction is taken over this much of it.
SIGHT_METRES = 15
# With less road than this, a part that is cut off is a flaw of the map, such as a car park with no way in.
TINY_ISLAND_METRES = 1500

# The edge that a car is on, after those before it that a turn rule still depends on.
State = tuple[int, ...]


def _cost_of_a_metre(kmh: float) -> float:
    return 1 - SHARE_OF_TIME + SHARE_OF_TIME * USUAL_KMH / kmh


class RoadGraph:
    def __init__(self, segments: list[Segment], rules: list[TurnRule], barriers: dict[int, Access]) -> None:
        self.segments, self.snapper = segments, Snapper(segments)
        self.lengths = [length(segment.points) for segment in segments]
        self._barriers = barriers
        edges = range(2 * len(segments))
        self._rates = [self._rate(edge) for edge in edges]
        self._bearings = [bearing((line := self.line(edge))[0], along(line, SIGHT_METRES)[0]) for edge in edges]
        self._leaving: dict[int, list[int]] = defaultdict(list)
        for edge in filter(self._is_open, edges):
            self._leaving[ends_of(segments, edge)[0]].append(edge)
        self._banned = {rule.edges for rule in rules if not rule.only}
        self._forced: dict[State, set[int]] = defaultdict(set)
        for rule in (rule for rule in rules if rule.only):
            for count in range(1, len(rule.edges)):
                self._forced[rule.edges[:count]].add(rule.edges[count])
        begun = sorted({rule.edges[:count] for rule in rules for count in range(2, len(rule.edges))})
        self._states: list[State] = [*((edge,) for edge in edges), *begun]
        self._numbers = {state: number for number, state in enumerate(self._states)}
        self._twins: dict[int, list[int]] = defaultdict(list)
        for state in begun:
            self._twins[state[-1]].append(self._numbers[state])
        self.graph: rustworkx.PyDiGraph[int, float] = rustworkx.PyDiGraph()
        self.graph.add_nodes_from(range(len(self._states)))
        self.graph.add_edges_from([arc for state in self._states for arc in self._arcs(state)])
        self._tails = self.snapper.flat(np.array([self.line(state[-1])[0] for state in self._states]))
        self.main, self._islands, self.stranded = self._connections()

    def road(self, edge: int) -> Road:
        return self.segments[edge // 2].road

    def line(self, edge: int) -> list[Point]:
        return self.segments[edge // 2].points[:: -1 if edge % 2 else 1]

    def offset(self, snap: Snap, edge: int) -> float:
        return max(0, self.lengths[snap.segment] - snap.offset) if edge % 2 else snap.offset

    def angle(self, edge: int, following: int) -> float:
        return turn(self._bearings[edge ^ 1] + 180, self._bearings[following])

    def ways_on(self, edge: int) -> list[int]:
        """List the edges that lead on from its end, whatever the turn rules say."""
        junction = ends_of(self.segments, edge)[1]
        if self._barriers.get(junction) == Access.CLOSED:
            return []
        return [way for way in self._leaving[junction] if way != edge ^ 1]

    def _access(self, edge: int) -> Access:
        return self.road(edge).backward if edge % 2 else self.road(edge).forward

    def _is_open(self, edge: int) -> bool:
        return self._access(edge) != Access.CLOSED

    def _rate(self, edge: int) -> float:
        rate = _cost_of_a_metre(self.road(edge).kmh)
        if self._access(edge) == Access.LAST_RESORT:
            return rate * LAST_RESORT_FACTOR
        return rate * ALLEY_FACTOR if self.road(edge).alley else rate

    def _leaves_open_roads(self, edge: int, way: int) -> bool:
        if self._access(edge) != Access.OPEN:
            return False
        passes_a_gate = way != edge ^ 1 and ends_of(self.segments, edge)[1] in self._barriers
        return passes_a_gate or self._access(way) == Access.LAST_RESORT

    def _arcs(self, state: State) -> Iterator[tuple[int, int, float]]:
        """List the turns from a state. Each costs the whole of the edge that it leaves, and the turn."""
        edge, road = state[-1], self.road(state[-1])
        if not self._is_open(edge):
            return
        ways = self.ways_on(edge)
        costs = {way: TURN_COST * (len(ways) > 1 and abs(self.angle(edge, way)) > TURN_DEGREES) for way in ways}
        if self._is_open(edge ^ 1) and not road.is_motorway:
            costs[edge ^ 1] = U_TURN_COST if ways else DEAD_END_COST
        pasts, driven = [state[at:] for at in range(len(state))], self.lengths[edge // 2] * self._rates[edge]
        for way, cost in costs.items():
            runs = [(*past, way) for past in pasts]
            if self._banned.isdisjoint(runs) and all(way in self._forced.get(past, (way,)) for past in pasts):
                following = next((self._numbers[run] for run in runs if run in self._numbers), way)
                entering = LAST_RESORT_COST * self._leaves_open_roads(edge, way)
                yield self._numbers[state], following, driven + cost + entering

    def _connections(self) -> tuple[Mask, list[int], Mask]:
        """Find if each segment is in the main network, its island, and if only a flaw of the map keeps it out."""

        def segments_in(states: list[int] | set[int]) -> list[int]:
            return list({self._states[state][-1] // 2 for state in states if self._is_open(self._states[state][-1])})

        lengths = np.array(self.lengths)
        main, stranded = np.zeros((2, len(lengths)), dtype=bool)
        parts = map(segments_in, rustworkx.strongly_connected_components(self.graph))
        main[max(parts, key=lambda part: (len(part) > 1, lengths[part].sum()))] = True
        islands = np.zeros(len(lengths), dtype=int)
        for number, island in enumerate(map(segments_in, rustworkx.weakly_connected_components(self.graph))):
            islands[island] = number
            stranded[island] = main[island].any() or lengths[island].sum() < TINY_ISLAND_METRES
        return main, islands.tolist(), stranded & ~main

    def search(self, start: Snap, end: Snap) -> list[int] | None:
        """Find the edges of the best route, from the one that `start` is on to the one that `end` is on."""
        if self._islands[start.segment] != self._islands[end.segment]:
            return None
        for edge in start.edges:
            if edge in end.edges and self.offset(start, edge) <= self.offset(end, edge):
                return [edge]
        graph = self.graph
        source = graph.add_node(-1)
        firsts = [graph.add_node(-1) for _ in start.edges]
        target = graph.add_node(-2)
        try:
            # Each first edge gets a node of its own, since the route may have to come round to that edge again.
            for first, edge in zip(firsts, start.edges, strict=True):
                graph.add_edge(source, first, 0.0)
                behind = self.offset(start, edge) * self._rates[edge]
                graph.add_edges_from([(first, way, max(0.0, cost - behind)) for _, way, cost in graph.out_edges(edge)])
            for edge in end.edges:
                last = self.offset(end, edge) * self._rates[edge]
                graph.add_edges_from([(state, target, last) for state in (edge, *self._twins.get(edge, ()))])
            direct = np.hypot(*(self._tails - self.snapper.flat(np.array(end.point))).T)
            # The two zeros are for the added nodes, whose payloads count from the end.
            least = np.append(direct * _cost_of_a_metre(FASTEST_KMH), [0, 0])
            path = list(rustworkx.digraph_astar_shortest_path(graph, source, (-2).__eq__, float, least.item))
        except rustworkx.NoPathFound:
            return None
        finally:
            graph.remove_nodes_from([source, *firsts, target])
        return [start.edges[firsts.index(path[1])], *(self._states[state][-1] for state in path[2:-1])]
