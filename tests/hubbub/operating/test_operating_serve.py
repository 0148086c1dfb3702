"""One `hubbub serve`, set up by a file, watched on its monitor port, and stopped as systemd would stop it."""

import json
import os
import signal
import socket
import sqlite3
import subprocess
from contextlib import closing, suppress
from types import SimpleNamespace

import psutil
import pytest
from sip_phone import Phone, status
from support import HUBBUB, eventually, fetch, samples_in
from web_support import START, dial, next_event, send
from websockets.exceptions import InvalidStatus

pytestmark = [pytest.mark.realtime, pytest.mark.full]

TOKEN = "a-token-that-nobody-may-see"
CONFIG = """\
db = "sqlite:///calls.db"
log_format = "json"
log_level = "info"
ahead_seconds = 0

[serve]
domain = "coffee"
port = 0
sip = 0
audiosocket = 0
monitor = 0
lines = 2
drain = 2
"""


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    folder = tmp_path_factory.mktemp("node")
    (folder / "hubbub.toml").write_text(CONFIG)
    (folder / "token").write_text(TOKEN + "\n")
    environment = os.environ | {
        "HUBBUB_CONFIG": str(folder / "hubbub.toml"),
        "HUBBUB_TOKEN_FILE": str(folder / "token"),
    }
    environment |= {"HUBBUB_DB": "", "HUBBUB_PORT": "tcp://127.0.0.1:1"}
    with (
        (folder / "log").open("w") as log,
        psutil.Popen([*HUBBUB, "serve", "--json"], stdout=subprocess.PIPE, stderr=log, env=environment) as process,
    ):
        try:
            yield SimpleNamespace(**json.loads(process.stdout.readline()), process=process, folder=folder)
        finally:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def host_and_port(address):
    return "127.0.0.1", int(address.rpartition(":")[2])


def readiness(node):
    code, body = fetch(node.monitor + "readyz")
    assert code == (200 if json.loads(body)["ready"] else 503)
    return json.loads(body)


def metrics(node):
    return samples_in(fetch(node.monitor + "metrics")[1])


def start_call(line):
    send(line, START)
    call = next_event(line, "started")["call"]
    next_event(line, "turn")
    return call


def say(line, text):
    send(line, {"type": "text", "text": text})
    return next_event(line, "turn")


def test_it_is_ready_and_counts_a_call(node):
    ready = readiness(node)
    assert (ready["missing"], ready["database"], ready["calls"], ready["servers"]["dialogue"]) == ([], "ok", 0, 1)
    assert fetch(node.web)[0] == 403
    with dial(f"{node.web}call?token={TOKEN}") as line:
        start_call(line)
        assert say(line, "a mocha for Zebedee")["asks"] == "size"
        # The page is told of the turn before the hub has its commit, and before its sound begins.
        eventually(lambda: all(map(metrics(node).get, ("turns_total", "reply_seconds_count"))))
        counts = metrics(node)
    for name in ("ready", "calls_up", "calls_total", "turns_total", "reply_seconds_count", "database_up"):
        assert counts[name] == 1, name
    assert counts["operation_seconds_count", "hear", "dialogue"] == 1
    assert 0 < counts["reply_seconds_sum"] < 10
    assert counts["capacity_lines"] == node.capacity > 2 and counts["lean_turns_total"] == 0
    eventually(lambda: metrics(node)["calls_up"] == 0)


def test_sigterm_to_every_process_refuses_new_calls_and_lets_the_others_finish(node):
    sip = host_and_port(node.sip)
    with closing(Phone(sip)) as lingering, closing(Phone(sip)) as late, dial(f"{node.web}call?token={TOKEN}") as line:
        call = start_call(line)
        lingering.dial()
        assert status(late.ask("INVITE", late.sdp())) == 503
        for process in [node.process, *node.process.children(recursive=True)]:
            process.send_signal(signal.SIGTERM)
        eventually(lambda: status(late.ask("OPTIONS")) == 503)
        assert say(line, "a large mocha")["act"] == "confirm"
        line.close()

        assert readiness(node)["missing"] == ["draining"]
        assert fetch(node.monitor + "healthz")[0] == 200
        assert status(late.ask("INVITE", late.sdp())) == 503
        assert fetch(f"{node.web}?token={TOKEN}")[0] == 503
        with pytest.raises(InvalidStatus, match="503"):
            dial(f"{node.web}call?token={TOKEN}")
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(host_and_port(node.audiosocket))
        counts = metrics(node)
        assert (counts["calls_refused_total", "busy"], counts["calls_refused_total", "draining"]) == (1, 2)
        assert (counts["ready"], counts["draining"], counts["server_restarts_total", "audio"]) == (0, 1, 0)

        lingering.sip.settimeout(30)
        lingering.agree(lingering.expect("BYE sip:"))
    assert node.process.wait(20) == 128 + signal.SIGTERM

    with closing(sqlite3.connect(node.folder / "calls.db")) as log:
        assert log.execute("select count(*), count(ended) from hubbub_calls").fetchone() == (3, 3)
        assert not log.execute("select 1 from hubbub_frames where name = 'line_status'").fetchall()
        query = "select content from hubbub_frames where name = 'prompt_ended' order by id desc"
        farewell = json.loads(log.execute(query).fetchone()[0])
    assert farewell["whole"]
    assert farewell["played"] == "Sorry, I have to end this call now. Please call again."

    text = (node.folder / "log").read_text()
    records = [json.loads(line) for line in text.splitlines()]
    assert all({"time", "level", "server", "message"} <= record.keys() for record in records)
    assert [r["message"] for r in records if r.get("call") == call] == [f"call {call} began", f"call {call} ended"]
    assert any(r["server"] == "audio" and "refused" in r["message"] for r in records)
    assert not any(word in text for word in (TOKEN, "Zebedee", "mocha", "restarting"))
