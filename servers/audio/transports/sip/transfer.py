"""A blind transfer (RFC 3515), from our REFER to the peer's last word on it."""

import asyncio
import re
from collections.abc import Callable
from urllib.parse import quote

from servers.audio.transports.base import host_and_port
from servers.audio.transports.handing_over import plain_target
from servers.audio.transports.sip.messages import Hop, Message, RefusalError, parameters
from servers.audio.transports.sip.transactions import Retransmitter

# From the REFER to its outcome, which includes the ringing at the other end.
OUTCOME_SECONDS = 60.0

_STATUS_IN_BODY = re.compile(r"\s*SIP/2\.0 ([1-6][0-9][0-9])\b")


def uri_of(target: str, peer: Hop) -> str:
    """Make the SIP URI to transfer to. A bare number is left to the peer to route."""
    if not target.startswith(("sip:", "sips:")):
        target = f"sip:{plain_target(target)}@{host_and_port(peer.address)}{peer.uri_parameter}"
    return quote(target, safe="+@:;=[]")


class Transfer:
    """Follows a REFER that has been sent. Unless it is stopped, it calls `end` once, with what went wrong or None."""

    def __init__(
        self, branch: str, sequence: int, repeat: Callable[[], None], end: Callable[[str | None], None]
    ) -> None:
        self._branch, self._sequence, self._end = branch, sequence, end
        self._loop = asyncio.get_running_loop()
        self._retransmitter = Retransmitter(repeat, lambda: self._conclude("the peer never answered the REFER"))
        self._ending: asyncio.Handle = self._loop.call_later(
            OUTCOME_SECONDS, self._conclude, "the peer reported no outcome"
        )
        self._is_over = False

    def take_response(self, response: Message) -> None:
        status = response.status or 0
        if response.branch == self._branch and status >= 200:
            self._retransmitter.stop()
            if status >= 300:
                self._conclude(f"the peer refused the REFER with {status}")

    def take_notice(self, notify: Message) -> None:
        if _first_word(notify.header("event")) != "refer":
            raise RefusalError(489, "the NOTIFY is not about the transfer")
        if parameters(notify.header("event")).get("id", "") in map(str, range(1, self._sequence)):
            return  # It is about an earlier transfer of this call.
        # It may overtake the 202, and shows as well that the REFER has arrived.
        self._retransmitter.stop()
        status = int(found[1]) if (found := _STATUS_IN_BODY.match(notify.body)) else 0
        if status >= 200:
            self._conclude(f"the target answered {status}" if status >= 300 else None)
        elif _first_word(notify.header("subscription-state")) == "terminated":
            self._conclude("the peer reported no outcome")

    def stop(self) -> None:
        self._is_over = True
        self._retransmitter.stop()
        self._ending.cancel()

    def _conclude(self, problem: str | None) -> None:
        if not self._is_over:
            self.stop()
            # Not at once, so that a NOTIFY has its response before our BYE.
            self._ending = self._loop.call_soon(self._end, problem)


def _first_word(header: str) -> str:
    return header.partition(";")[0].strip().lower()
