"""Runs the rendering ahead in the background, within a budget.

It has a process of its own, which the system runs only when nothing else wants the processor. A thread would not
do: one that is set aside while it holds the GIL holds up the others.
"""

import contextlib
import os
import subprocess
import sys
import threading
import time

import msgspec

from hub.errors import HubbubError
from hub.messages import Message
from servers.domain.files import Domain
from servers.english.lexicon.dictionary import Phones
from servers.synthesizer.ahead import render_ahead
from servers.synthesizer.speaker import Speaker
from servers.synthesizer.store import MAX_BYTES
from servers.synthesizer.voices import voice_source

CPU_SECONDS = 30.0
# With what earlier runs stored, so that rare values never push common ones out.
MOST_BYTES = MAX_BYTES // 4


class Orders(Message):
    """What to render, for how many CPU `seconds`, in the `voice` of a file or a server, or else in the domain's own."""

    domain: str
    voice: str | None
    overrides: dict[str, list[Phones]]
    seconds: float
    texts: list[str]
    carriers: list[list[str]]
    values: dict[str, list[str]]


def cpu_budget() -> float:
    given = os.environ.get("HUBBUB_AHEAD_SECONDS") or str(CPU_SECONDS)
    with contextlib.suppress(ValueError):
        if (seconds := float(given)) >= 0:
            return seconds
    raise HubbubError(f"HUBBUB_AHEAD_SECONDS is a number of seconds from 0 up, not {given!r}")


class Background:
    """Starts the process. It ends when its work or its budget does, or at `close`, or when this process dies."""

    def __init__(self, orders: Orders) -> None:
        settings = {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-P", "-m", __name__]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=2, process_group=0, env={**os.environ, **settings}
        )
        # Before it has its orders, and so before it has started the threads that inherit this.
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, self._process.pid, 19)
            if sys.platform == "linux":
                os.sched_setscheduler(self._process.pid, os.SCHED_IDLE, os.sched_param(0))
        # On a busy machine it may be long before they are read.
        threading.Thread(target=self._send_and_wait, args=(orders,), name="ahead", daemon=True).start()

    def _send_and_wait(self, orders: Orders) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            pipe.write(msgspec.json.encode(orders) + b"\n")
            pipe.flush()
            self._process.wait()

    def close(self) -> None:
        self._process.kill()


def _stop_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


def main() -> None:
    if not (line := sys.stdin.readline()).endswith("\n"):
        return
    orders = msgspec.json.decode(line, type=Orders)
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    room = MOST_BYTES
    try:
        speaker = Speaker(voice_source(orders.voice, Domain(orders.domain)), orders.overrides)
        for size in render_ahead(speaker, orders.texts, orders.carriers, orders.values):
            room -= size
            if room <= 0 or time.process_time() >= orders.seconds:
                break
    except HubbubError as error:
        print(f"hubbub: prompts are not rendered ahead: {error}", file=sys.stderr)


if __name__ == "__main__":
    main()
