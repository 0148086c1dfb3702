"""`hubbub say`: text to a WAV file, or to standard output, a sentence at a time."""

import struct
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from hub.errors import HubbubError
from hubbub.cli.output import Output
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.files import append_to_wav, start_wav
from servers.synthesizer.phrasing import sentences
from servers.synthesizer.speech import RATE, TimedWord
from servers.synthesizer.stand_in import speaker_for

# What players take for "until the stream ends".
_UNKNOWN_LENGTH = 0xFFFFFFFF


def say(args: Namespace, output: Output) -> None:
    streams = args.out == "-"
    if streams and output.as_json:
        raise HubbubError("--json and --out - would both write to standard output")
    if not sentences(args.text):
        raise HubbubError("there are no words to say in that text")
    seconds = 0.0
    words: list[TimedWord] = []
    with closing(speaker_for(args.voice)) as speaker:
        add = _stream(output, args.rate) if streams else _file(Path(args.out), args.rate)
        for sentence in speaker.speak_timed(args.text):
            samples = pcm.resample(sentence.samples, RATE, args.rate)
            add(samples)
            words += [word.later(seconds) for word in sentence.words]
            seconds += len(samples) / args.rate
    if not streams:
        times = [{"word": w.token.rstrip(".,?!"), "start": round(w.start, 3), "end": round(w.end, 3)} for w in words]
        fields = {"text": args.text, "out": args.out, "seconds": round(seconds, 2), "rate": args.rate, "words": times}
        output.write(fields, f"Wrote {args.out} ({fields['seconds']} s)")


def _file(path: Path, rate: int) -> Callable[[Samples], None]:
    start_wav(path, rate)
    return lambda samples: append_to_wav(path, samples, rate)


def _stream(output: Output, rate: int) -> Callable[[Samples], None]:
    shape = struct.pack("<IHHIIHH", 16, 1, 1, rate, 2 * rate, 2, 16)
    length = struct.pack("<I", _UNKNOWN_LENGTH)
    output.write_bytes(b"RIFF" + length + b"WAVEfmt " + shape + b"data" + length)
    return lambda samples: output.write_bytes(pcm.to_bytes(samples))
