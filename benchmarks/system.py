"""Start-up, a typed turn, and the memory of a whole spoken system, on the travel domain with a warm cache."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

HUBBUB = [sys.executable, "-m", "hubbub"]
NOW = ["--now", "2019-03-01T09:00"]
BOOKING = (
    "I want to fly from Boston to Portland",
    "Portland, Oregon",
    "next Tuesday morning",
    "I'll take the first one",
    "yes please",
    "I'm coming back on March ninth",
    "I'll take the second one",
    "no that's all",
    "yes that's right",
    "no thanks",
)
STARTS, BOOKINGS = 7, 40


def typed_chat(db: str, bookings: int) -> tuple[float, list[float]]:
    """Seconds until the greeting, and for each turn, as a program on the other end of the pipes sees them."""
    began = time.perf_counter()
    command = [*HUBBUB, "chat", "travel", "--json", "--db", db, *NOW]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as chat:
        assert chat.stdin and chat.stdout
        chat.stdout.readline()
        ready, turns = time.perf_counter() - began, []
        for line in (*BOOKING, "/new") * bookings:
            began = time.perf_counter()
            print(line, file=chat.stdin, flush=True)
            turn = json.loads(chat.stdout.readline())
            if line != "/new":
                turns.append(time.perf_counter() - began)
                assert turn["done"] == (line == BOOKING[-1]), turn
    return ready, turns


def spoken_megabytes(db: str, folder: Path, *flags: str) -> float:
    """The peak of the proportional set sizes of all its processes added up, which counts each shared page once."""
    files = [folder / f"{number}.wav" for number in range(len(BOOKING))]
    for line, file in zip(BOOKING, files, strict=True):
        if not file.exists():
            subprocess.run([*HUBBUB, "say", line, "--out", file], check=True, stdout=subprocess.DEVNULL)
    # A date of its own for each run, so that the neural voice has new phrases to render.
    now = f"{2100 + time.time_ns() % 7000}-02-{1 + time.time_ns() % 20:02}T09:00"
    command = [*HUBBUB, "call", "travel", *map(str, files), "--out", str(folder / "call.wav"), "--db", db, "--now", now]
    peak = 0
    with psutil.Popen([*command, *flags], stdout=subprocess.DEVNULL) as call:
        while call.poll() is None:
            try:
                peak = max(peak, sum(one.memory_full_info().pss for one in (call, *call.children(recursive=True))))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.1)
    assert call.returncode == 0
    return peak / 1e6


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        db = f"sqlite:///{folder}/calls.db"
        typed_chat(db, 1)
        ready = statistics.median(typed_chat(db, 0)[0] for _ in range(STARTS))
        _, turns = typed_chat(db, BOOKINGS)
        figures = [
            ("typed chat ready, s", ready, 1.5),
            ("typed turn, median ms", 1000 * statistics.median(turns), 20),
            ("spoken system, MB", spoken_megabytes(db, Path(folder)), 1300),
            ("spoken system with --processes, MB", spoken_megabytes(db, Path(folder), "--processes"), 1300),
        ]
    for name, figure, bar in figures:
        print(f"{name}: {figure:.3g} (bar {bar:g})")
    print(f"typed turn, 95th percentile ms: {1000 * statistics.quantiles(turns, n=20)[-1]:.3g}")
    return int(any(figure > bar for _, figure, bar in figures))


if __name__ == "__main__":
    sys.exit(main())
