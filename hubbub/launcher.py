"""Runs a hub and the servers that its script declares, and restarts those that die."""

import contextlib
import logging
import os
import queue
import tempfile
import threading
import time
from dataclasses import dataclass
from itertools import count

import zmq

from hub.errors import HubbubError, SourceError
from hub.observer import Observer
from hub.router import Hub
from hub.script.model import Script, ServerBlock
from hub.wire import Keys
from hubbub.workers import ProcessWorker, ThreadWorker

START_SECONDS = 300
LONGEST_RESTART_WAIT = 10.0
# A server that lasted this long is restarted at once; one that keeps dying waits longer each time.
STEADY_SECONDS = 10.0
_LONGEST_SOCKET_PATH = 100

log = logging.getLogger("hubbub.launcher")


@dataclass(eq=False)
class _Replica:
    block: ServerBlock
    instance: str = ""
    worker: ThreadWorker | ProcessWorker | None = None
    started: float = 0.0
    ready: bool = False
    quick_deaths: int = 0
    restart_at: float = 0.0


class _Reports(Observer):
    """Hands frames to the call log, and news of servers to the launcher's thread."""

    def __init__(self, call_log: Observer) -> None:
        self.news: queue.SimpleQueue[tuple[str, HubbubError | None] | None] = queue.SimpleQueue()
        for name in ("frame", "call_began", "call_ended"):
            setattr(self, name, getattr(call_log, name))

    def joined(self, instance: str) -> None:
        self.news.put((instance, None))

    def refused(self, instance: str, error: HubbubError) -> None:
        self.news.put((instance, error))

    def lost(self, instance: str) -> None:
        self.news.put((instance, HubbubError("the hub lost its heartbeat")))


class Launcher:
    """Returns once every server is ready and fits the script."""

    def __init__(
        self, script: Script, settings: Keys, call_log: Observer, address: str | None = None, processes: bool = False
    ) -> None:
        self._settings, self._processes = settings, processes
        self._reports = _Reports(call_log)
        self._instances = count(1)
        wanted = [block for block in script.servers.values() if not block.condition or block.condition(settings, {})]
        for block in wanted:
            if not block.start:
                raise SourceError(block.place, f"{block.name} has no START: line, so nothing would run it")
        self._replicas = [_Replica(block) for block in wanted for _ in range(block.replicas)]
        with contextlib.ExitStack() as undo:
            hub = Hub(script, address or _private_address(undo), self._reports)
            self.address = hub.address
            router = threading.Thread(target=hub.run, name="hub", daemon=True)
            router.start()
            undo.callback(self._end_workers)
            undo.callback(router.join, 5)
            undo.callback(hub.stop)
            self._start_all()
            supervisor = threading.Thread(target=self._supervise, name="launcher", daemon=True)
            supervisor.start()
            undo.callback(supervisor.join)
            undo.callback(self._reports.news.put, None)
            self._undo = undo.pop_all()

    def process_ids(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for replica in self._replicas:
            if (worker := replica.worker) and worker.pid:
                found.setdefault(replica.block.name, []).append(worker.pid)
        return found

    def close(self) -> None:
        self._undo.close()

    def _start(self, replica: _Replica) -> None:
        block = replica.block
        replica.instance, replica.started = f"{block.name} {next(self._instances)}", time.monotonic()
        kind = ThreadWorker if block.run == "thread" and not self._processes else ProcessWorker
        replica.worker = kind(block, replica.instance, self.address, self._settings)

    def _start_all(self) -> None:
        for replica in self._replicas:
            self._start(replica)
        while not all(replica.ready for replica in self._replicas):
            for _, error in self._watch() or ():
                raise error

    def _watch(self) -> list[tuple[_Replica, HubbubError]] | None:
        """Waits briefly, and gives the replicas that have failed. None once the launcher is closing."""
        try:
            if (news := self._reports.news.get(timeout=0.1)) is None:
                return None
        except queue.Empty:
            faults = [(replica, error) for replica in self._replicas if (error := _fault_of(replica))]
            # A server that has just ended may have said why.
            return faults if self._reports.news.empty() else []
        instance, error = news
        for replica in self._replicas:
            if replica.instance == instance and replica.worker:
                replica.ready = not error
                return [(replica, error)] if error else []
        if error:
            log.debug("%s: %s", instance, error)
        return []

    def _supervise(self) -> None:
        while (failures := self._watch()) is not None:
            for replica, error in failures:
                self._retire(replica, error)
            for replica in self._replicas:
                if not replica.worker and time.monotonic() >= replica.restart_at:
                    try:
                        self._start(replica)
                    except OSError as error:
                        self._retire(replica, error)

    def _retire(self, replica: _Replica, error: Exception) -> None:
        log.warning("restarting %s: %s", replica.block.name, error)
        if replica.worker:
            replica.worker.end(grace=0)
        replica.worker, replica.ready = None, False
        replica.quick_deaths = replica.quick_deaths + 1 if time.monotonic() - replica.started < STEADY_SECONDS else 0
        wait = 0.1 * 2 ** min(replica.quick_deaths, 10) if replica.quick_deaths > 1 else 0
        replica.restart_at = time.monotonic() + min(wait, LONGEST_RESTART_WAIT)

    def _end_workers(self) -> None:
        workers = [replica.worker for replica in self._replicas if replica.worker]
        for worker in workers:
            worker.ask_to_stop()
        deadline = time.monotonic() + 1.5
        for worker in workers:
            worker.end(grace=max(0, deadline - time.monotonic()))


def _fault_of(replica: _Replica) -> HubbubError | None:
    if not replica.worker:
        return None
    if how := replica.worker.ended():
        return SourceError(replica.block.place, f"{replica.block.name} stopped: {how}")
    if not replica.ready and time.monotonic() - replica.started > START_SECONDS:
        return SourceError(replica.block.place, f"{replica.block.name} was not ready within {START_SECONDS} s")
    return None


def _private_address(undo: contextlib.ExitStack) -> str:
    """A socket in a folder that only this user can enter, or else a free loopback port."""
    path = os.path.join(undo.enter_context(tempfile.TemporaryDirectory(prefix="hubbub-")), "hub")
    usable = os.name == "posix" and zmq.has("ipc") and len(os.fsencode(path)) < _LONGEST_SOCKET_PATH
    return f"ipc://{path}" if usable else "tcp://127.0.0.1:*"
