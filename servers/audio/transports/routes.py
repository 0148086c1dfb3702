"""The page's routes: GET requests that the hub script answers, so that no query runs beside the calls' sound."""

import asyncio
import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from hub.errors import HubbubError

MAX_WAITING = 8
# Less than a connection has for its handshake.
WAIT_SECONDS = 4.5


class RouteAnswer(NamedTuple):
    """Gzipped JSON, or else why the request was refused."""

    payload: bytes
    refusal: str


class Routes:
    """Starts the program of a route's name by `send`, and waits for its `answer`. `takes` names each one's numbers."""

    def __init__(self, takes: Mapping[str, Sequence[str]], send: Callable[..., None]) -> None:
        if not (isinstance(takes, dict) and all(isinstance(keys, list) for keys in takes.values())):
            raise HubbubError(":routes takes a frame with a list of keys for each, such as {c routes :near ( x y ) }")
        self.takes: Mapping[str, Sequence[str]] = takes
        self._send = send
        self._waiting: dict[str, asyncio.Future[RouteAnswer]] = {}

    async def ask(self, route: str, numbers: dict[str, float]) -> RouteAnswer:
        if len(self._waiting) >= MAX_WAITING:
            raise HubbubError(f"{MAX_WAITING} requests for {route} are waiting, the limit")
        request = uuid.uuid4().hex
        self._waiting[request] = asyncio.get_running_loop().create_future()
        answer = self._waiting[request]
        try:
            self._send(route, request=request, **numbers)
            await asyncio.wait([answer], timeout=WAIT_SECONDS)
        finally:
            del self._waiting[request]
        if not (answer.done() and any(answer.result())):
            raise HubbubError(f"the {route} could not be read; the server's log says why")
        return answer.result()

    def answer(self, request: str, answer: RouteAnswer) -> None:
        if (waiting := self._waiting.get(request)) and not waiting.done():
            waiting.set_result(answer)
