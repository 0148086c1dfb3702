"""Eight AudioSocket calls to `hubbub serve coffee` begin while its disk is full, and then while its database is locked.

Each synthesized caller orders, and then says yes after every prompt until the order is saved.
It exits with 1 if a bar is missed.
"""

import argparse
import asyncio
import contextlib
import sqlite3
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from itertools import chain, repeat
from pathlib import Path

import psutil
import sqlalchemy as sa

from benchmarks.fault_callers import ERRANDS, TROUBLE, YES, Call, synthesize
from benchmarks.fault_kills import serving
from benchmarks.faults import BAR_SECONDS
from hubbub.review.calls import Calls
from servers.acoustics.pcm import Samples
from servers.audio.transports.opening import ports_in
from servers.storage.engines import open_store
from servers.storage.schema import calls, records

OUTAGE_SECONDS = 25
ORDER = "A large latte, please."
HEADING = "| Outage | Longest silence, s | Callers apologised to | Orders acknowledged | Saved |\n" + "| --- " * 5 + "|"

Outage = contextlib.AbstractContextManager[None]


@contextlib.contextmanager
def locked(database: Path) -> Iterator[None]:
    with contextlib.closing(sqlite3.connect(database, timeout=30)) as connection:
        connection.execute("begin immediate")
        yield


@contextlib.contextmanager
def disk_full(serve: psutil.Process) -> Iterator[None]:
    """None of its processes can write a byte to any file. Unlike filling a disk, this needs no privilege."""
    processes, (usual, most) = [serve, *serve.children(recursive=True)], serve.rlimit(psutil.RLIMIT_FSIZE)

    def limit(size: int) -> None:
        for process in processes:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.rlimit(psutil.RLIMIT_FSIZE, (size, most))

    limit(0)
    try:
        yield
    finally:
        limit(usual)


async def call_during(outage: Outage, port: int, lines: int, order: Samples, yes: Samples) -> list[Call]:
    callers, calling = [Call() for _ in range(lines)], []
    with outage:
        for caller in callers:
            calling.append(asyncio.create_task(caller.say_in_turn(port, chain([order], repeat(yes)))))
            await asyncio.sleep(0.5)
        await asyncio.sleep(OUTAGE_SECONDS - 0.5 * lines)
    await asyncio.wait_for(asyncio.gather(*calling), 90)
    await asyncio.sleep(2)
    return callers


def measure(name: str, outage: Outage, port: int, db: str, lines: int, sounds: list[Samples]) -> bool:
    began = time.time()
    callers = asyncio.run(call_during(outage, port, lines, *sounds))
    silence = max(until - since for caller in callers for since, until in caller.silences)
    engine = open_store(db)
    with engine.connect() as connection:
        ids = connection.scalars(sa.select(calls.c.id).where(calls.c.started >= began)).all()
        saved = Counter(connection.scalars(sa.select(records.c.call_id).where(records.c.time >= began)))
    turns = {call: Calls(engine).call(call).turns for call in ids}
    engine.dispose()
    told = Counter(call for call in ids for turn in turns[call] if ERRANDS["coffee"].acknowledged in (turn.say or ""))
    excused = sum(any(TROUBLE in (turn.say or "") for turn in turns[call]) for call in ids)
    print(f"| {name} | {silence:.1f} | {excused} of {lines} | {told.total()} | {saved.total()} |", flush=True)
    return silence <= BAR_SECONDS and excused == lines and told == saved == Counter(ids)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=8)
    lines = parser.parse_args().lines
    with tempfile.TemporaryDirectory() as name:
        sounds, database = synthesize([ORDER, YES], Path(name)), Path(name, "db")
        with serving("coffee", database, lines, Path(name, "cache"), "--processes") as (serve, addresses):
            print(HEADING)
            outages = {"Full disk": disk_full(serve), "Locked database": locked(database)}
            port = ports_in(addresses)["audiosocket"]
            passed = [measure(*outage, port, f"sqlite:///{database}", lines, sounds) for outage in outages.items()]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
