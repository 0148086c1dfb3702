"""One target under libFuzzer: `python -m benchmarks.fuzz.engine TARGET FOLDER [libFuzzer's flags]`."""

import importlib
import random
import resource
import sys
import zlib
from pathlib import Path

import atheris

from benchmarks.fuzz.findings import Findings

MAX_MEMORY_BYTES = 2 << 30
STRETCHED_BYTES = 40_000
INPUTS_PER_STRETCH = 200


def stretched(data: bytes) -> bytes:
    """With a piece of it repeated thousands of times. Mutation alone seldom makes what shows quadratic time."""
    chance = random.Random(data)
    start = chance.randrange(len(data))
    piece = data[start : start + chance.choice((1, 1, 1, 2, 2, 3, 4, 8, 16, 40))]
    size = chance.choice((STRETCHED_BYTES, STRETCHED_BYTES // 8, STRETCHED_BYTES // 30))
    return data[:start] + piece * (size // len(piece)) + data[start:]


def main(name: str, folder: Path, flags: list[str]) -> None:
    with atheris.instrument_imports(include=["hub", "servers", "tasks", "msgpack"]):
        target = importlib.import_module(f"benchmarks.fuzz.targets.{name}")
    for number, seed in enumerate(target.seeds()):
        (folder / "corpus" / f"seed-{number}").write_bytes(seed)
    escaped = ("".join(f"\\x{byte:02x}" for byte in word) for word in target.WORDS)
    (folder / "words").write_text("".join(f'"{word}"\n' for word in escaped))
    findings = Findings(target.run, folder / "findings")
    # Whole, since libFuzzer cuts what is over its length.
    for saved in (folder / "corpus").iterdir():
        if saved.stat().st_size > target.MAX_BYTES:
            findings.attempt(saved.read_bytes())

    def attempt(data: bytes) -> None:
        if findings.attempt(data) and data and zlib.crc32(data) % INPUTS_PER_STRETCH == 0:
            findings.attempt(stretched(data))

    resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    files = [f"-dict={folder / 'words'}", f"-artifact_prefix={folder / 'findings'}/", str(folder / "corpus")]
    limits = [f"-max_len={target.MAX_BYTES}", "-timeout=60", "-report_slow_units=60", "-rss_limit_mb=1024"]
    atheris.Setup([name, *limits, *flags, *files], atheris.instrument_func(attempt))
    atheris.Fuzz()


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:])
