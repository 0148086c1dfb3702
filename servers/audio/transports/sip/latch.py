"""Which sender's packets are a call's sound. Behind NAT that is not the address in the SDP, and it may change."""

from collections import deque
from collections.abc import Callable

from servers.audio.transports.sip.messages import Address

# After a new description, the stream may move until this many packets have come. That is five seconds.
_PACKETS_TO_SETTLE = 250
_TICKS_OF_SILENCE_TO_GO_BACK = 10
_MOST_FORMER_SOURCES = 8


class Latch:
    """Holds on to one source. One that was replaced gets the stream back only if the new one falls silent.

    So a late packet of an old stream does no harm, and no wrong choice lasts. `hosts` are the caller's.
    """

    def __init__(self, hosts: set[str], admits: Callable[[str], bool]) -> None:
        self._hosts, self._admits = hosts, admits
        self._described: Address | None = None
        self._source: Address | None = None
        self._former: deque[Address] = deque(maxlen=_MOST_FORMER_SOURCES)
        self._ssrc = self._ticks_silent = self._packets_to_settle = 0

    def expect(self, described: Address | None) -> None:
        """Take note of a description. Even if its address is the same, a NAT may give the stream a new port."""
        if self._source:
            self._packets_to_settle = _PACKETS_TO_SETTLE
            # With no NAT in the way, the peer has said itself that the stream has left this address.
            if self._source == self._described != described:
                self._move_to(None)
        self._described = described

    def tick(self) -> None:
        self._ticks_silent += 1

    def takes(self, source: Address, ssrc: int) -> bool:
        """Tell whether a packet belongs to the call. If so, its sender is the source from now on."""
        if source != self._source:
            if not (self._may_take_over(source, ssrc) and self._admits(source[0])):
                return False
            self._move_to(source)
        self._ssrc, self._ticks_silent = ssrc, 0
        self._packets_to_settle = max(0, self._packets_to_settle - 1)
        return True

    def _may_take_over(self, source: Address, ssrc: int) -> bool:
        described = self._described
        if source == described:
            return True
        if source[0] not in self._hosts and not (described and source[0] == described[0]):
            return False
        if source in self._former:
            return self._ticks_silent >= _TICKS_OF_SILENCE_TO_GO_BACK
        # A NAT may move a stream to another port in mid-call.
        has_moved = self._source != described and ssrc == self._ssrc
        return self._source is None or self._packets_to_settle > 0 or has_moved

    def _move_to(self, source: Address | None) -> None:
        if self._source and self._source not in self._former:
            self._former.append(self._source)
        self._source, self._ticks_silent = source, 0
