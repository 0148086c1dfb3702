"""A server on loopback that plays Hugging Face, with one small model."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from servers.models.catalogue import File, Model

CONTENTS = {"deep/down/weights.bin": bytes(range(256)) * 400, "config.json": b'{"layers": 2}'}
FILES = tuple(File(path, len(content), hashlib.sha256(content).hexdigest()) for path, content in CONTENTS.items())
TOY = Model("toy", "is fetched in tests", "CC0-1.0", "someone/toy", "a" * 40, FILES)


class ModelHub(ThreadingHTTPServer):
    """Its `fault` is None, "corrupt", "truncated", "dropping", "refusing", "only main" or "moved on"."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.fault = None
        self.requests = []
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def downloads(self):
        return [path for method, path in self.requests if method == "GET" and path in CONTENTS]

    def close(self):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        fault = self.server.fault
        revision, _, path = self.path.removeprefix(f"/{TOY.repository}/resolve/").partition("/")
        self.server.requests.append((self.command, path))
        if fault == "dropping":
            return
        if fault == "refusing" or path not in CONTENTS or (fault == "only main" and revision != "main"):
            return self.send_error(403)
        content = CONTENTS[path]
        if fault == "corrupt" or (fault == "moved on" and revision == "main"):
            content = content[::-1]
        if fault == "truncated":
            content = content[: len(content) // 2]
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.send_header("ETag", f'"{hashlib.sha256(content).hexdigest()}"')
        self.send_header("X-Repo-Commit", TOY.revision)
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(content)

    do_HEAD = do_GET  # noqa: N815

    def log_message(self, *_):
        pass
