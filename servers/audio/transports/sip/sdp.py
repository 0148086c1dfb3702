"""Offers and answers (RFC 3264) for one stream of sound."""

import ipaddress
import re
import secrets
from dataclasses import dataclass, replace

from servers.audio.transports.sip.codecs import PCMA, PCMU, RATES, WIDE
from servers.audio.transports.sip.messages import Address, RefusalError
from servers.audio.transports.sip.srtp import Crypto, Encryption, read_crypto
from servers.messages.calls import CODECS

_PLAIN, _SECURE = "RTP/AVP", "RTP/SAVP"
_KEYS = "telephone-event/8000"
_STATIC_FORMATS = {0: PCMU, 8: PCMA, 9: WIDE}
_WANTED = {"auto": "over RTP, or SRTP with a key that we can use", "always": "over SRTP", "never": "over plain RTP"}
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
    formats: dict[int, str]  # Those we know, by payload type, the one to send first.
    # Other streams, such as video, which each description must decline in their places.
    declined_before: tuple[str, ...] = ()
    declined_after: tuple[str, ...] = ()
    profile: str = _PLAIN
    crypto: Crypto | None = None

    @property
    def sounds(self) -> dict[int, str]:
        return {number: name for number, name in self.formats.items() if name in RATES}

    @property
    def rate(self) -> int:
        """That of the format that we send."""
        return RATES[next(iter(self.sounds.values()))]

    @property
    def key_types(self) -> set[int]:
        return {number for number, name in self.formats.items() if name == _KEYS}

    @property
    def is_held(self) -> bool:
        return self.direction in ("sendonly", "inactive")


FIRST_OFFER = Stream(None, "sendrecv", {**_STATIC_FORMATS, 101: _KEYS})


@dataclass(frozen=True)
class Policy:
    """The sound that we take: whether it is encrypted (auto, always or never), and the codecs in our offer's order."""

    srtp: str = "auto"
    codecs: tuple[str, ...] = CODECS

    @property
    def formats(self) -> list[str]:
        return [*(f"{codec}/8000" for codec in self.codecs), _KEYS]


def read_stream(description: str, policy: Policy | None = None) -> Stream:
    """The first stream that we can take."""
    policy = policy or Policy()
    text = "\n".join(line.strip() for line in description.split("\n"))
    session, *sections = re.split(r"\n(?=m=)", text)
    media_lines = [media for section in sections if (media := _MEDIA.match(section))]
    if not session.startswith("v=0") or len(media_lines) < len(sections):
        raise RefusalError(400, "the SDP is malformed")
    declined = tuple(f"m={media[1]} 0 {media[3]} {media[4].split()[0]}" for media in media_lines)
    for index, (media, section) in enumerate(zip(media_lines, sections, strict=True)):
        connection = _CONNECTION.search(section) or _CONNECTION.search(session)
        if media[1] != "audio" or not 0 < int(media[2]) < 65536 or not connection:
            continue
        # A key beside the plain profile leaves the choice to us (RFC 8643).
        crypto = None if policy.srtp == "never" else read_crypto(section)
        if media[3] not in ((_PLAIN, _SECURE) if crypto else (_PLAIN,)) or (policy.srtp == "always" and not crypto):
            continue
        stated = _DIRECTION.search(section) or _DIRECTION.search(session)
        # The null address is how older phones put a call on hold.
        direction = "inactive" if connection[1] == "0.0.0.0" else stated[1] if stated else "sendrecv"
        address = _unicast(connection[1], int(media[2]))
        formats = _formats(media[4], section, policy)
        stream = Stream(address, direction, formats, declined[:index], declined[index + 1 :], media[3], crypto)
        if stream.sounds:
            return stream
    raise RefusalError(488, f"the SDP has no {' or '.join(policy.codecs)} {_WANTED[policy.srtp]}")


class LocalSession:
    """Writes our side of one session, with the key that `encryption` has at the time."""

    def __init__(self, address: Address, encryption: Encryption | None = None, policy: Policy | None = None) -> None:
        self.policy = policy or Policy()
        host, self._port = address
        self._network = f"IN IP{6 if ':' in host else 4} {host}"
        self._encryption = encryption or Encryption()
        self._session, self._version = secrets.randbits(31), 0
        self._last_media: list[str] = []

    @property
    def description(self) -> str:
        """The latest offer or answer."""
        origin = f"o=hubbub {self._session} {self._version} {self._network}"
        return "\r\n".join(["v=0", origin, "s=-", f"c={self._network}", "t=0 0", *self._last_media, ""])

    def offer(self, last: Stream) -> str:
        if last is FIRST_OFFER:
            numbers = {name: number for number, name in last.formats.items()}
            formats = {numbers[name]: name for name in self.policy.formats}
            last = replace(last, formats=formats, profile=_SECURE if self._encryption.own else _PLAIN)
        return self._describe(replace(last, direction="sendrecv"))

    def answer(self, offer: Stream) -> str:
        chosen = [next(iter(offer.sounds)), *offer.key_types]
        formats = {number: offer.formats[number] for number in chosen}
        return self._describe(replace(offer, direction=_OPPOSITES[offer.direction], formats=formats))

    def read_answer(self, description: str) -> Stream:
        """Read the answer to our offer, which must be encrypted just as that was."""
        own = self._encryption.own
        stream = read_stream(description, replace(self.policy, srtp="always" if own else "never"))
        if own and stream.crypto and stream.crypto.suite != own.suite:
            raise RefusalError(488, "the SDP has a cipher that we did not offer")
        return stream

    def _describe(self, stream: Stream) -> str:
        media = [
            *stream.declined_before,
            f"m=audio {self._port} {stream.profile} {' '.join(map(str, stream.formats))}",
            *(f"a=rtpmap:{number} {name}" for number, name in stream.formats.items()),
            *(f"a=fmtp:{number} 0-15" for number in stream.key_types),
            *([self._encryption.own.line] if self._encryption.own else []),
            "a=ptime:20",
            f"a={stream.direction}",
            *stream.declined_after,
        ]
        self._version += media != self._last_media
        self._last_media = media
        return self.description


def _formats(listed: str, section: str, policy: Policy) -> dict[int, str]:
    known = {name.lower(): name for name in policy.formats}
    names = _STATIC_FORMATS | {int(number): name for number, name in _FORMAT.findall(section)}
    numbers = [int(number) for number in listed.split() if re.fullmatch("[0-9]{1,3}", number) and int(number) < 128]
    formats = {number: name for number in numbers if (name := known.get(names.get(number, "").lower()))}
    # A PBX offers G.722 first even for sound from the telephone network, which the narrowband models hear better.
    wants_wide = policy.formats[0] == WIDE
    return dict(sorted(formats.items(), key=lambda entry: (entry[1] == WIDE) != wants_wide))


def _unicast(host: str, port: int) -> Address | None:
    try:
        # A zone names an interface of the peer's, and may be any text, which a socket would choke on.
        address = ipaddress.ip_address(host.partition("%")[0])
    except ValueError:
        return None
    return None if address.is_multicast or address.is_unspecified else (str(address), port)
