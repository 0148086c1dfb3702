"""The commands that converse, listen and speak."""

import argparse
from pathlib import Path
from typing import Any

from hubbub.cli.arguments.commands import DOMAIN_HELP, Commands, count
from hubbub.cli.arguments.metrics import add_dates
from hubbub.cli.arguments.operating import add_retention_flag, add_service_flags, port


def add_line_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--port", metavar="N", type=port, default=8000, help="the page and WebSockets (8000)")
    command.add_argument("--audiosocket", metavar="N", type=port, help="a TCP port for Asterisk")
    command.add_argument("--sip", metavar="N", type=port, help="a UDP port for SIP")
    command.add_argument("--host", default="127.0.0.1", help="the address to listen on (127.0.0.1)")
    command.add_argument("--allow", metavar="NET", action="append", default=[], help="admit only these addresses")
    command.add_argument("--origin", metavar="URL", action="append", default=[], help="another page that may connect")
    command.add_argument("--public-url", metavar="URL", help="the https address in front of --port")
    command.add_argument("--lines", metavar="N", type=count(256), default=16, help="the most calls at once (16)")


def add_hearing_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--adapted", metavar="FOLDER", help="models from hubbub adapt")
    command.add_argument("--whisper", metavar="FOLDER", help="a Whisper model, for second opinions")
    command.add_argument("--whisper-only", action="store_true", help="recognize by that model alone")


def add_recording_flag(command: argparse.ArgumentParser) -> None:
    command.add_argument("--no-audio", action="store_true", help="keep no sound in the call log")


def add_voice_flag(command: argparse.ArgumentParser) -> None:
    command.add_argument("--voice", metavar="PATH", type=Path, help="a built voice, or a Piper voice's .onnx file")


def add_to(commands: Commands) -> None:
    chat = commands.add("chat", "conversations", "Hold a typed conversation. The line /new starts another.", hub=True)
    chat.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)

    call = commands.add("call", "conversations", "Hold a spoken call, with one audio file for each turn.", hub=True)
    call.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    call.add_argument("audio", metavar="AUDIO", nargs="+")

    listen = commands.add("listen", "conversations", "Recognize and parse each file as a call's first turn.", hub=True)
    listen.usage = "hubbub listen [options] DOMAIN AUDIO...\n       hubbub listen [options] --sentences FILE AUDIO..."
    listen.add_argument("inputs", metavar="DOMAIN AUDIO", nargs="+", help=DOMAIN_HELP + ", then audio files")
    listen.add_argument("--sentences", metavar="FILE", help="recognize by these sentences, with no domain")

    parse = commands.add("parse", "parse", "Parse the lines of standard input.", uses=["--data"])
    parse.add_argument("domain", metavar="DOMAIN", nargs="?", help=DOMAIN_HELP)
    parse.add_argument("--grammar", metavar="GRA", type=Path, help="a Phoenix grammar")
    parse.add_argument("--frames", metavar="FILE", type=Path, help="its frames or forms file")

    say = commands.add("say", "say", "Speak text into a WAV file.")
    say.add_argument("text", metavar="TEXT")
    say.add_argument("--rate", type=int, choices=(8000, 16000), default=16000, help="samples a second (16000)")
    say.add_argument("--out", metavar="WAV", required=True, help="the file to write, or - for standard output")

    serve = commands.add("serve", "live", "Take live calls by browser and phone.", hub=True)
    serve.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    add_line_flags(serve)
    add_service_flags(serve)
    add_retention_flag(serve)

    talk = commands.add("talk", "live", "Hold a call on this computer's microphone and speaker.", hub=True)
    talk.add_argument("domain", metavar="DOMAIN", help=DOMAIN_HELP)
    talk.add_argument("--device", help="a sound device's number, or part of its name")

    echo = commands.add("echo", "echo", "Run a live call's echo canceller and barge-in detector over two files.")
    echo.add_argument("far", metavar="FAR", type=Path, help="what was played")
    echo.add_argument("mic", metavar="MIC", type=Path, help="what the microphone got")

    adapt = commands.add(
        "adapt",
        "adapt",
        "Adapt the recognizers to transcribed calls, and the language model to text.",
        uses=["--db", "--data"],
    )
    adapt.add_argument("domain", metavar="DOMAIN", nargs="?", help="the domain whose language model to adapt")
    adapt.add_argument("--sentences", metavar="FILE", type=Path, help="adapt these sentences' model, with no domain")
    several: dict[str, Any] = {"type": Path, "nargs": "+", "action": "extend", "default": []}
    adapt.add_argument("--calls", metavar="MANIFEST", **several, help="recordings: a manifest, or a folder")
    adapt.add_argument("--corrections", action="store_true", help="the call log's corrected turns")
    add_dates(adapt)
    adapt.add_argument("--gender", choices=("f", "m"), help="use only the manifest's recordings of this gender")
    adapt.add_argument("--text", metavar="FILE", **several, help="transcripts, notes or an agenda")
    adapt.add_argument("--child", metavar="POWER", type=float, help="derive children's voices from the adults'")
    adapt.add_argument("--out", metavar="FOLDER", type=Path, required=True, help="the folder to write to")

    for hearing in (call, listen, serve, talk):
        add_hearing_flags(hearing)
        add_recording_flag(hearing)
    for writing in (call, echo):
        writing.add_argument("--out", metavar="WAV", type=Path, required=True, help="the file to write")
    for speaking in (call, say, serve, talk):
        add_voice_flag(speaking)
