"""Builds a voice, and times it and the default voice beside Debian's flite, on sentences left out of the building.

python -m benchmarks.voice FOLDER_OF_RECORDINGS
"""

import argparse
import multiprocessing
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.listener import word_error_rate
from servers.acoustics import pcm
from servers.acoustics.pcm import WIDEBAND, Samples
from servers.audio.files import read_audio
from servers.english.normalise import spoken_words
from servers.synthesizer.speaker import Speaker

ONE_IN = 20


class Run(NamedTuple):
    """Seconds to each text's first sound when new and when stored, and CPU seconds for all the new ones."""

    new: list[float]
    stored: list[float]
    cpu: float
    megabytes: float
    sounds: list[Samples]


def _cpu_of_children() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def _timed(speak: Callable[[str], Iterator[Samples]], texts: list[str]) -> tuple[list[float], list[Samples]]:
    waits, sounds = [], []
    for text in texts:
        began = time.perf_counter()
        first = next(rest := speak(text))
        waits.append(time.perf_counter() - began)
        sounds.append(np.concatenate([first, *rest]))
    return waits, sounds


def _hubbub(voice: Path | None, texts: list[str]) -> Run:
    speaker = Speaker(voice)
    speaker.warm_up()

    def as_in_a_call(text: str) -> Iterator[Samples]:
        yield pcm.from_bytes(speaker.part(speaker.inventory.sentences(text)[0][0], 1, is_secret=True).payload)

    new = _timed(as_in_a_call, texts)[0]
    began = time.process_time()
    sounds = _timed(speaker.speak, texts)[1]
    cpu = time.process_time() - began
    # Unlike getrusage, this does not start from the parent's peak.
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return Run(new, _timed(speaker.speak, texts)[0], cpu, int(peak) / 1024, sounds)


def _flite(voice: str, texts: list[str], scratch: Path) -> Run:
    def speak(text: str) -> Iterator[Samples]:
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", scratch / "flite.wav"], check=True)
        yield _wideband(scratch / "flite.wav")

    began = _cpu_of_children()
    new, sounds = _timed(speak, texts)
    return Run(new, [], _cpu_of_children() - began, 0, sounds)


def _wideband(path: Path) -> Samples:
    return pcm.resample(*read_audio(path), WIDEBAND)


def _word_errors(texts: list[str], sounds: list[Samples]) -> str:
    return f"{word_error_rate(list(map(spoken_words, texts)), sounds):.1%}"


def _row(name: str, run: Run, texts: list[str]) -> str:
    waits = [f"{1000 * statistics.median(own):.1f} ms ({1000 * max(own):.1f})" if own else "" for own in run[:2]]
    cpu = f"{run.cpu * WIDEBAND / sum(map(len, run.sounds)):.3f}"
    memory = f"{run.megabytes:.0f} MB" if run.megabytes else ""
    return f"| {' | '.join([name, *waits, cpu, memory, _word_errors(texts, run.sounds)])} |"


def _build(recordings: list[Path], scratch: Path) -> Path:
    (folder := scratch / "recordings").mkdir()
    for file in (file for audio in recordings for file in (audio, audio.with_suffix(".txt"))):
        (folder / file.name).symlink_to(file.absolute())
    began, voice = time.perf_counter(), scratch / "built.voice"
    subprocess.run([sys.executable, "-m", "hubbub", "voice", "build", folder, "--out", voice], check=True)
    seconds, megabytes = time.perf_counter() - began, voice.stat().st_size / 2**20
    print(f"Built in {seconds:.0f} s ({_cpu_of_children():.0f} s of CPU); the file has {megabytes:.0f} MB\n")
    return voice


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--offset", type=int, default=0, help=f"which of each {ONE_IN} recordings is left out")
    args = parser.parse_args()
    recordings = sorted(file for file in args.folder.iterdir() if file.suffix in (".flac", ".wav"))
    left_out = recordings[args.offset :: ONE_IN]
    texts = [audio.with_suffix(".txt").read_text().strip() for audio in left_out]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        os.environ |= {"HUBBUB_CACHE": name, "OPENBLAS_NUM_THREADS": "1"}
        built = _build([audio for audio in recordings if audio not in left_out], scratch)
        print("| Voice | New sentence | Stored | CPU s a second | Memory | Word errors |\n" + "| --- " * 6 + "|")
        for title, voice in (("Built", built), ("Default", None)):
            with multiprocessing.get_context("spawn").Pool(1) as alone:
                print(_row(title, alone.apply(_hubbub, (voice, texts)), texts), flush=True)
        for flite in ("kal16", "slt"):
            print(_row(f"flite `{flite}`", _flite(flite, texts, scratch), texts), flush=True)
    print(f"| The speaker's recordings | | | | | {_word_errors(texts, list(map(_wideband, left_out)))} |")


if __name__ == "__main__":
    main()
