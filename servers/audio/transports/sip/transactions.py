"""Makes up for UDP: repeats what must arrive, and answers a repeated request as before."""

import asyncio
import time
from collections import OrderedDict
from collections.abc import Callable

from servers.audio.transports.sip.messages import Message

# T1, T2 and 64 * T1 in RFC 3261.
FIRST_RETRY_SECONDS = 0.5
LONGEST_RETRY_SECONDS = 4.0
GIVE_UP_SECONDS = 32.0
MAX_REMEMBERED = 1024

Transaction = tuple[str, str, str, int, str]


def transaction_of(request: Message, method: str | None = None) -> Transaction:
    """Identify a request's transaction, or with `method` the one that a CANCEL refers to."""
    return request.source[0], request.branch, request.header("call-id"), request.sequence, method or request.method


class Retransmitter:
    """Sends again at growing intervals, until it is stopped or gives up."""

    def __init__(self, send: Callable[[], None], give_up: Callable[[], None]) -> None:
        self._send = send
        self._loop = asyncio.get_running_loop()
        self._retry = self._loop.call_later(FIRST_RETRY_SECONDS, self._repeat, FIRST_RETRY_SECONDS)
        self._deadline = self._loop.call_later(GIVE_UP_SECONDS, self._expire, give_up)

    def stop(self) -> None:
        self._retry.cancel()
        self._deadline.cancel()

    def _repeat(self, waited: float) -> None:
        wait = min(2 * waited, LONGEST_RETRY_SECONDS)
        self._retry = self._loop.call_later(wait, self._repeat, wait)
        self._send()

    def _expire(self, give_up: Callable[[], None]) -> None:
        self.stop()
        give_up()


class ResponseCache:
    """The latest responses, for as long as their requests may be repeated."""

    def __init__(self) -> None:
        self._sent: OrderedDict[Transaction, tuple[float, bytes]] = OrderedDict()

    def recall(self, transaction: Transaction) -> bytes | None:
        oldest = time.monotonic() - GIVE_UP_SECONDS
        while self._sent and next(iter(self._sent.values()))[0] < oldest:
            self._sent.popitem(last=False)
        return self._sent[transaction][1] if transaction in self._sent else None

    def remember(self, transaction: Transaction, response: bytes) -> None:
        self._sent[transaction] = (time.monotonic(), response)
        if len(self._sent) > MAX_REMEMBERED:
            self._sent.popitem(last=False)
