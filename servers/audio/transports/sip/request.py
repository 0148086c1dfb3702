"""A request of ours that waits for its final response (RFC 3261 section 17.1)."""

from collections.abc import Callable
from dataclasses import replace

from servers.audio.transports.sip.digest import Signer
from servers.audio.transports.sip.leg import Leg, new_branch
from servers.audio.transports.sip.messages import Headers, Message
from servers.audio.transports.sip.transactions import Retransmitter


class Request:
    """Is sent at once, repeated over UDP, and signed if it is challenged. An INVITE's response is acknowledged.

    Unless it is stopped, `done` is called once, with the final response or with None if there was none in time.
    """

    def __init__(
        self,
        leg: Leg,
        method: str,
        credentials: str | None,
        done: Callable[[Message | None], None],
        headers: Headers = (),
        sdp: str = "",
    ) -> None:
        self._leg, self._method, self._done, self._headers, self._sdp = leg, method, done, headers, sdp
        self._signer = Signer(credentials)
        self._proofs: dict[str, str] = {}
        self._acks: dict[str, bytes] = {}  # By the branch of the INVITE.
        self.is_pending = True
        self._send()

    def take_response(self, response: Message) -> None:
        if (response.status or 0) < 200:
            return
        if response.branch == self._branch and self._method == "INVITE" and self._branch not in self._acks:
            self._acks[self._branch] = self._ack_of(response)
        if ack := self._acks.get(response.branch):
            self._leg.send(ack)
        if response.branch != self._branch or not self.is_pending:
            return
        self._retransmitter.stop()
        if proof := self._signer.answer(response, self._leg.target):
            self._proofs.update([proof])
            self._send()
        else:
            self._conclude(response)

    def stop(self) -> None:
        self.is_pending = False
        self._retransmitter.stop()

    def _send(self) -> None:
        self._branch = new_branch()
        request = self._leg.write(self._method, self._branch, [*self._headers, *self._proofs.items()], self._sdp)
        self._sequence = self._leg.sequence
        self._retransmitter = Retransmitter(lambda: self._leg.repeat(request), lambda: self._conclude(None))
        self._leg.send(request)

    def _ack_of(self, response: Message) -> bytes:
        leg = replace(self._leg, sequence=self._sequence)
        if response.is_success:
            return leg.write("ACK", new_branch(), self._proofs.items())
        return leg.write("ACK", self._branch)

    def _conclude(self, response: Message | None) -> None:
        self.stop()
        self._done(response)
