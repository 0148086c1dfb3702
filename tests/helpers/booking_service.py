"""A booking service on loopback that answers as it is told to, and a domain that sends to it."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from support import make_domain, talk

import hubbub

NOW = "2030-05-14T10:40"
BOOKED = 201, {"id": "V-17"}
GONE = 409, {"slot": "time", "say": "That time has just gone."}
DOWN = 503, {}
VISITS = """\
{head}
Frame: Visit
  Confirm: "Shall I book that?"
  {lines}
  [day]+
    Type: date
    Prompt: "What day?"
  [time]+
    Type: time
    Prompt: "What time?"
{tail}
"""


class Request(NamedTuple):
    method: str
    path: str
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class BookingService(ThreadingHTTPServer):
    """Gives the `answers` in turn, and then keeps to the last. None drops the connection."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.answers, self.requests, self.delay = [BOOKED], [], 0
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def keys(self):
        return {request.headers["Idempotency-Key"] for request in self.requests}


class _Handler(BaseHTTPRequestHandler):
    def answer(self):
        service, body = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        service.requests.append(Request(self.command, self.path, self.headers, body))
        answer = service.answers.pop(0) if len(service.answers) > 1 else service.answers[0]
        time.sleep(service.delay)
        if answer:
            content = json.dumps(answer[1]).encode()
            self.send_response(answer[0])
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

    do_POST = do_PUT = do_PATCH = do_DELETE = answer  # noqa: N815

    def log_message(self, *_):
        pass


def visits(folder, lines, head="", tail="", **files):
    """The domain's folder. `files` are named with `_` for the dot."""
    named = {name.replace("_", "."): text for name, text in files.items()}
    return make_domain(folder / "visits", {"visits.task": VISITS.format(lines=lines, head=head, tail=tail), **named})


@contextmanager
def hurried(domain, db, seconds=10, more="", lease=0.6):
    """A system whose turns wait `seconds` for an action."""
    script = domain.parent / "hurried.pgm"
    settings = f":action_seconds {seconds} :lease_seconds {lease}"
    script.write_text(f"#include main.pgm\nSERVER: backend\nINIT: {settings}\n{more}")
    with hubbub.System(domain, db=db, script=script) as system:
        yield system


def book(system, *more, **facts):
    """The call, and its last turn."""
    call = system.call(now=NOW, **facts)
    return call, talk(call, "Friday", "three pm", *more, "yes")
