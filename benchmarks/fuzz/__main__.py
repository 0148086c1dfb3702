"""Fuzzes each target in a process of its own, one after another. Exits with 1 if anything was found."""

import argparse
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from benchmarks.fuzz.targets import NAMES

_PROGRESS = re.compile(r"^#(\d+)\s.*\bcov: (\d+)", re.M)


@dataclass
class Effort:
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    executions: int = 0
    edges: int = 0


def fuzz(name: str, folder: Path, seconds: float, seed: int) -> Effort:
    """An input that kills the process is saved by libFuzzer, and a new process takes up the corpus."""
    effort, log = Effort(), folder / "log"
    while True:
        began, left = time.monotonic(), math.ceil(seconds - effort.seconds)
        limit = f"-max_total_time={left}" if seconds else "-runs=0"
        command = [sys.executable, "-m", "benchmarks.fuzz.engine", name, str(folder), limit]
        with log.open("w") as output:
            child = subprocess.Popen([*command, f"-seed={seed + effort.executions}"], stdout=output, stderr=output)
        _, status, usage = os.wait4(child.pid, 0)
        if not (progress := _PROGRESS.findall(log.read_text(errors="replace"))):
            sys.exit(f"{name} did not get through its corpus; see {log}")
        effort.seconds += time.monotonic() - began
        effort.cpu_seconds += usage.ru_utime + usage.ru_stime
        effort.executions += int(progress[-1][0])
        effort.edges = max(effort.edges, int(progress[-1][1]))
        if status == 0 or effort.seconds >= seconds:
            return effort


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"of {', '.join(NAMES)}; all by default")
    parser.add_argument("--minutes", type=float, default=10, help="for each target; 0 only runs the saved inputs again")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--out", type=Path, default=Path(tempfile.gettempdir(), "hubbub-fuzz"), help="kept between runs"
    )
    args = parser.parse_args()
    if unknown := set(args.targets) - set(NAMES):
        parser.error(f"there is no target {min(unknown)}; choose from {', '.join(NAMES)}")
    if not args.minutes >= 0:
        parser.error("--minutes is a number from 0 up")
    if not find_spec("atheris"):
        parser.error("fuzzing needs atheris: pip install -e '.[fuzz]'")
    print(f"{'target':10} {'minutes':>8} {'CPU s':>6} {'executions':>11} {'edges':>6} {'findings':>9}", flush=True)
    found: list[Path] = []
    for name in args.targets or NAMES:
        folder = args.out / name
        for part in ("corpus", "findings"):
            (folder / part).mkdir(parents=True, exist_ok=True)
        # Earlier findings are tried again first, and so stay findings until they are fixed.
        for earlier in (folder / "findings").iterdir():
            earlier.unlink() if earlier.suffix == ".txt" else earlier.replace(folder / "corpus" / earlier.name)
        effort = fuzz(name, folder, args.minutes * 60, args.seed)
        found += (new := sorted(path for path in (folder / "findings").iterdir() if path.suffix != ".txt"))
        spent = f"{effort.seconds / 60:8.1f} {effort.cpu_seconds:6.0f} {effort.executions:11,}"
        print(f"{name:10} {spent} {effort.edges:6} {len(new):9}", flush=True)
    for path in found:
        print(path)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
