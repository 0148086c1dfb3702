"""One running replica of a server, as a thread or as a process."""

import contextlib
import json
import os
import subprocess
import sys
import threading
import time
from typing import NamedTuple

from hub.keyring import ServerKeys
from hub.script.model import ServerBlock
from hub.serving import Connection
from hub.snapshots import Snapshot
from hub.wire import MAX_FRAME_BYTES, Keys

# By itself glibc keeps what a server freed after loading, which comes to over 100 MB in a spoken system.
_SETTINGS = {"MALLOC_ARENA_MAX": "1", "MALLOC_MMAP_THRESHOLD_": "2000000", "MALLOC_TRIM_THRESHOLD_": "8000000"}
_SETTINGS["OPENBLAS_NUM_THREADS"] = "1"


class HubAccess(NamedTuple):
    address: str
    keys: ServerKeys | None = None


class ThreadWorker:
    pid = None

    def __init__(self, block: ServerBlock, instance: str, hub: HubAccess, settings: Keys, files: Snapshot) -> None:
        self._stop = threading.Event()
        connection = Connection(hub.address, block.name, instance, hub.keys)

        self._clock = time.CLOCK_PROCESS_CPUTIME_ID

        def serve() -> None:
            if sys.platform == "linux":
                self._clock = time.pthread_getcpuclockid(threading.get_ident())
            with files.in_use():
                connection.start_and_serve(block.located_start, settings, block.init, self._stop)

        self._thread = threading.Thread(target=serve, name=instance, daemon=True)
        self._thread.start()

    def ended(self) -> str | None:
        return None if self._thread.is_alive() else "its thread ended"

    def cpu_seconds(self) -> float:
        with contextlib.suppress(OSError):
            return time.clock_gettime(self._clock)
        return 0.0

    def ask_to_stop(self) -> None:
        self._stop.set()

    def end(self, grace: float) -> None:
        """Stop the server, and wait for it. A thread that is stuck can't be killed, and is left behind."""
        self.ask_to_stop()
        self._thread.join(grace)


class Process:
    """Runs a module, with its `orders` on standard input. With `reports`, its standard output can be read."""

    def __init__(self, module_and_arguments: list[str], orders: Keys, reports: bool = False) -> None:
        self._process = subprocess.Popen(
            # -P keeps a `servers` folder in the user's directory from hiding ours.
            [sys.executable, "-P", "-m", *module_and_arguments],
            stdin=subprocess.PIPE,
            # Whatever a server prints must not get into the command's JSON.
            stdout=subprocess.PIPE if reports else 2,
            # Ctrl-C then reaches only the launcher, which ends the rest in order. A new session would do
            # that too, but Linux schedules each session apart, and NICE: would count for nothing.
            process_group=0,
            env={**_SETTINGS, **os.environ},
        )
        self.pid = self._process.pid
        assert self._process.stdin
        self._orders = self._process.stdin
        if self._process.stdout:
            self.reports = self._process.stdout
            _widen(self.reports.fileno())
        self.order(orders)

    def order(self, content: object) -> bool:
        """Send the process an order, and tell whether that could be done."""
        try:
            self._orders.write(json.dumps(content).encode() + b"\n")
            self._orders.flush()
        except (BrokenPipeError, ValueError):
            return False
        return True

    def ended(self) -> str | None:
        if (status := self._process.poll()) is None:
            return None
        return f"it was killed by signal {-status}" if status < 0 else f"it exited with status {status}"

    def cpu_seconds(self) -> float:
        import psutil  # Typed chat has no processes, and need not wait for it.

        with contextlib.suppress(psutil.Error):
            return float(sum(psutil.Process(self.pid).cpu_times()[:2]))
        return 0.0

    def ask_to_stop(self) -> None:
        with contextlib.suppress(BrokenPipeError):
            self._orders.close()

    def end(self, grace: float) -> None:
        self.ask_to_stop()
        try:
            self._process.wait(grace)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


class ProcessWorker(Process):
    def __init__(self, block: ServerBlock, instance: str, hub: HubAccess, settings: Keys, files: Snapshot) -> None:
        orders: Keys = {"name": block.name, "instance": instance, "start": block.located_start, "init": block.init}
        orders |= {"address": hub.address, "settings": settings, "path": sys.path, "nice": block.nice}
        orders |= {"snapshot": str(files.folder), "keys": hub.keys and hub.keys.as_text()}
        super().__init__(["hub.child", block.name], orders)

    def ask_to_stop(self) -> None:
        # By this it knows that the launcher was not killed.
        self.order("stop")
        super().ask_to_stop()


def lower_priority(process: int, steps: int) -> None:
    """Put a process this many steps below our own priority. On Linux each of its threads has a priority."""
    with contextlib.suppress(OSError):
        niceness = os.getpriority(os.PRIO_PROCESS, 0) + steps
        os.setpriority(os.PRIO_PROCESS, process, niceness)
        for thread in os.listdir(f"/proc/{process}/task"):
            with contextlib.suppress(ProcessLookupError):
                os.setpriority(os.PRIO_PROCESS, int(thread), niceness)


def _widen(pipe: int) -> None:
    """Widen a pipe, so that a phrase of sound fits and its writer need not wait. Only Linux can, and it may refuse."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, MAX_FRAME_BYTES)
