"""How a person's address, and what a call has collected for them, are written for a phone network."""

import re
from urllib.parse import quote, urlencode

from servers.audio.transports.base import Line

# A REFER has them twice, and should fit one datagram.
MAX_COLLECTED_CHARACTERS = 240


def plain_target(target: str) -> str:
    return target if target.startswith(("sip:", "sips:")) else re.sub(r"[ ().-]", "", target)


def headers_of(line: Line) -> list[tuple[str, str]]:
    """Name the call, and give its values as a query string. The longest are left out until that is short enough."""
    values = dict(line.collected or {})
    while len(urlencode(values)) > MAX_COLLECTED_CHARACTERS:
        del values[max(values, key=lambda name: len(urlencode({name: values[name]})))]
    return [("X-Hubbub-Call", line.call), *([("X-Hubbub-Collected", urlencode(values))] if values else [])]


def with_headers(uri: str, line: Line) -> str:
    """Put the headers into a SIP URI, from which the peer copies them to the call that it makes."""
    return f"{uri}?{urlencode(headers_of(line), quote_via=quote)}" if line.collected else uri
