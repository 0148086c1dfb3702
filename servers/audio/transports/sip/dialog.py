"""The signalling of one call, from its answer to the last BYE."""

from collections.abc import Callable

from servers.audio.transports.base import GOODBYE, HANDED_OVER, Line
from servers.audio.transports.handing_over import headers_of, with_headers
from servers.audio.transports.sip import log, messages, sdp
from servers.audio.transports.sip.clock import MediaClock
from servers.audio.transports.sip.digest import Signer
from servers.audio.transports.sip.keys import key_in_info
from servers.audio.transports.sip.leg import Leg, contact_in, new_branch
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


class Dialog:
    """One SIP call, which owns its line and media. `forget` is called once nothing more is sent or expected.

    A call that came in goes on with `accept`, and one that we placed with `start`. The `signer` is for its BYE.
    """

    def __init__(
        self,
        leg: Leg,
        line: Line,
        media: Media,
        session: sdp.LocalSession,
        forget: Callable[[], None],
        invite: Message | None = None,
        signer: Signer | None = None,
    ) -> None:
        self.tag = leg.tag
        self.transaction = invite and transaction_of(invite)
        self._leg, self._line, self._media, self._session = leg, line, media, session
        self._forget, self._signer = forget, signer
        self._sequence = invite.sequence if invite else -1
        self._unacknowledged: Message | None = None
        self._retransmitter: Retransmitter | None = None
        self._clock: MediaClock | None = None
        self._transfer: Transfer | None = None
        self._bye_branch: str | None = None
        self._has_ended = False

    def start(self) -> None:
        self._clock = self._clock or MediaClock(self._line, self._media, self.hang_up, self._refer)

    def accept(self, invite: Message, offer: sdp.Stream | None) -> bytes:
        """Write the 200 for an INVITE, which is repeated until its ACK comes."""
        if offer:
            self._media.follow(offer, is_answer=False)
        description = self._session.answer(offer) if offer else self._session.offer(self._media.stream)
        routes = [("Record-Route", route) for route in invite.items("record-route")]
        headers = [*routes, ("Contact", self._leg.own_uri), *CAPABILITIES]
        response = messages.write_response(invite, 200, self.tag, headers, description)
        self._leg.target = contact_in(invite) or self._leg.target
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
        self._leg.next_hop = ack.reply_address
        if not invite.body.strip():
            try:
                answer = stream_in(ack)
            except RefusalError:
                answer = None
            if answer is None:
                self.hang_up("the peer did not take our offer of G.711")
                return
            self._media.follow(answer, is_answer=True)
        self.start()

    def respond(self, request: Message) -> bytes:
        """Handles a request inside the call. One that is refused leaves the call as it was."""
        if request.method == "BYE":
            if not self._has_ended:
                self._release(GOODBYE if self._line.finished else "the caller hung up")
                self._forget()
            return messages.write_response(request, 200, self.tag)
        if self._has_ended:
            raise RefusalError(481, None)
        if request.method == "OPTIONS":
            # A proxy that probes the call has no CSeq of its own, and uses an old one.
            return messages.write_response(request, 200, self.tag, CAPABILITIES)
        if request.sequence <= self._sequence:
            raise RefusalError(500, "the CSeq is out of order")
        self._sequence = request.sequence
        if request.method == "INVITE":
            # It may have overtaken the last ACK. It bears our tag, so the peer has our 200 all the same.
            return self.accept(request, stream_in(request))
        if request.method == "INFO" and (key := key_in_info(request)) and self._media.is_new_press(key, "INFO"):
            self._line.press(key)
        if request.method == "NOTIFY":
            if not self._transfer:
                raise RefusalError(489, "no transfer is under way")
            self._transfer.take_notice(request)
        return messages.write_response(request, 200, self.tag, CAPABILITIES)

    def take_response(self, response: Message) -> None:
        if response.branch == self._bye_branch and (response.status or 0) >= 200:
            self._stop_repeating()
            if proof := self._signer and self._signer.answer(response, self._leg.target):
                self._send_bye(proof)
            else:
                self._forget()
        elif self._transfer:
            self._transfer.take_response(response)

    def hang_up(self, reason: str) -> None:
        if self._has_ended:
            return
        try:
            self._release(reason)
        finally:
            self._send_bye()

    def abandon(self) -> None:
        """Stops waiting for the response to our BYE."""
        self._stop_repeating()
        self._forget()

    def _refer(self, target: str) -> None:
        leg, line, branch = self._leg, self._line, new_branch()
        refer_to = ("Refer-To", f"<{with_headers(uri_of(target, leg.next_hop), line)}>")
        # Some peers pass on the headers in Refer-To, and others let their dial plan read the REFER's own.
        headers = [("Contact", leg.own_uri), refer_to, ("Referred-By", leg.own_uri), *headers_of(line)]
        refer = leg.write("REFER", branch, headers)
        self._transfer = Transfer(branch, leg.sequence, lambda: leg.send(refer), self._end_transfer)

    def _end_transfer(self, problem: str | None) -> None:
        if problem:
            log.warning("call %s may not have reached %s: %s", self._line.call, self._line.hand_over, problem)
        if not (problem and self._line.take_back()):
            self.hang_up(HANDED_OVER)

    def _send_bye(self, *extra: tuple[str, str]) -> None:
        self._bye_branch = new_branch()
        bye = self._leg.write("BYE", self._bye_branch, extra)
        self._leg.send(bye)
        self._repeat(bye, self._leg.next_hop, self._forget)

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
        self._stop_repeating()
        self._retransmitter = Retransmitter(lambda: self._leg.transmit(packet, address), give_up)

    def _stop_repeating(self) -> None:
        if self._retransmitter:
            self._retransmitter.stop()
