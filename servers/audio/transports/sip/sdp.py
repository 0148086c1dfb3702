"""Offers and answers (RFC 3264) for one stream of G.711."""

import ipaddress
import re
import secrets
from dataclasses import dataclass, replace

from servers.audio.g711 import A_LAW, MU_LAW, Law
from servers.audio.transports.sip.messages import Address, RefusalError

_LAWS = {"PCMU/8000": MU_LAW, "PCMA/8000": A_LAW}
_KEYS = "telephone-event/8000"
_KNOWN_FORMATS = {name.lower(): name for name in [*_LAWS, _KEYS]}
_STATIC_FORMATS = {0: "PCMU/8000", 8: "PCMA/8000"}
_OPPOSITES = {"sendrecv": "sendrecv", "sendonly": "recvonly", "recvonly": "sendonly", "inactive": "inactive"}

_MEDIA = re.compile(r"m=(\S+) +([0-9]{1,5})(?:/[0-9]+)? +(\S+) +(\S.*)")
_CONNECTION = re.compile(r"^c=IN +IP[46] +([^\s/]+)", re.M)
_DIRECTION = re.compile(rf"^a=({'|'.join(_OPPOSITES)})$", re.M)
_FORMAT = re.compile(r"^a=rtpmap:([0-9]{1,3}) +(\S+?)(?:/1)?$", re.M)


@dataclass(frozen=True)
class Stream:
    """The audio in a peer's description."""

    address: Address | None  # None for a host name, which we do not look up.
    direction: str
    formats: dict[int, str]  # Those we know, by payload type, the peer's favourite first.
    # Other streams, such as video, which each description must decline in their places.
    declined_before: tuple[str, ...] = ()
    declined_after: tuple[str, ...] = ()

    @property
    def laws(self) -> dict[int, Law]:
        return {number: _LAWS[name] for number, name in self.formats.items() if name in _LAWS}

    @property
    def key_types(self) -> set[int]:
        return {number for number, name in self.formats.items() if name == _KEYS}

    @property
    def is_held(self) -> bool:
        return self.direction in ("sendonly", "inactive")


FIRST_OFFER = Stream(None, "sendrecv", {**_STATIC_FORMATS, 101: _KEYS})


def read_stream(description: str) -> Stream:
    """The first stream that we can take."""
    text = "\n".join(line.strip() for line in description.split("\n"))
    session, *sections = re.split(r"\n(?=m=)", text)
    media_lines = [media for section in sections if (media := _MEDIA.match(section))]
    if not session.startswith("v=0") or len(media_lines) < len(sections):
        raise RefusalError(400, "the SDP is malformed")
    declined = tuple(f"m={media[1]} 0 {media[3]} {media[4].split()[0]}" for media in media_lines)
    for index, (media, section) in enumerate(zip(media_lines, sections, strict=True)):
        connection = _CONNECTION.search(section) or _CONNECTION.search(session)
        if (media[1], media[3]) != ("audio", "RTP/AVP") or not 0 < int(media[2]) < 65536 or not connection:
            continue
        stated = _DIRECTION.search(section) or _DIRECTION.search(session)
        # The null address is how older phones put a call on hold.
        direction = "inactive" if connection[1] == "0.0.0.0" else stated[1] if stated else "sendrecv"
        address = _unicast(connection[1], int(media[2]))
        stream = Stream(address, direction, _formats(media[4], section), declined[:index], declined[index + 1 :])
        if stream.laws:
            return stream
    raise RefusalError(488, "the SDP has no G.711 over plain RTP")


class LocalSession:
    """Writes our side of one session."""

    def __init__(self, address: Address) -> None:
        host, self._port = address
        self._network = f"IN IP{6 if ':' in host else 4} {host}"
        self._session, self._version = secrets.randbits(31), 0
        self._last_media: list[str] = []

    def offer(self, last: Stream) -> str:
        return self._describe(replace(last, direction="sendrecv"))

    def answer(self, offer: Stream) -> str:
        chosen = [next(iter(offer.laws)), *offer.key_types]
        formats = {number: offer.formats[number] for number in chosen}
        return self._describe(replace(offer, direction=_OPPOSITES[offer.direction], formats=formats))

    def _describe(self, stream: Stream) -> str:
        media = [
            *stream.declined_before,
            f"m=audio {self._port} RTP/AVP {' '.join(map(str, stream.formats))}",
            *(f"a=rtpmap:{number} {name}" for number, name in stream.formats.items()),
            *(f"a=fmtp:{number} 0-15" for number in stream.key_types),
            "a=ptime:20",
            f"a={stream.direction}",
            *stream.declined_after,
        ]
        self._version += media != self._last_media
        self._last_media = media
        origin = f"o=hubbub {self._session} {self._version} {self._network}"
        return "\r\n".join(["v=0", origin, "s=-", f"c={self._network}", "t=0 0", *media, ""])


def _formats(listed: str, section: str) -> dict[int, str]:
    names = _STATIC_FORMATS | {int(number): name for number, name in _FORMAT.findall(section)}
    numbers = [int(number) for number in listed.split() if re.fullmatch("[0-9]{1,3}", number) and int(number) < 128]
    return {number: name for number in numbers if (name := _KNOWN_FORMATS.get(names.get(number, "").lower()))}


def _unicast(host: str, port: int) -> Address | None:
    try:
        # A zone names an interface of the peer's, and may be any text, which a socket would choke on.
        address = ipaddress.ip_address(host.partition("%")[0])
    except ValueError:
        return None
    return None if address.is_multicast or address.is_unspecified else (str(address), port)
