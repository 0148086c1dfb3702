"""Reads and writes SIP messages (RFC 3261)."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

Address = tuple[str, int]
Headers = Iterable[tuple[str, str]]

MAX_MESSAGE_BYTES = 8192
# One character for each byte, so that the headers we echo go back unchanged.
ENCODING = "latin-1"

UDP, TCP, TLS = "UDP", "TCP", "TLS"
DEFAULT_PORTS = {UDP: 5060, TCP: 5060, TLS: 5061}
_LONG_NAMES = {
    "c": "content-type",
    "f": "from",
    "i": "call-id",
    "k": "supported",
    "l": "content-length",
    "m": "contact",
    "o": "event",
    "t": "to",
    "v": "via",
    "x": "session-expires",
}
_PHRASES = {
    200: "OK",
    400: "Bad Request",
    401: "Unauthorized",
    403: "Forbidden",
    404: "Not Found",
    405: "Method Not Allowed",
    415: "Unsupported Media Type",
    416: "Unsupported URI Scheme",
    420: "Bad Extension",
    422: "Session Interval Too Small",
    481: "Call/Transaction Does Not Exist",
    482: "Loop Detected",
    486: "Busy Here",
    488: "Not Acceptable Here",
    489: "Bad Event",
    491: "Request Pending",
    500: "Server Internal Error",
    503: "Service Unavailable",
}
_REQUEST_LINE = re.compile(r"([A-Za-z-]+) (\S+) SIP/2\.0")
_STATUS_LINE = re.compile(r"SIP/2\.0 ([1-6][0-9][0-9])(?: .*)?")
_SEQUENCE = re.compile(r"([0-9]{1,10})\s+(\S+)")
_SENT_BY = re.compile(r"SIP\s*/\s*2\.0\s*/\s*\w+\s+(\[[\w:.]+\]|[\w.-]+)(?:\s*:\s*([0-9]{1,5}))?\s*(?:;|$)", re.I)
_QUOTED = r'"(?:[^"\\]|\\.)*+"?'
_LIST_ITEM = re.compile(rf'(?:{_QUOTED}|<[^>]*+>?|[^,"<])++')
_NAME_AND_URI = re.compile(rf'(?:{_QUOTED}|[^"<])*+<([^>]*)>(.*)')
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f]")


class MalformedError(ValueError):
    """A packet that cannot be read. The text never quotes the packet."""


class RefusalError(Exception):
    """Ends the handling of a request with an error response. The reason is for the log."""

    def __init__(self, status: int, reason: str | None, headers: Headers = ()) -> None:
        self.status, self.reason, self.headers = status, reason, headers


class Hop(NamedTuple):
    """Where a message is sent. Over TCP and TLS, a connection to there is opened unless there is one already."""

    host: str
    port: int
    transport: str = UDP
    name: str = ""  # That its certificate must bear.
    source_port: int = 0  # Of the connection that it opened to us.

    @property
    def address(self) -> Address:
        return self.host, self.port

    @property
    def uri_parameter(self) -> str:
        return "" if self.transport == UDP else f";transport={self.transport.lower()}"


@dataclass(frozen=True)
class Message:
    method: str  # In a response, that of the request.
    uri: str  # Empty in a response.
    status: int | None
    sequence: int
    headers: dict[str, list[str]]  # By full name, in lower case.
    body: str
    source: Address
    transport: str = UDP

    def header(self, name: str) -> str:
        return self.headers.get(name, [""])[0]

    def items(self, name: str) -> list[str]:
        """The values of a header that may be repeated or hold a list."""
        return [item for line in self.headers.get(name, []) for item in split_list(line)]

    def tag(self, name: str) -> str:
        return parameters(split_address(self.header(name))[1]).get("tag", "")

    @property
    def is_success(self) -> bool:
        return 200 <= (self.status or 0) < 300

    @property
    def top_via(self) -> str:
        return next(iter(self.items("via")), "")

    @property
    def branch(self) -> str:
        return parameters(self.top_via).get("branch", "")

    @property
    def content_type(self) -> str:
        return self.header("content-type").partition(";")[0].strip().lower()

    @property
    def way_back(self) -> Hop:
        """Where a response goes: always to the host that sent the request, whatever the message says."""
        host, source_port = self.source
        name, port = _sent_by(self.top_via, self.transport)
        if self.transport != UDP:
            return Hop(host, port, self.transport, name, source_port)
        return Hop(host, source_port if "rport" in parameters(self.top_via) else port)


def parse(packet: bytes, source: Address, transport: str = UDP) -> Message:
    if len(packet) > MAX_MESSAGE_BYTES:
        raise MalformedError("it is too long")
    head, _, body = packet.decode(ENCODING).lstrip("\r\n").partition("\r\n\r\n")
    head = re.sub(r"\n[ \t]+", " ", head.replace("\r\n", "\n"))
    first_line, *lines = head.rstrip("\n").split("\n")
    request, response = _REQUEST_LINE.fullmatch(first_line), _STATUS_LINE.fullmatch(first_line)
    if not (request or response) or _CONTROL_CHARACTER.search(head):
        raise MalformedError("it is not SIP")
    headers = _read_headers(lines)
    sequence = _SEQUENCE.fullmatch(headers["cseq"][0])
    if not sequence or (request and request[1] != sequence[2]):
        raise MalformedError("its CSeq is wrong")
    length = headers.get("content-length", [str(len(body))])[0]
    if not re.fullmatch("[0-9]{1,10}", length) or int(length) > len(body):
        raise MalformedError("its Content-Length is wrong")
    uri, status = request[2] if request else "", int(response[1]) if response else None
    message = Message(sequence[2], uri, status, int(sequence[1]), headers, body[: int(length)], source, transport)
    _sent_by(message.top_via, transport)
    return message


def write_request(method: str, uri: str, headers: Headers, sdp: str = "") -> bytes:
    return _write(f"{method} {uri} SIP/2.0", headers, sdp)


def write_response(request: Message, status: int, tag: str, headers: Headers = (), sdp: str = "") -> bytes:
    top_via, *other_vias = request.items("via")
    host, port = request.source
    via_parts = [part for part in top_via.split(";") if _name_of(part) not in ("rport", "received")]
    via_parts += [f"received={host}"] + [f"rport={port}"] * ("rport" in parameters(top_via))
    echoed = [
        *(("Via", via) for via in [";".join(via_parts), *other_vias]),
        ("From", request.header("from")),
        ("To", request.header("to") + ("" if request.tag("to") else f";tag={tag}")),
        ("Call-ID", request.header("call-id")),
        ("CSeq", request.header("cseq")),
    ]
    return _write(f"SIP/2.0 {status} {_PHRASES[status]}", [*echoed, *headers], sdp)


def split_list(text: str) -> list[str]:
    return [item.strip() for item in _LIST_ITEM.findall(text) if item.strip()]


def split_address(text: str) -> tuple[str, str]:
    """The URI of a From, To or Contact header, and the header's parameters."""
    if bracketed := _NAME_AND_URI.match(text):
        return bracketed[1].strip(), bracketed[2]
    uri, semicolon, rest = text.partition(";")
    return uri.strip(), semicolon + rest


def parameters(text: str) -> dict[str, str]:
    return {_name_of(part): part.partition("=")[2].strip() for part in text.split(";")[1:]}


def seconds_in(text: str) -> int | None:
    """Read the number that an Expires or a Session-Expires begins with."""
    found = re.match(r"([0-9]{1,10})[ \t]*(?:;|$)", text)
    return int(found[1]) if found else None


def _name_of(parameter: str) -> str:
    return parameter.partition("=")[0].strip().lower()


def _read_headers(lines: list[str]) -> dict[str, list[str]]:
    headers: dict[str, list[str]] = {}
    for line in lines:
        name, colon, value = line.partition(":")
        if not colon:
            raise MalformedError("a header has no colon")
        name = name.strip().lower()
        headers.setdefault(_LONG_NAMES.get(name, name), []).append(value.strip(" \t"))
    for name in ("Via", "From", "To", "Call-ID", "CSeq"):
        if not headers.get(name.lower(), [""])[0]:
            raise MalformedError(f"it has no {name}")
    return headers


def _sent_by(via: str, transport: str) -> Address:
    sent_by = _SENT_BY.match(via)
    if not sent_by or not 0 < (port := int(sent_by[2] or DEFAULT_PORTS[transport])) < 65536:
        raise MalformedError("its Via is wrong")
    return sent_by[1].strip("[]"), port


def _write(first_line: str, headers: Headers, sdp: str) -> bytes:
    lines = [first_line, *(f"{name}: {value}" for name, value in headers)]
    if sdp:
        lines.append("Content-Type: application/sdp")
    return "\r\n".join([*lines, f"Content-Length: {len(sdp)}", "", sdp]).encode(ENCODING)
