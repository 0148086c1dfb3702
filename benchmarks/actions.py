"""Kills a process at each step of an action, and counts the actions that are lost or doubled. See docs/benchmarks.md.

    python -m benchmarks.actions [--trials 200] [--db URL]

Four nodes share one database. Two book by HTTP and two by SQL, and each booking is followed by a text. The callers
type. It exits with 1 if any trial ends wrongly.
"""

import argparse
import contextlib
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import product
from pathlib import Path
from typing import Any

import psutil
import sqlalchemy as sa

from benchmarks.fault_kills import victims_of
from servers.storage import journal, schema
from servers.storage.engines import make_engine, open_store

STEPS = ("agreed", "journalled", "taken", "delivered", "answer written", "record kept", "done", "text delivered")
VICTIMS = ("backend", "hub", "dialogue", "node")
SENDS = {"http": '"{url}/booking"', "sql": '"insert into bookings values ([ticket], $[key])"'}
PATIENCE_SECONDS = 60

TASK = """Database: "own.db"
Frame: Visit
  Confirm: "Shall I book that?"
  Send: {send}
  Send: "{{url}}/text"
  [ticket]+
    Type: number
    Prompt: "Which ticket?"
"""
# The backend stops at each step until the benchmark has had its chance to kill.
HOOKS = """import http.client, json
from servers.backend.actions import courier, outbox
from servers.storage import journal

def reach(step, record):
    connection = http.client.HTTPConnection("{address}")
    connection.request("POST", "/step", json.dumps({{"step": step, **record["content"]}}))
    connection.getresponse().close()
    connection.close()

def watch(owner, name, before, after, record_at):
    real = getattr(owner, name)
    def watched(*given):
        reach(before, given[record_at])
        result = real(*given)
        reach(after, given[record_at])
        return result
    setattr(owner, name, watched)

def deliver(self, send, entry, secrets, real=courier.Courier.deliver):
    reach("text " * entry.step + "taken", entry.record)
    came = real(self, send, entry, secrets)
    reach("text " * entry.step + "delivered", entry.record)
    return came

def update(engine, entry, real=journal.update, **changes):
    changed = real(engine, entry, **changes)
    if changes.get("status") == journal.DONE and not entry.step:
        reach("done", entry.record)
    return changed

if not hasattr(journal, "is_watched"):
    watch(journal, "add", "agreed", "journalled", 3)
    watch(outbox, "keep", "answer written", "record kept", 3)
    courier.Courier.deliver, journal.update, journal.is_watched = deliver, update, True
"""
# A shorter lease, and restarts that never slow down, only save the benchmark's time.
SCRIPT = "#include main.pgm\nSERVER: backend\nINIT: :lease_seconds 1.5\n"
NODE = "import sys, hubbub.replicas as r, hubbub.cli.main as m; r.STEADY_SECONDS = 0; sys.exit(m.main())"


@dataclass
class Trial:
    """A caller who `insists` says yes again after an apology, and the others hang up."""

    ticket: int
    way: str
    victim: str
    step: str
    insists: bool
    node: "Node | None" = None
    killed: threading.Event = field(default_factory=threading.Event)
    was_told: bool = False


class Node:
    def __init__(self, domain: Path, db: str, processes: bool) -> None:
        flags = ["--json", "--db", db, "--script", str(domain / "quick.pgm"), *["--processes"] * processes]
        self._command = [sys.executable, "-c", NODE, "chat", str(domain), *flags]
        self._start()

    def _start(self) -> None:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self._process = psutil.Popen(self._command, text=True, **pipes)
        self._process.stdout.readline()

    def say(self, line: str) -> dict[str, Any] | None:
        """The turn, or None if the node has died."""
        with contextlib.suppress(OSError):
            print(line, file=self._process.stdin, flush=True)
        turn: dict[str, Any] | None = json.loads(self._process.stdout.readline() or "null")
        return turn

    def kill(self, victim: str) -> None:
        (self._process if victim == "node" else victims_of(self._process)[victim]).kill()

    def call(self, trial: Trial) -> None:
        trial.node = self
        assert (turn := self.say(str(trial.ticket))) and turn["act"] == "confirm", turn
        for _ in range(5 if trial.insists else 1):
            turn = self.say("yes")
            trial.was_told = bool(turn and "saved" in turn)
            if trial.was_told or not turn:
                break
        trial.killed.wait(PATIENCE_SECONDS)
        if trial.victim == "node":
            self.close()
            self._start()
        else:
            # The hub may need a moment to miss its victim.
            time.sleep(0.5)
            self.say("/new")

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        self._process.wait(PATIENCE_SECONDS)
        self._process.stdout.close()


class Service(ThreadingHTTPServer):
    """Knows a repeated key, as a real service must. `keys` are those that it has seen, by path and ticket."""

    daemon_threads = True

    def __init__(self, trials: list[Trial]) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.trials = {trial.ticket: trial for trial in trials}
        self.keys: dict[tuple[str, int], set[str]] = defaultdict(set)

    def handle_error(self, *_: object) -> None:
        """The other end has been killed."""


class _Handler(BaseHTTPRequestHandler):
    server: Service

    def do_POST(self) -> None:
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        trial = self.server.trials[body["state"]["ticket"]]
        if self.path != "/step":
            self.server.keys[self.path, trial.ticket].add(self.headers["Idempotency-Key"])
        elif body["step"] == trial.step and trial.node and not trial.killed.is_set():
            trial.node.kill(trial.victim)
            trial.killed.set()
        self.send_response(200)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_: object) -> None:
        pass


def plan(count: int) -> list[Trial]:
    """Take the victims in turn, and each through every step in both ways."""
    kinds = list(product(SENDS, STEPS, VICTIMS))
    return [
        Trial(100 + number, way, victim, step, insists=number // len(kinds) % 2 == 0)
        for number in range(count)
        for way, step, victim in [kinds[number % len(kinds)]]
    ]


def write_domain(folder: Path, way: str, address: str) -> Path:
    (domain := folder / way).mkdir()
    (domain / f"{way}.task").write_text(TASK.format(send=SENDS[way]).format(url=f"http://{address}"))
    (domain / "hooks.py").write_text(HOOKS.format(address=address))
    (domain / "quick.pgm").write_text(SCRIPT)
    own = make_engine(f"sqlite:///{domain}/own.db")
    with own.begin() as connection:
        connection.exec_driver_sql("create table bookings (ticket integer, action_key text)")
    own.dispose()
    return domain


def run(trials: list[Trial], folder: Path, db: str) -> dict[int, str]:
    """Give how each trial ended, by its ticket."""
    with contextlib.ExitStack() as stack:
        service = stack.enter_context(Service(trials))
        threading.Thread(target=service.serve_forever, daemon=True).start()
        stack.callback(service.shutdown)
        stack.callback((store := open_store(db)).dispose)
        domains = {way: write_domain(folder, way, f"127.0.0.1:{service.server_port}") for way in SENDS}
        shares: dict[tuple[str, bool], list[Trial]] = defaultdict(list)
        for trial in trials:
            shares[trial.way, trial.victim != "node"].append(trial)
        nodes = [stack.enter_context(contextlib.closing(Node(domains[way], db, apart))) for way, apart in shares]
        with ThreadPoolExecutor(len(nodes)) as pool:
            list(pool.map(lambda node, share: list(map(node.call, share)), nodes, shares.values()))
        deadline = time.monotonic() + PATIENCE_SECONDS
        while journal.entries(store, journal.IS_UNSETTLED) and time.monotonic() < deadline:
            time.sleep(0.2)
        return _endings(trials, service, store, domains["sql"])


def _endings(trials: list[Trial], service: Service, store: sa.Engine, sql_domain: Path) -> dict[int, str]:
    own = make_engine(f"sqlite:///{sql_domain}/own.db")
    with own.connect() as theirs, store.connect() as ours:
        rows = Counter(theirs.exec_driver_sql("select ticket from bookings").scalars())
        contents = ours.scalars(sa.select(schema.records.c.content))
        records = Counter(json.loads(content)["state"]["ticket"] for content in contents)
    own.dispose()
    journalled = {entry.record["content"]["state"]["ticket"] for entry in journal.entries(store)}
    endings = {}
    for trial in trials:
        bookings = rows[trial.ticket] + len(service.keys["/booking", trial.ticket])
        counts = {bookings, records[trial.ticket], len(service.keys["/text", trial.ticket])}
        if not trial.killed.is_set():
            endings[trial.ticket] = "no kill"
        elif counts == {0} and not (trial.was_told or trial.ticket in journalled):
            endings[trial.ticket] = "never begun"
        else:
            endings[trial.ticket] = "doubled" if max(counts) > 1 else "lost" if 0 in counts else "once"
    return endings


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--db", help="an empty database; by default a new SQLite file")
    args = parser.parse_args()
    trials = plan(args.trials)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TMPDIR"] = folder
        endings = run(trials, Path(folder), args.db or f"sqlite:///{folder}/calls.db")
    columns = ("once", "never begun", "lost", "doubled")
    print(f"| Killed | Trials | Told it was done | {' | '.join(map(str.capitalize, columns))} |\n{'| --- ' * 7}|")
    for victim in VICTIMS:
        own = [trial for trial in trials if trial.victim == victim]
        counts = Counter(endings[trial.ticket] for trial in own)
        cells = [len(own), sum(trial.was_told for trial in own), *(counts[name] for name in columns)]
        print(f"| {victim} | {' | '.join(map(str, cells))} |")
    wrong = [trial for trial in trials if endings[trial.ticket] not in columns[:2]]
    for trial in wrong:
        print(f"{endings[trial.ticket]}: {trial.way}, {trial.victim} killed at the step '{trial.step}'")
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
