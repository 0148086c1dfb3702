"""Cuts the bytes of a TCP or TLS connection into SIP messages (RFC 3261 section 18.3)."""

import re
from collections.abc import Iterator

from servers.audio.transports.sip.messages import MAX_MESSAGE_BYTES, MalformedError

# What keeps a connection open, between messages (RFC 5626).
PING, PONG = b"\r\n\r\n", b"\r\n"

_END_OF_HEAD = b"\r\n\r\n"
_LENGTH = re.compile(rb"\n(?:content-length|l)[ \t]*:(.*(?:\n[ \t].*)*)", re.I)


class Framer:
    """Gives the same messages however the bytes were cut."""

    def __init__(self) -> None:
        self._waiting = bytearray()
        self._searched = 0
        self._length: int | None = None  # Of the first message, once its head has come.

    def feed(self, data: bytes) -> Iterator[bytes]:
        """Give each whole message, and each `PING`. After `MalformedError` the next one's start cannot be found."""
        self._waiting += data
        while length := self._next_length():
            piece = bytes(self._waiting[:length])
            del self._waiting[:length]
            self._searched, self._length = 0, None
            if piece != PONG:
                yield piece

    def _next_length(self) -> int | None:
        if self._waiting.startswith(PING):
            return len(PING)
        if PING.startswith(self._waiting):
            return None
        if self._waiting.startswith(PONG):
            return len(PONG)
        self._length = self._length or self._stated_length()
        return self._length if self._length and self._length <= len(self._waiting) else None

    def _stated_length(self) -> int | None:
        end = self._waiting.find(_END_OF_HEAD, self._searched, MAX_MESSAGE_BYTES)
        if end < 0:
            if len(self._waiting) >= MAX_MESSAGE_BYTES:
                raise MalformedError("a message is too long")
            self._searched = max(0, len(self._waiting) - len(_END_OF_HEAD))
            return None
        stated = {value.strip() for value in _LENGTH.findall(bytes(self._waiting[:end]))}
        if len(stated) != 1 or not re.fullmatch(rb"[0-9]{1,10}", body := stated.pop()):
            raise MalformedError("a message has no clear Content-Length")
        length = end + len(_END_OF_HEAD) + int(body)
        if length > MAX_MESSAGE_BYTES:
            raise MalformedError("a message is too long")
        return length
