"""DTMF keys sent out of band: as RTP events (RFC 4733), or in SIP INFO."""

import re
from collections import deque

from servers.audio.transports.base import KEYS
from servers.audio.transports.sip.messages import MalformedError, Message, RefusalError
from servers.audio.transports.sip.rtp import Packet

_INFO_TYPES = ("application/dtmf-relay", "application/dtmf")
_INFO_SIGNAL = re.compile(r"^(?:signal *= *)?([*#]|[0-9]{1,2}) *\r?$", re.I | re.M)
_MAX_DURATION = 0xFFFF


class KeyEvents:
    """Reads each key press once. Its packets bear one timestamp, so whichever comes first stands for it."""

    def __init__(self) -> None:
        self._seen: deque[tuple[int, int, int]] = deque(maxlen=32)

    def read(self, packet: Packet) -> str | None:
        if len(packet.payload) < 4:
            raise MalformedError("its key event is cut short")
        code = packet.payload[0]
        event = (packet.ssrc, code, packet.timestamp)
        if event in self._seen:
            return None
        self._seen.append(event)
        # A key held for longer than the duration field can count goes on under a new timestamp.
        goes_on = not packet.marker and (packet.ssrc, code, (packet.timestamp - _MAX_DURATION) % 2**32) in self._seen
        return None if goes_on else _key_of(code)


def key_in_info(request: Message) -> str | None:
    if request.body and request.content_type not in _INFO_TYPES:
        raise RefusalError(415, "the INFO is not a key", [("Accept", ", ".join(_INFO_TYPES))])
    signal = _INFO_SIGNAL.search(request.body)
    if not signal:
        return None
    return _key_of(int(signal[1])) if signal[1].isdigit() else signal[1]


def _key_of(code: int) -> str | None:
    return KEYS[code] if code < len(KEYS) else None
