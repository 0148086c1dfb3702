"""The running system whose lines place the calls. It is started only once there is one to place."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import replace

from hub.errors import HubbubError
from hub.messages import keys_of
from hub.wire import Keys
from hubbub.dialing.callees import Callee
from hubbub.runtime import Runtime
from servers.messages.dialing import Order, Outcome


class LivePhones:
    """`start` starts the system, `order` has what all calls share, and `clock` gives the time to word a greeting by."""

    def __init__(self, start: Callable[[], Runtime], order: Order, clock: Callable[[], str]) -> None:
        self._start, self._order, self._clock = start, order, clock
        self._runtime: Runtime | None = None
        self._is_open = False

    def now(self) -> float:
        return time.time()

    def prepare(self) -> None:
        self._runtime = self._runtime or self._start()
        # Asking again opens the lines of an audio server that has been restarted.
        self._request("reopen_lines" if self._is_open else "open_lines", "", {"now": self._clock()})
        self._is_open = True

    def place(self, call: str, callee: Callee) -> None:
        order = replace(self._order, call=call, number=callee.number, variables=callee.variables)
        self._request("place_call", call, {"order": keys_of(order)})

    def follow(self, calls: list[str], seconds: float) -> dict[str, Outcome]:
        if not calls:
            time.sleep(seconds)
            return {}
        outcomes = self._request("follow_calls", "", {"calls": calls, "seconds": seconds})["outcomes"]
        return {call: Outcome(**outcome) for call, outcome in outcomes.items()}

    def hang_up(self) -> None:
        if self._runtime:
            with contextlib.suppress(HubbubError):
                self._request("close_lines", "", {}, timeout=4)

    def close(self) -> None:
        if self._runtime:
            self._runtime.close()
            self._runtime, self._is_open = None, False

    def _request(self, program: str, call: str, keys: Keys, timeout: float = 300) -> Keys:
        assert self._runtime
        return self._runtime.client.request(program, call, keys, timeout)
