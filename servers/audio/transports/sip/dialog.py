"""The signalling of one call, from its answer to the last BYE."""

from collections.abc import Callable

from servers.audio.transports.base import GOODBYE, HANDED_OVER, Line
from servers.audio.transports.handing_over import headers_of, with_headers
from servers.audio.transports.sip import log, messages, sdp
from servers.audio.transports.sip.clock import MediaClock
from servers.audio.transports.sip.keys import key_in_info
from servers.audio.transports.sip.leg import Leg, contact_in, new_branch
from servers.audio.transports.sip.media import Media
from servers.audio.transports.sip.messages import Headers, Hop, Message, RefusalError
from servers.audio.transports.sip.request import Request
from servers.audio.transports.sip.session_timer import SessionTimer
from servers.audio.transports.sip.transactions import Retransmitter, transaction_of
from servers.audio.transports.sip.transfer import Transfer, uri_of

METHODS = ("INVITE", "ACK", "BYE", "CANCEL", "OPTIONS", "INFO", "NOTIFY", "UPDATE")
EXTENSIONS = ("timer",)
CAPABILITIES = (("Allow", ", ".join(METHODS)), ("Accept", "application/sdp"), ("Supported", ", ".join(EXTENSIONS)))


def offer_in(request: Message, policy: sdp.Policy) -> sdp.Stream | None:
    if not request.body.strip():
        return None
    if request.content_type != "application/sdp":
        raise RefusalError(415, "the body is not SDP", CAPABILITIES)
    return sdp.read_stream(request.body, policy)


class Dialog:
    """One SIP call, which owns its line and media. `forget` is called once nothing more is sent or expected.

    A call that came in goes on with `accept`, and one that we placed with `take_answer`.
    The `credentials` are for a peer that challenges our requests.
    """

    def __init__(
        self,
        leg: Leg,
        line: Line,
        media: Media,
        session: sdp.LocalSession,
        forget: Callable[[], None],
        credentials: str | None,
        invite: Message | None = None,
    ) -> None:
        self.tag = leg.tag
        self.transaction = invite and transaction_of(invite)
        self._leg, self._line, self._media, self._session = leg, line, media, session
        self._forget, self._credentials = forget, credentials
        self._sequence = invite.sequence if invite else -1
        self._unacknowledged: Message | None = None
        self._retransmitter: Retransmitter | None = None
        self._clock: MediaClock | None = None
        self._transfer: Transfer | None = None
        self._timer = SessionTimer(self._refresh, self.hang_up, is_caller=invite is None)
        self._bye: Request | None = None
        self._has_ended = False
        media.use_rate(line.rate)

    @property
    def hop(self) -> Hop:
        return self._leg.next_hop

    def take_answer(self, response: Message, stream: sdp.Stream) -> None:
        self._media.follow(stream, is_answer=True)
        self._timer.follow(response)
        self._start()

    def accept(self, request: Message, offer: sdp.Stream | None) -> bytes:
        """Write the 200 for an INVITE or an UPDATE. The former is repeated until its ACK comes."""
        is_invite, description = request.method == "INVITE", ""
        if offer:
            self._media.follow(offer, is_answer=False)
            description = self._session.answer(offer)
        elif is_invite:
            description = self._session.offer(self._media.stream)
        self._leg.target = contact_in(request) or self._leg.target
        routes = [("Record-Route", route) for route in request.items("record-route")]
        headers = [*routes, ("Contact", self._leg.own_uri), *CAPABILITIES, *self._timer.agree(request)]
        response = messages.write_response(request, 200, self.tag, headers, description)
        if is_invite:
            self._stop_repeating()
            self._unacknowledged = request
            # Over TCP too, since a proxy may pass it on by UDP.
            self._retransmitter = Retransmitter(
                lambda: self._leg.transmit(response, request.way_back),
                lambda: self.hang_up("the peer never acknowledged the call"),
            )
        return response

    def acknowledge(self, ack: Message) -> None:
        invite = self._unacknowledged
        if invite is None or ack.sequence != invite.sequence:
            return
        self._unacknowledged = None
        self._stop_repeating()
        # The ACK came along the route set, so its sender is the next hop back, through proxies and NAT alike.
        self._leg.next_hop = ack.way_back
        if not invite.body.strip():
            self._follow_answer(ack)
        if not self._has_ended:
            self._start()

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
        if request.method in ("INVITE", "UPDATE"):
            # An INVITE may have overtaken the last ACK. It bears our tag, so the peer has our 200 all the same.
            offer = offer_in(request, self._session.policy)
            if self._timer.is_offering and (offer or request.method == "INVITE"):
                raise RefusalError(491, None)
            return self.accept(request, offer)
        if request.method == "INFO" and (key := key_in_info(request)) and self._media.is_new_press(key, "INFO"):
            self._line.press(key)
        if request.method == "NOTIFY":
            if not self._transfer:
                raise RefusalError(489, "no transfer is under way")
            self._transfer.take_notice(request)
        return messages.write_response(request, 200, self.tag, CAPABILITIES)

    def take_response(self, response: Message) -> None:
        for waiting in (self._bye, self._timer, self._transfer):
            if waiting:
                waiting.take_response(response)

    def hang_up(self, reason: str) -> None:
        if self._has_ended:
            return
        try:
            self._release(reason)
        finally:
            self._bye = Request(self._leg, "BYE", self._credentials, lambda _: self._forget())

    def abandon(self) -> None:
        """Stops waiting for the response to our BYE."""
        if self._bye:
            self._bye.stop()
        self._forget()

    def _start(self) -> None:
        self._clock = self._clock or MediaClock(self._line, self._media, self.hang_up, self._refer)

    def _follow_answer(self, message: Message) -> None:
        try:
            self._media.follow(self._session.read_answer(message.body), is_answer=True)
        except RefusalError:
            self.hang_up("the peer did not take our offer of sound")

    def _refresh(self, method: str, interval: Headers, done: Callable[[Message | None], None]) -> Request:
        """Send the peer a request that changes nothing."""
        offer = self._session.description if method == "INVITE" else ""

        def conclude(response: Message | None) -> None:
            if response and response.is_success:
                self._leg.target = contact_in(response) or self._leg.target
                if offer and response.body.strip():
                    self._follow_answer(response)
            if not self._has_ended:
                done(response)

        headers = [("Contact", self._leg.own_uri), *CAPABILITIES, *interval]
        return Request(self._leg, method, self._credentials, conclude, headers, offer)

    def _refer(self, target: str) -> None:
        leg, line, branch = self._leg, self._line, new_branch()
        refer_to = ("Refer-To", f"<{with_headers(uri_of(target, leg.next_hop), line)}>")
        # Some peers pass on the headers in Refer-To, and others let their dial plan read the REFER's own.
        headers = [("Contact", leg.own_uri), refer_to, ("Referred-By", leg.own_uri), *headers_of(line)]
        refer = leg.write("REFER", branch, headers)
        leg.send(refer)
        self._transfer = Transfer(branch, leg.sequence, lambda: leg.repeat(refer), self._end_transfer)

    def _end_transfer(self, problem: str | None) -> None:
        if problem:
            log.warning("call %s may not have reached %s: %s", self._line.call, self._line.hand_over, problem)
        if not (problem and self._line.take_back()):
            self.hang_up(HANDED_OVER)

    def _release(self, reason: str) -> None:
        self._has_ended, self._unacknowledged = True, None
        self._stop_repeating()
        self._timer.stop()
        if self._clock:
            self._clock.stop()
        if self._transfer:
            self._transfer.stop()
        self._media.close()
        self._line.hang_up(reason)

    def _stop_repeating(self) -> None:
        if self._retransmitter:
            self._retransmitter.stop()
