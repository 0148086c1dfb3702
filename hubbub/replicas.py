"""One of a server's replicas, across its restarts."""

import dataclasses
import logging
import time
from collections.abc import Iterable
from pathlib import Path

from hub.client import Client
from hub.errors import HubbubError, SourceError
from hub.script.model import ServerBlock
from hub.snapshots import Snapshot
from hub.wire import Keys
from hubbub.workers import HubAccess, ProcessWorker, ThreadWorker, lower_priority

START_SECONDS = 300
LONGEST_RESTART_WAIT = 10.0
# A server that lasted this long is restarted at once; one that keeps dying waits longer each time.
STEADY_SECONDS = 10.0
# A server is working if it has used this much CPU time between two looks. One that is stuck waiting uses next to none.
WORK_SECONDS, LOOK_SECONDS = 0.015, 1.0

log = logging.getLogger("hubbub.launcher")


@dataclasses.dataclass(eq=False)
class Replica:
    block: ServerBlock
    # It reads the same files after a restart, whatever has become of them since.
    files: Snapshot
    in_thread: bool
    instance: str = ""
    worker: ThreadWorker | ProcessWorker | None = None
    started: float = 0.0
    ready: bool = False
    quick_deaths: int = 0
    restart_at: float = 0.0
    failure: HubbubError | None = None
    looked_at: float = 0.0
    cpu_seconds: float = 0.0

    def start(self, instance: str, hub: HubAccess, settings: Keys, is_restart: bool) -> None:
        self.instance, self.started = instance, time.monotonic()
        # Callers may be waiting for a restart, so it gives way to others only once it has loaded.
        block = dataclasses.replace(self.block, nice=0) if is_restart else self.block
        if self.in_thread or (block.name == "backend" and "hooks" in settings):
            self.worker = ThreadWorker(block, instance, hub, settings, self.files)
        else:
            # A program's own functions can't leave its process.
            plain = {name: value for name, value in settings.items() if name != "hooks"}
            self.worker = ProcessWorker(block, instance, hub, plain, self.files)

    def join(self) -> None:
        if not self.ready and self.block.nice and self.worker and self.worker.pid:
            lower_priority(self.worker.pid, self.block.nice)
        self.ready = True

    def fault(self) -> HubbubError | None:
        if not self.worker:
            return None
        if how := self.worker.ended():
            return SourceError(self.block.place, f"{self.block.name} stopped: {how}")
        if not self.ready and time.monotonic() - self.started > START_SECONDS:
            return SourceError(self.block.place, f"{self.block.name} was not ready within {START_SECONDS} s")
        return None

    def is_working(self) -> bool:
        """Tell whether it is computing, which shows from outside even while a native call holds its GIL."""
        if not (self.worker and self.ready) or time.monotonic() < self.looked_at + LOOK_SECONDS:
            return False
        before, self.cpu_seconds, self.looked_at = self.cpu_seconds, self.worker.cpu_seconds(), time.monotonic()
        return self.cpu_seconds - before >= WORK_SECONDS

    def retire(self, error: Exception) -> None:
        log.warning("restarting %s: %s", self.block.name, error)
        if self.worker:
            self.worker.end(grace=0)
        self.worker, self.ready = None, False
        self.quick_deaths, wait = restart_wait(self.quick_deaths, self.started)
        self.restart_at = time.monotonic() + wait


def replicas_of(blocks: Iterable[ServerBlock], files: Path, processes: bool) -> list[Replica]:
    return [
        Replica(block, Snapshot(files, block.name), block.run == "thread" and not processes)
        for block in blocks
        for _ in range(block.replicas)
    ]


def vouch_for_working(replicas: Iterable[Replica], hub: Client) -> None:
    if working := [replica.instance for replica in replicas if replica.is_working()]:
        hub.vouch_for(working)


def restart_wait(quick_deaths: int, started: float) -> tuple[int, float]:
    """The quick deaths in a row, counting the one just now, and the seconds to wait."""
    quick_deaths = quick_deaths + 1 if time.monotonic() - started < STEADY_SECONDS else 0
    return quick_deaths, min(0.1 * 2 ** min(quick_deaths, 10), LONGEST_RESTART_WAIT) if quick_deaths > 1 else 0


def end_all(replicas: list[Replica]) -> None:
    workers = [replica.worker for replica in replicas if replica.worker]
    for worker in workers:
        worker.ask_to_stop()
    deadline = time.monotonic() + 1.5
    for worker in workers:
        worker.end(grace=max(0, deadline - time.monotonic()))
