"""Asks an HTTP service, within a deadline and a limit of size. It follows no redirect, and goes by no proxy."""

import contextlib
import http.client
import socket
import threading
import time
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import SplitResult, urlsplit

from hub.errors import HubbubError

MAX_REPLY_BYTES = 1 << 20


class ServiceError(HubbubError):
    """A service gave no usable answer."""


class UnreachableError(ServiceError):
    """No connection was made, so the service has seen nothing."""


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes


def service_url(url: str) -> SplitResult:
    """Split a service's address. A bad one raises ValueError, which does not repeat it: it may hold a key."""
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError("it should begin with http:// or https:// and a host")
    if parts.username:
        raise ValueError("it can't hold a user's name; put a key in its query")
    return parts


def fetch(url: SplitResult, seconds: float, body: bytes | None = None, headers: Mapping[str, str] = {}) -> bytes:
    """Get a URL, or post a `body` to it, and give the body of a 200. It raises TimeoutError or ServiceError."""
    answer = exchange("GET" if body is None else "POST", url, seconds, body, headers)
    if answer.status != http.client.OK:
        raise ServiceError(f"it answered with status {answer.status}")
    return answer.body


def exchange(
    method: str, url: SplitResult, seconds: float, body: bytes | None = None, headers: Mapping[str, str] = {}
) -> Answer:
    """Make a request. Once connected, it takes at most `seconds`, however slowly the answer drips.

    It raises TimeoutError or ServiceError, neither of which repeats the address or a header.
    """
    deadline = time.monotonic() + seconds
    try:
        return _exchange(method, url, seconds, body, {"Accept": "application/json", "User-Agent": "hubbub", **headers})
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise ServiceError(_cause(error)) from None
    finally:
        # A connection that was cut looks like any other broken answer.
        if time.monotonic() >= deadline:
            raise TimeoutError


def _exchange(method: str, url: SplitResult, seconds: float, body: bytes | None, headers: Mapping[str, str]) -> Answer:
    kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
    target = f"{url.path or '/'}?{url.query}" if url.query else url.path
    with contextlib.closing(kind(url.netloc, timeout=seconds)) as connection:
        try:
            connection.connect()
        except OSError as error:
            raise UnreachableError(_cause(error)) from None
        alarm = threading.Timer(seconds, _cut, [connection.sock])
        alarm.daemon = True
        alarm.start()
        try:
            connection.request(method, target, body, headers)
            with connection.getresponse() as response:
                answer = Answer(response.status, response.headers, response.read(MAX_REPLY_BYTES + 1))
                is_cut_short = bool(response.length)
        finally:
            alarm.cancel()
    if len(answer.body) > MAX_REPLY_BYTES:
        raise ServiceError(f"its answer is larger than the limit of {MAX_REPLY_BYTES >> 20} MB")
    if is_cut_short:
        raise ServiceError("its answer was cut short")
    return answer


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or type(error).__name__


def _cut(connection: socket.socket) -> None:
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
