"""Asks a Wyoming server, within a deadline, and keeps track of whether it is worth waiting for."""

import asyncio
import contextlib
import contextvars
import logging
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import TypeVar

from wyoming.error import Error
from wyoming.event import Event, Eventable, async_read_event, async_write_event

from hub.errors import HubbubError
from servers.wyoming.address import Address

# The wait for a server that failed last time. A quick one that is back is used at once.
SECONDS_WHILE_DOWN = 0.25

log = logging.getLogger("hubbub.wyoming")

_Answer = TypeVar("_Answer")


class Service:
    """One server, which many threads may ask. `instead` tells the log what happens while it is down.

    A server that is down is still sent requests, one at a time, but is hardly waited for. It is up again once it
    answers one in time, so a server that accepts connections and then stalls never costs a second turn its time.
    """

    def __init__(self, address: Address, instead: str) -> None:
        self._address = address
        self._instead = instead
        self._lock = threading.Lock()
        self._fault = ""
        self._latest: Future[object] = Future()

    def ask(
        self, request: Sequence[Eventable], last: type[Eventable], read: Callable[[list[Event]], _Answer], size: float
    ) -> _Answer:
        """Send a request, and `read` the events up to one of the kind `last`. `read` raises if they make no sense.

        `size` is how many of the address's time-outs the request deserves, and counts as at least one.
        """
        seconds = self._address.timeout * max(1.0, size)
        answer: Future[_Answer] = Future()

        async def work() -> None:
            try:
                async with asyncio.timeout(seconds):
                    result = read(await self._exchange(request, last))
            except Exception as error:
                self._note(_cause(error, seconds))
                answer.cancel()
            else:
                self._note("")
                answer.set_result(result)

        with self._lock:
            if self._fault and not self._latest.done():
                raise self._failure()
            wait = min(seconds, SECONDS_WHILE_DOWN) if self._fault else seconds + SECONDS_WHILE_DOWN
            self._latest = answer  # type: ignore[assignment]
        # In the caller's context, so that the log names the call.
        threading.Thread(target=contextvars.copy_context().run, args=(asyncio.run, work()), daemon=True).start()
        with contextlib.suppress(Exception):
            return answer.result(wait)
        raise self._failure()

    async def _exchange(self, request: Sequence[Eventable], last: type[Eventable]) -> list[Event]:
        reader, writer = await asyncio.open_connection(self._address.host, self._address.port)
        try:
            for message in request:
                await async_write_event(message.event(), writer)
            events = []
            while event := await async_read_event(reader):
                if Error.is_type(event.type):
                    raise HubbubError("it answered with an error, which its own log should have")
                events.append(event)
                if last.is_type(event.type):
                    return events
            raise EOFError
        finally:
            # Closing would wait for a stalled server to read what is left.
            writer.transport.abort()

    def _note(self, fault: str) -> None:
        with self._lock:
            if fault and not self._fault:
                log.warning("%s failed: %s; %s until it answers again", self._address, fault, self._instead)
            elif self._fault and not fault:
                log.warning("%s answers again", self._address)
            self._fault = fault

    def _failure(self) -> HubbubError:
        return HubbubError(f"{self._address} failed: {self._fault or 'it was late'}")


def _cause(error: Exception, seconds: float) -> str:
    """Explain a failure in our own words. Whatever the server sent may quote a secret."""
    if isinstance(error, HubbubError):
        return str(error)
    if isinstance(error, TimeoutError):
        return f"it did not answer within {seconds:.2g} s"
    if isinstance(error, OSError):
        # A failed look-up of the host has a negative number.
        return os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror or "it cannot be reached"
    return "its answer broke off, or was not Wyoming" if isinstance(error, EOFError) else "its answer made no sense"
