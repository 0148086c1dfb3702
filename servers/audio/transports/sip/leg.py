"""The two ends of a SIP call, whichever of them placed it, and the requests that go from ours."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

from servers.audio.transports.sip import messages
from servers.audio.transports.sip.messages import TLS, UDP, Headers, Hop, Message


def new_branch() -> str:
    return f"z9hG4bK{secrets.token_hex(8)}"


def contact_in(message: Message) -> str | None:
    uri = messages.split_address(next(iter(message.items("contact")), ""))[0]
    return uri if len(uri.split()) == 1 else None


@dataclass
class Leg:
    """`local` and `remote` are our From and To. Requests name the `target`, and are sent to the `next_hop`."""

    call_id: str
    local: str
    remote: str
    target: str
    next_hop: Hop
    own_address: str
    transmit: Callable[[bytes, Hop], None]
    routes: list[str] = field(default_factory=list)
    tag: str = field(default_factory=lambda: secrets.token_hex(8))
    sequence: int = 0

    @classmethod
    def answering(cls, invite: Message, own_address: str, transmit: Callable[[bytes, Hop], None]) -> Self:
        local, remote, routes = invite.header("to"), invite.header("from"), invite.items("record-route")
        target = contact_in(invite) or messages.split_address(remote)[0]
        return cls(invite.header("call-id"), local, remote, target, invite.way_back, own_address, transmit, routes)

    @property
    def own_uri(self) -> str:
        return f"<{self.contact_for('hubbub')}>"

    def contact_for(self, user: str) -> str:
        if self.next_hop.transport == TLS and self.target.lower().startswith("sips:"):
            return f"sips:{user}@{self.own_address}"
        return f"sip:{user}@{self.own_address}{self.next_hop.uri_parameter}"

    def write(self, method: str, branch: str, extra: Headers = (), sdp: str = "") -> bytes:
        """Write the next request. An ACK or a CANCEL has the number of the INVITE that it is about."""
        self.sequence += method not in ("ACK", "CANCEL")
        headers = [
            ("Via", f"SIP/2.0/{self.next_hop.transport} {self.own_address};branch={branch};rport"),
            ("Max-Forwards", "70"),
            *(("Route", route) for route in self.routes),
            ("From", f"{self.local};tag={self.tag}"),
            ("To", self.remote),
            ("Call-ID", self.call_id),
            ("CSeq", f"{self.sequence} {method}"),
        ]
        return messages.write_request(method, self.target, [*headers, *extra], sdp)

    def send(self, request: bytes) -> None:
        self.transmit(request, self.next_hop)

    def repeat(self, request: bytes) -> None:
        """Send a request again, unless its transport loses nothing."""
        if self.next_hop.transport == UDP:
            self.send(request)
