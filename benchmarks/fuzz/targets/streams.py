"""AudioSocket's bytes, and the WebSocket messages of Twilio and the page. The input's first byte chooses which."""

import json
import struct
from collections.abc import Iterator
from typing import Any, cast

from benchmarks.fuzz.calls import CheckedLines, instant_loop
from servers.audio.transports import audiosocket
from servers.audio.transports.base import Access
from servers.audio.transports.web.browser import BrowserCall
from servers.audio.transports.web.twilio import TwilioCall

MAX_BYTES = 1500
WORDS = [
    *rb'null true 1e999 NaN -1 16000.0 8000 2147483648 [] {} [[[[ {"a": "\ud800" \u0000 "stream":true == "#"'.split(),
    *(f'"{word}"'.encode() for word in "start text key run media dtmf mark stop outbound goodbye track".split()),
    *(b"\n", b"\n\0", b"\x01\0\x10", b"\x03\0\x01", b"\x10\x01\x40", b"\x12\0\x02", b"\0\0\0", b"\xff\0\x01"),
]
_AUDIOSOCKET, _TWILIO, _PAGE = range(3)


class _Peer:
    """Stands for both a TCP transport and a WebSocket."""

    peer = "127.0.0.1"

    def __init__(self) -> None:
        self.written: list[bytes] = []
        self.write, self._is_closed = self.written.append, False

    def close(self) -> None:
        self._is_closed = True

    abort = close

    def is_closing(self) -> bool:
        return self._is_closed

    def get_extra_info(self, name: str) -> tuple[str, int]:
        return self.peer, 4000

    def set_write_buffer_limits(self, high: int) -> None:
        pass

    def stop_waiting(self) -> None:
        pass


def _messages(protocol: int, *messages: object) -> bytes:
    lines = (b"\0" + m if isinstance(m, bytes) else json.dumps(m, separators=(",", ":")).encode() for m in messages)
    return bytes([protocol]) + b"\n".join(lines)


def seeds() -> Iterator[bytes]:
    for kind, size in ((0x10, 320), (0x12, 640)):
        parts = ((audiosocket.IDENTITY, bytes(16)), (kind, b"s" * size), (audiosocket.KEY, b"#"), (kind, b"ss"))
        yield bytes([_AUDIOSOCKET]) + b"".join(struct.pack(">BH", type_, len(body)) + body for type_, body in parts)
    parameters = {"caller": "+15550100", "to": "200"}
    mu_law = {"encoding": "audio/x-mulaw", "sampleRate": 8000, "channels": 1}
    yield _messages(
        _TWILIO,
        {"event": "connected"},
        {"event": "start", "start": {"streamSid": "MZ1", "mediaFormat": mu_law, "customParameters": parameters}},
        {"event": "dtmf", "dtmf": {"digit": "#"}},
        {"event": "media", "media": {"track": "inbound", "payload": "f39/" * 54}},
        {"event": "mark", "mark": {"name": "goodbye"}},
        {"event": "stop"},
    )
    start = {"type": "start", "rate": 16000}
    yield _messages(_PAGE, start, {"type": "text", "text": "a latte"}, {"type": "key", "key": "#"}, b"s" * 640)
    keys = {"story": "kite", "name": "Ann", "page": 2}
    yield _messages(_PAGE, start | {"stream": True}, {"type": "run", "request": 1, "program": "open", "keys": keys})


def run(data: bytes) -> None:
    protocol, rest = sum(data[:1]) % 3, data[1:]
    if protocol == _AUDIOSOCKET:
        assert _audiosocket(rest, len(rest) + 1) == _audiosocket(rest, 1 + len(rest) % 23), "it matters how TCP cuts it"
    else:
        _websocket(TwilioCall if protocol == _TWILIO else BrowserCall, rest.split(b"\n"))


def _audiosocket(data: bytes, piece: int) -> tuple[list[list[object]], list[bytes]]:
    lines, peer = CheckedLines(), _Peer()
    with instant_loop() as loop:
        call = audiosocket._Call(lines, Access(), set())
        call.connection_made(cast(Any, peer))
        for start in range(0, len(data), piece):
            call.data_received(data[start : start + piece])
        loop.pass_time(0.35)
        call.connection_lost(None)
    lines.check_all_free()
    assert all(int.from_bytes(message[1:3]) == len(message) - 3 for message in peer.written)
    return [line.taken for line in lines.opened], peer.written


def _websocket(kind: type[TwilioCall | BrowserCall], messages: list[bytes]) -> None:
    lines = CheckedLines()
    with instant_loop() as loop:
        call = kind(cast(Any, _Peer()), lines)
        for message in messages:
            if not call._ending.done():
                # The library lets through only text that is UTF-8.
                call._take(message[1:] if message.startswith(b"\0") else message.decode(errors="replace"))
        loop.pass_time(0.25)
        call.shut_down()
    lines.check_all_free()
    call._ending.result()[0].encode()  # The reason goes in the closing frame.
