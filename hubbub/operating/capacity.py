"""How many lines a machine holds, by the CPU time that a line takes in each of the node's servers."""

import contextlib
import math
import operator
import os
from collections import deque
from collections.abc import Callable, Mapping
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import psutil

# Of the cores, and of any server's time.
USABLE_SHARE = 0.75
# Callers speak in bursts, and new ones all at once. Only the audio server's work is the same all through a call.
BURSTS = 7.0
STEADY_SERVERS = {"audio"}
# The cost follows about this many seconds of calls, all lines added up. The first guess counts for fewer.
MEMORY_LINE_SECONDS = 600.0
GUESS_LINE_SECONDS = 100.0
# Enough to span a turn. Calls that come in a rush are cheap at first, and must not make room for more.
READINGS_TO_LEARN = 12
# After so many readings above this load, only this share of the lines is on offer.
SWAMPED_READINGS, SWAMPED_LOAD, SWAMPED_SHARE = 3, 0.95, 0.65
# No measure is sure enough to turn away the second caller.
FEWEST_LINES = 2
_NEXT_TO_NOTHING = 1e-6


class Usage(NamedTuple):
    """Seconds of `cpu` in all servers, and two of a mean replica in whichever server had most.

    `busy` is working or waiting for a core. `bursty` is working, in any server but the steady ones.
    """

    cpu: float
    busy: float
    bursty: float

    def times(self, factor: float) -> "Usage":
        return Usage(*(factor * seconds for seconds in self))

    def plus(self, other: "Usage") -> "Usage":
        return Usage(*map(operator.add, self, other))


class CpuMeter:
    """Reads the CPU time of the `servers`. Rendering ahead is a process apart, at idle priority, and is no load."""

    def __init__(self, servers: Callable[[], Mapping[str, list[int]]]) -> None:
        self._servers = servers
        self._totals: dict[int, tuple[float, float]] = {}
        self.read()

    def read(self) -> Usage:
        """Give what was used since the last reading. A new process counts from now, so its loading is left out."""
        servers, earlier, self._totals = self._servers(), self._totals, {}
        cpu = busiest = burstiest = 0.0
        for server, ids in servers.items():
            worked = waited = 0.0
            for pid in ids:
                with contextlib.suppress(psutil.Error):
                    now = self._totals[pid] = sum(psutil.Process(pid).cpu_times()[:2]), _seconds_waited(pid)
                    before = earlier.get(pid, now)
                    worked += now[0] - before[0]
                    waited += max(now[1] - before[1], 0)
            cpu += worked
            replicas = len(ids) or 1
            busiest = max(busiest, (worked + waited) / replicas)
            if server not in STEADY_SERVERS:
                burstiest = max(burstiest, worked / replicas)
        return Usage(cpu, busiest, burstiest)


class Capacity:
    """Keeps the cost of a line, for each second of it. `first` is a guess, which real calls then replace."""

    def __init__(self, first: Usage, cores: float) -> None:
        self._cost, self._cores = first, cores
        self._line_seconds = GUESS_LINE_SECONDS
        self._unlearned: list[tuple[Usage, float]] = []
        self._loads = deque([0.0], maxlen=SWAMPED_READINGS)

    @property
    def lines(self) -> int:
        on_average = USABLE_SHARE / max(self._load_of(self._cost), _NEXT_TO_NOTHING)
        # A backlog has to be worked off, whatever the mean cost says.
        share = SWAMPED_SHARE if min(self._loads) > SWAMPED_LOAD else 1
        return max(FEWEST_LINES, int(share * min(on_average, _lines_in_bursts(self._cost.bursty))))

    @property
    def load(self) -> float:
        return self._loads[-1]

    def take(self, used: Usage, seconds: float, lean_calls: int) -> None:
        """Take a reading. What a call costs while there is time to spare says little, so only lean calls teach."""
        self._loads.append(self._load_of(used.times(1 / seconds)))
        if lean_calls:
            self._unlearned.append((used, lean_calls * seconds))
        if len(self._unlearned) == READINGS_TO_LEARN:
            usages, line_seconds = zip(*self._unlearned, strict=True)
            total = reduce(Usage.plus, usages, self._cost.times(self._line_seconds))
            known = self._line_seconds + sum(line_seconds)
            self._cost = total.times(1 / known)
            self._line_seconds = min(known, MEMORY_LINE_SECONDS)
            self._unlearned = []

    def _load_of(self, each_second: Usage) -> float:
        """Give the share that this takes of the cores, or of the busiest server's time if that is more.

        The second is the limit on a machine with many cores, or with other programs at work.
        """
        return max(each_second.cpu / self._cores, each_second.busy)


def _lines_in_bursts(seconds: float) -> float:
    """Give the n lines that one process keeps up with, by Erlang's rule that a peak is n + BURSTS * sqrt(n) means."""
    root = (math.sqrt(BURSTS**2 + 4 / max(seconds, _NEXT_TO_NOTHING)) - BURSTS) / 2
    return root**2


def _seconds_waited(pid: int) -> float:
    """Read how long a process has been ready to run with no core free. Only Linux tells."""
    try:
        return int(Path(f"/proc/{pid}/schedstat").read_text().split()[1]) / 1e9
    except OSError:
        return 0.0


def usable_cores(quota_file: Path = Path("/sys/fs/cgroup/cpu.max")) -> float:
    """Count the cores that this process may run on, within a container's CPU limit."""
    cores: float = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):
        quota, period = map(int, quota_file.read_text().split())
        cores = min(cores, quota / period)
    return cores
