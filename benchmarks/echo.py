"""Echo removed, caller kept and CPU, beside Speex and WebRTC AEC3 on the same recordings.

FOLDER holds `echo/NAME.far.flac` and `echo/NAME.mic.flac`, and the callers that `an4/eval.jsonl` lists.
Each recording is run alone, and again with a caller as loud as its echo. The peers are in the `benchmarks` extra.
"""

import argparse
import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.chain import FrontEndChain
from servers.audio.echo.blocks import BLOCKS_PER_SECOND, TINY, power
from servers.audio.files import read_audio
from servers.audio.speech_detector import SpeechDetector

SETTLING_SECONDS = CALLER_SECONDS = 2
CALLERS_EACH = 3
# As long as our reach and tail together, since Speex does not look for the delay.
SPEEX_TAIL_SECONDS = 0.5
CPU_BAR = 0.02

Process = Callable[[Samples, Samples], Samples]


def canceller(rate: int) -> Process:
    chain = FrontEndChain(rate)
    return lambda far, mic: chain.process(mic, far)


def with_detector(rate: int) -> Process:
    chain, detector = FrontEndChain(rate), SpeechDetector(rate)

    def process(far: Samples, mic: Samples) -> Samples:
        cleaned = chain.process(mic, far)
        detector.process(cleaned, chain.canceller)
        return cleaned

    return process


def speex(rate: int) -> Process:
    peer = importlib.import_module("pyaec").Aec(rate // BLOCKS_PER_SECOND, int(SPEEX_TAIL_SECONDS * rate), rate)

    def process(far: Samples, mic: Samples) -> Samples:
        played, heard = (np.frombuffer(pcm.to_bytes(block), "<i2").tolist() for block in (far, mic))
        return np.array(peer.cancel_echo(heard, played), np.float32) / np.float32(32768)

    return process


def aec3(rate: int) -> Process:
    peer = importlib.import_module("pywebrtc_audio").EchoCanceller(rate)
    return lambda far, mic: np.asarray(peer.process(mic, far), np.float32)


CANCELLERS = {"Hubbub": canceller, "Hubbub with detector": with_detector, "Speex": speex, "WebRTC AEC3": aec3}


def read(path: Path, rate: int) -> Samples:
    return pcm.resample(*read_audio(path), rate)


def read_callers(folder: Path, rate: int) -> list[Samples]:
    callers = []
    for line in (folder / "eval.jsonl").read_text(encoding="utf-8").splitlines():
        samples = read(folder / json.loads(line)["audio"], rate)
        levels = pcm.block_levels(samples, rate // 100)
        loud = np.flatnonzero(levels > levels.max() / 10) * (rate // 100)
        callers.append(samples[loud[0] : loud[-1]][: CALLER_SECONDS * rate])
    return callers


def run(process: Process, far: Samples, mic: Samples, rate: int) -> tuple[Samples, float]:
    """The cleaned sound, and the CPU seconds that it took."""
    block = rate // BLOCKS_PER_SECOND
    starts = range(0, min(len(far), len(mic)) - block + 1, block)
    began = time.process_time()
    cleaned = [process(far[at : at + block], mic[at : at + block]) for at in starts]
    return np.concatenate(cleaned), time.process_time() - began


def caller_kept(cleaned: Samples, caller: Samples, rate: int) -> float:
    """In dB, by short-time magnitudes, so that a peer's delay and high-pass phase do not count against it."""
    size = rate // 25

    def magnitudes(samples: Samples) -> Samples:
        frames = np.lib.stride_tricks.sliding_window_view(samples, size)[:: size // 2]
        return np.abs(np.fft.rfft(frames * np.hanning(size))).astype(np.float32).ravel()

    spoken = magnitudes(caller)
    lags = range(0, size, size // 20)
    kept = max(power(np.minimum(magnitudes(cleaned[lag : lag + len(caller)]), spoken)) for lag in lags)
    return float(10 * np.log10(kept / power(spoken) + TINY))


def measure(
    make: Callable[[int], Process], far: Samples, mic: Samples, callers: list[Samples], rate: int
) -> tuple[float, float, float]:
    """Echo removed and caller kept in dB, and the CPU seconds for both runs per second of their sound."""
    cleaned, alone = run(make(rate), far, mic, rate)
    settled = slice(SETTLING_SECONDS * rate, len(cleaned))
    removed = 10 * np.log10(power(mic[settled]) / (power(cleaned[settled]) + TINY))
    starts = np.linspace(settled.start + rate, len(cleaned) - (CALLER_SECONDS + 0.1) * rate, len(callers)).astype(int)
    callers = [caller * (mic.std() / caller.std()) for caller in callers]
    both = mic.copy()
    for start, caller in zip(starts, callers, strict=True):
        both[start : start + len(caller)] += caller
    cleaned, together = run(make(rate), far, both, rate)
    kept = [caller_kept(cleaned[start:], caller, rate) for start, caller in zip(starts, callers, strict=True)]
    return float(removed), float(np.mean(kept)), (alone + together) * rate / (2 * len(cleaned))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    folder = parser.parse_args().folder
    names = sorted(path.name.removesuffix(".far.flac") for path in (folder / "echo").glob("*.far.flac"))
    if not names or not (folder / "an4" / "eval.jsonl").is_file():
        parser.error(f"{folder} must hold echo/*.far.flac and an4/eval.jsonl")
    worst = 0.0
    for rate in (pcm.NARROWBAND, pcm.WIDEBAND):
        callers = read_callers(folder / "an4", rate)
        pairs = [[read(folder / "echo" / f"{name}.{side}.flac", rate) for side in ("far", "mic")] for name in names]
        for label, make in CANCELLERS.items():
            try:
                make(rate)
            except (ImportError, ValueError) as error:
                print(f"{rate} Hz, {label}: not run ({error})")
                continue
            rows = [
                measure(make, far, mic, callers[at :: len(pairs)][:CALLERS_EACH], rate)
                for at, (far, mic) in enumerate(pairs)
            ]
            removed, kept, cpu = np.mean(rows, axis=0)
            each = ", ".join(f"{name} {row[0]:.0f}" for name, row in zip(names, rows, strict=True))
            print(f"{rate} Hz, {label}: removed {removed:.1f} dB ({each}); caller kept {kept:.1f} dB; CPU {cpu:.4f}")
            worst = max(worst, cpu) if make is canceller else worst
    return int(worst > CPU_BAR)


if __name__ == "__main__":
    sys.exit(main())
