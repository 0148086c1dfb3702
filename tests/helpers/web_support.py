"""The web port on a thread of its own, in front of lines that only record what they are given."""

import asyncio
import http.client
import json
import os
import signal
import subprocess
import threading
from collections import deque
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
from support import HUBBUB, eventually
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from servers.audio.transports.base import Access, BusyError
from servers.audio.transports.web.listener import listen

START = {"type": "start", "rate": 16000}
GREETING = {"type": "turn", "say": "Hello.", "act": "prompt", "asks": None, "state": {}, "results": [], "done": False}


def tone(hertz, seconds, rate):
    return (0.25 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)).astype(np.float32)


def pitch(samples, rate):
    return np.argmax(np.abs(np.fft.rfft(samples))) * rate / len(samples)


class FakeLine:
    def __init__(self, call, transport, rate, caller, on_event, captions):
        self.call, self.transport, self.rate, self.caller, self.captions = call, transport, rate, caller, captions
        self.heard, self.keys, self.texts, self.reasons = [], "", [], []
        self.unheard, self.finished, self.fault = 0, False, None
        self.hand_over = self.collected = self.briefing = None
        self._loop, self._on_event = asyncio.get_running_loop(), on_event
        self._to_say, self._leaving = deque(), False
        self.report(GREETING)

    def report(self, event):
        self._loop.call_soon_threadsafe(self._on_event, event)

    def say(self, samples, goodbye=False):
        self._to_say.extend(samples.reshape(-1, self.rate // 50))
        self._leaving = goodbye

    def exchange(self, heard):
        if heard is None:
            self.unheard += 1
        else:
            self.heard.append(heard)
        block = self._to_say.popleft() if self._to_say else np.zeros(self.rate // 50, np.float32)
        self.finished = self._leaving and not self._to_say
        return block

    def press(self, key):
        self.keys += key

    def type(self, text):
        self.texts.append(text)

    def take_back(self):
        self.finished, self._leaving, self.hand_over = False, False, None
        return True

    def hang_up(self, reason):
        self.reasons.append(reason)


class FakeLines:
    def __init__(self, most):
        self.most, self.opened = most, []

    def open(self, transport, rate, caller=None, on_event=None, captions=False):
        if sum(not line.reasons for line in self.opened) >= self.most:
            raise BusyError("every line is taken")
        self.opened.append(FakeLine(f"call-{len(self.opened)}", transport, rate, caller, on_event, captions))
        return self.opened[-1]


class Site:
    def __init__(self, most=8, title="shop", **access):
        self.lines = FakeLines(most)
        self._sockets = ExitStack()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._listener = self._run(listen(self.lines, Access(**access), 0, title))
        self.address = self._listener.address
        self.port = int(self.address.rstrip("/").rpartition(":")[2])

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(30)

    def dial(self, number):
        placing = self._listener.dial(number, 20, lambda kind, rate, tell: self.lines.open(kind, rate, number, tell))
        return asyncio.run_coroutine_threadsafe(placing, self._loop)

    def line(self, number=0):
        return eventually(lambda: self.lines.opened[number:])[0]

    def get(self, path, headers=()):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
        connection.request("GET", path, headers=dict(headers))
        with connection.getresponse() as response:
            return response.status, response.headers, response.read().decode()

    def connect(self, path="/call", **options):
        return self._sockets.enter_context(dial(self.address + path[1:], **options))

    def call(self, path="/call", **options):
        socket = self.connect(path, **options)
        send(socket, START)
        name = next_event(socket, "started")["call"]
        return socket, next(line for line in self.lines.opened if line.call == name)

    def cut_connections(self):
        for connection in list(self._listener._server.connections):
            self._loop.call_soon_threadsafe(connection.transport.abort)

    @contextmanager
    def frozen(self):
        """The sockets stay open, and nothing is read or sent."""
        thawed = threading.Event()
        self._loop.call_soon_threadsafe(thawed.wait)
        try:
            yield
        finally:
            thawed.set()

    def stop_listening(self):
        self._run(self._listener.close())

    def close(self):
        self.stop_listening()
        self._sockets.close()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()


@contextmanager
def site_maker():
    """Makes sites, and checks at the end that each line was hung up exactly once."""
    sites = []

    def make(**options):
        sites.append(Site(**options))
        return sites[-1]

    yield make
    for site in sites:
        site.close()
    assert all(len(line.reasons) == 1 for site in sites for line in site.lines.opened)


@contextmanager
def hubbub_serve(*args, **environment):
    """Gives the page's address."""
    command = [*HUBBUB, "serve", *args, "--port", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | environment) as process:
        try:
            yield json.loads(process.stdout.readline())["web"]
        finally:
            # SIGTERM would wait for a page that is still open.
            process.send_signal(signal.SIGINT)


def dial(address, **options):
    return connect(address.replace("http", "ws", 1), **{"proxy": None, "max_queue": None, "close_timeout": 1} | options)


def send(socket, message):
    socket.send(json.dumps(message) if isinstance(message, dict) else message)


def next_event(socket, kind):
    while True:
        message = socket.recv(30)
        if isinstance(message, str) and kind in ((event := json.loads(message)).get("type"), event.get("event")):
            return event


def closing(socket):
    """The code and reason that the server closes with."""
    with pytest.raises(ConnectionClosed) as closed:
        while True:
            socket.recv(30)
    assert closed.value.rcvd_then_sent
    return closed.value.rcvd.code, closed.value.rcvd.reason
