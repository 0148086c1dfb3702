"""Asks an HTTP service, within a deadline and a limit of size. It follows no redirect, and goes by no proxy."""

import contextlib
import http.client
import socket
import threading
import time
from collections.abc import Mapping
from urllib.parse import SplitResult, urlsplit

from hub.errors import HubbubError

MAX_REPLY_BYTES = 1 << 20


class ServiceError(HubbubError):
    """A service gave no usable answer."""


def service_url(url: str) -> SplitResult:
    """Split a service's address. A bad one raises ValueError, which does not repeat it: it may hold a key."""
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError("it should begin with http:// or https:// and a host")
    if parts.username:
        raise ValueError("it can't hold a user's name; put a key in its query")
    return parts


def fetch(url: SplitResult, seconds: float, body: bytes | None = None, headers: Mapping[str, str] = {}) -> bytes:
    """Get a URL, or post a `body` to it. Once connected, it takes at most `seconds`, however slowly the answer drips.

    It raises TimeoutError or ServiceError.
    """
    deadline = time.monotonic() + seconds
    try:
        return _exchange(url, seconds, body, {"Accept": "application/json", "User-Agent": "hubbub", **headers})
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise ServiceError(getattr(error, "strerror", None) or type(error).__name__) from None
    finally:
        # A connection that was cut looks like any other broken answer.
        if time.monotonic() >= deadline:
            raise TimeoutError


def _exchange(url: SplitResult, seconds: float, body: bytes | None, headers: Mapping[str, str]) -> bytes:
    kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
    target = f"{url.path}?{url.query}" if url.query else url.path
    with contextlib.closing(kind(url.netloc, timeout=seconds)) as connection:
        connection.connect()
        alarm = threading.Timer(seconds, _cut, [connection.sock])
        alarm.daemon = True
        alarm.start()
        try:
            connection.request("GET" if body is None else "POST", target, body, headers)
            with connection.getresponse() as response:
                if response.status != http.client.OK:
                    raise ServiceError(f"it answered with status {response.status}")
                answer = response.read(MAX_REPLY_BYTES + 1)
        finally:
            alarm.cancel()
    if len(answer) > MAX_REPLY_BYTES:
        raise ServiceError(f"its answer is larger than the limit of {MAX_REPLY_BYTES >> 20} MB")
    return answer


def _cut(connection: socket.socket) -> None:
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
