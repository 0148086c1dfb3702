"""A stand-in for an OpenAI-compatible server, on loopback."""

import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def completion(content):
    return json.dumps({"choices": [{"message": {"role": "assistant", "content": content}}]}).encode()


class StandIn(ThreadingHTTPServer):
    """Answers with `reply`: a dict of values, a body's bytes, or a status. While `gate` is clear, it keeps silent."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        self.reply, self.requests, self.gate = {}, [], threading.Event()
        self.gate.set()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.gate.set()
        self.shutdown()
        self.server_close()

    @property
    def fields(self):
        """Of the last request's schema."""
        return self.requests[-1]["response_format"]["json_schema"]["schema"]["properties"]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append(request | {"path": self.path, "key": self.headers["Authorization"]})
        self.server.gate.wait()
        reply, status = self.server.reply, 200
        if isinstance(reply, int):
            reply, status = f"bad {self.headers['Authorization']}".encode(), reply
        body = completion(json.dumps(reply)) if isinstance(reply, dict) else reply
        with contextlib.suppress(OSError):
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass
