"""Listens on the web port and routes each request."""

import logging
from collections.abc import Callable
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import cast

from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.http11 import Request, Response

from hub.errors import HubbubError
from servers.audio.transports.base import STOPPING, Access, Lines, Listener, host_and_port
from servers.audio.transports.routes import Routes
from servers.audio.transports.web.browser import BrowserCall
from servers.audio.transports.web.call import CLOSE_SECONDS, START_SECONDS, SocketCall
from servers.audio.transports.web.connection import MeteredConnection, log
from servers.audio.transports.web.files import read_page, respond
from servers.audio.transports.web.guards import TWILIO_PATH, Guards, RequestRefusedError
from servers.audio.transports.web.routes import respond_by_script
from servers.audio.transports.web.twilio import TwilioCall

BROWSER_PATH = "/call"
MAX_MESSAGE_BYTES = 32_768
PING_SECONDS = 10.0

# The library logs request lines and headers, and with them tokens. We log every refusal ourselves.
_library_log = logging.Logger("hubbub.web.library", logging.CRITICAL)


async def listen(
    lines: Lines, access: Access, port: int, title: str, routes: Routes | None = None, page: Path | None = None
) -> Listener:
    """Serves the page, headed `title`, and both WebSockets. Port 0 picks a free one. Raises `HubbubError`."""
    listener = WebListener(lines, Guards(access), title, routes, page)
    await listener.open(access.host, port)
    return listener


class WebListener:
    address: str
    _server: Server

    def __init__(self, lines: Lines, guards: Guards, title: str, routes: Routes | None, page: Path | None) -> None:
        self._lines, self._guards, self._routes = lines, guards, routes
        self._page = read_page(title, page)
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
        self.address = f"http://{host_and_port(next(iter(self._server.sockets)).getsockname()[:2])}/"

    def stop_answering(self, on_refusal: Callable[[], None]) -> None:
        self._on_refusal = on_refusal

    async def close(self) -> None:
        self._server.close(close_connections=False)
        for call in list(self._calls):
            call.shut_down()
        for connection in list(self._waiting):
            connection.transport.abort()
        await self._server.wait_closed()

    async def _route(self, connection: ServerConnection, request: Request) -> Response | None:
        """Answer a request with a file or a refusal, or with None to open its WebSocket."""
        peer, path = cast(MeteredConnection, connection).peer, _path(request)
        routes = self._routes if self._routes and path[1:] in self._routes.takes else None
        try:
            self._guards.check_address(peer)
            if path == TWILIO_PATH:
                self._guards.check_twilio(request)
                return self._refusal_while_draining()
            self._guards.check_site(request)
            # Scripts and styles are the same everywhere, so they need no token.
            if routes or path in ("/", BROWSER_PATH):
                self._guards.check_token(request)
            if routes or path == BROWSER_PATH:
                self._guards.check_origin(request)
            if path == BROWSER_PATH:
                return self._refusal_while_draining()
        except RequestRefusedError as refusal:
            log.warning("refused %s: %s", peer, refusal)
            return respond(refusal.status, "text/plain", f"Refused: {refusal}\n".encode())
        if path == "/" and self._on_refusal:
            return _unavailable()
        if routes:
            return await respond_by_script(request, path[1:], routes)
        if path not in self._page:
            return respond(HTTPStatus.NOT_FOUND, "text/plain", b"Not found\n")
        return respond(HTTPStatus.OK, *self._page[path])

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
        kind = TwilioCall if _path(connection.request) == TWILIO_PATH else BrowserCall
        call = kind(cast(MeteredConnection, connection), self._lines)
        self._calls.add(call)
        try:
            await call.run()
        finally:
            self._calls.remove(call)


def _unavailable() -> Response:
    return respond(HTTPStatus.SERVICE_UNAVAILABLE, "text/plain", f"Refused: {STOPPING}\n".encode())


def _path(request: Request) -> str:
    return request.path.partition("?")[0].rstrip("/") or "/"
