"""The --monitor port: /healthz, /readyz and /metrics."""

import contextlib
import json
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any

from hubbub.operating.http import Handler, HttpServer
from hubbub.operating.prometheus import CONTENT_TYPE, Metric, exposition, single


@dataclass
class Report:
    """A process's health. `missing` is what keeps it from being ready, and `details` go in /readyz's body."""

    alive: bool = True
    missing: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    metrics: list[Metric] = field(default_factory=list)


class Monitor(contextlib.AbstractContextManager["Monitor"]):
    """Serves a process's health at once, unless `port` is None. Until `probe` is set, it reports "starting"."""

    def __init__(self, host: str, port: int | None) -> None:
        self.probe: Callable[[], Report] = lambda: Report(missing=["starting"])
        self.address: str | None = None
        self._server = None
        if port is not None:
            self._server = _Server(host, port, self._answer)
            self.address = self._server.address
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
            return HTTPStatus.OK, CONTENT_TYPE, exposition([ready, *report.metrics])
        if path == "/healthz":
            ok, body = report.alive, {"alive": report.alive, "missing": [] if report.alive else report.missing}
        else:
            ok, body = not report.missing, {"ready": not report.missing, "missing": report.missing, **report.details}
        return HTTPStatus.OK if ok else HTTPStatus.SERVICE_UNAVAILABLE, "application/json", json.dumps(body) + "\n"


class _Server(HttpServer):
    def __init__(self, host: str, port: int, answer: Callable[[str], tuple[HTTPStatus, str, str]]) -> None:
        self.answer = answer
        super().__init__(host, port, _Handler, "monitoring")


class _Handler(Handler):
    server: _Server

    def do_GET(self) -> None:  # noqa: N802
        status, kind, text = self.server.answer(self.path.partition("?")[0].rstrip("/"))
        self.answer(status, kind, text.encode(), {"Cache-Control": "no-store"})

    def do_HEAD(self) -> None:  # noqa: N802
        self.do_GET()
