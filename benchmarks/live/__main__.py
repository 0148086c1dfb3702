"""Live calls to Pipecat and then to Hubbub, on the same audio: the answer's delay, from one line to overload.

    python -m benchmarks.live [DATA] [--quick] [--only hubbub|pipecat] [--lines N ...] [--peer-python PATH]

It runs on Linux. With DATA, real recordings follow the synthesized requests.
"""

import argparse
import asyncio
import contextlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.live.callers import calls
from benchmarks.live.scenes import Scene, recorded_coffee, synthesized_travel
from benchmarks.live.systems import Hubbub, Pipecat, Served, Stages

LADDER = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 40, 48, 64, 96, 128, 192, 256)
QUICK_LADDERS = {"pipecat": (1, 4, 6, 8, 12, 16), "hubbub": (1, 16, 20, 24, 40, 48, 64)}
REQUESTS = 120
HEAD_START_SECONDS = 30
HEADINGS = "Lines", "Calls", "Median s", "95th pct s", "Cut off", "Turned away", "CPU s a call", "MB"


class Point(NamedTuple):
    """So many lines at once. A call has a greeting and one turn, and a caller who was cut off has no delay."""

    lines: int
    calls: int
    median: float
    slowest: float
    cut_off: float
    turned_away: float
    cpu_seconds: float
    megabytes: float
    stages: Stages

    def holds(self, alone: "Point") -> bool:
        return self.median <= 2 * alone.median and not self.turned_away

    def __str__(self) -> str:
        return _row("{} {} {:.2f} {:.2f} {:.0%} {:.0%} {:.2f} {:.0f}".format(*self).split())


def _row(cells: Sequence[str]) -> str:
    return "  ".join(cell.rjust(max(len(heading), 5)) for cell, heading in zip(cells, HEADINGS, strict=True))


def measure(system: Served, scene: Scene, lines: int, rounds: int, first: int) -> Point:
    """Make calls with the requests from the `first` on, so that the later points are not answered from a cache."""
    since, cpu, first = time.time(), system.cpu_seconds(), first % len(scene.requests)
    made = asyncio.run(calls(system.port, scene.requests[first:] + scene.requests[:first], lines, rounds, system.echo))
    # For the last calls to be logged.
    time.sleep(1)
    taken = [call for call in made if call]
    delays = [call.delay for call in taken if not call.is_cut_off] or [np.nan]
    count = max(len(taken), 1)
    return Point(
        lines,
        len(made),
        float(np.median(delays)),
        float(np.quantile(delays, 0.95)),
        sum(call.is_cut_off for call in taken) / count,
        1 - len(taken) / len(made),
        (system.cpu_seconds() - cpu) / count,
        system.megabytes(),
        system.stages(since),
    )


def curve(system: Served, scene: Scene, ladder: Sequence[int], args: argparse.Namespace) -> Iterator[Point]:
    """Climb the ladder. Unless its rungs were asked for, stop at the second that the system does not hold."""
    points: list[Point] = []
    for lines in ladder:
        rounds = args.rounds or (max(2, 4 // lines) if args.quick else max(3, 12 // lines))
        points.append(measure(system, scene, lines, rounds, first=sum(point.calls for point in points)))
        yield points[-1]
        if not args.lines and sum(not point.holds(points[0]) for point in points) >= 2 - args.quick:
            return


def report(side: str, scene: Scene, args: argparse.Namespace) -> tuple[Point, Point]:
    """Print a system's curve, and give its first point and the last that it holds."""
    with tempfile.TemporaryDirectory() as name:
        folder, is_peer = Path(name), side == "pipecat"
        system = Pipecat(scene, folder, args.peer_python) if is_peer else Hubbub(scene, folder, HEAD_START_SECONDS)
        with contextlib.closing(system):
            about = system.ready["version"] if is_peer else f"(it expects to hold {system.ready['capacity']} lines)"
            print(f"\n{scene.title}: {type(system).__name__} {about}\n{_row(HEADINGS)}", flush=True)
            # Hubbub's curve is flat for so long that its first rungs would only take time.
            ladder = QUICK_LADDERS[side] if args.quick else [n for n in LADDER if is_peer or n in (1, 4, 8) or n >= 16]
            points = []
            for point in curve(system, scene, args.lines or ladder, args):
                print(point, flush=True)
                points.append(point)
    most = max((point for point in points if point.holds(points[0])), key=lambda p: p.lines, default=points[0])
    for point in {point.lines: point for point in (points[0], most)}.values():
        medians = (f"{stage} {1000 * np.median(seconds):.0f} ms" for stage, seconds in point.stages.items())
        print(f"A turn on {point.lines} lines: {'; '.join(medians)}")
    print(f"The most lines tried with none turned away, and at most twice the first delay: {most.lines}")
    return points[0], most


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, help="the evaluation data")
    parser.add_argument("--quick", action="store_true", help="few calls and points, and with DATA only the recordings")
    parser.add_argument("--only", choices=QUICK_LADDERS, help="run one side")
    parser.add_argument("--lines", type=int, nargs="+", metavar="N", help="run these points")
    parser.add_argument("--rounds", type=int, help="calls on each line")
    parser.add_argument("--peer-python", default=sys.executable, help="the Python that has Pipecat, if not this one")
    args = parser.parse_args()
    sides = [args.only] if args.only else list(QUICK_LADDERS)
    probe = [args.peer_python, "-c", "import faster_whisper, piper"]
    if "pipecat" in sides and subprocess.run(probe, stderr=subprocess.DEVNULL, check=False).returncode:
        parser.error("Pipecat is not installed: install the extra `peer`, or give --peer-python or --only hubbub")
    with tempfile.TemporaryDirectory() as folder:
        scenes = [] if args.quick and args.data else [synthesized_travel(REQUESTS, Path(folder))]
        scenes += [recorded_coffee(REQUESTS, Path(folder), args.data)] if args.data else []
    for scene in scenes:
        results = [report(side, scene, args) for side in sides]
        if not args.only:
            (theirs, their_most), (ours, our_most) = results
            print(
                f"\nHubbub has {ours.median / theirs.median:.2f} of Pipecat's delay, "
                f"{our_most.lines / their_most.lines:.1f} times its lines, "
                f"and {ours.cpu_seconds / theirs.cpu_seconds:.2f} of its CPU for a call on {ours.lines} lines"
            )


if __name__ == "__main__":
    main()
