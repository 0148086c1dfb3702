"""Runs a target on an input, and keeps the shortest input for each way in which it fails."""

import logging
import signal
import traceback
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MAX_CPU_SECONDS = 2.0


class TooSlow(BaseException):
    """Not an `Exception`, which the code under test may catch."""


class _Logged(logging.Handler):
    """Listeners and event loops log what they did not expect and carry on, which is a finding all the same."""

    def __init__(self) -> None:
        super().__init__()
        self.errors: list[BaseException] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info and record.exc_info[1]:
            self.errors.append(record.exc_info[1])


def _interrupt(*_: object) -> None:
    raise TooSlow(f"over {MAX_CPU_SECONDS} s of CPU")


def failure_of(run: Callable[[bytes], None], data: bytes) -> BaseException | None:
    """The time is the CPU's, so that a busy machine makes no findings."""
    logging.root.addHandler(logged := _Logged())
    handler = signal.signal(signal.SIGVTALRM, _interrupt)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, MAX_CPU_SECONDS)
        run(data)
    except (Exception, TooSlow) as error:
        logged.errors.append(error)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
        logging.root.removeHandler(logged)
    return logged.errors[0] if logged.errors else None


def kind_of(error: BaseException) -> str:
    """Its type and the innermost of our lines. Where time or the stack runs out, the line is chance."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = [f for f in frames if f.filename.startswith(str(ROOT)) and "site-packages" not in f.filename]
    last = [frame for frame in ours if frame.name != _interrupt.__name__][-1]
    line = "" if isinstance(error, TooSlow | RecursionError) else f"-{last.lineno}"
    return f"{type(error).__name__}-{Path(last.filename).stem}-{last.name.strip('<>_')}{line}"


class Findings:
    """Each is a file of the input, beside a .txt of the traceback."""

    def __init__(self, run: Callable[[bytes], None], folder: Path) -> None:
        self._run, self._folder = run, folder

    def attempt(self, data: bytes) -> bool:
        """Whether all was well."""
        if not (error := failure_of(self._run, data)):
            return True
        path = self._folder / kind_of(error)
        if not path.exists() or len(data) < path.stat().st_size:
            path.write_bytes(data)
            path.with_suffix(".txt").write_text("".join(traceback.format_exception(error, limit=-20)), errors="replace")
        return False
