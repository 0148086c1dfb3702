"""How long `hubbub metrics` and the console's questions take on a large call log.

The calls are generated: simulated callers' lines are typed into real calls, whose frames are then copied to other
ids and times. Give an empty database's URL to keep them there; a database that has calls is only timed.
"""

import argparse
import contextlib
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import datetime

import sqlalchemy as sa

import hubbub
from hubbub.review.calls import Calls
from hubbub.simulation.calls import Simulation
from servers.common.storage import schema
from servers.common.storage.engines import open_store
from servers.common.task.domain import Domain

ORIGINALS = {"coffee": 40, "travel": 10}
NOW = datetime(2030, 3, 1, 9)
MISHEARD = 0.25
DAYS = 90
RUNS = 3


def log_originals(url: str) -> None:
    for name, count in ORIGINALS.items():
        with contextlib.closing(Simulation(Domain(name), NOW, MISHEARD)) as simulation:
            scripts = [[line["heard"] for line in simulation.play(seed).transcript[1:]] for seed in range(count)]
        with hubbub.System(name, db=url) as system:
            for lines in scripts:
                with system.call(now=NOW) as call:
                    for line in lines:
                        if call.say(line).done:
                            break


def copy_calls(engine: sa.Engine, total: int) -> None:
    chance, frame = random.Random(0), schema.frames.c
    kept = (frame.sender, frame.receiver, frame.kind, frame.name, frame.content)
    shifted = sa.select(sa.bindparam("copy", type_=sa.Text), frame.time - sa.bindparam("earlier"), *kept)
    shifted = shifted.where(frame.call_id == sa.bindparam("original")).order_by(frame.id)
    copy_frames = schema.frames.insert().from_select([frame.call_id, frame.time, *kept], shifted)
    with engine.connect() as connection:
        originals = connection.execute(sa.select(schema.calls)).all()
        for _ in range(total - len(originals)):
            original, domain, started, ended = chance.choice(originals)
            copy, earlier = f"{chance.getrandbits(128):032x}", chance.uniform(0, DAYS * 86400)
            row = {"id": copy, "domain": domain, "started": started - earlier, "ended": ended - earlier}
            connection.execute(schema.calls.insert(), row)
            connection.execute(copy_frames, {"copy": copy, "earlier": earlier, "original": original})
            connection.commit()


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def measure(name: str, work: Callable[[], object], runs: int = RUNS) -> None:
    times = []
    for _ in range(runs):
        wall, cpu = time.perf_counter(), cpu_seconds()
        work()
        times.append((time.perf_counter() - wall, cpu_seconds() - cpu))
    wall, cpu = map(statistics.median, zip(*times, strict=True))
    print(f"| {name} | {wall:.2f} s | {cpu:.2f} s |", flush=True)


def time_questions(engine: sa.Engine, url: str, folder: str) -> None:
    calls = Calls(engine)

    def command(*flags: str) -> None:
        words = [sys.executable, "-m", "hubbub", "metrics", "--db", url, *flags]
        subprocess.run(words, stdout=subprocess.PIPE, check=True)

    print("| What | Time | CPU |\n| --- | --- | --- |")
    measure("Digesting what has no digest", calls.count, runs=1)
    measure("`hubbub metrics`", command)
    measure("`hubbub metrics --json`", lambda: command("--json"))
    measure("`hubbub metrics --calls`", lambda: command("--calls"))
    measure("`hubbub metrics --csv`", lambda: command("--csv", f"{folder}/metrics.csv"))
    measure(
        "The last page of the list, with its count", lambda: calls.find(limit=50, offset=max(calls.count() - 50, 0))
    )
    measure(
        "A search, with its count", lambda: (calls.find(search="soy milk", limit=50), calls.count(search="soy milk"))
    )
    measure("A search that finds nothing", lambda: calls.find(search="zeppelin", limit=50))
    measure("Metrics by day", calls.over_time)
    measure("Failing prompts", calls.failing_prompts)
    longest = max(calls.find(), key=lambda call: call.turns)
    measure(f"The longest call, of {longest.turns} turns", lambda: calls.call(longest.id))
    with engine.connect() as connection:
        frames, turns = connection.execute(
            sa.select(sa.func.sum(schema.call_digests.c.frames), sa.func.sum(schema.call_digests.c.turns))
        ).one()
    print(f"\n{calls.count()} generated calls, with {turns} turns and {frames} frames, on {engine.dialect.name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("db", metavar="URL", nargs="?")
    parser.add_argument("--calls", type=int, default=10_000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        url = args.db or f"sqlite:///{folder}/calls.db"
        engine = open_store(url)
        if not Calls(engine).domains():
            log_originals(url)
            copy_calls(engine, args.calls)
        time_questions(engine, url, folder)
        engine.dispose()


if __name__ == "__main__":
    main()
