"""Asterisk's AudioSocket: TCP messages of a type byte, a big-endian length and a payload."""

import asyncio
import logging
import struct
from collections.abc import Callable
from typing import cast

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.transports.base import GOODBYE, KEYS, STOPPING, Access, Line, Lines, Listener, host_and_port
from servers.audio.transports.directory import lines_for
from servers.audio.transports.limits import TokenBucket
from servers.audio.transports.pacing import Pacer

HANG_UP, IDENTITY, KEY, FAULT = 0x00, 0x01, 0x03, 0xFF
SOUND_TYPES = range(0x10, 0x19)
RATES = {0x10: pcm.NARROWBAND, 0x12: pcm.WIDEBAND}
IDENTIFY_SECONDS = 5.0
# The first sound tells the rate. A peer that sends none for this long is answered at 8 kHz.
FIRST_SOUND_SECONDS = 0.3
PLAY_OUT_SECONDS = 0.3
MAX_UNSENT_BYTES = 1 << 16
MAX_CONNECTIONS = 256
MESSAGES_PER_SECOND = MESSAGE_BURST = 2000
_HEADER = struct.Struct(">BH")

log = logging.getLogger("hubbub.audiosocket")


class _Call(asyncio.Protocol):
    _transport: asyncio.Transport

    def __init__(self, lines: Lines, access: Access, calls: set["_Call"]) -> None:
        self._lines, self._access, self._calls = lines, access, calls
        self._loop = asyncio.get_running_loop()
        self._unread = bytearray()
        self._identified = self._ended = False
        self._sound_type, self._dialled = 0x10, ""
        self._line: Line | None = None
        self._pacer: Pacer | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._messages = TokenBucket(MESSAGES_PER_SECOND, MESSAGE_BURST)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.set_write_buffer_limits(MAX_UNSENT_BYTES)
        self._peer = (transport.get_extra_info("peername") or ("0.0.0.0",))[0]
        self._calls.add(self)
        if not self._access.admits(self._peer):
            self.drop("its address is not allowed")
        elif len(self._calls) > MAX_CONNECTIONS:
            self.drop(f"there are already {MAX_CONNECTIONS} connections")
        else:
            self._set_timer(IDENTIFY_SECONDS, self.drop, "it sent no UUID")

    def data_received(self, data: bytes) -> None:
        self._unread += data
        while len(self._unread) >= _HEADER.size and not self._ended:
            kind, length = _HEADER.unpack_from(self._unread)
            if not self._identified and (kind, length) != (IDENTITY, 16):
                return self.drop("its first message is not a UUID")
            if len(self._unread) < (end := _HEADER.size + length):
                break
            payload = bytes(self._unread[_HEADER.size : end])
            del self._unread[:end]
            self._take(kind, payload)
        if self._ended:
            self._unread.clear()
        return None

    def pause_writing(self) -> None:
        self.drop("it is not reading what we send")

    def connection_lost(self, _error: Exception | None) -> None:
        self._end("the caller hung up")
        self._calls.discard(self)

    def drop(self, reason: str) -> None:
        if not self._ended:
            log.warning("dropped an AudioSocket call from %s: %s", self._peer, reason)
        self._end(reason)
        self._transport.abort()

    def hang_up(self, reason: str) -> None:
        self._end(reason)
        if not self._transport.is_closing():
            self._transport.write(_HEADER.pack(HANG_UP, 0))
            self._transport.close()

    def _take(self, kind: int, payload: bytes) -> None:
        if not self._messages.spend():
            self.drop("it floods us with messages")
        elif not self._identified:
            # The protocol carries nothing else, so a dial plan puts the number in the last group of the UUID.
            self._identified, self._dialled = True, payload[-6:].hex()
            self._set_timer(FIRST_SOUND_SECONDS, self._answer)
        elif kind in SOUND_TYPES:
            self._take_sound(kind, payload)
        elif kind == KEY and len(payload) == 1:
            self._answer()
            if self._line and (key := chr(payload[0])) in KEYS:
                self._line.press(key)
        elif kind in (HANG_UP, FAULT):
            self._end("the caller hung up")
            self._transport.close()
        else:
            self.drop(f"it sent a malformed message of type {kind:#04x}")

    def _take_sound(self, kind: int, payload: bytes) -> None:
        if not self._line and kind in RATES:
            self._sound_type = kind
            self._answer()
        if kind != self._sound_type:
            self.drop(f"it sent sound at a wrong rate (type {kind:#04x}); a call is at 8 or 16 kHz throughout")
        elif len(payload) % 2:
            self.drop("it sent half a sample")
        elif self._pacer:
            self._pacer.feed(payload)

    def _answer(self) -> None:
        if self._line or self._ended:
            return
        try:
            self._line = lines_for(self._lines, self._dialled).open("audiosocket", RATES[self._sound_type])
        except HubbubError as error:
            log.warning("refused an AudioSocket call from %s: %s", self._peer, error)
            self.hang_up(str(error))
        else:
            self._pacer = Pacer(self._line, self._play, self._pacer_ended)

    def _play(self, block: Samples) -> None:
        if not self._transport.is_closing():
            # In one write: Asterisk misreads a header that comes apart from its payload.
            self._transport.write(_HEADER.pack(self._sound_type, 2 * len(block)) + pcm.to_bytes(block))

    def _pacer_ended(self, reason: str) -> None:
        if reason == GOODBYE:
            self._end(reason)
            self._set_timer(PLAY_OUT_SECONDS, self.hang_up, reason)
        else:
            self.drop(reason)

    def _end(self, reason: str) -> None:
        self._ended = True
        if self._timer:
            self._timer.cancel()
        if self._pacer:
            self._pacer.stop()
        if self._line:
            self._line.hang_up(reason)

    def _set_timer(self, seconds: float, action: Callable[..., None], *arguments: str) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = self._loop.call_later(seconds, action, *arguments)


class _Listener:
    def __init__(self, server: asyncio.Server, calls: set[_Call]) -> None:
        self._server, self._calls = server, calls
        self.address = host_and_port(server.sockets[0].getsockname()[:2])

    def stop_answering(self, on_refusal: Callable[[], None]) -> None:
        self._server.close()

    async def close(self) -> None:
        self._server.close()
        for call in list(self._calls):
            call.hang_up(STOPPING)


async def listen(lines: Lines, access: Access, port: int) -> Listener:
    if not (access.is_local or access.allow):
        raise HubbubError(f"AudioSocket has no authentication, so listening on {access.host} needs --allow")
    calls: set[_Call] = set()
    server = await asyncio.get_running_loop().create_server(lambda: _Call(lines, access, calls), access.host, port)
    return _Listener(server, calls)
