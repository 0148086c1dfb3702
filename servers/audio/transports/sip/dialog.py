"""The signalling of one call, from our answer to the last BYE."""

import secrets
from collections.abc import Callable

from servers.audio.transports.base import GOODBYE, HANDED_OVER, Line, host_and_port
from servers.audio.transports.sip import log, messages, sdp
from servers.audio.transports.sip.clock import MediaClock
from servers.audio.transports.sip.keys import key_in_info
from servers.audio.transports.sip.media import Media
from servers.audio.transports.sip.messages import Address, Message, RefusalError
from servers.audio.transports.sip.transactions import Retransmitter, transaction_of
from servers.audio.transports.sip.transfer import Transfer, uri_of

METHODS = ("INVITE", "ACK", "BYE", "CANCEL", "OPTIONS", "INFO", "NOTIFY")
CAPABILITIES = (("Allow", ", ".join(METHODS)), ("Accept", "application/sdp"))


def stream_in(request: Message) -> sdp.Stream | None:
    if not request.body.strip():
        return None
    if request.content_type != "application/sdp":
        raise RefusalError(415, "the body is not SDP", CAPABILITIES)
    return sdp.read_stream(request.body)


def contact_in(request: Message) -> str | None:
    uri = messages.split_address(next(iter(request.items("contact")), ""))[0]
    return uri if len(uri.split()) == 1 else None


def _new_branch() -> str:
    return f"z9hG4bK{secrets.token_hex(8)}"


class Dialog:
    """One SIP call, which owns its line and media. `forget` is called once nothing more is sent or expected."""

    def __init__(
        self,
        invite: Message,
        line: Line,
        media: Media,
        own_address: Address,
        send: Callable[[bytes, Address], None],
        forget: Callable[[], None],
    ) -> None:
        self.tag = secrets.token_hex(8)
        self.transaction = transaction_of(invite)
        self._invite, self._line, self._media, self._send, self._forget = invite, line, media, send, forget
        self._own_address = host_and_port(own_address)
        self._contact = ("Contact", f"<sip:hubbub@{self._own_address}>")
        self._session = sdp.LocalSession(media.address)
        self._target = contact_in(invite) or messages.split_address(invite.header("from"))[0]
        self._next_hop = invite.reply_address
        self._sequence, self._own_sequence = invite.sequence, 0
        self._unacknowledged: Message | None = None
        self._retransmitter: Retransmitter | None = None
        self._clock: MediaClock | None = None
        self._transfer: Transfer | None = None
        self._bye_branch = _new_branch()
        self._has_ended = False

    def accept(self, invite: Message, offer: sdp.Stream | None) -> bytes:
        """Write the 200 for an INVITE, which is repeated until its ACK comes."""
        if offer:
            self._media.follow(offer, is_answer=False)
        description = self._session.answer(offer) if offer else self._session.offer(self._media.stream)
        routes = [("Record-Route", route) for route in invite.items("record-route")]
        headers = [*routes, self._contact, *CAPABILITIES]
        response = messages.write_response(invite, 200, self.tag, headers, description)
        self._target = contact_in(invite) or self._target
        self._unacknowledged = invite
        self._repeat(response, invite.reply_address, lambda: self.hang_up("the peer never acknowledged the call"))
        return response

    def acknowledge(self, ack: Message) -> None:
        invite = self._unacknowledged
        if invite is None or ack.sequence != invite.sequence:
            return
        self._unacknowledged = None
        self._stop_repeating()
        # The ACK came along the route set, so its sender is the next hop back, through proxies and NAT alike.
        self._next_hop = ack.reply_address
        if not invite.body.strip():
            try:
                answer = stream_in(ack)
            except RefusalError:
                answer = None
            if answer is None:
                self.hang_up("the peer did not take our offer of G.711")
                return
            self._media.follow(answer, is_answer=True)
        self._clock = self._clock or MediaClock(self._line, self._media, self.hang_up, self._refer)

    def respond(self, request: Message) -> bytes:
        """Handles a request inside the call. One that is refused leaves the call as it was."""
        if request.method == "BYE":
            if not self._has_ended:
                self._release(GOODBYE if self._line.finished else "the caller hung up")
                self._forget()
            return messages.write_response(request, 200, self.tag)
        if self._has_ended:
            raise RefusalError(481, None)
        if request.sequence <= self._sequence:
            raise RefusalError(500, "the CSeq is out of order")
        self._sequence = request.sequence
        if request.method == "INVITE":
            if self._unacknowledged:
                raise RefusalError(491, "the last INVITE is not acknowledged yet")
            return self.accept(request, stream_in(request))
        if request.method == "INFO" and (key := key_in_info(request)):
            self._line.press(key)
        if request.method == "NOTIFY":
            if not self._transfer:
                raise RefusalError(489, "no transfer is under way")
            self._transfer.take_notice(request)
        return messages.write_response(request, 200, self.tag, CAPABILITIES)

    def take_response(self, response: Message) -> None:
        if response.branch == self._bye_branch and (response.status or 0) >= 200:
            self.abandon()
        elif self._transfer:
            self._transfer.take_response(response)

    def hang_up(self, reason: str) -> None:
        if self._has_ended:
            return
        bye = self._write_request("BYE", self._bye_branch)
        try:
            self._release(reason)
        finally:
            self._send(bye, self._next_hop)
            self._repeat(bye, self._next_hop, self._forget)

    def abandon(self) -> None:
        """Stops waiting for the response to our BYE."""
        self._stop_repeating()
        self._forget()

    def _refer(self, target: str) -> None:
        branch = _new_branch()
        refer_to = ("Refer-To", f"<{uri_of(target, self._next_hop)}>")
        referred_by = ("Referred-By", f"<sip:hubbub@{self._own_address}>")
        refer = self._write_request("REFER", branch, self._contact, refer_to, referred_by)
        self._transfer = Transfer(branch, lambda: self._send(refer, self._next_hop), self._end_transfer)

    def _end_transfer(self, problem: str | None) -> None:
        if problem:
            log.warning("call %s may not have reached %s: %s", self._line.call, self._line.hand_over, problem)
        self.hang_up(HANDED_OVER)

    def _write_request(self, method: str, branch: str, *extra: tuple[str, str]) -> bytes:
        self._own_sequence += 1
        headers = [
            ("Via", f"SIP/2.0/UDP {self._own_address};branch={branch};rport"),
            ("Max-Forwards", "70"),
            *(("Route", route) for route in self._invite.items("record-route")),
            ("From", f"{self._invite.header('to')};tag={self.tag}"),
            ("To", self._invite.header("from")),
            ("Call-ID", self._invite.header("call-id")),
            ("CSeq", f"{self._own_sequence} {method}"),
        ]
        return messages.write_request(method, self._target, [*headers, *extra])

    def _release(self, reason: str) -> None:
        self._has_ended, self._unacknowledged = True, None
        self._stop_repeating()
        if self._clock:
            self._clock.stop()
        if self._transfer:
            self._transfer.stop()
        self._media.close()
        self._line.hang_up(reason)

    def _repeat(self, packet: bytes, address: Address, give_up: Callable[[], None]) -> None:
        self._retransmitter = Retransmitter(lambda: self._send(packet, address), give_up)

    def _stop_repeating(self) -> None:
        if self._retransmitter:
            self._retransmitter.stop()
