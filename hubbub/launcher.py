"""Runs a hub and the servers that its script declares, restarts those that die, and replaces them on request."""

import contextlib
import os
import queue
import shutil
import threading
import time
from collections.abc import Collection, Iterator
from itertools import count
from pathlib import Path

import zmq

from hub.client import Client
from hub.errors import HubbubError
from hub.observer import Observer
from hub.router import Hub
from hub.scratch import private_folder
from hub.script.check import check_start
from hub.script.model import Script, ServerBlock
from hub.snapshots import Stamp
from hub.wire import Keys
from hubbub.hub_process import HubProcess
from hubbub.replicas import Replica, end_all, replicas_of, vouch_for_working
from hubbub.workers import HubAccess
from servers.folders import TASKS

_LONGEST_SOCKET_PATH = 100


class _Reports(Observer):
    """Hands frames to the call log, and news of servers to the launcher's thread."""

    def __init__(self, call_log: Observer) -> None:
        self.news: queue.SimpleQueue[tuple[str, HubbubError | None] | None] = queue.SimpleQueue()
        for name in ("frame", "call_began", "call_ended", "status"):
            setattr(self, name, getattr(call_log, name))

    def joined(self, instance: str) -> None:
        self.news.put((instance, None))

    def refused(self, instance: str, error: HubbubError) -> None:
        self.news.put((instance, error))

    def lost(self, instance: str) -> None:
        self.news.put((instance, HubbubError("the hub lost its heartbeat")))


class Launcher:
    """Runs a hub and its servers, with a `client` for them. It returns once every server is ready and fits the script.

    Given the `file` to read the script from, the hub is a process of its own, and is restarted like a server.
    The servers named in `elsewhere` are not started, and join by themselves.
    """

    def __init__(
        self,
        script: Script,
        settings: Keys,
        call_log: Observer,
        processes: bool = False,
        file: Path | None = None,
        elsewhere: Collection[str] = (),
    ) -> None:
        self._settings, self._reports = settings, _Reports(call_log)
        self._numbers = count(1)
        wanted = [block for block in script.servers_for(settings) if block.name not in elsewhere]
        for block in wanted:
            check_start(block)
        # It guards the three lists, and is notified of each piece of news.
        self._changed = threading.Condition()
        self._replicas: list[Replica] = []
        self._on_trial: list[Replica] = []
        self._replaced: list[Replica] = []
        self._closing = False
        with contextlib.ExitStack() as undo:
            self._folder = undo.enter_context(private_folder())
            self._hub = self._make_hub(script, file)
            self.address = self._hub.address
            self.client = Client(self.address)
            self._reports.hub_lost = self.client.abandon  # type: ignore[method-assign]
            router = threading.Thread(target=self._hub.run, name="hub", daemon=True)
            router.start()
            undo.callback(self._end_workers)
            undo.callback(router.join, 5)
            undo.callback(self._hub.stop)
            supervisor = threading.Thread(target=self._supervise, name="launcher", daemon=True)
            supervisor.start()
            undo.callback(supervisor.join)
            undo.callback(self._reports.news.put, None)
            undo.callback(self.client.close)
            with self.trial() as files:
                self.try_out(wanted, files, processes)
            self._undo = undo.pop_all()

    def process_ids(self) -> dict[str, list[int]]:
        found = {"hub": [self._hub.pid]} if isinstance(self._hub, HubProcess) else {}
        for replica in self._replicas:
            if (worker := replica.worker) and worker.pid:
                found.setdefault(replica.block.name, []).append(worker.pid)
        return found

    def files_read(self, on_trial: bool = False) -> dict[str, set[tuple[str, Stamp]]]:
        """List the files that each server has read."""
        return {r.block.name: r.files.stamps() for r in (self._on_trial if on_trial else self._replicas)}

    @contextlib.contextmanager
    def trial(self) -> Iterator[Path]:
        """Open a trial. The servers tried out in it take over at its end, all at once, unless it raises."""
        try:
            yield self._folder / f"files {next(self._numbers)}"
            with self._changed:
                self._take_over()
        finally:
            with self._changed:
                failed, self._on_trial = self._on_trial, []
                in_use = {replica.files.folder for replica in self._replicas + self._replaced}
            end_all(failed)
            for folder in set(self._folder.glob("files *")) - in_use:
                shutil.rmtree(folder, ignore_errors=True)

    def try_out(self, blocks: Collection[ServerBlock], files: Path, processes: bool) -> None:
        """Starts these servers on a trial's `files`, and raises unless all get ready."""
        with self._changed:
            for replica in () if self._closing else replicas_of(blocks, files, processes):
                self._on_trial.append(replica)
                self._start(replica)
            self._changed.wait_for(
                lambda: self._closing or any(r.failure for r in self._on_trial) or all(r.ready for r in self._on_trial)
            )
            self._raise_failure()

    def close(self) -> None:
        self._undo.close()

    def _make_hub(self, script: Script, file: Path | None) -> Hub | HubProcess:
        address = private_address(self._folder)
        if not file:
            return Hub(script, address, self._reports)
        source = {"file": str(file), "library": [str(TASKS)], "snapshot": str(self._folder / "script")}
        return HubProcess(source, address, self._reports, self._folder / "calls")

    def _raise_failure(self) -> None:
        if self._closing:
            raise HubbubError("the hub has stopped")
        for replica in self._on_trial:
            if replica.failure:
                raise replica.failure

    def _take_over(self) -> None:
        self._raise_failure()
        names = {replica.block.name for replica in self._on_trial}
        old = [replica for replica in self._replicas if replica.block.name in names]
        # One that is being restarted has no calls to finish.
        end_all([replica for replica in old if not replica.ready])
        self._hub.replace([r.instance for r in old if r.ready], [r.instance for r in self._on_trial])
        self._replaced += [replica for replica in old if replica.ready]
        self._replicas, self._on_trial = [r for r in self._replicas if r not in old] + self._on_trial, []

    def _start(self, replica: Replica) -> None:
        instance, is_new = f"{replica.block.name} {next(self._numbers)}", replica in self._on_trial
        if is_new:
            self._hub.stand_by([instance])
        replica.start(instance, HubAccess(self.address), self._settings, is_restart=not is_new)

    def _supervise(self) -> None:
        while not self._closing:
            try:
                news = self._reports.news.get(timeout=0.1)
            except queue.Empty:
                news = "", None
            with self._changed:
                if news is None:
                    self._closing = True
                else:
                    self._attend_to(*news)
                    vouch_for_working(self._replicas + self._on_trial + self._replaced, self.client)
                self._changed.notify_all()

    def _attend_to(self, instance: str, error: HubbubError | None) -> None:
        """Act on news of an `instance`, or with none look for servers that have ended."""
        for replica in self._replicas + self._on_trial + self._replaced:
            failure = None
            if replica.instance == instance and replica.worker:
                if error:
                    replica.ready, failure = False, error
                else:
                    replica.join()
            # A server that has just ended may have said why.
            elif not instance and (fault := replica.fault()) and self._reports.news.empty():
                failure = fault
            if failure and replica in self._on_trial:
                replica.failure = replica.failure or failure
            elif failure and replica in self._replaced:
                self._replaced.remove(replica)
                end_all([replica])
            elif failure:
                replica.retire(failure)
        for replica in self._replicas:
            if not replica.worker and time.monotonic() >= replica.restart_at:
                try:
                    self._start(replica)
                except OSError as failed:
                    replica.retire(failed)

    def _end_workers(self) -> None:
        with self._changed:
            end_all(self._replicas + self._on_trial + self._replaced)


def private_address(folder: Path) -> str:
    """A socket in the folder, which only this user can enter, or else a free loopback port."""
    path = folder / "hub"
    usable = os.name == "posix" and zmq.has("ipc") and len(os.fsencode(path)) < _LONGEST_SOCKET_PATH
    return f"ipc://{path}" if usable else "tcp://127.0.0.1:*"
