"""Asks an HTTP service for rows. docs/reference/data.md has the protocol."""

import contextlib
import http.client
import json
import socket
import threading
import time
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from hub.errors import HubbubError

MAX_REPLY_BYTES = 1 << 20
MAX_REPLY_ROWS = 1000


class ProviderError(HubbubError):
    """The provider gave no usable answer."""


class Provider:
    """A client of the service. A bad address raises ValueError, which does not repeat it: it may hold a key."""

    def __init__(self, url: str, seconds: float) -> None:
        self._url, self.seconds = urlsplit(url), seconds
        if self._url.scheme not in ("http", "https") or not self._url.hostname or self._url.port == 0:
            raise ValueError("it should begin with http:// or https:// and a host")
        if self._url.username:
            raise ValueError("it can't hold a user's name; put a key in its query")

    def ask(self, table: str, parameters: Mapping[str, Any]) -> list[dict[str, Any]]:
        """Wait for a table's rows.

        Once connected, it takes no longer than `seconds`, however slowly the answer drips.
        """
        path = quote(f"{self._url.path.rstrip('/')}/{table}", safe="/%")
        query = "&".join(filter(None, (self._url.query, urlencode(parameters))))
        deadline = time.monotonic() + self.seconds
        try:
            body = self._get(f"{path}?{query}")
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise ProviderError(getattr(error, "strerror", None) or type(error).__name__) from None
        finally:
            # A connection that was cut looks like any other broken answer.
            if time.monotonic() >= deadline:
                raise TimeoutError
        try:
            rows = json.loads(body)["rows"]
        except (ValueError, KeyError, TypeError, RecursionError):
            rows = None
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise ProviderError('its answer is not JSON of the form {"rows": [{...}]}')
        if len(rows) > MAX_REPLY_ROWS:
            raise ProviderError(f"its answer has more rows than the limit of {MAX_REPLY_ROWS}")
        return rows

    def _get(self, target: str) -> bytes:
        kind = http.client.HTTPSConnection if self._url.scheme == "https" else http.client.HTTPConnection
        with contextlib.closing(kind(self._url.netloc, timeout=self.seconds)) as connection:
            connection.connect()
            alarm = threading.Timer(self.seconds, _cut, [connection.sock])
            alarm.daemon = True
            alarm.start()
            try:
                connection.request("GET", target, headers={"Accept": "application/json", "User-Agent": "hubbub"})
                with connection.getresponse() as response:
                    if response.status != http.client.OK:
                        raise ProviderError(f"it answered with status {response.status}")
                    body = response.read(MAX_REPLY_BYTES + 1)
            finally:
                alarm.cancel()
        if len(body) > MAX_REPLY_BYTES:
            raise ProviderError(f"its answer is larger than the limit of {MAX_REPLY_BYTES >> 20} MB")
        return body


def _cut(connection: socket.socket) -> None:
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
