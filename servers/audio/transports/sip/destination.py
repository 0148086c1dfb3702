"""Where our INVITE or REGISTER is sent, and whom it names."""

import asyncio
import ipaddress
import re
import socket
from typing import NamedTuple

from hub.errors import HubbubError
from servers.audio.transports.base import Access
from servers.audio.transports.sip.messages import DEFAULT_PORTS, TLS, UDP, Hop

_SIP_ADDRESS = re.compile(
    r"(?:(?P<scheme>sips?):|(?P<way>udp|tcp|tls)://)?(?:(?P<user>[\w+.%*-]{1,64})@)?"
    r"(?P<host>[\w.-]{1,253}|\[[\da-f:]+\])(?::(?P<port>\d{1,5}))?(?:;transport=(?P<parameter>udp|tcp|tls))?",
    re.ASCII | re.I,
)


class SipAddress(NamedTuple):
    """A phone or a provider, as the user wrote it."""

    scheme: str
    user: str | None
    host: str
    port: int | None
    transport: str

    @property
    def domain(self) -> str:
        return f"{self.host}:{self.port}" if self.port else self.host

    def name_of(self, user: str | None) -> str:
        """For From and To."""
        return f"{self.scheme}:{user}@{self.domain}" if user else f"{self.scheme}:{self.domain}"

    def uri_of(self, user: str | None) -> str:
        """For the request line."""
        is_implied = self.transport == UDP or self.scheme == "sips"
        return self.name_of(user) + ("" if is_implied else f";transport={self.transport.lower()}")


def read_address(text: str, purpose: str) -> SipAddress:
    """Read `host:port`, `tls://user@host`, or a SIP URI. Raises `HubbubError`, which never quotes a password."""
    found = _SIP_ADDRESS.fullmatch(text.strip())
    if not found or not 0 < int(found["port"] or 1) < 65536:
        forms = "pbx.example.org:5060, tcp://pbx.example.org or tls://pbx.example.org"
        raise HubbubError(f"{purpose} is a host and perhaps a port, such as {forms}")
    scheme = (found["scheme"] or "sip").lower()
    transport = TLS if scheme == "sips" else (found["way"] or found["parameter"] or UDP).upper()
    return SipAddress(scheme, found["user"], found["host"], int(found["port"] or 0) or None, transport)


def route_to(number: str, trunk: str | None) -> tuple[str, str, SipAddress]:
    """Give the request's URI, the callee's name, and whom it is sent to. With a trunk, every call goes through that."""
    callee = read_address(number, "a SIP address") if number.startswith(("sip:", "sips:")) else None
    way = read_address(trunk, "a trunk") if trunk else callee
    if not way:
        raise HubbubError("a phone number needs a trunk")
    if not callee:
        return way.uri_of(number), way.name_of(number), way
    if callee.transport == TLS != way.transport:
        raise HubbubError("the address asks for TLS, and the trunk does not use it")
    return callee.uri_of(callee.user), callee.name_of(callee.user), way


async def hop_to(peer: SipAddress, access: Access, family: socket.AddressFamily) -> Hop:
    """Look up a host, and check that it may be spoken to. Raises `HubbubError`."""
    name, port = peer.host.strip("[]"), peer.port or DEFAULT_PORTS[peer.transport]
    try:
        found = await asyncio.get_running_loop().getaddrinfo(name, port, family=family, type=socket.SOCK_DGRAM)
    except (OSError, ValueError):
        raise HubbubError(f"cannot find the host {peer.domain}") from None
    host = str(found[0][4][0])
    if access.is_local and not ipaddress.ip_address(host).is_loopback:
        raise HubbubError(f"{peer.domain} cannot be reached from {access.host}; give --host")
    if not access.admits(host):
        raise HubbubError(f"{peer.domain} is not on the allow-list")
    return Hop(host, port, peer.transport, name)
