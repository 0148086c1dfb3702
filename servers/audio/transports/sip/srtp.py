"""SRTP (RFC 3711), with the keys in SDP's crypto lines (RFC 4568)."""

import base64
import re
import secrets
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from pylibsrtp import Error, Policy, Session

from servers.audio.transports.sip.messages import MalformedError


class _Suite(NamedTuple):
    profile: int
    key_bytes: int  # With the salt.


# Every peer has to support this one.
_OFFERED = "AES_CM_128_HMAC_SHA1_80"
_SUITES = {
    _OFFERED: _Suite(Policy.SRTP_PROFILE_AES128_CM_SHA1_80, 30),
    "AES_CM_128_HMAC_SHA1_32": _Suite(Policy.SRTP_PROFILE_AES128_CM_SHA1_32, 30),
    "AEAD_AES_128_GCM": _Suite(Policy.SRTP_PROFILE_AEAD_AES_128_GCM, 28),
    "AEAD_AES_256_GCM": _Suite(Policy.SRTP_PROFILE_AEAD_AES_256_GCM, 44),
}
# One key, perhaps with its lifetime, and only such parameters as may be ignored. The library takes no key index.
_CRYPTO = re.compile(
    r"^a=crypto:([0-9]{1,9})[ \t]+(\w+)[ \t]+inline:([a-z0-9+/]{38,60})={0,2}(?:\|(?:2\^)?[0-9]+)?"
    r"(?:[ \t]+(?:WSH=[0-9]+|-\S+))*$",
    re.M | re.I | re.A,
)
# The library keeps a record of each, and searches them for every packet.
_MOST_SOURCES = 256


@dataclass(frozen=True)
class Crypto:
    """One end's key."""

    tag: int
    suite: str
    key: bytes = field(repr=False)

    @classmethod
    def fresh(cls, tag: int = 1, suite: str = _OFFERED) -> Self:
        return cls(tag, suite, secrets.token_bytes(_SUITES[suite].key_bytes))

    @property
    def line(self) -> str:
        return f"a=crypto:{self.tag} {self.suite} inline:{base64.b64encode(self.key).decode()}"

    def session(self, ssrc_type: int) -> Session:
        return Session(Policy(self.key, ssrc_type, srtp_profile=_SUITES[self.suite].profile))


def read_crypto(section: str) -> Crypto | None:
    """The first of a stream's crypto lines that we can use."""
    for tag, name, text in _CRYPTO.findall(section):
        suite = _SUITES.get(name.upper())
        if suite and len(text) * 6 // 8 == suite.key_bytes and len(text) % 4 != 1:
            return Crypto(int(tag), name.upper(), base64.b64decode(text + "=="))
    return None


class Encryption:
    """Both directions of one call's sound. While the peer has given no key, packets pass unchanged."""

    def __init__(self) -> None:
        self.own: Crypto | None = None
        self._theirs: Crypto | None = None
        self._sending: Session | None = None
        self._receiving: Session | None = None
        self._sources: set[bytes] = set()

    def offer(self) -> None:
        self._use(Crypto.fresh())

    def follow(self, theirs: Crypto | None, is_answer: bool) -> None:
        """Take up the key in the peer's description. One that is repeated keeps its count of packets."""
        if theirs is None:
            self.own = self._sending = self._receiving = None
        elif not self._theirs or (theirs.suite, theirs.key) != (self._theirs.suite, self._theirs.key):
            self._receiving, self._sources = theirs.session(Policy.SSRC_ANY_INBOUND), set()
            if not is_answer:
                # A new key may be a new party's, who has neither our count of packets nor a right to the past ones.
                self._use(Crypto.fresh(theirs.tag, theirs.suite))
        elif self.own and not is_answer:
            self.own = replace(self.own, tag=theirs.tag)
        self._theirs = theirs

    def protect(self, packet: bytes) -> bytes:
        return self._sending.protect(packet) if self._sending else packet

    def unprotect(self, datagram: bytes) -> bytes:
        if not self._receiving:
            return datagram
        ssrc = datagram[8:12]
        if ssrc not in self._sources and len(self._sources) >= _MOST_SOURCES:
            raise MalformedError("the call has had too many sources")
        try:
            packet = self._receiving.unprotect(datagram)
        except (Error, ValueError):
            raise MalformedError("it is a repeat, or is not encrypted with the call's key") from None
        self._sources.add(ssrc)
        return packet

    def _use(self, own: Crypto) -> None:
        self.own, self._sending = own, own.session(Policy.SSRC_ANY_OUTBOUND)
