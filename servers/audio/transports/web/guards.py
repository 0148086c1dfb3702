"""Decides who may load the page and open the WebSockets."""

import base64
import hmac
import ipaddress
from http import HTTPStatus
from urllib.parse import parse_qs, quote, urlsplit

from websockets.http11 import Request

from hub.errors import HubbubError
from servers.audio.transports.base import Access, same_secret

TWILIO_PATH = "/twilio"
DEFAULT_PORTS = {"http": 80, "https": 443}

Origin = tuple[str, str, int]


class RequestRefusedError(Exception):
    """A guard has refused a request. The message is logged and sent to the peer, so it holds no secret."""

    def __init__(self, reason: str, status: HTTPStatus = HTTPStatus.FORBIDDEN) -> None:
        super().__init__(reason)
        self.status = status


class Guards:
    """Checks each request's address, host name, token and origin. A check that fails raises `RequestRefusedError`."""

    def __init__(self, access: Access) -> None:
        if not (access.is_local or access.token or access.allow or access.twilio_token):
            raise HubbubError(
                f"serving the web port on {access.host} needs HUBBUB_TOKEN, HUBBUB_TWILIO_TOKEN or --allow"
            )
        self._access = access
        self._origins: set[Origin] = set()
        for url in (*access.origins, *([access.public_url] if access.public_url else [])):
            if not (origin := _origin(url)):
                raise HubbubError(f"{url!r} is not a web address such as https://example.org")
            self._origins.add(origin)
        self._twilio_signatures = (
            [_sign(url, access.twilio_token) for url in stream_urls(access.public_url)]
            if access.twilio_token and access.public_url
            else []
        )

    @property
    def origins(self) -> list[str]:
        """The other sites that may use the page, as a content security policy names them."""
        return sorted(f"{scheme}://{quote(name)}:{port}" for scheme, name, port in self._origins)

    def check_address(self, peer: str) -> None:
        if not self._access.admits(peer):
            raise RequestRefusedError("this address is not on the allow-list")

    def check_site(self, request: Request) -> None:
        """Refuse a request that came by an unknown host name, or through a proxy that is meant for Twilio."""
        access = self._access
        if access.token:
            return
        own = _origin(f"http://{_header(request, 'Host')}")
        name = own[1] if own else ""
        is_direct = name == "localhost" or _is_address(name)
        # A proxy or tunnel set up for Twilio must not put the page on the internet as well.
        is_proxied = not is_direct or "X-Forwarded-For" in request.headers or "Forwarded" in request.headers
        if access.twilio_token and not access.allow and (is_proxied or not access.is_local):
            raise RequestRefusedError("only Twilio may call here; the page needs HUBBUB_TOKEN or --allow")
        # Any site can point its own name at this address, and would then pass as the page's origin.
        if not is_direct and name not in {known for _, known, _ in self._origins}:
            raise RequestRefusedError(f"the host name {name[:80]!r} is not known; name it with --origin")

    def check_token(self, request: Request) -> None:
        if not self._access.token:
            return
        # A literal plus is kept, so that a base64 token can be pasted into the address bar.
        offered = parse_qs(request.path.partition("?")[2].replace("+", "%2B")).get("token", [])[:1]
        scheme, _, bearer = _header(request, "Authorization").partition(" ")
        if scheme.lower() == "bearer":
            offered.append(bearer)
        if not any(same_secret(token, self._access.token) for token in offered):
            raise RequestRefusedError("the token is missing or wrong; add ?token=... to the address")

    def check_origin(self, request: Request) -> None:
        """Refuse other sites' pages. Only browsers can be trusted to name an origin, so other clients need none."""
        if "Origin" not in request.headers:
            return
        claimed = _header(request, "Origin")
        own = {_origin(f"{scheme}://{_header(request, 'Host')}") for scheme in DEFAULT_PORTS}
        origin = _origin(claimed)
        if origin is None or origin not in own | self._origins:
            raise RequestRefusedError(f"the origin {claimed[:80]!r} is not accepted; name it with --origin")

    def check_twilio(self, request: Request) -> None:
        """Check Twilio's signature. No web page can set that header, so it stands in for the origin check too."""
        if not self._twilio_signatures:
            raise RequestRefusedError("Twilio calls need HUBBUB_TWILIO_TOKEN and --public-url")
        offered = _header(request, "X-Twilio-Signature")
        if not any(same_secret(offered, signature) for signature in self._twilio_signatures):
            raise RequestRefusedError("the Twilio signature is missing or wrong; is --public-url as in the TwiML?")


def _header(request: Request, name: str) -> str:
    values = request.headers.get_all(name)
    if len(values) > 1:
        raise RequestRefusedError(f"more than one {name} header", HTTPStatus.BAD_REQUEST)
    return values[0] if values else ""


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _origin(url: str) -> Origin | None:
    try:
        parts = urlsplit(url)
        if parts.scheme not in DEFAULT_PORTS or not parts.hostname:
            return None
        return parts.scheme, parts.hostname, parts.port or DEFAULT_PORTS[parts.scheme]
    except ValueError:
        return None


def stream_urls(public_url: str) -> list[str]:
    """List the addresses that Twilio may sign: with or without the port, and with or without a last slash."""
    parts = urlsplit(public_url)
    host = parts.netloc.removesuffix(f":{parts.port}")
    path = parts.path.rstrip("/") + TWILIO_PATH
    return [f"wss://{host}{port}{path}{slash}" for port in ("", f":{parts.port or 443}") for slash in ("", "/")]


def _sign(url: str, token: str) -> str:
    return base64.b64encode(hmac.digest(token.encode(), url.encode(), "sha1")).decode()
