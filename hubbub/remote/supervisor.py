"""The servers that one command runs for a hub elsewhere. It restarts those that die, or that the hub has given up."""

import contextlib
import socket
import threading
import time
import uuid
from collections.abc import Collection

from hub.errors import HubbubError
from hub.scratch import private_folder
from hub.script.model import ServerBlock
from hub.wire import Keys
from hubbub.remote.link import Link
from hubbub.replicas import Replica, end_all, replicas_of, vouch_for_working
from hubbub.workers import HubAccess

POLL_SECONDS = 0.1
# While all is well, the hub is asked only this often.
QUIET_SECONDS = 1.0
# Counted only while the hub answers, so that its absence is held against nobody.
POLLS_TO_REJOIN = 100


class Supervisor(contextlib.AbstractContextManager["Supervisor"]):
    """Keeps this host's servers running. `status` is the hub's latest, and `failure` why one could never start."""

    def __init__(self, link: Link, blocks: Collection[ServerBlock], settings: Keys, processes: bool) -> None:
        self._link, self._settings = link, settings
        self._undo = contextlib.ExitStack()
        files = self._undo.enter_context(private_folder()) / "files"
        self._replicas = replicas_of(blocks, files, processes)
        # Of those that have ever joined: the polls since each was last there.
        self._absences: dict[Replica, int] = {}
        self.status: Keys | None = None
        self.failure: Exception | None = None
        self._closing, self._lock = threading.Event(), threading.Lock()
        threading.Thread(target=self._supervise, name="supervisor", daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        with self._lock:
            end_all(self._replicas)
        self._undo.close()

    def missing(self) -> list[str]:
        if self._link.trouble:
            return [self._link.trouble]
        return [f"{replica.block.name} is down" for replica in self._replicas if not self._is_up(replica)]

    def instance_of(self, server: str) -> str | None:
        """Name a server's instance, once it has joined. It differs after each restart."""
        return next((r.instance for r in self._replicas if r.block.name == server and r.ready), None)

    def stand_down(self) -> list[str]:
        """Restart nothing from now on, and list the instances."""
        self._closing.set()
        with self._lock:
            return [replica.instance for replica in self._replicas]

    def _is_up(self, replica: Replica) -> bool:
        return replica.ready and not self._absences.get(replica)

    def _supervise(self) -> None:
        next_poll = 0.0
        try:
            while not self._closing.wait(POLL_SECONDS):
                if not self._link.trouble:
                    vouch_for_working(self._replicas, self._link.client)
                # Before the hub is asked, since a server that has ended has first told it why.
                faults = [replica.fault() for replica in self._replicas]
                if time.monotonic() < next_poll and not any(faults) and not self.missing():
                    continue
                self.status, next_poll = self._link.status(), time.monotonic() + QUIET_SECONDS
                with self._lock:
                    if self.status and not self._closing.is_set():
                        for replica, fault in zip(self._replicas, faults, strict=True):
                            self._attend_to(replica, fault, self.status["observer"])
        except Exception as error:
            self.failure = error

    def _attend_to(self, replica: Replica, fault: HubbubError | None, roster: Keys) -> None:
        if replica.worker and (fault := self._fault_of(replica, fault, roster)):
            if replica not in self._absences:
                raise fault
            replica.retire(fault)
        if not replica.worker and time.monotonic() >= replica.restart_at:
            self._start(replica)

    def _fault_of(self, replica: Replica, fault: HubbubError | None, roster: Keys) -> HubbubError | None:
        if refusal := roster["refused"].get(replica.instance):
            return HubbubError(refusal)
        if replica.instance in roster["joined"]:
            self._absences[replica] = 0
            replica.join()
            # It may have been slow to join only because the hub was away.
            return fault and replica.fault()
        if replica.ready:
            self._absences[replica] += 1
            if self._absences[replica] > POLLS_TO_REJOIN:
                return HubbubError("the hub lost its heartbeat")
        return fault

    def _start(self, replica: Replica) -> None:
        instance = f"{replica.block.name} {uuid.uuid4().hex[:8]} on {socket.gethostname()}"
        hub = HubAccess(self._link.address, self._link.keys)
        try:
            replica.start(instance, hub, self._settings, is_restart=replica in self._absences)
        except OSError as error:
            replica.retire(error)
