"""`hubbub echo`: a live call's echo canceller and barge-in detector, run over two files."""

from argparse import Namespace

import numpy as np

from hub.errors import HubbubError
from hubbub.cli.output import Output
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.chain import FrontEndChain
from servers.audio.echo.blocks import BLOCKS_PER_SECOND
from servers.audio.files import append_to_wav, read_audio, start_wav
from servers.audio.speech_detector import SpeechDetector

MAX_SECONDS = 3600


def echo(args: Namespace, output: Output) -> None:
    far, far_rate = read_audio(args.far, max_seconds=MAX_SECONDS)
    mic, rate = read_audio(args.mic, max_seconds=MAX_SECONDS)
    if args.out.exists() and any(args.out.samefile(path) for path in (args.far, args.mic)):
        raise HubbubError(f"{args.out}: --out would overwrite an input")
    start_wav(args.out, rate)
    cleaned, times = _run(pcm.resample(far, far_rate, rate), mic, rate)
    append_to_wav(args.out, cleaned, rate)
    seconds = round(len(mic) / rate, 2)
    found = f"barge-in at {', '.join(map(str, times))} s" if times else "no barge-in"
    fields = {"barge_in": times, "out": str(args.out), "seconds": seconds, "rate": rate}
    output.write(fields, f"Wrote {args.out} ({seconds} s): {found}")


def _run(far: Samples, mic: Samples, rate: int) -> tuple[Samples, list[float]]:
    """The cleaned sound, lined up with `mic`, and the barge-ins while the prompt in `far` lasts."""
    block = rate // BLOCKS_PER_SECOND
    # One block more than the sound, to bring out the one that the canceller holds back.
    length = (-(-len(mic) // block) + 1) * block
    played, heard = (np.pad(part, (0, length - len(part))).reshape(-1, block) for part in (far[: len(mic)], mic))
    chain, detector = FrontEndChain(rate), SpeechDetector(rate)
    cleaned = np.empty_like(heard)
    times = []
    for index in range(len(heard)):
        cleaned[index] = chain.process(heard[index], played[index])
        if detector.process(cleaned[index], chain.canceller).barge_in and index * block < len(far):
            times.append((index + 1) / BLOCKS_PER_SECOND)
    return cleaned.ravel()[block : block + len(mic)], times
