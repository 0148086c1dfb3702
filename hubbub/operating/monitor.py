"""The --monitor port: /healthz, /readyz and /metrics."""

import contextlib
import json
import logging
import socket
import socketserver
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any

from hub.errors import HubbubError
from hubbub.operating.prometheus import CONTENT_TYPE, single

MAX_CONNECTIONS = 32
REQUEST_SECONDS = 5

log = logging.getLogger("hubbub.monitor")


@dataclass
class Report:
    """`missing` is what keeps the process from being ready, and `details` go in /readyz's body."""

    alive: bool = True
    missing: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    metrics: str = ""


class Monitor(contextlib.AbstractContextManager["Monitor"]):
    """Listens at once, unless `port` is None. It reports that the process is starting until `probe` is set."""

    def __init__(self, host: str, port: int | None) -> None:
        self.probe: Callable[[], Report] = lambda: Report(missing=["starting"])
        self.address: str | None = None
        self._server = None
        if port is not None:
            try:
                self._server = _Server(host, port, self._answer)
            except (OSError, UnicodeError) as error:
                cause = getattr(error, "strerror", None) or error
                raise HubbubError(f"cannot listen for monitoring on {host} port {port}: {cause}") from None
            self.address = f"http://{f'[{host}]' if ':' in host else host}:{self._server.server_address[1]}/"
            threading.Thread(target=self._server.serve_forever, args=(0.1,), name="monitor", daemon=True).start()

    def __exit__(self, *_: object) -> None:
        if self._server:
            self._server.shutdown()
            self._server.server_close()

    def _answer(self, path: str) -> tuple[HTTPStatus, str, str]:
        if path not in ("/healthz", "/readyz", "/metrics"):
            return HTTPStatus.NOT_FOUND, "text/plain", "There are /healthz, /readyz and /metrics.\n"
        report = self.probe()
        if path == "/metrics":
            ready = single("ready", "gauge", "Whether /readyz answers 200.", not report.missing)
            return HTTPStatus.OK, CONTENT_TYPE, ready + report.metrics
        if path == "/healthz":
            ok, body = report.alive, {"alive": report.alive, "missing": [] if report.alive else report.missing}
        else:
            ok, body = not report.missing, {"ready": not report.missing, "missing": report.missing, **report.details}
        return HTTPStatus.OK if ok else HTTPStatus.SERVICE_UNAVAILABLE, "application/json", json.dumps(body) + "\n"


class _Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = MAX_CONNECTIONS

    def __init__(self, host: str, port: int, answer: Callable[[str], tuple[HTTPStatus, str, str]]) -> None:
        self.answer = answer
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._open: list[socket.socket] = []
        super().__init__((host, port), _Handler)

    def process_request(self, request: Any, address: Any) -> None:
        self._open = [connection for connection in self._open if connection.fileno() >= 0] + [request]
        if len(self._open) > MAX_CONNECTIONS:
            # The oldest goes, so that idle connections cannot keep a health check out.
            with contextlib.suppress(OSError):
                self._open.pop(0).shutdown(socket.SHUT_RDWR)
        super().process_request(request, address)

    def handle_error(self, request: Any, address: Any) -> None:
        log.exception("a request to the monitor failed")


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = REQUEST_SECONDS

    def handle(self) -> None:
        with contextlib.suppress(OSError):
            super().handle()

    def do_GET(self) -> None:
        status, kind, text = self.server.answer(self.path.partition("?")[0].rstrip("/"))
        self.send_response_only(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body := text.encode())))
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body)

    def do_HEAD(self) -> None:
        self.do_GET()

    def log_message(self, *_: Any) -> None:
        """Probes come every few seconds."""
