"""Digest authentication (RFC 3261 section 22), with nonces that cost no memory until they are answered."""

import hashlib
import hmac
import secrets
import time
from collections import OrderedDict
from collections.abc import Callable

from hub.errors import HubbubError
from servers.audio.transports.base import same_secret
from servers.audio.transports.sip.messages import ENCODING, Message, RefusalError, split_list

REALM = "hubbub"
NONCE_SECONDS = 60


class Authenticator:
    """Challenges each new call for the SIP credentials."""

    def __init__(self, credentials: str, clock: Callable[[], float] = time.monotonic) -> None:
        user, _, password = credentials.encode().decode(ENCODING).partition(":")
        if not user or not password:
            raise HubbubError('SIP credentials must have the form "user:password".')
        self._secret = _md5(user, REALM, password)
        self._key = secrets.token_bytes(32)
        self._clock, self._started = clock, clock()
        self._spent: OrderedDict[str, float] = OrderedDict()

    def check(self, request: Message) -> None:
        """Raises a challenge or a refusal, unless the request proves the password. A nonce is good for one call."""
        host = request.source[0]
        answers = map(_read_fields, request.headers.get("authorization", []))
        fields = next((fields for fields in answers if fields.get("realm") == REALM), None)
        if fields is None:
            raise self._challenge(host, stale=False)
        nonce = fields.get("nonce", "")
        protection = [fields.get(name, "") for name in ("nc", "cnonce", "qop")] if "qop" in fields else []
        # The URI is taken as the caller signed it, since a proxy may have rewritten the request's.
        expected = _md5(self._secret, nonce, *protection, _md5(request.method, fields.get("uri", "")))
        if not same_secret(expected, fields.get("response", "").lower()):
            raise RefusalError(403, "the user or password is wrong")
        if not self._spend(nonce, host):
            raise self._challenge(host, stale=True)

    def _challenge(self, host: str, stale: bool) -> RefusalError:
        nonce = self._signed(f"{int(self._age())}.{secrets.token_hex(8)}", host)
        challenge = f'Digest realm="{REALM}", nonce="{nonce}", algorithm=MD5, qop="auth"' + ", stale=true" * stale
        return RefusalError(401, "the nonce is old or used" if stale else None, [("WWW-Authenticate", challenge)])

    def _spend(self, nonce: str, host: str) -> bool:
        oldest = self._age() - NONCE_SECONDS
        while self._spent and next(iter(self._spent.values())) < oldest:
            self._spent.popitem(last=False)
        is_ours = same_secret(nonce, self._signed(nonce.rpartition(".")[0], host))
        if not is_ours or int(nonce.partition(".")[0]) < oldest or nonce in self._spent:
            return False
        self._spent[nonce] = self._age()
        return True

    def _signed(self, stamp: str, host: str) -> str:
        return f"{stamp}.{hmac.new(self._key, f'{stamp} {host}'.encode(), 'sha256').hexdigest()[:32]}"

    def _age(self) -> float:
        return self._clock() - self._started


def _read_fields(header: str) -> dict[str, str]:
    scheme, _, rest = header.partition(" ")
    pairs = (item.partition("=") for item in split_list(rest) if scheme.lower() == "digest")
    return {name.strip().lower(): value.strip().strip('"') for name, _, value in pairs}


def _md5(*parts: str) -> str:
    return hashlib.md5(":".join(parts).encode(ENCODING)).hexdigest()
