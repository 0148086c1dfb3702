"""Runs a command, and turns errors into messages and exit statuses."""

import contextlib
import gc
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence
from types import FrameType

from hub.errors import HubbubError
from hub.logs import log_to_standard_error
from hubbub.cli.arguments import read_arguments
from hubbub.cli.output import Output


def _interrupt(number: int, _frame: FrameType | None) -> None:
    # A second Ctrl-C must not cut the clean-up short.
    for interrupting in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interrupting, signal.SIG_IGN)
    raise SystemExit(128 + number)


def main(argv: Sequence[str] | None = None) -> int:
    for interrupting in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interrupting, _interrupt)
    args = read_arguments(argv)
    # The matrices are small, so further threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.update(HUBBUB_LOG_FORMAT=args.log_format, HUBBUB_LOG_LEVEL=args.log_level)
    log_to_standard_error()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    output = Output(sys.stdout, args.json)
    try:
        # What hooks and servers print goes to standard error.
        with contextlib.redirect_stdout(sys.stderr):
            command = getattr(importlib.import_module(f"hubbub.cli.{args.module}"), args.function)
            # The libraries are never garbage, and searching them for it slows both the start and the exit.
            gc.freeze()
            command(args, output)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except HubbubError as error:
        output.complain(error)
    except OSError as error:
        output.complain(f"{error.filename}: {error.strerror}" if error.filename else error)
    return output.status
