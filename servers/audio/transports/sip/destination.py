"""Where the INVITE of a call that goes out is sent, and whom it names."""

import asyncio
import ipaddress
import re
import socket
from typing import NamedTuple
from urllib.parse import urlsplit

from servers.audio.transports.base import Access, UnansweredError
from servers.audio.transports.sip.messages import DEFAULT_PORT, Address


class Destination(NamedTuple):
    uri: str
    domain: str
    next_hop: Address


async def destination_of(number: str, access: Access, family: socket.AddressFamily) -> Destination:
    """Find the way to a number or a SIP address. With a trunk, every call goes through that."""
    uri = number if number.startswith("sip:") else f"sip:{number}@{access.trunk}"
    domain = access.trunk or re.sub(r"^sip:(?:[^@]*@)?|;.*", "", uri)
    try:
        place = urlsplit(f"//{domain}")
        loop = asyncio.get_running_loop()
        found = await loop.getaddrinfo(
            place.hostname, place.port or DEFAULT_PORT, family=family, type=socket.SOCK_DGRAM
        )
    except (OSError, ValueError):
        raise UnansweredError("failed", f"cannot find the host {domain}") from None
    host, port = found[0][4][:2]
    if access.is_local and not ipaddress.ip_address(host).is_loopback:
        raise UnansweredError("failed", f"{domain} cannot be reached from {access.host}; give --host")
    if not access.admits(str(host)):
        raise UnansweredError("failed", f"{domain} is not on the allow-list")
    return Destination(uri, domain, (str(host), int(port)))
