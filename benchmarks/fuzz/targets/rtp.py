"""A run of datagrams through a call's media: RTP, telephone events and the jitter buffer.

Each record of the input is a byte for the ticks that pass and who sends, a byte of length, and the datagram.
One of no length is followed by a new description.
"""

from collections.abc import Iterator
from contextlib import suppress
from unittest.mock import patch

from benchmarks.fuzz.calls import PaperSocket, check_block
from servers.audio.g711 import MU_LAW
from servers.audio.transports.base import KEYS, Access
from servers.audio.transports.sip import ports, rtp
from servers.audio.transports.sip.jitter import BLOCK
from servers.audio.transports.sip.media import Media
from servers.audio.transports.sip.messages import MalformedError
from servers.audio.transports.sip.sdp import FIRST_OFFER, Stream

MAX_BYTES = 1200
WORDS = [
    b"\x80\0",
    b"\x80\x09",
    b"\x80\xe5",
    b"\x80\x65",
    b"\xb1\x08",
    b"\xbe\xde\0\1",
    b"\xff" * 4,
    b"\x7f\xff\xff\xff",
    b"\0\0\0\xa0",
]
_PEER, _STRANGER = ("127.0.0.1", 4002), ("127.0.0.9", 4002)
_SOURCES = (_PEER, _PEER, (_PEER[0], 4004), _STRANGER)
_TICKS = (0, 0, 1, 1, 1, 2, 5, 26)
# What is added to a datagram, so that short inputs make packets of real sizes.
_FILLING = (b"", b"", b"", b"\xff" * BLOCK, b"\x20" * BLOCK, b"\x20" * BLOCK, b"\x90" * 700, b"\x20" * 5000)
_MAX_TICKS = 400
_CLEAN_SOUND = b"\x35" * BLOCK


def _record(ticks: int, filling: int, datagram: bytes) -> bytes:
    return bytes([ticks | filling << 3, len(datagram)]) + datagram


def seeds() -> Iterator[bytes]:
    for filling, count in ((3, 4), (4, 60)):
        yield b"".join(_record(2, filling, rtp.Packet(0, n, n * BLOCK, 1, b"").to_bytes()) for n in range(count))
    burst = b"".join(_record(0, 3, rtp.Packet(0, n, n * BLOCK, 1, b"").to_bytes()) for n in range(70))
    yield burst + b"".join(
        _record(7, 3, rtp.Packet(0, 70 + n, (70 + 26 * n) * BLOCK, 1, b"").to_bytes()) for n in range(5)
    )
    presses = (rtp.Packet(101, n, n // 2 * 0xFFFF, 1, bytes([5, 0x80 * (n == 3), 1, 0]), n == 0) for n in range(4))
    yield b"".join(_record(2, 0, packet.to_bytes()) for packet in presses)
    yield _record(2, 0, b"\xb1\x08\0\1" + bytes(12) + b"\xbe\xde\0\1" + bytes(4) + b"sound\0\0\3")


def run(data: bytes) -> None:
    socket = PaperSocket(20000)
    with patch.object(ports, "bind_media", lambda *_: (socket, PaperSocket(20001))):
        media = Media("127.0.0.1", {_PEER[0]}, Access(), lambda *_: None)  # type: ignore[arg-type]
    media.follow(Stream(_PEER, "sendrecv", FIRST_OFFER.formats), is_answer=False)
    at = ticks = 0
    while at + 2 <= len(data) and ticks < _MAX_TICKS:
        how, length = data[at : at + 2]
        datagram, at = data[at + 2 : at + 2 + length] + _FILLING[how >> 3 & 7], at + 2 + length
        with suppress(MalformedError):
            packet = rtp.parse(datagram)
            assert rtp.parse(packet.to_bytes()) == packet, "the packet changed on its way"
        socket.waiting.append((datagram, _SOURCES[how >> 6]))
        for _ in range(_TICKS[how & 7]):
            _tick(media)
            ticks += 1
        if not length:
            media.follow(Stream(_SOURCES[how >> 6 & 2], "sendrecv", FIRST_OFFER.formats), is_answer=False)
    while socket.waiting:
        _tick(media)
    assert all(address != _STRANGER for _, address in socket.sent), "a stranger took the call's sound"
    if len(data) % 8 == 0:  # It takes longer than the rest.
        _check_recovery(media, socket)


def _tick(media: Media) -> bytes:
    block, keys = media.receive()
    assert set(keys) <= set(KEYS)
    if block is not None:
        check_block(block, BLOCK)
    media.send(block)
    return b"" if block is None else MU_LAW.encode(block)


def _check_recovery(media: Media, socket: PaperSocket) -> None:
    """Whatever came before, a new stream is heard once the buffer's two seconds have passed."""
    media.follow(Stream(_PEER, "sendrecv", FIRST_OFFER.formats), is_answer=False)
    ssrc = (media._buffer._ssrc or 0) ^ 1
    for number in range(110):
        socket.waiting.append((rtp.Packet(0, number, number * BLOCK, ssrc, _CLEAN_SOUND).to_bytes(), _PEER))
        heard = _tick(media)
    assert heard == _CLEAN_SOUND, "the call stays deaf"
