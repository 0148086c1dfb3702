"""Runs the `hubbub` command's servers and calls them over real sockets, by the documented protocols alone."""

import contextlib
import json
import socket
import sqlite3
import struct
import subprocess
import sys
import tempfile
import time
import urllib.request
import uuid
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import soundfile
import soxr
from websockets.sync.client import connect

HUBBUB = [sys.executable, "-m", "hubbub"]
RATE = 8000
BLOCK_SECONDS = 0.02
BLOCK_BYTES = 320
HANG_UP, IDENTIFY, KEY, SOUND = 0x00, 0x01, 0x03, 0x10


def select(database, sql, *parameters):
    with contextlib.closing(sqlite3.connect(database)) as connection, connection:
        return connection.execute(sql, parameters).fetchall()


@contextlib.contextmanager
def running(*args, **options):
    """Runs a command until the block ends. Gives the `addresses` that it prints, and afterwards its `errors`."""
    server = SimpleNamespace()
    command = [*HUBBUB, *map(str, args), "--json"]
    with tempfile.TemporaryFile() as errors:
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, **options) as process:
            try:
                first_line = process.stdout.readline()
                if first_line:
                    server.addresses = json.loads(first_line)
                    yield server
            finally:
                process.terminate()
        errors.seek(0)
        server.errors = errors.read().decode()
    assert first_line, server.errors
    assert "Traceback" not in server.errors, server.errors


def serving(domain, database, *flags, **options):
    ports = ["--port", 0, "--audiosocket", 0, "--drain", 1]
    return running("serve", domain, "--db", f"sqlite:///{database}", *ports, *flags, **options)


class Phone(contextlib.AbstractContextManager):
    """One AudioSocket call at a time, in real time. The call log tells it when a prompt has begun or ended."""

    def __init__(self, server, database):
        self._database = Path(database)
        self._earlier_frames = select(database, "select coalesce(max(id), 0) from hubbub_frames")[0][0]
        host, port = server.addresses["audiosocket"].split(":")
        self._socket = socket.create_connection((host, int(port)), timeout=60)
        self._reader = self._socket.makefile("rb")
        self._clock = time.monotonic()
        self.hung_up = False
        self.loud_seconds = 0.0
        self._send(IDENTIFY, uuid.uuid4().bytes)

    def __exit__(self, *_):
        self._reader.close()
        self._socket.close()

    def say(self, file):
        samples, rate = soundfile.read(file, dtype="int16")
        pcm = soxr.resample(samples, rate, RATE).astype("<i2").tobytes()
        for start in range(0, len(pcm), BLOCK_BYTES):
            self._exchange(pcm[start : start + BLOCK_BYTES])

    def press(self, keys):
        for key in keys:
            self._send(KEY, key.encode())
            self.wait(0.2)

    def wait(self, seconds):
        for _ in range(round(seconds / BLOCK_SECONDS)):
            self._exchange(b"")

    def until(self, condition):
        for _ in range(600):
            if condition():
                return
            assert not self.hung_up, "the call ended too soon"
            self.wait(0.1)
        raise AssertionError("it never happened")

    def until_prompt_begins(self, number):
        """The greeting is the first."""
        self.until(lambda: self._count("prompt_began") >= number)

    def until_prompt_ends(self, number):
        self.until(lambda: self._count("prompt_ended") >= number)

    def until_goodbye(self):
        self.until(lambda: self.hung_up)

    def _count(self, program):
        sql = """
            select count(*) from hubbub_frames where name = ? and receiver = 'hub' and kind = 'request'
            and call_id not in (select call_id from hubbub_frames where id <= ? and call_id is not null)
        """
        return select(self._database, sql, program, self._earlier_frames)[0][0]

    def _send(self, kind, payload):
        if not self.hung_up:
            self._socket.sendall(struct.pack(">BH", kind, len(payload)) + payload)

    def _exchange(self, pcm):
        if self.hung_up:
            return
        self._clock += BLOCK_SECONDS
        time.sleep(max(0, self._clock - time.monotonic()))
        self._send(SOUND, pcm.ljust(BLOCK_BYTES, b"\0"))
        kind, length = struct.unpack(">BH", self._reader.read(3))
        played = self._reader.read(length)
        self.hung_up = kind == HANG_UP
        if kind == SOUND and np.frombuffer(played, "<i2").std() > 150:
            self.loud_seconds += BLOCK_SECONDS


class Page(contextlib.AbstractContextManager):
    """A browser's line. While it sends no sound, the server keeps the time."""

    def __init__(self, server, **start):
        address = server.addresses["web"].replace("http", "ws", 1).rstrip("/") + "/call"
        self._closing = contextlib.ExitStack()
        self._socket = self._closing.enter_context(connect(address, proxy=None))
        self.messages = []
        self.send("start", rate=16000, **start)

    def __exit__(self, *_):
        self._closing.close()

    def send(self, kind, **fields):
        self._socket.send(json.dumps({"type": kind, **fields}))

    def send_silence(self, seconds):
        self._socket.send(bytes(round(seconds * 16000) * 2))

    def next(self, kind, **fields):
        """Waits for a message of that kind with those fields."""
        wanted = {"type": kind, **fields}
        deadline = time.monotonic() + 60
        while True:
            received = self._socket.recv(timeout=max(0, deadline - time.monotonic()))
            assert time.monotonic() < deadline, f"{wanted} never came after {self.messages}"
            if isinstance(received, str):
                self.messages.append(json.loads(received))
                if self.messages[-1].items() >= wanted.items():
                    return self.messages[-1]


def fetch(address, **headers):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(urllib.request.Request(address, headers=headers), timeout=60) as response:
        return response.read()
