"""Reads the command line, and turns errors into messages and exit statuses."""

import argparse
import contextlib
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from types import FrameType
from typing import Any

from hub.errors import HubbubError
from hub.logs import log_to_standard_error
from hubbub.cli.output import Output

_DOMAIN_HELP = "a built-in domain's name, or a task file or its folder"


def _clock(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is not a date and time such as 2019-03-01T09:00") from None


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text} is not a port from 0 to 65535")
    return int(text)


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 256:
        raise argparse.ArgumentTypeError(f"{text} is not a number from 1 to 256")
    return int(text)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"hubbub {version('hubbub')}")
        parser.exit()


def _arguments() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="hubbub", description="Spoken dialogue systems that run offline on a CPU.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, module: str, summary: str, hub: bool = False) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.set_defaults(module=module)
        added.add_argument("--json", action="store_true", help="print JSON Lines")
        # Every command takes these two, so that a script can pass the same flags to all.
        added.add_argument("--now", type=_clock, help="the domain's clock" if hub else argparse.SUPPRESS)
        added.add_argument("--db", metavar="URL", help="the call log's database" if hub else argparse.SUPPRESS)
        if hub:
            added.add_argument("--script", metavar="PGM", help="another hub script")
            added.add_argument("--processes", action="store_true", help="run every server in its own process")
        return added

    chat = command("chat", "conversations", "Hold a typed conversation. The line /new starts another.", hub=True)
    chat.add_argument("domain", metavar="DOMAIN", help=_DOMAIN_HELP)

    call = command("call", "conversations", "Hold a spoken call, with one audio file for each turn.", hub=True)
    call.add_argument("domain", metavar="DOMAIN", help=_DOMAIN_HELP)
    call.add_argument("audio", metavar="AUDIO", nargs="+")

    listen = command("listen", "conversations", "Recognize and parse each file as a call's first turn.", hub=True)
    listen.usage = "hubbub listen [options] DOMAIN AUDIO...\n       hubbub listen [options] --sentences FILE AUDIO..."
    listen.add_argument("inputs", metavar="DOMAIN AUDIO", nargs="+", help=_DOMAIN_HELP + ", then audio files")
    listen.add_argument("--sentences", metavar="FILE", help="recognize by these sentences, with no domain")

    parse = command("parse", "parse", "Parse the lines of standard input.")
    parse.add_argument("domain", metavar="DOMAIN", nargs="?", help=_DOMAIN_HELP)
    parse.add_argument("--grammar", metavar="GRA", type=Path, help="a Phoenix grammar")
    parse.add_argument("--frames", metavar="FILE", type=Path, help="its frames or forms file")

    say = command("say", "say", "Speak text into a WAV file.")
    say.add_argument("text", metavar="TEXT")

    serve = command("serve", "live", "Take live calls by browser and phone.", hub=True)
    serve.add_argument("domain", metavar="DOMAIN", help=_DOMAIN_HELP)
    serve.add_argument("--port", metavar="N", type=_port, default=8000, help="the page and WebSockets (8000)")
    serve.add_argument("--audiosocket", metavar="N", type=_port, help="a TCP port for Asterisk")
    serve.add_argument("--sip", metavar="N", type=_port, help="a UDP port for SIP")
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on (127.0.0.1)")
    serve.add_argument("--allow", metavar="NET", action="append", default=[], help="admit only these addresses")
    serve.add_argument("--origin", metavar="URL", action="append", default=[], help="another page that may connect")
    serve.add_argument("--public-url", metavar="URL", help="the https address in front of --port")
    serve.add_argument("--lines", metavar="N", type=_count, default=16, help="the most calls at once (16)")

    talk = command("talk", "live", "Hold a call on this computer's microphone and speaker.", hub=True)
    talk.add_argument("domain", metavar="DOMAIN", help=_DOMAIN_HELP)
    talk.add_argument("--device", help="a sound device's number, or part of its name")

    echo = command("echo", "echo", "Run a live call's echo canceller and barge-in detector over two files.")
    echo.add_argument("far", metavar="FAR", type=Path, help="what was played")
    echo.add_argument("mic", metavar="MIC", type=Path, help="what the microphone got")

    adapt = command("adapt", "adapt", "Adapt the recognizers to transcribed calls, and the language model to text.")
    adapt.add_argument("domain", metavar="DOMAIN", nargs="?", help="the domain whose language model to adapt")
    adapt.add_argument("--sentences", metavar="FILE", type=Path, help="adapt these sentences' model, with no domain")
    several: dict[str, Any] = {"type": Path, "nargs": "+", "action": "extend", "default": []}
    adapt.add_argument("--calls", metavar="MANIFEST", **several, help="recordings: a manifest, or a folder")
    adapt.add_argument("--gender", choices=("f", "m"), help="use only the manifest's recordings of this gender")
    adapt.add_argument("--text", metavar="FILE", **several, help="transcripts, notes or an agenda")
    adapt.add_argument("--out", metavar="FOLDER", type=Path, required=True, help="the folder to write to")

    for hearing in (call, listen, serve, talk):
        hearing.add_argument("--adapted", metavar="FOLDER", help="models from hubbub adapt")
        hearing.add_argument("--whisper", metavar="FOLDER", help="a Whisper model, for second opinions")
        hearing.add_argument("--whisper-only", action="store_true", help="recognize by that model alone")
    for writing in (call, say, echo):
        writing.add_argument("--out", metavar="WAV", type=Path, required=True, help="the file to write")
    for speaking in (call, say, serve, talk):
        speaking.add_argument("--voice", metavar="PATH", type=Path, help="a Piper voice's .onnx file")
    return parser


def _read_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _arguments()
    args, extra = parser.parse_known_args(argv)
    # argparse stops collecting files at the first flag among them.
    files = getattr(args, "audio", None) or getattr(args, "inputs", None)
    if extra and (files is None or any(word.startswith("-") for word in extra)):
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    if files:
        files += extra
    return args


def _interrupt(number: int, _frame: FrameType | None) -> None:
    # A second Ctrl-C must not cut the clean-up short.
    for interrupting in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interrupting, signal.SIG_IGN)
    raise SystemExit(128 + number)


def main(argv: Sequence[str] | None = None) -> int:
    for interrupting in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interrupting, _interrupt)
    args = _read_arguments(argv)
    log_to_standard_error()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    output = Output(sys.stdout, args.json)
    try:
        # What hooks and servers print goes to standard error.
        with contextlib.redirect_stdout(sys.stderr):
            getattr(importlib.import_module(f"hubbub.cli.{args.module}"), args.command)(args, output)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except HubbubError as error:
        output.complain(error)
    except OSError as error:
        output.complain(f"{error.filename}: {error.strerror}" if error.filename else error)
    return output.status
