"""The hub's CPU per message, beside a bare pyzmq and msgpack relay under the same load.

A client sends a request, the middle process passes it to an echo server and passes the reply back:
two messages a round trip. The hub runs a one-rule script. Its figure includes writing every frame to SQLite.
Its journal is on, and is timed apart, since only a few of a turn's frames change the call's state.
"""

import multiprocessing
import statistics
import sys
import tempfile
import threading
import time
from multiprocessing.synchronize import Event
from pathlib import Path
from typing import Any

import msgpack
import psutil
import zmq

from hub import wire
from hub.client import Client
from hub.journal import Journal
from hub.router import Hub
from hub.script.reader import read_script
from hub.server import Server, operation
from hub.serving import Connection
from hub.tokens import Session, State
from hubbub.calllog import CallLog

ROUND_TRIPS = 10_000
RUNS = 5
BAR = 2.0
TEXT = "i want to fly from boston to denver on tuesday morning"
LOADS: dict[str, wire.Keys] = {"text": {"text": TEXT}, "100 ms of audio": {"text": "", "payload": bytes(3200)}}
SCRIPT = """
SERVER: echo
OPERATIONS: echo

PROGRAM: main
RULE: :text --> echo.echo
IN: :text :payload
DEL: :payload
OUT: :text
"""


class Echo(Server):
    @operation(gives="text")
    def echo(self, text: str, payload: bytes = b"") -> wire.Keys:
        return {"text": text}


def echo_server(address: str) -> None:
    Connection(address, "echo").serve(Echo(), threading.Event())


def hub(address: str, folder: str, ready: Event, logged: bool = True) -> None:
    path = Path(folder, "echo.pgm")
    path.write_text(SCRIPT)
    router = Hub(
        read_script(path), address, CallLog(f"sqlite:///{folder}/calls.db") if logged else None, Path(folder, "calls")
    )
    ready.set()
    router.run()


def hub_without_log(address: str, folder: str, ready: Event) -> None:
    hub(address, folder, ready, logged=False)


def bare_relay(address: str, _folder: str, ready: Event) -> None:
    socket = zmq.Context().socket(zmq.ROUTER)
    socket.bind(address)
    poller = zmq.Poller()
    poller.register(socket, zmq.POLLIN)
    ready.set()
    server = client = socket.recv_multipart()[0]
    while poller.poll():
        peer, header, *payload = socket.recv_multipart()
        fields = msgpack.unpackb(header)
        if fields[1] == wire.REQUEST:
            client, fields[4] = peer, "echo"
            socket.send_multipart([server, msgpack.packb(fields), *payload])
        elif fields[1] == wire.REPLY:
            socket.send_multipart([client, msgpack.packb(fields)])


def microseconds_per_message(middle: Any, keys: wire.Keys) -> float:
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder:
        address, ready = f"ipc://{folder}/hub", spawn.Event()
        relay = spawn.Process(target=middle, args=(address, folder, ready))
        server = spawn.Process(target=echo_server, args=(address,))
        relay.start()
        server.start()
        try:
            ready.wait()
            threading.Event().wait(2)  # For the server to join first.
            client, process = Client(address), psutil.Process(relay.pid)
            client.request("main", "call", keys)
            before = sum(process.cpu_times()[:2])
            for _ in range(ROUND_TRIPS):
                client.request("main", "call", keys)
            threading.Event().wait(0.5)  # For the log to catch up.
            client.close()
            return float(sum(process.cpu_times()[:2]) - before) * 1e6 / (2 * ROUND_TRIPS)
        finally:
            for child in (relay, server):
                child.kill()
                child.join()


def microseconds_per_journal_write() -> float:
    session = Session("call", 0, state=State(context=[TEXT] * 100))
    with tempfile.TemporaryDirectory() as folder:
        journal, before = Journal(Path(folder)), time.process_time()
        for _ in range(1000):
            journal.write(session)
        return (time.process_time() - before) * 1000


def main() -> int:
    worst = 0.0
    for name, keys in LOADS.items():
        runs = [[microseconds_per_message(m, keys) for m in (bare_relay, hub_without_log, hub)] for _ in range(RUNS)]
        bare, unlogged, logged = map(statistics.median, zip(*runs, strict=True))
        worst = max(worst, logged / bare)
        print(
            f"{name}: bare relay {bare:.0f} µs a message; hub {unlogged:.0f} µs ({unlogged / bare:.2f}x); "
            f"with the call log {logged:.0f} µs ({logged / bare:.2f}x, bar {BAR:g}x)"
        )
    print(f"writing a state of 5 kB to the journal: {microseconds_per_journal_write():.0f} µs")
    return int(worst > BAR)


if __name__ == "__main__":
    sys.exit(main())
