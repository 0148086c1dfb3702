"""How soon a map is ready, how fast routes are found, and how many of its names are understood when spoken.

It needs the evaluation data and the `benchmarks` extra. The caller is synthesized, with flite.
"""

import argparse
import math
import os
import random
import resource
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

import networkx
import numpy as np
import osmium

import hubbub
from hubbub.caller_voice import CallerVoices
from hubbub.toolkit import spoken_words
from servers.acoustics import pcm
from servers.audio.files import append_to_wav, read_audio, start_wav
from servers.domain.data import DomainData
from servers.domain.files import Domain
from tasks.navigation.geometry import Point, metres
from tasks.navigation.guide import Guide
from tasks.navigation.places import Place, read_places
from tasks.navigation.routes import Spot, snaps_of
from tasks.navigation.street_names import key_of
from training.sound import mix

ROUTES, NAMES, TILES, DECIBELS = 60, 60, (5, 2), 10
REQUESTS = ("take me to {}", "how do I get to {}", "I want to go to {}", "directions to {}")
# Far above any id of OpenStreetMap's.
_IDS_A_TILE = 10**11


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    parser.add_argument("--only", choices=("speed", "growth", "spoken"))
    parser.add_argument("--seed", type=int, default=0, help="draws other places")
    parser.add_argument("--show", action="store_true", help="print the names that are not understood")
    args = parser.parse_args()
    town = args.data / "navigation" / "town.osm.pbf"
    with tempfile.TemporaryDirectory(prefix="hubbub-") as folder:
        os.environ.update(HUBBUB_CACHE=f"{folder}/cache", HUBBUB_DB=f"sqlite:///{folder}/calls.db")
        if args.only in (None, "speed"):
            measure_speed("The town", town, args.seed)
        if args.only in (None, "growth"):
            measure_speed(f"{math.prod(TILES)} times the town", tile(town, Path(folder, "tiled.osm.pbf")), args.seed)
        if args.only in (None, "spoken"):
            measure_names(town, args.data / "noise" / "car.wav", Path(folder), args.seed, args.show)


def cpu_seconds() -> float:
    """Of this process, and of those of its children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


@contextmanager
def guide_for(path: Path) -> Iterator[tuple[Guide, list[Place]]]:
    """With the businesses and sights whose names are theirs alone."""
    with closing(DomainData(Domain("navigation", path))) as data, data.engine.connect() as database:
        places = [place for place in read_places(database) if spoken_words(place.name)]
        counts = Counter(key_of(place.name) for place in places)
        yield Guide(database), [place for place in places if not place.rank and counts[key_of(place.name)] == 1]


def report(label: str, jobs: list[Callable[[], object]]) -> None:
    walls, start = [], time.process_time()
    for job in jobs:
        began = time.perf_counter()
        job()
        walls.append(1000 * (time.perf_counter() - began))
    cpu = 1000 * (time.process_time() - start) / len(jobs)
    median, slow = statistics.median(walls), np.percentile(walls, 95)
    print(f"  {label}: median {median:.1f} ms, 95th percentile {slow:.1f} ms; mean CPU {cpu:.1f} ms", flush=True)


def measure_speed(title: str, path: Path, seed: int) -> None:
    began, cpu = time.perf_counter(), cpu_seconds()
    with hubbub.System("navigation", hearing=True, speaking=True, data=path):
        wall = time.perf_counter() - began
    print(f"{title}\n  Ready for speech, from an empty cache: {wall:.1f} s; CPU {cpu_seconds() - cpu:.1f} s")
    with guide_for(path) as (guide, places), hubbub.System("navigation", data=path) as system:
        chance = random.Random(seed)
        trips = [chance.sample(places, 2) for _ in range(ROUTES)]
        calls = [system.call() for _ in trips]
        turns: list[Any] = []
        asks = [f"how do I get from {start.name} to {end.name}" for start, end in trips]
        jobs = [partial(lambda c, ask: turns.append(c.say(ask)), *pair) for pair in zip(calls, asks, strict=True)]
        report("A typed turn with a route", list(jobs))
        print(f"    {sum('distance_m' in row for turn in turns for row in turn.results[:1])} of {ROUTES} gave one")
        report("A turn with the nearest restaurants", [partial(call.say, "find a restaurant") for call in calls])
        compare_searches(guide, trips)


def compare_searches(guide: Guide, trips: list[list[Place]]) -> None:
    """The search alone, and networkx's on the same graph. It is not asked to start or end within an edge."""
    graph, peer = guide.graph, networkx.DiGraph()
    peer.add_weighted_edges_from(graph.graph.weighted_edge_list())
    snaps = [[snaps_of(graph, Spot(place.point))[-1] for place in trip] for trip in trips]
    ends = [(start, end) for start, end in snaps if graph.main[start.segment] and graph.main[end.segment]]
    ends = [(start, end) for start, end in ends if networkx.has_path(peer, start.edges[0], end.edges[0])]
    print(f"    {peer.number_of_nodes():,} nodes and {peer.number_of_edges():,} arcs")
    report("The search", [partial(graph.search, start, end) for start, end in ends])
    report("networkx", [partial(networkx.bidirectional_dijkstra, peer, a.edges[0], b.edges[0]) for a, b in ends])


def tile(source: Path, path: Path) -> Path:
    """Copies of the map side by side, each with names of its own, and joined by a road to its neighbours."""
    with guide_for(source) as (guide, _):
        segments = (s for s, is_main in zip(guide.graph.segments, guide.graph.main, strict=True) if is_main)
        junctions = {s.start: s.points[0] for s in segments if s.road.forward and s.road.backward and s.road.weight > 2}
    (south, west), (north, east) = (map(end, zip(*junctions.values(), strict=True)) for end in (min, max))
    columns, rows = TILES
    shifts = [(row * (north - south), column * (east - west)) for row in range(rows) for column in range(columns)]

    def nearest(point: Point) -> int:
        return min(junctions, key=lambda node: metres(point, junctions[node]))

    across = nearest(((south + north) / 2, east)), nearest(((south + north) / 2, west))
    upward = nearest((north, (west + east) / 2)), nearest((south, (west + east) / 2))
    with osmium.SimpleWriter(str(path)) as writer:
        for kind in (osmium.osm.NODE, osmium.osm.WAY, osmium.osm.RELATION):
            for copy, shift in enumerate(shifts):
                for item in osmium.FileProcessor(str(source), kind):
                    writer.add(_moved(item, copy, shift))
        joins = [(copy, copy + 1, across) for copy in range(len(shifts)) if (copy + 1) % columns]
        joins += [(copy, copy + columns, upward) for copy in range(len(shifts) - columns)]
        for number, (one, other, (start, end)) in enumerate(joins, len(shifts) * _IDS_A_TILE):
            nodes = [start + one * _IDS_A_TILE, end + other * _IDS_A_TILE]
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes, tags={"highway": "primary"}))
    return path


def _moved(item: Any, copy: int, shift: Point) -> Any:
    base, word = copy * _IDS_A_TILE, "Amber Birch Cedar Dune Elm Fern Grove Heath Iris Juniper".split()[copy]
    tags = {tag.k: f"{word} {tag.v}" if tag.k in ("name", "addr:street") else tag.v for tag in item.tags}
    if item.is_node():
        return item.replace(id=item.id + base, tags=tags, location=(item.lon + shift[1], item.lat + shift[0]))
    if item.is_way():
        return item.replace(id=item.id + base, tags=tags, nodes=[node.ref + base for node in item.nodes])
    return item.replace(id=item.id + base, tags=tags, members=[(m.type, m.ref + base, m.role) for m in item.members])


def measure_names(town: Path, noise: Path, folder: Path, seed: int, show: bool) -> None:
    """A name is understood if the first turn of a call takes it as the destination, and is not rejected."""
    with guide_for(town) as (_, places):
        names = [place.name for place in random.Random(seed).sample(places, NAMES)]
    car = pcm.resample(*read_audio(noise), pcm.NARROWBAND)
    right: Counter[str] = Counter()
    voices = CallerVoices(Domain("navigation").task.pronunciations)
    with closing(voices), hubbub.System("navigation", hearing=True, data=town) as system:
        for number, (name, voice) in enumerate(zip(names, cycle(voices.names))):
            request = REQUESTS[number // len(voices.names) % len(REQUESTS)].format(name)
            clean, noisy = voices.record(request, folder / "clean.wav", voice, number), folder / "noisy.wav"
            mixed = mix(read_audio(clean)[0], car, pcm.NARROWBAND, DECIBELS, np.random.default_rng(number))
            start_wav(noisy, pcm.NARROWBAND)
            append_to_wav(noisy, mixed, pcm.NARROWBAND)
            for line, file in (("Clean", clean), (f"In a car at {DECIBELS} dB", noisy)):
                heard = system.listen(file)
                is_right = not heard.rejected and key_of(str(heard.slots.get("destination"))) == key_of(name)
                right[line] += is_right
                if show and not is_right:
                    print(f"  {line}, {voice}: {request} -> {heard.text} ({heard.confidence:.2f}) {heard.slots}")
    print(f"Names understood, of {NAMES} spoken by {', '.join(voices.names)} over a telephone line")
    for line, count in right.items():
        print(f"  {line}: {count / NAMES:.0%}")


if __name__ == "__main__":
    main()
