"""DTMF keys sent out of band: as RTP events (RFC 4733), or in SIP INFO."""

import re
from typing import NamedTuple

from servers.audio.transports.base import KEYS
from servers.audio.transports.sip.messages import MalformedError, Message, RefusalError
from servers.audio.transports.sip.rtp import Packet, distance

_INFO_TYPES = ("application/dtmf-relay", "application/dtmf")
_INFO_SIGNAL = re.compile(r"^(?:signal *= *)?([*#]|[0-9]{1,2}) *\r?$", re.I | re.M)
_MAX_DURATION = 0xFFFF
_END = 0x80
# In samples: the packets of one press are at most 50 ms apart, and one may be lost.
_LONGEST_STEP = 800
_MOST_REMEMBERED = 64


class _Report(NamedTuple):
    """What the packets of one timestamp have said."""

    duration: int
    begins: bool
    ends: bool


class KeyEvents:
    """Reads each key press once, from whichever of its packets comes first.

    They should all bear one timestamp. Some devices give each its own, and a very long press needs several.
    """

    def __init__(self) -> None:
        self._seen: dict[tuple[int, int, int], _Report] = {}  # By SSRC, code and timestamp.

    def read(self, packet: Packet) -> str | None:
        if len(packet.payload) < 4:
            raise MalformedError("its key event is cut short")
        code = packet.payload[0]
        event = (packet.ssrc, code, packet.timestamp)
        report = _Report(int.from_bytes(packet.payload[2:4]), packet.marker, bool(packet.payload[1] & _END))
        if known := self._seen.get(event):
            self._seen[event] = _Report(
                max(known.duration, report.duration), known.begins and report.begins, known.ends or report.ends
            )
            return None
        neighbours = {
            distance(other[2], packet.timestamp, 32): seen
            for other, seen in self._seen.items()
            if other[:2] == event[:2]
        }
        self._seen[event] = report
        if len(self._seen) > _MOST_REMEMBERED:
            del self._seen[next(iter(self._seen))]
        if neighbours:
            step = min(neighbours, key=abs)
            earlier, later = (neighbours[step], report) if step > 0 else (report, neighbours[step])
            if _is_one_press(earlier, later, abs(step)):
                return None
        return _key_of(code)


def _is_one_press(earlier: _Report, later: _Report, step: int) -> bool:
    if (later.begins and not earlier.begins) or (earlier.ends and not later.ends):
        return False
    if earlier.duration == 0:
        return step <= _LONGEST_STEP or step == _MAX_DURATION
    if later.begins:
        return earlier.ends and step < earlier.duration
    return step <= earlier.duration or step == _MAX_DURATION


def key_in_info(request: Message) -> str | None:
    if request.body and request.content_type not in _INFO_TYPES:
        raise RefusalError(415, "the INFO is not a key", [("Accept", ", ".join(_INFO_TYPES))])
    signal = _INFO_SIGNAL.search(request.body)
    if not signal:
        return None
    return _key_of(int(signal[1])) if signal[1].isdigit() else signal[1]


def _key_of(code: int) -> str | None:
    return KEYS[code] if code < len(KEYS) else None
