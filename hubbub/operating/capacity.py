"""How many lines a machine holds, by the CPU time that a line takes in each of the node's servers."""

import contextlib
import os
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import psutil

# Callers speak in bursts, so the mean load must stay well short of the cores for the peaks to be served at once.
USABLE_SHARE = 0.7
# The cost follows about this many seconds of calls, all lines added up.
MEMORY_LINE_SECONDS = 600.0
# No measure is sure enough to turn away the second caller.
FEWEST_LINES = 2

# CPU seconds, by server.
Costs = Mapping[str, float]


class Usage(NamedTuple):
    seconds: Costs
    processes: Mapping[str, int]


class CpuMeter:
    """Reads the CPU time of the `servers`. Rendering ahead is a process apart, at idle priority, and is no load."""

    def __init__(self, servers: Callable[[], Mapping[str, list[int]]]) -> None:
        self._servers = servers
        self._totals: dict[int, float] = {}
        self.read()

    def read(self) -> Usage:
        """Give what was used since the last reading. A new process counts from now, so its loading is left out."""
        servers, earlier, self._totals = self._servers(), self._totals, {}
        seconds = dict.fromkeys(servers, 0.0)
        for server, ids in servers.items():
            for pid in ids:
                with contextlib.suppress(psutil.Error):
                    total = self._totals[pid] = sum(psutil.Process(pid).cpu_times()[:2])
                    seconds[server] += total - earlier.get(pid, total)
        return Usage(seconds, {server: len(ids) for server, ids in servers.items()})


class Capacity:
    """Keeps the cost of a line, for each second of it. `first` is a guess, which real calls then replace."""

    def __init__(self, first: Usage, cores: float) -> None:
        self._cost, self._cores = first, cores

    @property
    def lines(self) -> int:
        return max(FEWEST_LINES, int(USABLE_SHARE / max(self.share(self._cost), 1e-6)))

    def share(self, each_second: Usage) -> float:
        """The share that this takes of the cores, or of the busiest server, since a process can use only one."""
        seconds, processes = each_second
        busiest = max((seconds.get(server, 0) / count for server, count in processes.items()), default=0)
        return max(sum(seconds.values()) / self._cores, busiest)

    def learn(self, used: Usage, line_seconds: float) -> None:
        total = Counter(used.seconds)
        total.update({server: cost * MEMORY_LINE_SECONDS for server, cost in self._cost.seconds.items()})
        self._cost = per_second(Usage(total, used.processes), MEMORY_LINE_SECONDS + line_seconds)


def per_second(used: Usage, seconds: float) -> Usage:
    return used._replace(seconds={server: cost / seconds for server, cost in used.seconds.items()})


def usable_cores(quota_file: Path = Path("/sys/fs/cgroup/cpu.max")) -> float:
    """Count the cores that this process may run on, within a container's CPU limit."""
    cores: float = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):
        quota, period = map(int, quota_file.read_text().split())
        cores = min(cores, quota / period)
    return cores
