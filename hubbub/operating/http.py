"""A small threaded HTTP server, for the monitor port and the console."""

import contextlib
import logging
import socket
import socketserver
import ssl
from collections.abc import Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any

from hub.errors import HubbubError

MAX_CONNECTIONS = 32
REQUEST_SECONDS = 5

log = logging.getLogger("hubbub.http")


class Handler(BaseHTTPRequestHandler):
    timeout = REQUEST_SECONDS

    def handle(self) -> None:
        with contextlib.suppress(OSError):
            super().handle()

    def answer(self, status: HTTPStatus, media_type: str, body: bytes, headers: Mapping[str, str]) -> None:
        self.send_response_only(status)
        for name, value in {"Content-Type": media_type, "Content-Length": str(len(body)), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def log_message(self, *_: Any) -> None:
        """Log nothing: probes come every few seconds, and an address may hold a token."""


class HttpServer(socketserver.ThreadingTCPServer):
    """An HTTP server that listens at once, with a cap on connections. `purpose` names it in errors."""

    allow_reuse_address = daemon_threads = True
    request_queue_size = MAX_CONNECTIONS

    def __init__(
        self, host: str, port: int, handler: type[Handler], purpose: str, tls: ssl.SSLContext | None = None
    ) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._purpose = purpose
        self._open: list[socket.socket] = []
        try:
            super().__init__((host, port), handler)
        except (OSError, UnicodeError, TypeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise HubbubError(f"cannot listen for {purpose} on {host} port {port}: {cause}") from None
        if tls:
            # Each handshake then happens at the first read, on its connection's thread and within its time limit.
            self.socket = tls.wrap_socket(self.socket, server_side=True, do_handshake_on_connect=False)
        scheme = "https" if tls else "http"
        self.address = f"{scheme}://{f'[{host}]' if ':' in host else host}:{self.server_address[1]}/"

    def process_request(self, request: Any, address: Any) -> None:
        self._open = [connection for connection in self._open if connection.fileno() >= 0] + [request]
        if len(self._open) > MAX_CONNECTIONS:
            # The oldest goes, so that idle connections cannot keep others out.
            with contextlib.suppress(OSError):
                self._open.pop(0).shutdown(socket.SHUT_RDWR)
        super().process_request(request, address)

    def handle_error(self, request: Any, address: Any) -> None:
        log.exception("a request for %s failed", self._purpose)
