"""Reads and writes RTP packets (RFC 3550)."""

import struct
from typing import NamedTuple

from servers.audio.transports.sip.messages import MalformedError

_HEADER = struct.Struct("!BBHII")
_VERSION = 2
_PADDED, _EXTENDED, _CONTRIBUTORS, _MARKER = 0x20, 0x10, 0x0F, 0x80


class Packet(NamedTuple):
    payload_type: int
    sequence: int
    timestamp: int
    ssrc: int
    payload: bytes
    marker: bool = False

    def to_bytes(self) -> bytes:
        kind = self.payload_type | _MARKER * self.marker
        return (
            _HEADER.pack(_VERSION << 6, kind, self.sequence % 2**16, self.timestamp % 2**32, self.ssrc) + self.payload
        )


def parse(datagram: bytes) -> Packet:
    if len(datagram) < _HEADER.size or datagram[0] >> 6 != _VERSION:
        raise MalformedError("it is not RTP")
    flags, kind, sequence, timestamp, ssrc = _HEADER.unpack_from(datagram)
    start = _HEADER.size + 4 * (flags & _CONTRIBUTORS)
    if flags & _EXTENDED:
        start += 4 + 4 * int.from_bytes(datagram[start + 2 : start + 4], "big")
    end = len(datagram) - (datagram[-1] if flags & _PADDED else 0)
    if start > end:
        raise MalformedError("it is shorter than its RTP header says")
    return Packet(kind & ~_MARKER, sequence, timestamp, ssrc, datagram[start:end], bool(kind & _MARKER))


def distance(start: int, end: int, bits: int) -> int:
    """How far a counter that wraps has moved, forwards or back."""
    half = 1 << (bits - 1)
    return (end - start + half) % (2 * half) - half
