"""Limits on a connection that hold before any of its messages is read."""

import asyncio
import logging
import socket
from typing import Any

from websockets.asyncio.server import ServerConnection
from websockets.protocol import Event

from servers.audio.transports.limits import TokenBucket

log = logging.getLogger("hubbub.web")

MAX_WAITING = 256
# A call needs 50 frames and 32 kB a second.
FRAMES_PER_SECOND, FRAME_BURST = 200, 1000
BYTES_PER_SECOND, BYTE_BURST = 128_000, 512_000
PARSE_BYTES = 4096
SEND_BUFFER_BYTES = 32_768


class MeteredConnection(ServerConnection):
    """A WebSocket with limits on bytes and frames, since pings and empty fragments never reach a call's limits.

    `waiting` is shared by a listener's connections, and holds those without a line, oldest first.
    """

    def __init__(self, *args: Any, waiting: list["MeteredConnection"], **options: Any) -> None:
        super().__init__(*args, **options)
        self.peer = ""
        self.dropped_for: str | None = None
        self._waiting = waiting
        self._has_sent = False
        self._frames = TokenBucket(FRAMES_PER_SECOND, FRAME_BURST)
        self._bytes = TokenBucket(BYTES_PER_SECOND, BYTE_BURST)

    def drop(self, reason: str) -> None:
        if self.dropped_for is None:
            self.dropped_for = reason
            log.warning("dropped %s: %s", self.peer, reason)
            self.stop_waiting()
            self.transport.abort()

    def stop_waiting(self) -> None:
        if self in self._waiting:
            self._waiting.remove(self)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self.peer = (transport.get_extra_info("peername") or ["0.0.0.0"])[0]
        # Left to itself the kernel would take minutes of sound for a peer that does not read.
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        self._waiting.append(self)
        if len(self._waiting) > MAX_WAITING:
            # The oldest goes, so that idle connections cannot keep a real caller out.
            self._waiting[0].drop("too many connections have not started a call")

    def connection_lost(self, exc: Exception | None) -> None:
        # Browsers open spare connections and never use them, which is no fault.
        if self._has_sent and self.request is None and self.dropped_for is None:
            log.warning("dropped %s: a malformed or unfinished HTTP request", self.peer)
        self.stop_waiting()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._has_sent = True
        if not self._bytes.spend(len(data)):
            self.drop("the peer sends too much data")
        # In pieces, since one read can hold enough tiny frames to hold up every other call.
        for start in range(0, len(data), PARSE_BYTES):
            if self.dropped_for is None:
                super().data_received(data[start : start + PARSE_BYTES])

    def process_event(self, event: Event) -> None:
        if self._frames.spend():
            super().process_event(event)
        else:
            self.drop("the peer sends too many messages")
