"""`hubbub console` as a process, requests to it, and keys for its page."""

import http.client
import json
import os
import subprocess
from contextlib import closing, contextmanager
from functools import partial
from urllib.parse import urlsplit

from support import HUBBUB, eventually

TOKEN = "open+sesame/42"
# WebDriver's codes.
ENTER, ESCAPE, RIGHT, DELETE, SHIFT, TAB = "\ue007", "\ue00c", "\ue014", "\ue017", "\ue008", "\ue004"


@contextmanager
def hubbub_console(*args, token=TOKEN):
    """Gives the address that it printed."""
    command = [*HUBBUB, "console", "--port", "0", "--json", *map(str, args)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"HUBBUB_CONSOLE_TOKEN": token}) as process:
        try:
            yield json.loads(process.stdout.readline())["console"]
        finally:
            process.terminate()


def request(address, path, body=None, token=TOKEN, tls=None, **headers):
    """The status, the content and the headers. With a `body` it is a PUT."""
    headers |= {"Authorization": f"Bearer {token}"} if token else {}
    body = json.dumps(body) if isinstance(body, dict) else body
    connect = partial(http.client.HTTPSConnection, context=tls) if tls else http.client.HTTPConnection
    with closing(connect(urlsplit(address).netloc, timeout=30)) as connection:
        connection.request("GET" if body is None else "PUT", path, body, headers)
        response = connection.getresponse()
        content = response.read()
    is_json = response.headers["Content-Type"] == "application/json"
    return response.status, json.loads(content) if is_json else content, response.headers


def answer(address, path, body=None):
    status, content, _ = request(address, f"/api/{path}", body)
    assert status == 200, content
    return content


def press(page, *keys):
    page.driver.switch_to.active_element.send_keys(*keys)


def shows(page, selector, texts):
    eventually(lambda: page.texts(selector) == texts)
