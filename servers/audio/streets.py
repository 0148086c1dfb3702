"""Asks the hub for the streets that the page's map wants, so that no query runs beside the calls' sound."""

import asyncio
import uuid
from collections.abc import Callable

from hub.errors import HubbubError

MAX_WAITING = 8
# Less than a connection has for its handshake.
WAIT_SECONDS = 4.5


class StreetRequests:
    """`send` starts the script's `streets` program, which leads to `answer`."""

    def __init__(self, send: Callable[..., None]) -> None:
        self._send = send
        self._waiting: dict[str, asyncio.Future[bytes | None]] = {}

    async def ask(self, box: dict[str, float]) -> bytes:
        if len(self._waiting) >= MAX_WAITING:
            raise HubbubError(f"{MAX_WAITING} requests for streets are waiting, the limit")
        request = uuid.uuid4().hex
        self._waiting[request] = asyncio.get_running_loop().create_future()
        answer = self._waiting[request]
        try:
            self._send(request=request, **box)
            await asyncio.wait([answer], timeout=WAIT_SECONDS)
        finally:
            del self._waiting[request]
        if not (streets := answer.result() if answer.done() else None):
            raise HubbubError("the streets could not be read; the server's log says why")
        return streets

    def answer(self, request: str, streets: bytes | None) -> None:
        if (waiting := self._waiting.get(request)) and not waiting.done():
            waiting.set_result(streets)
