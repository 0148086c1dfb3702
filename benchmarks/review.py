"""How long `hubbub metrics` and the console's routes take on a large call log.

The calls are generated: simulated callers' lines are typed into real calls, whose frames are then logged again
under other ids, and spread over 90 days. One call is spoken, in the system's own voice.
Give an empty database's URL to keep them there; a database that has calls is only timed.
"""

import argparse
import contextlib
import json
import os
import random
import secrets
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial
from typing import Any

import sqlalchemy as sa

import hubbub
from hub.wire import Frame
from hubbub.calllog import CallLog
from hubbub.review.calls import Calls
from hubbub.simulation.calls import Simulation
from servers.domain.files import Domain
from servers.storage import schema
from servers.storage.engines import open_store

ORIGINALS = {"coffee": 40, "travel": 10}
NOW = datetime(2030, 3, 1, 9)
MISHEARD = 0.25
DAYS = 90
RUNS = 3
CALLS_AT_ONCE = 40
HUBBUB = [sys.executable, "-m", "hubbub"]
TOKEN = secrets.token_hex(16)


def log_originals(url: str, folder: str) -> None:
    order = f"{folder}/order.wav"
    for words in (["say", "A large latte with soy milk.", "--out", order], ["listen", "coffee", order, "--db", url]):
        subprocess.run([*HUBBUB, *words], stdout=subprocess.PIPE, check=True)
    for name, count in ORIGINALS.items():
        with contextlib.closing(Simulation(Domain(name), NOW, MISHEARD)) as simulation:
            scripts = [[line["heard"] for line in simulation.play(seed).transcript[1:]] for seed in range(count)]
        with hubbub.System(name, db=url) as system:
            for lines in scripts:
                with system.call(now=NOW) as call:
                    for line in lines:
                        if call.say(line).done:
                            break


def log_copies(engine: sa.Engine, url: str, total: int) -> None:
    """Through the call log's own writer, which is what leaves a call ready to be asked about."""
    chance, calls = random.Random(0), Calls(engine)
    originals = [(call.domain, calls.frames(call.id)) for call in calls.find() if call.channel == "typed"]
    with contextlib.closing(CallLog(url)) as log:
        for count in range(calls.count(), total):
            (domain, frames), copy = chance.choice(originals), f"{chance.getrandbits(128):032x}"
            log.call_began(copy, {"domain": domain})
            for frame in frames:
                to_hub = frame.receiver == "hub"
                peer = frame.sender if to_hub else frame.receiver
                log.frame(peer, to_hub, Frame(frame.kind, 0, copy, frame.name, frame.keys))
            log.call_ended(copy)
            while count % CALLS_AT_ONCE == 0 and log.status()["backlog"]:
                time.sleep(0.01)
    with engine.begin() as connection:
        ids = connection.scalars(sa.select(schema.calls.c.id)).all()
        earlier = [{"call": id, "by": chance.uniform(0, DAYS * 86400)} for id in ids]
        update = schema.calls.update().where(schema.calls.c.id == sa.bindparam("call"))
        connection.execute(update.values(started=schema.calls.c.started - sa.bindparam("by")), earlier)


def measure(name: str, work: Callable[[], object]) -> None:
    times = []
    for _ in range(RUNS):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    print(f"| {name} | {times[0]:.2f} s | {statistics.median(times):.2f} s |", flush=True)


@contextlib.contextmanager
def console(url: str) -> Iterator[Callable[..., Any]]:
    """Gives a way to ask it."""
    command = [*HUBBUB, "console", "--db", url, "--port", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"HUBBUB_CONSOLE_TOKEN": TOKEN}) as process:
        assert process.stdout
        address = json.loads(process.stdout.readline())["console"]

        def ask(route: str, body: bytes | None = None) -> Any:
            headers, method = {"Authorization": f"Bearer {TOKEN}"}, "PUT" if body else "GET"
            request = urllib.request.Request(f"{address}api/{route}", body, headers, method=method)
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
                return json.load(response) if "json" in response.headers["Content-Type"] else response.read()

        try:
            yield ask
        finally:
            process.terminate()


def time_console(ask: Callable[..., Any], calls: Calls, is_generated: bool) -> None:
    for route in ("calls", "domains", "calls?search=soy+milk", "calls?search=zeppelin", "calls?only=untranscribed"):
        measure(f"`{route}`", partial(ask, route))
    for route in (f"calls?page={max(calls.count() // 50, 1)}", "metrics", "metrics?period=month", "prompts"):
        measure(f"`{route}`", partial(ask, route))
    found = calls.find()
    longest = max(found, key=lambda call: call.turns)
    measure(f"`calls/ID`, of {longest.turns} turns", partial(ask, f"calls/{longest.id}"))
    measure("`calls/ID/frames/N`", partial(ask, f"calls/{longest.id}/frames/{calls.frames(longest.id)[-1].id}"))
    spoken = next((call for call in found if call.channel != "typed" and call.turns > 1), longest)
    for part in ("timeline", "cloud", "sound"):
        measure(f"`calls/ID/turns/1/{part}`", partial(ask, f"calls/{spoken.id}/turns/1/{part}"))
    if is_generated:
        correct = partial(ask, f"calls/{spoken.id}/turns/1/transcript", b'{"text": "a large mocha"}')
        measure("`calls/ID/turns/1/transcript`, and then `metrics`", lambda: (correct(), ask("metrics")))


def time_commands(url: str, folder: str) -> None:
    for flags in ([], ["--json"], ["--calls"], ["--csv", f"{folder}/metrics.csv"]):
        words = [*HUBBUB, "metrics", "--db", url, *flags]
        run = partial(subprocess.run, words, stdout=subprocess.PIPE, check=True)
        measure(f"`{' '.join(['hubbub metrics', *flags[:1]])}`", run)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("db", metavar="URL", nargs="?")
    parser.add_argument("--calls", type=int, default=10_000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        url = args.db or f"sqlite:///{folder}/calls.db"
        calls = Calls(engine := open_store(url))
        # It is up before the calls are logged, so that its start does none of the work.
        with console(url) as ask:
            if is_generated := not calls.domains():
                log_originals(url, folder)
                log_copies(engine, url, args.calls)
            print(f"| What | First time | Median of {RUNS} |\n| --- | --- | --- |")
            time_console(ask, calls, is_generated)
        time_commands(url, folder)
        with engine.connect() as connection:
            digest = schema.call_digests.c
            frames, turns = connection.execute(sa.select(sa.func.sum(digest.frames), sa.func.sum(digest.turns))).one()
        print(f"\n{calls.count()} calls, with {turns} turns and {frames} frames, on {engine.dialect.name}")
        engine.dispose()


if __name__ == "__main__":
    main()
