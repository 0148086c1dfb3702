"""AudioSocket calls to `hubbub serve`, over TCP and in real time."""

import asyncio
import contextlib
import json
import signal
import socket
import sqlite3
import struct
import subprocess
import time
import uuid
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from clocked import speech_of
from support import HUBBUB, children_running, eventually, run

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.audio.transports.audiosocket import listen
from servers.audio.transports.base import Access

pytestmark = pytest.mark.realtime

HELLO = b"\x01\x00\x10" + uuid.uuid4().bytes
ASKED = "select id from hubbub_frames where name = 'prompt_began' and content like '%{}%'"


def message(kind, payload=b""):
    return struct.pack(">BH", kind, len(payload)) + payload


@contextlib.contextmanager
def serving(folder, *flags):
    command = [
        *HUBBUB,
        "serve",
        "coffee",
        "--port",
        "0",
        "--audiosocket",
        "0",
        "--db",
        f"sqlite:///{folder}/db",
        "--json",
    ]
    with (
        (folder / "log").open("w") as log,
        psutil.Popen([*command, *flags], stdout=subprocess.PIPE, stderr=log) as process,
    ):
        try:
            host, port = json.loads(process.stdout.readline())["audiosocket"].split(":")
            yield SimpleNamespace(
                address=(host, int(port)),
                process=process,
                log=(folder / "log").read_text,
                select=lambda sql: sqlite3.connect(folder / "db").execute(sql).fetchall(),
            )
        finally:
            if process.poll() is None:
                process.terminate()
    assert "Traceback" not in (folder / "log").read_text()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("serve"), "--lines", "2") as running:
        yield running


class Asterisk(contextlib.AbstractContextManager):
    def __init__(self, server, kind=0x10):
        self.socket = socket.create_connection(server.address, timeout=30)
        self.socket.sendall(HELLO)
        self.reader, self.kind, self.block = self.socket.makefile("rb"), kind, {0x10: 160, 0x12: 320}[kind]
        self.loud, self.hung_up, self.clock = [], False, time.monotonic()

    def __exit__(self, *_):
        self.reader.close()
        self.socket.close()

    def read(self):
        kind, length = struct.unpack(">BH", self.reader.read(3))
        self.hung_up = kind == 0
        if not self.hung_up:
            assert (kind, length) == (self.kind, 2 * self.block)
            self.loud.append(pcm.from_bytes(self.reader.read(length)).std() > 0.005)

    def step(self, sound=()):
        self.clock += 0.02
        time.sleep(max(0, self.clock - time.monotonic()))
        self.socket.sendall(message(self.kind, pcm.to_bytes(np.pad(sound, (0, self.block - len(sound))))))
        self.read()

    def say(self, samples):
        for at in range(0, len(samples), self.block):
            self.step(samples[at : at + self.block])

    def until(self, condition):
        for _ in range(2000):
            if condition():
                return
            self.step()
        raise AssertionError("it never happened")

    def hear_a_sound(self):
        self.loud.clear()
        self.until(lambda: any(self.loud))


def count(server, name):
    return server.select(f"select count(*) from hubbub_frames where name = '{name}' and sender = 'audio'")[0][0]


def test_an_order_by_voice_and_keys_is_saved_and_the_goodbye_played_out(server, caller):
    with Asterisk(server) as phone:
        phone.until(lambda: count(server, "prompt_ended") == 1)
        phone.say(speech_of(caller("can I get a mocha with whole milk", "rms")))
        phone.until(lambda: count(server, "prompt_began") == 2)
        phone.socket.sendall(message(0x03, b"3"))
        phone.until(lambda: count(server, "prompt_ended") == 3)
        phone.socket.sendall(message(0x03, b"1"))
        phone.loud.clear()
        phone.until(lambda: phone.hung_up)
    assert sum(phone.loud) > 50
    ((content,),) = server.select("select content from hubbub_records")
    assert json.loads(content)["state"] == {"coffeeDrink": "mocha", "milkAmount": "whole milk", "size": "large"}
    assert eventually(lambda: server.select("select content from hubbub_frames where name = 'hang_up'")) == [
        ('{"reason":"goodbye"}',)
    ]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"GET / HTTP/1.1\r\n\r\n", "its first message is not a UUID"),
        (HELLO + message(0x42, b"?"), "malformed message of type 0x42"),
        (HELLO + message(0x11, bytes(480)), "wrong rate (type 0x11)"),
        (HELLO + message(0x10, bytes(320)) + message(0x12, bytes(640)), "wrong rate (type 0x12)"),
        (HELLO + message(0x10, bytes(3)), "half a sample"),
        (HELLO + message(0x10, bytes(320)) * 400, "faster than real time"),
        (HELLO + message(0x03, b"x") * 5000, "floods us with messages"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_client_is_dropped_with_a_reason_and_another_call_goes_on(server, data, reason):
    with Asterisk(server) as good, socket.create_connection(server.address, timeout=30) as bad:
        good.step()
        with contextlib.suppress(ConnectionError):
            bad.sendall(data)
            while bad.recv(1 << 16):
                pass
        eventually(lambda: reason in server.log())
        good.hear_a_sound()


def test_one_call_too_many_is_refused_until_a_line_is_free(server):
    with Asterisk(server) as first:
        first.hear_a_sound()
        with Asterisk(server, kind=0x12) as wideband, Asterisk(server) as third:
            wideband.step()
            third.step()
            assert third.hung_up
            assert "every line is busy" in server.log()
            wideband.hear_a_sound()
            # Both ends at once.
            wideband.socket.sendall(message(0x00))
        with Asterisk(server) as fourth:
            fourth.hear_a_sound()
    eventually(lambda: server.select("select count(*) from hubbub_calls where ended is null") == [(0,)])


def test_a_peer_that_stalls_still_gets_its_prompt_and_may_catch_up(server):
    with Asterisk(server) as phone:
        while len(phone.loud) < 200:
            phone.read()
        assert any(phone.loud)
        phone.socket.sendall(message(0x10, bytes(320)) * 200)
        phone.clock = time.monotonic()
        phone.say(np.zeros(20_000))
        assert not phone.hung_up


@pytest.mark.full
def test_a_new_audio_server_takes_calls_which_outlast_the_hub_and_stopping_ends_them(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    with serving(tmp_path, "--audiosocket", port, "--processes") as server:
        processes = {child.cmdline()[-1]: child for child in server.process.children()}
        processes["audio"].kill()
        eventually(lambda: "restarting audio" in server.log())

        def dial():
            with contextlib.suppress(ConnectionRefusedError):
                return Asterisk(server)

        with eventually(dial) as phone:
            phone.hear_a_sound()
            phone.socket.sendall(message(3, b"3"))
            phone.until(lambda: server.select(ASKED.format("What size")))
            assert len(children_running(server.process, "synthesizer")) == 2
            processes["synthesizer"].kill()
            processes["hub.process"].kill()
            phone.socket.sendall(message(3, b"3"))
            phone.until(lambda: server.select(ASKED.format("large latte")))
            phone.hear_a_sound()
            children = server.process.children()
            server.process.send_signal(signal.SIGINT)
            while not phone.hung_up:
                phone.read()
        assert server.process.wait(20) == 130
    assert not any(child.is_running() for child in children)
    assert server.select("select count(*) from hubbub_calls where ended is not null") == [(1,)]


@pytest.mark.full
def test_a_port_that_is_taken_is_named(server):
    status, lines, errors = run("serve", "coffee", "--port", "0", "--audiosocket", server.address[1])
    assert (status, lines) == (2, [])
    assert f"port {server.address[1]}: Address already in use" in errors


def test_beyond_loopback_it_needs_an_allow_list():
    with pytest.raises(HubbubError, match="needs --allow"):
        asyncio.run(listen(None, Access(host="0.0.0.0"), 0))


def test_an_address_that_is_not_allowed_gets_nothing(caplog):
    async def knock():
        listener = await listen(None, Access(allow=("127.0.0.2",)), 0)
        host, port = listener.address.split(":")
        reader, writer = await asyncio.open_connection(host, int(port))
        with contextlib.suppress(ConnectionError):
            assert await reader.read() == b""
        writer.close()
        await listener.close()

    asyncio.run(knock())
    assert "its address is not allowed" in caplog.text
