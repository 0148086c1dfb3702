"""Serves the console's page, and its routes to whoever has its token or a sign-in."""

import json
import logging
import ssl
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from websockets.datastructures import Headers
from websockets.http11 import Request

from hub.errors import HubbubError
from hubbub.console import downloads
from hubbub.console.asking import Asked
from hubbub.console.routes import Answer, Routes
from hubbub.operating.http import Handler, HttpServer
from hubbub.review.calls import ChangedMeanwhileError
from hubbub.review.team import OWNER
from servers.audio.transports.base import Access
from servers.audio.transports.web.files import HEADERS, read_page
from servers.audio.transports.web.guards import Guards, RequestRefusedError
from servers.storage.engines import cause_of

MAX_BODY_BYTES = 65_536
SHORTEST_PUBLIC_TOKEN = 16

Reply = tuple[HTTPStatus, str, bytes]

log = logging.getLogger("hubbub.console")


class Console(HttpServer):
    """The console's server. The page holds no data, so it needs no token: a bookmark opens it, and it asks for one."""

    def __init__(
        self,
        routes: Routes,
        token: str,
        host: str,
        port: int,
        origins: tuple[str, ...] = (),
        tls: ssl.SSLContext | None = None,
    ) -> None:
        if not (token and token.isascii() and token.isprintable() and " " not in token):
            raise HubbubError("HUBBUB_CONSOLE_TOKEN takes ASCII letters, digits and punctuation, with no spaces")
        if len(token) < SHORTEST_PUBLIC_TOKEN and (origins or not Access(host).is_local):
            raise HubbubError(f"beyond this machine, HUBBUB_CONSOLE_TOKEN needs {SHORTEST_PUBLIC_TOKEN} characters")
        # Guards that have a token accept any host name, so the site has guards of its own.
        self.site, self.door = Guards(Access(origins=origins)), Guards(Access(token=token))
        self.page, self.routes = read_page("Hubbub console", Path(__file__).with_name("page")), routes
        super().__init__(host, port, _Handler, "the console", tls)


class _Handler(Handler):
    server: Console

    def do_GET(self) -> None:  # noqa: N802
        try:
            reply = self._reply()
        except RequestRefusedError as refusal:
            log.warning("refused %s: %s", self.client_address[0], refusal)
            reply = _json({"error": str(refusal)}, refusal.status)
        except ChangedMeanwhileError as error:
            reply = _json({"error": str(error)}, HTTPStatus.CONFLICT)
        except HubbubError as error:
            reply = _json({"error": str(error)}, HTTPStatus.BAD_REQUEST)
        except Exception as error:
            # A script of anyone's may have logged anything under these names.
            log.warning("the console failed: %r", cause_of(error), exc_info=log.isEnabledFor(logging.DEBUG))
            reply = _json({"error": "the log could not be read"}, HTTPStatus.INTERNAL_SERVER_ERROR)
        if isinstance(reply, downloads.Download):
            self._send(reply)
        else:
            self.answer(*reply, HEADERS)

    def do_PUT(self) -> None:  # noqa: N802
        self.do_GET()

    def _reply(self) -> Reply | downloads.Download:
        request, (path, _, query) = Request(self.path, Headers(self.headers.items())), self.path.partition("?")
        self.server.site.check_site(request)
        self.server.site.check_origin(request)
        if self.command != "PUT" and path in self.server.page:
            media_type, content = self.server.page[path]
            return HTTPStatus.OK, f"{media_type}; charset=utf-8", content
        if self.command == "GET" and path.startswith(downloads.PATH):
            gone = _json({"error": "this export has been fetched, or has expired"}, HTTPStatus.NOT_FOUND)
            return self.server.routes.downloads.take(path) or gone
        who = self._who(request)
        method, asked = ("PUT", self._body()) if self.command == "PUT" else ("GET", dict(parse_qsl(query)))
        if not (handler := self.server.routes.find(method, path, asked, who)):
            return _json({"error": "there is no such address"}, HTTPStatus.NOT_FOUND)
        return _encoded(handler())

    def _who(self, request: Request) -> str:
        try:
            self.server.door.check_token(request)
        except RequestRefusedError as refusal:
            token = self.headers.get("Authorization", "").partition(" ")[2]
            if name := token and self.server.routes.team.holder_of(token):
                return name
            raise RequestRefusedError(str(refusal), HTTPStatus.UNAUTHORIZED) from None
        return OWNER

    def _send(self, download: downloads.Download) -> None:
        headers = {**HEADERS, "Content-Disposition": f'attachment; filename="{download.name}"'}
        try:
            self.stream(download.media_type, download.write, headers)
        except Exception as error:
            log.warning("an export was broken off: %s", cause_of(error))

    def _body(self) -> Asked:
        length = self.headers.get("Content-Length", "")
        if not (length.isascii() and length.isdecimal() and len(length) < 10 and int(length) <= MAX_BODY_BYTES):
            raise HubbubError(f"a request needs a Content-Length of at most {MAX_BODY_BYTES} bytes")
        try:
            body = json.loads(self.rfile.read(int(length)))
        except (ValueError, RecursionError):
            body = None
        if not isinstance(body, dict):
            raise HubbubError("the request's body is not a JSON object")
        return body


def _encoded(answer: Answer) -> Reply:
    if isinstance(answer, dict):
        return _json(answer)
    return HTTPStatus.OK if answer else HTTPStatus.NO_CONTENT, "audio/wav", answer or b""


def _json(value: Any, status: HTTPStatus = HTTPStatus.OK) -> Reply:
    try:
        text = json.dumps(value, allow_nan=False)
    except ValueError:
        # A row of the domain's may hold NaN, which a browser's JSON does not.
        text = json.dumps(json.loads(json.dumps(value), parse_constant=lambda _: None))
    return status, "application/json", text.encode()
