"""Digest authentication (RFC 3261 section 22), with nonces that cost no memory until they are answered."""

import hashlib
import hmac
import secrets
import time
from collections import OrderedDict
from collections.abc import Callable
from functools import partial

from hub.errors import HubbubError
from servers.audio.transports.base import same_secret
from servers.audio.transports.sip.messages import ENCODING, Message, RefusalError, split_list

REALM = "hubbub"
NONCE_SECONDS = 60
# By status: the header that challenges, and the one that answers.
CHALLENGES = {401: ("www-authenticate", "Authorization"), 407: ("proxy-authenticate", "Proxy-Authorization")}
_ALGORITHMS = {"MD5": "md5", "SHA-256": "sha256"}
_MOST_CHALLENGES = 4


def user_and_password(credentials: str) -> tuple[str, str]:
    user, _, password = credentials.encode().decode(ENCODING).partition(":")
    if not user or not password:
        raise HubbubError('SIP credentials must have the form "user:password".')
    return user, password


class Signer:
    """Answers the challenges to one request, if it has credentials."""

    def __init__(self, credentials: str | None) -> None:
        self._login = user_and_password(credentials) if credentials else None
        self._answered: list[tuple[str, str]] = []

    def start_over(self) -> None:
        """Forget the challenges so far, for a request that is sent again for another reason."""
        self._answered.clear()

    def answer(self, response: Message, uri: str) -> tuple[str, str] | None:
        """Give the header with which to send a request again. None if there is no use in that."""
        if not self._login or response.status not in CHALLENGES or len(self._answered) >= _MOST_CHALLENGES:
            return None
        asking, answering = CHALLENGES[response.status]
        offered = map(_read_fields, response.headers.get(asking, []))
        known = (one for one in offered if "nonce" in one and one.get("algorithm", "MD5").upper() in _ALGORITHMS)
        if not (fields := next(known, None)):
            return None
        challenge = asking, fields.get("realm", "")
        if challenge in self._answered and fields.get("stale", "").lower() != "true":
            return None
        self._answered.append(challenge)
        return answering, _proof(fields, *self._login, response.method, uri)


def _proof(challenge: dict[str, str], user: str, password: str, method: str, uri: str) -> str:
    algorithm, realm = challenge.get("algorithm", "MD5").upper(), challenge.get("realm", "")
    digest = partial(_digest, _ALGORITHMS[algorithm])
    quoted = {"username": user, "realm": realm, "nonce": challenge["nonce"], "uri": uri}
    plain, protection = [f"algorithm={algorithm}"], []
    if "auth" in split_list(challenge.get("qop", "")):
        quoted["cnonce"] = secrets.token_hex(8)
        plain, protection = [*plain, "qop=auth", "nc=00000001"], ["00000001", quoted["cnonce"], "auth"]
    quoted["response"] = digest(digest(user, realm, password), challenge["nonce"], *protection, digest(method, uri))
    if "opaque" in challenge:
        quoted["opaque"] = challenge["opaque"]
    return "Digest " + ", ".join([*(f'{name}="{value}"' for name, value in quoted.items()), *plain])


class Authenticator:
    """Challenges each new call for the SIP credentials."""

    def __init__(self, credentials: str, clock: Callable[[], float] = time.monotonic) -> None:
        user, password = user_and_password(credentials)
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


def _digest(algorithm: str, *parts: str) -> str:
    return hashlib.new(algorithm, ":".join(parts).encode(ENCODING)).hexdigest()


_md5 = partial(_digest, "md5")
