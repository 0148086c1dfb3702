"""Starts each system, and reads its CPU time, its memory and where its turns' time went."""

import contextlib
import json
import os
import sqlite3
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import psutil

from benchmarks.live.scenes import Scene
from servers.domain.files import Domain
from servers.recognizer.whisper_conversion import converted
from servers.synthesizer.default_voice import default_voice_file

Stages = dict[str, list[float]]
# A chime or an apology before a late answer would be timed as its start.
_WITHOUT_FILLERS = (
    "#include {script}\nSERVER: audio\nINIT: :timing {{c timing :chime_after 600 :apologise_after 600}}\n"
)


class Served:
    """A running system that takes AudioSocket calls on `port`. Its lines give back `echo` times what they are sent."""

    echo: float

    def __init__(self, command: list[str], folder: Path) -> None:
        self._folder = folder
        # A cache of its own, so that no reply is stored from an earlier run.
        environment = {**os.environ, "HUBBUB_CACHE": str(folder / "cache")}
        self._process = psutil.Popen(command, stdout=subprocess.PIPE, env=environment)
        if not (line := self._process.stdout.readline()):
            sys.exit(f"{type(self).__name__} ended before it was ready")
        self.ready = json.loads(line)
        self.port = int(self.ready["audiosocket"].rpartition(":")[2])

    def close(self) -> None:
        self._process.terminate()
        self._process.communicate()

    def cpu_seconds(self) -> float:
        """Leave out work at idle priority, which has only the time that no call wants."""
        return sum(sum(one.cpu_times()[:2]) for one in self._processes() if not _is_idle_work(one))

    def megabytes(self) -> float:
        """Add up the proportional set sizes, which count each shared page once."""
        return sum(float(one.memory_full_info().pss) for one in self._processes()) / 1e6

    def stages(self, since: float) -> Stages:
        """Give the seconds that each stage took in each turn."""
        raise NotImplementedError

    def _processes(self) -> Iterator[psutil.Process]:
        return (one for one in (self._process, *self._process.children(recursive=True)) if one.status() != "zombie")


class Hubbub(Served):
    """`hubbub serve` as it comes, on lines that echo 12 dB down. It has `head_start` seconds to itself."""

    echo = 0.25
    # Each stage ends with the call's last frame of this sender and name before the reply sounds.
    _STAGES = (
        ("the pause before a draft", "audio live_turn"),
        ("finishing recognition", "confidence choose"),
        ("parsing, dialogue and wording", "hub offer"),
        ("the rest of the pause", "audio commit"),
        ("the first sound", "audio prompt_began"),
    )

    def __init__(self, scene: Scene, folder: Path, head_start: float) -> None:
        flags = ["--port", "0", "--audiosocket", "0", "--lines", "256", "--db", f"sqlite:///{folder}/calls.db"]
        (script := folder / "unfilled.pgm").write_text(_WITHOUT_FILLERS.format(script=Domain(scene.domain).script_file))
        flags += ["--script", str(script), "--json"]
        super().__init__([sys.executable, "-m", "hubbub", "serve", scene.domain, *flags], folder)
        time.sleep(head_start)

    def stages(self, since: float) -> Stages:
        query = "select call_id, sender || ' ' || name, time, content from hubbub_frames where time > ? order by id"
        calls: dict[str, dict[str, float]] = defaultdict(dict)
        stages: Stages = defaultdict(list)
        with contextlib.closing(sqlite3.connect(self._folder / "calls.db")) as log:
            for call, frame, when, content in log.execute(query, [since]):
                times = calls[call]
                times[frame] = when
                if frame == "audio commit":
                    times["last word"] = when - json.loads(content).get("pause", 0)
                ends = ["last word", *(end for _, end in self._STAGES)]
                if frame == ends[-1] and times.keys() >= set(ends):
                    for (stage, _), (start, end) in zip(self._STAGES, pairwise(ends), strict=True):
                        stages[stage].append(times[end] - times[start])
        return stages


class Pipecat(Served):
    """It has no echo canceller, so it is given lines with no echo. `python` is that of the environment that has it."""

    echo = 0.0

    def __init__(self, scene: Scene, folder: Path, python: str) -> None:
        orders = {"whisper": converted("whisper-base"), "voice": default_voice_file(), "stages": folder / "stages"}
        script = {"greeting": scene.greeting, "replies": scene.replies}
        peer = str(Path(__file__).with_name("peer.py"))
        super().__init__([python, "-P", peer, json.dumps(orders | script, default=str)], folder)

    def stages(self, since: float) -> Stages:
        stages: Stages = defaultdict(list)
        for when, stage, seconds in map(json.loads, (self._folder / "stages").read_text().splitlines()):
            if when > since:
                stages[stage].append(seconds)
        return stages


def _is_idle_work(process: psutil.Process) -> bool:
    return os.sched_getscheduler(process.pid) == os.SCHED_IDLE
