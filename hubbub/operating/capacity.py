"""How many lines a machine holds, by the CPU time that a line takes in each of the node's servers."""

import contextlib
import os
from collections import deque
from collections.abc import Callable, Mapping
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import psutil

# Callers speak in bursts, so the mean load must stay well short of the cores for the peaks to be served at once.
USABLE_SHARE = 0.45
# The cost follows about this many seconds of calls, all lines added up.
MEMORY_LINE_SECONDS = 600.0
# Enough to span a turn. Calls that come in a rush are cheap at first, and must not make room for more.
READINGS_TO_LEARN = 12
# After so many readings above this load, only this share of the lines is on offer.
SWAMPED_READINGS, SWAMPED_LOAD, SWAMPED_SHARE = 3, 0.95, 0.65
# No measure is sure enough to turn away the second caller.
FEWEST_LINES = 2


class Usage(NamedTuple):
    """By server: CPU seconds, and the seconds for which a mean replica was working or waiting for a core."""

    cpu: Mapping[str, float]
    busy: Mapping[str, float]

    def times(self, factor: float) -> "Usage":
        return Usage(*({server: factor * seconds for server, seconds in kind.items()} for kind in self))

    def plus(self, other: "Usage") -> "Usage":
        return Usage(*({s: a.get(s, 0) + b.get(s, 0) for s in {*a, *b}} for a, b in zip(self, other, strict=True)))


class CpuMeter:
    """Reads the CPU time of the `servers`. Rendering ahead is a process apart, at idle priority, and is no load."""

    def __init__(self, servers: Callable[[], Mapping[str, list[int]]]) -> None:
        self._servers = servers
        self._totals: dict[int, tuple[float, float]] = {}
        self.read()

    def read(self) -> Usage:
        """Give what was used since the last reading. A new process counts from now, so its loading is left out."""
        servers, earlier, self._totals = self._servers(), self._totals, {}
        cpu, busy = dict.fromkeys(servers, 0.0), dict.fromkeys(servers, 0.0)
        for server, ids in servers.items():
            for pid in ids:
                with contextlib.suppress(psutil.Error):
                    now = self._totals[pid] = sum(psutil.Process(pid).cpu_times()[:2]), _seconds_waited(pid)
                    worked, waited = (new - old for new, old in zip(now, earlier.get(pid, now), strict=True))
                    cpu[server] += worked
                    busy[server] += (worked + max(waited, 0)) / len(ids)
        return Usage(cpu, busy)


class Capacity:
    """Keeps the cost of a line, for each second of it. `first` is a guess, which real calls then replace."""

    def __init__(self, first: Usage, cores: float) -> None:
        self._cost, self._cores = first, cores
        self._unlearned: list[tuple[Usage, float]] = []
        self._loads = deque([0.0], maxlen=SWAMPED_READINGS)

    @property
    def lines(self) -> int:
        # A backlog has to be worked off, whatever the mean cost says.
        share = USABLE_SHARE * (SWAMPED_SHARE if min(self._loads) > SWAMPED_LOAD else 1)
        return max(FEWEST_LINES, int(share / max(self._load_of(self._cost), 1e-6)))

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
            total = reduce(Usage.plus, usages, self._cost.times(MEMORY_LINE_SECONDS))
            self._cost, self._unlearned = total.times(1 / (MEMORY_LINE_SECONDS + sum(line_seconds))), []

    def _load_of(self, each_second: Usage) -> float:
        """Give the share that this takes of the cores, or of the busiest server's time if that is more.

        The second is the limit on a machine with many cores, or with other programs at work.
        """
        return max(sum(each_second.cpu.values()) / self._cores, *each_second.busy.values())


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
