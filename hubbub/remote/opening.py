"""Opens the audio server's lines once every server has joined, and again whenever it has been restarted."""

import contextlib
import logging
import time

from hub.errors import HubbubError
from hub.wire import Keys
from hubbub.remote.link import Link
from hubbub.remote.plan import AUDIO, Plan
from hubbub.remote.supervisor import Supervisor
from servers.messages.calls import call_clock

# Another server may die while the greeting is prepared. A port that is taken fails every time.
TRIES = 3
_RETRY_SECONDS = 1.0

log = logging.getLogger("hubbub.remote")


class Opener(contextlib.AbstractContextManager["Opener"]):
    """Keeps the lines open. It does nothing on a host that has no audio server."""

    def __init__(self, link: Link, supervisor: Supervisor, plan: Plan) -> None:
        self._link, self._supervisor, self._plan = link, supervisor, plan
        self._addresses: Keys | None = None
        # The instance whose lines are open.
        self._open_on: str | None = None
        self._failures, self._retry_at = 0, 0.0

    def __exit__(self, *_: object) -> None:
        """Close the lines before the audio server stops, so that each call's end is logged."""
        if self.are_open() and not self._link.trouble:
            with contextlib.suppress(HubbubError):
                self._link.client.request("close_lines", "", {}, timeout=4)

    def are_open(self) -> bool:
        return self._open_on is not None and self._open_on == self._supervisor.instance_of(AUDIO)

    def missing(self) -> list[str]:
        if not self._supervisor.instance_of(AUDIO) or self.are_open():
            return []
        return [*(f"{name} has not joined" for name in self._awaited()), "the lines are closed"]

    def tend(self) -> Keys | None:
        """Open the lines if that is due. Give their addresses when they have opened for the first time."""
        instance, earlier = self._supervisor.instance_of(AUDIO), self._addresses
        is_due = instance and instance != self._open_on and time.monotonic() >= self._retry_at
        if not is_due or self._link.trouble or self._awaited():
            return None
        keys = {"addresses": earlier, "now": self._plan.settings["live"]["now"] or call_clock()}
        program = "reopen_lines" if earlier else "open_lines"
        try:
            self._addresses = self._link.client.request(program, "", keys)["addresses"]
        except HubbubError as error:
            self._failures, self._retry_at = self._failures + 1, time.monotonic() + _RETRY_SECONDS
            if self._failures == TRIES:
                raise
            log.warning("cannot take calls yet: %s", error)
            return None
        self._open_on, self._failures = instance, 0
        return None if earlier else self._addresses

    def _awaited(self) -> list[str]:
        """List the servers to wait for. Only the first opening waits: a system that lost a decoder takes calls."""
        joined = (self._supervisor.status or {}).get("servers", ())
        return [] if self._addresses else [name for name in self._plan.needed if name not in joined]
