"""A small threaded HTTP server, for the monitor port and the console."""

import contextlib
import io
import logging
import socket
import socketserver
import ssl
from collections.abc import Callable, Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import IO, Any

from hub.errors import HubbubError

MAX_CONNECTIONS = 32
REQUEST_SECONDS = 5
# A browser may stop reading while it asks where to save a file.
STALLED_DOWNLOAD_SECONDS = 600
_CHUNK_BYTES = 65_536

log = logging.getLogger("hubbub.http")


class _Chunks(io.RawIOBase):
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._connection.sendall(b"%x\r\n%b\r\n" % (len(data), data))
        return len(data)


class Handler(BaseHTTPRequestHandler):
    timeout = REQUEST_SECONDS

    def handle(self) -> None:
        with contextlib.suppress(OSError):
            super().handle()

    def answer(self, status: HTTPStatus, media_type: str, body: bytes, headers: Mapping[str, str]) -> None:
        self._begin(status, {"Content-Type": media_type, "Content-Length": str(len(body)), **headers})
        if self.command != "HEAD":
            self.wfile.write(body)

    def stream(self, media_type: str, write: Callable[[IO[bytes]], None], headers: Mapping[str, str]) -> None:
        """Answer with a body as it is written. It goes in chunks, so that one that breaks off cannot pass as whole."""
        self.connection.settimeout(STALLED_DOWNLOAD_SECONDS)
        # A proxy may speak HTTP/1.0, which has no chunks.
        if self.request_version == "HTTP/1.0":
            self._begin(HTTPStatus.OK, {"Content-Type": media_type, **headers})
            with self.connection.makefile("wb") as body:
                write(body)
            return
        self.protocol_version = "HTTP/1.1"
        self._begin(HTTPStatus.OK, {"Content-Type": media_type, "Transfer-Encoding": "chunked", **headers})
        with io.BufferedWriter(_Chunks(self.connection), _CHUNK_BYTES) as chunks:
            write(chunks)
        self.wfile.write(b"0\r\n\r\n")

    def _begin(self, status: HTTPStatus, headers: Mapping[str, str]) -> None:
        self.send_response_only(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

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
