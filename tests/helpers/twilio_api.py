"""A stand-in for Twilio's REST API, on loopback."""

import base64
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

from web_twilio import TOKEN

ACCOUNT = "AC123"


class TwilioApi:
    """Gives every call the SID CA1 and the `status`, or else the `refusal`. It keeps the `posts`."""

    def __init__(self):
        self.status, self.refusal, self.posts = "ringing", None, []
        api = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                is_ours = self.headers["Authorization"] == "Basic " + base64.b64encode(login.encode()).decode()
                code = api.refusal or (200 if is_ours and self.path.startswith(calls) else 401)
                content = {"sid": "CA1", "status": api.status} if code == 200 else {"message": "It cannot be."}
                self.send_response(code)
                self.end_headers()
                self.wfile.write(json.dumps(content).encode())

            def do_POST(self):
                fields = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
                api.posts.append((self.path.removeprefix(calls), fields))
                self.do_GET()

            def log_message(self, *_):
                pass

        login, calls = f"{ACCOUNT}:{TOKEN}", f"/2010-04-01/Accounts/{ACCOUNT}/Calls"
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()
