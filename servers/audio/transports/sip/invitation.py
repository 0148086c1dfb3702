"""Our INVITE for a call that goes out, from the first try to the ACK of its final response (RFC 3261 section 13)."""

import asyncio
from collections.abc import Callable
from dataclasses import replace

from servers.audio.transports.base import UnansweredError
from servers.audio.transports.sip import transactions
from servers.audio.transports.sip.dialog import CAPABILITIES
from servers.audio.transports.sip.digest import CHALLENGES, Signer
from servers.audio.transports.sip.leg import Leg, contact_in, new_branch
from servers.audio.transports.sip.messages import Headers, Hop, Message
from servers.audio.transports.sip.session_timer import interval_headers, least_interval_in
from servers.audio.transports.sip.transactions import Retransmitter

_BUSY = (486, 600, 603)
_NO_ANSWER = (408, 480, 487)
# The number is wrong or gone, or its owner has blocked us.
_HOPELESS = (404, 410, 484, 604, 607, 608)
_MOST_ANSWERS = 8


class Invitation:
    """Rings one callee. `take_call` is given the leg and the 200 when they answer, and raises if it cannot go on.

    `outcome` is done at that moment, or else has an `UnansweredError`. Late and repeated responses are seen to
    until `forget` is called.
    """

    def __init__(
        self,
        leg: Leg,
        offer: str,
        signer: Signer,
        ring_seconds: float,
        take_call: Callable[[Leg, Message], None],
        forget: Callable[[], None],
    ) -> None:
        self._leg, self._offer, self._signer, self._take_call, self._forget = leg, offer, signer, take_call, forget
        self._loop = asyncio.get_running_loop()
        self.outcome: asyncio.Future[None] = self._loop.create_future()
        # By the branch and tag of each final response.
        self._acks: dict[tuple[str, str], bytes] = {}
        self._proofs: dict[str, str] = {}
        self._interval: Headers = ()
        self._repeaters: dict[str, Retransmitter] = {}
        self._timer = self._loop.call_later(ring_seconds, self._stop_ringing)
        self._invite()

    @property
    def hop(self) -> Hop:
        return self._leg.next_hop

    @property
    def is_settled(self) -> bool:
        """Whether the callee's phone has no more need to hear from us."""
        return self.outcome.done() and not self._repeaters

    def give_up(self, error: UnansweredError) -> None:
        if not self.outcome.done():
            self._conclude(error)
            self._cancel()

    def stop(self) -> None:
        self._timer.cancel()
        for branch in list(self._repeaters):
            self._stop_repeating(branch)

    def take_response(self, response: Message) -> None:
        status = response.status or 0
        if response.method != "INVITE":
            if status >= 200:
                self._stop_repeating(response.branch)
        elif ack := status >= 200 and self._acks.get((response.branch, response.tag("to"))):
            self._leg.send(ack)
        elif response.branch != self._branch or len(self._acks) >= _MOST_ANSWERS:
            pass
        elif status < 200:
            self._take_progress(status)
        else:
            self._stop_repeating(self._branch)
            self._is_final = True
            (self._take_answer if status < 300 else self._take_refusal)(response)

    def _invite(self) -> None:
        self._branch = new_branch()
        self._is_proceeding = self._has_rung = self._is_final = False
        headers = [("Contact", self._leg.own_uri), *CAPABILITIES, *self._interval, *self._proofs.items()]
        self._repeat(self._leg.write("INVITE", self._branch, headers, self._offer), self._branch)

    def _take_progress(self, status: int) -> None:
        self._has_rung |= status > 100
        if not (self._is_proceeding or self._is_final):
            self._is_proceeding = True
            self._stop_repeating(self._branch)
            if self.outcome.done():
                self._cancel()

    def _stop_ringing(self) -> None:
        if self._is_proceeding:
            self.give_up(UnansweredError("no_answer"))
        else:
            self._time_out()

    def _time_out(self) -> None:
        self.give_up(UnansweredError("failed", f"no response from {self._leg.next_hop.host}"))

    def _cancel(self) -> None:
        """Cancel the INVITE. That has to wait for a provisional response, or it might overtake the INVITE."""
        self._stop_repeating(self._branch)
        if self._is_proceeding and not self._is_final:
            self._repeat(self._leg.write("CANCEL", self._branch), self._branch)

    def _take_refusal(self, response: Message) -> None:
        status = response.status or 0
        self._acknowledge(response, replace(self._leg, remote=response.header("to")).write("ACK", self._branch))
        if self.outcome.done():
            return
        if proof := self._signer.answer(response, self._leg.target):
            self._proofs.update([proof])
            self._invite()
        elif seconds := least_interval_in(response):
            # A proxy asked for a session timer in our name, and the callee wants a longer one.
            self._interval = interval_headers(seconds, least=seconds)
            self._signer.start_over()
            self._invite()
        elif status in CHALLENGES:
            self._conclude(UnansweredError("failed", f"SIP {status}: the trunk's credentials are missing or wrong"))
        else:
            is_unanswered = status in _NO_ANSWER and (self._has_rung or status != 408)
            result = "busy" if status in _BUSY else "no_answer" if is_unanswered else "failed"
            self._conclude(UnansweredError(result, f"SIP {status}", may_retry=status not in _HOPELESS))

    def _take_answer(self, response: Message) -> None:
        target, routes = contact_in(response) or self._leg.target, response.items("record-route")[::-1]
        leg = replace(self._leg, remote=response.header("to"), target=target, routes=routes)
        self._acknowledge(response, leg.write("ACK", new_branch(), self._proofs.items()))
        if not self.outcome.done():
            try:
                self._take_call(leg, response)
                return self._conclude(None)
            except UnansweredError as error:
                self._conclude(error)
        # It crossed our CANCEL, is a second phone's, or has no sound that we can use.
        branch = new_branch()
        return self._repeat(leg.write("BYE", branch), branch)

    def _acknowledge(self, response: Message, ack: bytes) -> None:
        self._acks[response.branch, response.tag("to")] = ack
        self._leg.send(ack)

    def _conclude(self, error: UnansweredError | None) -> None:
        self._timer.cancel()
        self._timer = self._loop.call_later(transactions.GIVE_UP_SECONDS, self._forget)
        if error:
            self.outcome.set_exception(error)
        else:
            self.outcome.set_result(None)

    def _repeat(self, request: bytes, branch: str) -> None:
        self._leg.send(request)
        self._repeaters[branch] = Retransmitter(lambda: self._leg.repeat(request), self._time_out)

    def _stop_repeating(self, branch: str) -> None:
        if repeater := self._repeaters.pop(branch, None):
            repeater.stop()
