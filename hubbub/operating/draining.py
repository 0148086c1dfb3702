"""Lets the calls under way finish before `serve` stops."""

import contextlib
import logging
import queue
import signal
import time
from types import FrameType

from hub.client import Client
from hub.errors import HubbubError
from hub.meter import PROBE_CALL
from hub.wire import Keys
from hubbub.operating.monitor import Report
from hubbub.operating.probes import PROBE_SECONDS
from hubbub.operating.prometheus import single
from servers.messages.acts import Act
from servers.messages.calls import call_clock

FAREWELL_SECONDS = 8.0
_FAREWELL = [Act(act="going_down", frame="")]
# A goodbye is still in the far end's buffers when its line is freed.
_PLAY_OUT_SECONDS = 0.4
_POLL_SECONDS = 0.2
# `timeout` and its like signal a process and then its group, which is one request to stop.
_SAME_SIGNAL_SECONDS = 0.1

log = logging.getLogger("hubbub.drain")


class Drain(contextlib.AbstractContextManager["Drain"]):
    """Turns the first SIGTERM into a request to drain. The second does what it did before."""

    def __enter__(self) -> "Drain":
        self._asked_at: float | None = None
        # Unlike an Event, it may be used from a signal handler.
        self._signals: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._earlier_handler = signal.signal(signal.SIGTERM, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        """Ignore further signals, which would cut short the clean-up that flushes the log."""
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)

    def is_asked_within(self, seconds: float) -> bool:
        with contextlib.suppress(queue.Empty):
            self._signals.get(timeout=seconds)
        return self._asked_at is not None

    def shown_in(self, report: Report) -> Report:
        draining = self._asked_at is not None
        if draining:
            report.missing.append("draining")
        report.metrics.append(single("draining", "gauge", "Whether it has been asked to stop.", draining))
        return report

    def finish_calls(self, clients: list[Client], seconds: float) -> None:
        """Refuses new calls, waits this long for the others, and then takes leave of any that remain."""
        deadline = time.monotonic() + seconds
        if (calls := _drain(clients)) == 0:
            return
        log.warning("stopping: calls under way have %g s to finish; a second signal stops at once", seconds)
        while calls != 0 and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            calls = _drain(clients)
        if calls != 0:
            log.warning("ending the calls that are still up after %g s", seconds)
        deadline = time.monotonic() + FAREWELL_SECONDS
        while calls != 0 and time.monotonic() < deadline:
            calls = _drain(clients, _FAREWELL)
            time.sleep(_POLL_SECONDS)
        time.sleep(_PLAY_OUT_SECONDS)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if self._asked_at is None:
            self._asked_at = time.monotonic()
            self._signals.put(number)
        elif time.monotonic() - self._asked_at > _SAME_SIGNAL_SECONDS and callable(self._earlier_handler):
            self._earlier_handler(number, frame)


def _drain(clients: list[Client], acts: list[Act] | None = None) -> int | None:
    """Ask the lines to drain, and count the calls still up. None if unknown, as while the hub is being restarted."""
    keys: Keys = {"acts": acts, "values": {}, "now": call_clock()}
    counts = []
    for client in clients:
        with contextlib.suppress(HubbubError):
            counts.append(int(client.request("drain_lines", PROBE_CALL, keys, PROBE_SECONDS)["lines"]["calls"]))
    return sum(counts) if len(counts) == len(clients) else None
