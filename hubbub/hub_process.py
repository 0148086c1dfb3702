"""Runs the hub as a process, and starts another at the same address whenever it dies or sticks."""

import logging
import math
import os
import threading
import time
from collections.abc import Collection
from pathlib import Path
from typing import Any

import msgpack

from hub.errors import HubbubError
from hub.observer import Observer
from hub.wire import Frame, Keys
from hubbub.replicas import restart_wait
from hubbub.workers import Process

# It is asked for a sign of life this often, and killed if it takes this long to give one.
PING_SECONDS = 0.5
STUCK_SECONDS = 5.0
# A server that has not come back to a new hub by then is restarted.
REJOIN_SECONDS = 30.0

log = logging.getLogger("hubbub.launcher")


class HubProcess:
    """Stands for a `Hub` in another process. `script` has its `file`, `library` and `snapshot`."""

    def __init__(self, script: Keys, address: str, observer: Observer, journal: Path) -> None:
        self._script, self.address, self._observer, self._journal = script, address, observer, journal
        self._stopping = threading.Event()
        # It guards the process's input and these, which the next process has to be told.
        self._ordering = threading.Lock()
        self._standing_by: set[str] = set()
        self._replaced: set[str] = set()
        self._done = threading.Event()
        self._joined: set[str] = set()
        self._missing: set[str] = set()
        self._missed_at = math.inf
        self._start()

    @property
    def pid(self) -> int:
        return self._process.pid

    def stop(self) -> None:
        self._stopping.set()
        with self._ordering:
            self._process.end(grace=2)

    def stand_by(self, instances: Collection[str]) -> None:
        with self._ordering:
            self._standing_by.update(instances)
            self._order("stand_by", list(instances))

    def replace(self, old: Collection[str], new: Collection[str]) -> None:
        with self._ordering:
            self._standing_by.difference_update(new)
            self._replaced.update(old)
            self._order("replace", list(old), list(new))

    def run(self) -> None:
        """Passes the hub's reports to the observer, until `stop`."""
        threading.Thread(target=self._watch, name="hub watch", daemon=True).start()
        quick_deaths = 0
        while True:
            while report := self._next_report():
                self._take(*report)
            self._done.set()
            self._process.end(grace=1)
            if self._stopping.is_set():
                return
            log.warning("restarting the hub: %s", self._process.ended())
            self._observer.hub_lost()
            quick_deaths, wait = restart_wait(quick_deaths, self._started)
            self._stopping.wait(wait)
            try:
                self._restart()
            except (HubbubError, OSError) as error:
                log.warning("cannot start the hub: %s", error)

    def _restart(self) -> None:
        with self._ordering:
            if self._stopping.is_set():
                return
            # Their calls are no longer tied to them, so they are only in the way.
            self._standing_by |= self._replaced
            for instance in self._replaced:
                self._observer.lost(instance)
            self._missing, self._joined = (self._missing | self._joined) - self._replaced, set()
            self._replaced, self._missed_at = set(), time.monotonic() + REJOIN_SECONDS
            self._start()

    def _start(self) -> None:
        self._started = time.monotonic()
        orders = {"address": self.address, "journal": str(self._journal), "standing_by": list(self._standing_by)}
        self._process = Process(["hub.process"], self._script | orders, reports=True)
        self._reports = msgpack.Unpacker()
        kind, outcome = self._next_report() or ("failed", "the hub ended as it started")
        if kind == "failed":
            self._process.end(grace=1)
            raise HubbubError(outcome)
        self.address = outcome

    def _next_report(self) -> list[Any] | None:
        """Wait for the hub's next report. There is none once the process has ended."""
        reports = self._process.reports
        while (report := next(self._reports, None)) is None and not reports.closed:
            if chunk := os.read(reports.fileno(), 1 << 18):
                self._reports.feed(chunk)
            else:
                reports.close()
        return report

    def _take(self, kind: str, *details: Any) -> None:
        if kind == "frame":
            self._observer.frame(details[0], details[1], Frame(*details[2]))
        elif kind == "done":
            self._done.set()
        elif kind == "refused":
            self._observer.refused(details[0], HubbubError(details[1]))
        else:
            if kind == "joined":
                self._joined.add(details[0])
                self._missing.discard(details[0])
            elif kind == "lost":
                self._joined.discard(details[0])
            getattr(self._observer, kind)(*details)

    def _order(self, action: str, *arguments: Any) -> None:
        """Give the hub an order, and wait until it is carried out. If it is not, the next process starts with it."""
        self._done.clear()
        is_sent = not self._process.reports.closed and self._process.order([action, *arguments])
        if is_sent and not self._done.wait(STUCK_SECONDS):
            log.warning("the hub has not answered for %g s", STUCK_SECONDS)
            self._process.end(grace=0)

    def _watch(self) -> None:
        while not self._stopping.wait(PING_SECONDS):
            with self._ordering:
                self._order("ping", self._observer.status())
                while self._missing and time.monotonic() > self._missed_at:
                    self._observer.lost(self._missing.pop())
