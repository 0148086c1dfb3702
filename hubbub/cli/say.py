"""`hubbub say`: text to a WAV file."""

from argparse import Namespace
from contextlib import closing

from hub.errors import HubbubError
from hubbub.cli.output import Output
from servers.audio.files import append_to_wav, start_wav
from servers.synthesizer.inventory import RATE
from servers.synthesizer.phrasing import sentences
from servers.synthesizer.speaker import Speaker


def say(args: Namespace, output: Output) -> None:
    if not sentences(args.text):
        raise HubbubError("there are no words to say in that text")
    with closing(Speaker(args.voice)) as speaker:
        start_wav(args.out, RATE)
        samples = 0
        for sentence in speaker.speak(args.text):
            append_to_wav(args.out, sentence, RATE)
            samples += len(sentence)
    seconds = round(samples / RATE, 2)
    fields = {"text": args.text, "out": str(args.out), "seconds": seconds, "rate": RATE}
    output.write(fields, f"Wrote {args.out} ({seconds} s)")
