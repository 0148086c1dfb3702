"""The monitor port, the log's formats and the signals, without a line."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest
from support import eventually, fetch, run, samples_in

from hub.errors import HubbubError
from hub.meter import Histogram
from hubbub.operating import draining
from hubbub.operating.draining import Drain
from hubbub.operating.http import MAX_CONNECTIONS
from hubbub.operating.monitor import Monitor, Report
from hubbub.operating.probes import probe_hub
from hubbub.operating.prometheus import Metric, exposition
from hubbub.runtime import Runtime

SCRIPT = """\
#include main.pgm

SERVER: frail
START: frail.py:Frail
OPERATIONS: fail

PROGRAM: fail
RULE: --> frail.fail
"""
FRAIL = """\
import os, time
from hub.server import Server, operation

class Frail(Server):
    def __init__(self):
        while os.path.exists(__file__ + ".held"):
            time.sleep(0.02)

    @operation()
    def fail(self):
        raise ValueError("it broke")
"""


@pytest.fixture
def monitor():
    with Monitor("127.0.0.1", 0) as listening:
        yield listening


def test_a_server_that_dies_is_missed_until_it_is_back_and_a_hub_that_is_gone_is_unhealthy(monitor, tmp_path):
    def missing():
        return json.loads(fetch(monitor.address + "readyz")[1])["missing"]

    (tmp_path / "frail.pgm").write_text(SCRIPT)
    (tmp_path / "frail.py").write_text(FRAIL)
    assert (missing(), fetch(monitor.address + "healthz")[0]) == (["starting"], 200)
    with closing(Runtime("coffee", {}, f"sqlite:///{tmp_path}/db", tmp_path / "frail.pgm", False)) as runtime:
        monitor.probe = lambda: probe_hub(runtime.client, ["dialogue", "frail"])
        assert missing() == []
        with pytest.raises(HubbubError, match="it broke"):
            runtime.client.request("fail", "a", {})
        with pytest.raises(HubbubError, match="no program"):
            runtime.client.request("made_up", "a", {})
        (held := tmp_path / "frail.py.held").touch()
        os.kill(runtime.launcher.process_ids()["frail"][0], signal.SIGKILL)
        assert eventually(missing) == ["frail is down"]
        assert fetch(monitor.address + "healthz")[0] == 200
        held.unlink()
        eventually(lambda: not missing())
        text = fetch(monitor.address + "metrics")[1]
    counts = samples_in(text)
    assert (counts["server_restarts_total", "frail"], counts["server_restarts_total", "dialogue"]) == (1, 0)
    assert counts["operation_errors_total", "error", "fail", "frail"] == counts["program_errors_total", "fail"] == 1
    assert counts["refused_frames_total"] == 1
    assert "made_up" not in text
    assert (missing(), fetch(monitor.address + "healthz")[0]) == (["the hub does not answer"], 503)


def test_buckets_are_cumulative_and_labels_stay_text():
    histogram, label = Histogram([1, 2]), 'a"\\\nb'
    for value in (0.5, 1, 1.5, 9):
        histogram.add(value)
    counts = samples_in(exposition([Metric("wait", "histogram", "Waits.", [[label, histogram.keys()]], ["who"])]))
    assert [counts["wait_bucket", bound, label] for bound in ("1.0", "2.0", "+Inf")] == [2, 3, 4]
    assert (counts["wait_sum", label], counts["wait_count", label]) == (12, 4)


def test_idle_connections_keep_no_probe_out_and_a_taken_port_is_named(monitor):
    port = int(monitor.address.rstrip("/").rpartition(":")[2])
    with ExitStack() as idle:
        oldest = idle.enter_context(socket.create_connection(("127.0.0.1", port), 3))
        for _ in range(MAX_CONNECTIONS):
            idle.enter_context(socket.create_connection(("127.0.0.1", port)))
        assert fetch(monitor.address + "other")[0] == 404
        assert oldest.recv(1) == b""
    with pytest.raises(HubbubError, match=f"port {port}: Address already in use"):
        Monitor("127.0.0.1", port)


def test_the_health_command(monitor):
    status, [line], _ = run("health", monitor.address)
    assert (status, line["status"]) == (1, 503)
    assert run("health", monitor.address + "healthz")[0] == 0
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        status, [line], _ = run("health", deaf.getsockname()[1])
    assert (status, line["status"]) == (1, None)


def test_a_second_sigterm_stops_at_once_but_an_echo_of_the_first_does_not(monkeypatch):
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    monkeypatch.setattr(draining, "time", SimpleNamespace(monotonic=iter([0, 0.01, 1]).__next__))
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    try:
        with Drain() as drain:
            assert not drain.is_asked_within(0)
            signal.raise_signal(signal.SIGTERM)
            signal.raise_signal(signal.SIGTERM)
            assert drain.shown_in(Report()).missing == ["draining"]
            with pytest.raises(SystemExit):
                signal.raise_signal(signal.SIGTERM)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def test_even_a_crash_is_one_json_line_with_no_secret():
    code = """if True:
        import logging
        from hub.logs import current_call, log_to_standard_error
        log_to_standard_error("parser")
        logging.getLogger("hubbub.x").warning("call %s: two\\nlines", "a")
        current_call.set("b")
        raise OSError("postgresql://ann:p@ss@db/calls refused hunter22 [parameters: (1234,)]")"""
    environment = os.environ | {"HUBBUB_LOG_FORMAT": "json", "HUBBUB_TOKEN": "hunter22"}
    printed = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True).stderr
    first, crash = map(json.loads, printed.splitlines())
    assert (first["level"], first["server"], first["call"]) == ("warning", "parser", "a")
    assert (crash["level"], crash["call"]) == ("critical", "b")
    assert crash["traceback"].endswith("postgresql://ann:***@db/calls refused *** [parameters: ***")
