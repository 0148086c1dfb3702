"""Listens on the web port and routes each request."""

import logging
from collections.abc import Callable
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import cast
from urllib.parse import quote

from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.http11 import Request, Response

from hub.errors import HubbubError
from servers.audio.transports.base import STOPPING, Access, Answer, Lines, Listener, host_and_port
from servers.audio.transports.certificate import server_context
from servers.audio.transports.directory import Directory, Site
from servers.audio.transports.routes import Routes
from servers.audio.transports.web.browser import BrowserCall
from servers.audio.transports.web.call import CLOSE_SECONDS, START_SECONDS, SocketCall
from servers.audio.transports.web.connection import MeteredConnection, log
from servers.audio.transports.web.files import read_page, respond
from servers.audio.transports.web.guards import TWILIO_PATH, Guards, RequestRefusedError
from servers.audio.transports.web.routes import respond_by_script
from servers.audio.transports.web.twilio import TwilioCall
from servers.audio.transports.web.twilio_account import BRIEFING_PATH, TwilioAccount

BROWSER_PATH = "/call"
BUTTON_PATH = "/button.js"
MAX_MESSAGE_BYTES = 32_768
PING_SECONDS = 10.0

# The library logs request lines and headers, and with them tokens. We log every refusal ourselves.
_library_log = logging.Logger("hubbub.web.library", logging.CRITICAL)


async def listen(
    lines: Lines, access: Access, port: int, title: str, routes: Routes | None = None, page: Path | None = None
) -> Listener:
    """Serves the page, headed `title`, and both WebSockets. Port 0 picks a free one. Raises `HubbubError`."""
    listener = WebListener(lines, access, title, routes, page)
    await listener.open(access.host, port)
    return listener


class WebListener:
    address: str
    _server: Server

    def __init__(self, lines: Lines, access: Access, title: str, routes: Routes | None, page: Path | None) -> None:
        self._lines, self._guards = lines, Guards(access)
        self._twilio = TwilioAccount(access) if access.twilio_account else None
        self._takes_calls = access.takes_calls
        self._extensions = access.extensions
        self._tls = server_context(access.certificate, access.certificate_key)
        self._directory = lines if isinstance(lines, Directory) else None
        self._default = self._directory.default if self._directory else Site(lines, title, routes, page)
        sites = self._directory.sites.values() if self._directory else filter(None, [self._default])
        self._pages = {site.title: read_page(site.title, site.page) for site in sites}
        self._calls: set[SocketCall] = set()
        self._waiting: list[MeteredConnection] = []
        self._on_refusal: Callable[[], None] | None = None

    async def open(self, host: str, port: int) -> None:
        try:
            self._server = await serve(
                self._hold_call,
                host,
                port,
                process_request=self._route,
                process_response=self._log_failed_upgrade,
                create_connection=cast(type[ServerConnection], partial(MeteredConnection, waiting=self._waiting)),
                ssl=self._tls,
                compression=None,
                max_size=MAX_MESSAGE_BYTES,
                open_timeout=START_SECONDS,
                close_timeout=CLOSE_SECONDS,
                ping_interval=PING_SECONDS,
                ping_timeout=PING_SECONDS,
                server_header=None,
                logger=_library_log,
            )
        except (OSError, OverflowError) as error:
            raise HubbubError(f"cannot listen on {host} port {port}: {error}") from None
        scheme = "https" if self._tls else "http"
        self.address = f"{scheme}://{host_and_port(next(iter(self._server.sockets)).getsockname()[:2])}/"

    def stop_answering(self, on_refusal: Callable[[], None]) -> None:
        self._on_refusal = on_refusal

    async def dial(self, number: str, ring_seconds: float, answer: Answer) -> None:
        assert self._twilio
        await self._twilio.dial(number, ring_seconds, answer)

    async def finish_handing_over(self) -> None:
        if self._twilio:
            await self._twilio.finish_handing_over()

    async def close(self) -> None:
        if self._twilio:
            self._twilio.is_closing = True
        self._server.close(close_connections=False)
        for call in list(self._calls):
            call.shut_down()
        for connection in list(self._waiting):
            connection.transport.abort()
        await self._server.wait_closed()

    async def _route(self, connection: ServerConnection, request: Request) -> Response | None:
        """Answer a request with a file or a refusal, or with None to open its WebSocket."""
        peer, (site, path) = cast(MeteredConnection, connection).peer, self._locate(request)
        routes = site.routes if site and site.routes and path[1:] in site.routes.takes else None
        try:
            self._guards.check_address(peer)
            if _path(request) == TWILIO_PATH:
                self._guards.check_twilio(request)
                return self._refusal_while_draining()
            if self._twilio and (briefing := self._twilio.briefing(_path(request).removeprefix(BRIEFING_PATH))):
                return respond(HTTPStatus.OK, "text/xml", briefing)
            if not self._takes_calls:
                raise RequestRefusedError("this port only places calls")
            self._guards.check_site(request)
            # Scripts and styles are the same everywhere, so they need no token.
            if routes or path in ("/", BROWSER_PATH):
                self._guards.check_token(request)
            if routes or path in (BROWSER_PATH, BUTTON_PATH):
                self._guards.check_origin(request)
            if site and path == BROWSER_PATH:
                return self._refusal_while_draining()
        except RequestRefusedError as refusal:
            log.warning("refused %s: %s", peer, refusal)
            return respond(refusal.status, "text/plain", f"Refused: {refusal}\n".encode())
        if path == "/" and self._on_refusal:
            return _unavailable()
        if routes:
            return await respond_by_script(request, path[1:], routes)
        if site and not path:
            return _into_folder(site.title, request)
        if not site or path not in self._pages[site.title]:
            return respond(HTTPStatus.NOT_FOUND, "text/plain", b"Not found\n")
        response = respond(HTTPStatus.OK, *self._pages[site.title][path], framed_by=self._guards.origins)
        if path == BUTTON_PATH and "Origin" in request.headers:
            response.headers["Access-Control-Allow-Origin"] = request.headers["Origin"]
        return response

    def _locate(self, request: Request) -> tuple[Site | None, str]:
        """Find the domain that a request is for, and its path within that. `/clinic`, with no slash, has none."""
        name, slash, rest = request.path.partition("?")[0][1:].partition("/")
        if self._directory and f"/{name}" != BROWSER_PATH and (site := self._directory.named(name)):
            return site, slash + rest.rstrip("/")
        return self._default, _path(request)

    def _refusal_while_draining(self) -> Response | None:
        if not self._on_refusal:
            return None
        self._on_refusal()
        return _unavailable()

    def _log_failed_upgrade(self, connection: ServerConnection, request: Request, response: Response) -> None:
        if connection.protocol.handshake_exc:
            log.warning("refused %s: not a WebSocket handshake", cast(MeteredConnection, connection).peer)

    async def _hold_call(self, connection: ServerConnection) -> None:
        assert connection.request
        metered = cast(MeteredConnection, connection)
        if _path(connection.request) == TWILIO_PATH:
            call: SocketCall = TwilioCall(metered, self._lines, self._twilio, self._takes_calls, self._extensions)
        else:
            site = self._locate(connection.request)[0]
            call = BrowserCall(metered, site.lines if site else self._lines)
        self._calls.add(call)
        try:
            await call.run()
        finally:
            self._calls.remove(call)


def _into_folder(name: str, request: Request) -> Response:
    """Send the browser to where the page's relative addresses lead to the domain's own files."""
    response = respond(HTTPStatus.TEMPORARY_REDIRECT, "text/plain", b"")
    query = quote(request.path.partition("?")[2], safe="=&%+", errors="replace")
    response.headers["Location"] = f"./{quote(name)}/{'?' * bool(query)}{query}"
    return response


def _unavailable() -> Response:
    return respond(HTTPStatus.SERVICE_UNAVAILABLE, "text/plain", f"Refused: {STOPPING}\n".encode())


def _path(request: Request) -> str:
    return request.path.partition("?")[0].rstrip("/") or "/"
