"""What a command prints, for people or as JSON Lines, and the exit status that it has earned."""

import dataclasses
import json
import logging
import sys
from pathlib import Path
from typing import Any, TextIO

from hub.errors import HubbubError
from hub.logs import logs_json, without_secrets
from hubbub.turns import Turn

BAD_INPUT = 2


class Output:
    def __init__(self, stream: TextIO, as_json: bool) -> None:
        self._stream, self.as_json = stream, as_json
        self.status = 0

    def write(self, fields: dict[str, Any], for_people: str) -> None:
        print(json.dumps(fields) if self.as_json else for_people, file=self._stream, flush=True)

    def write_bytes(self, data: bytes) -> None:
        if self._stream.isatty():
            raise HubbubError("standard output is a terminal; pipe it to a player or a file")
        self._stream.buffer.write(data)
        self._stream.buffer.flush()

    def note(self, text: str, end: str = "\n") -> None:
        """Print something for people, and nothing with --json."""
        if not self.as_json:
            print(text, file=self._stream, end=end, flush=True)

    def warn(self, trouble: object) -> None:
        _tell(logging.WARNING, trouble)

    def complain(self, error: object) -> None:
        _tell(logging.ERROR, error)
        self.status = BAD_INPUT

    def turn(self, turn: Turn) -> None:
        if turn.error:
            self.complain(turn.error)
        if turn.heard is not None:
            self.note(f"Caller: {turn.heard or '(no speech)'}")
        self.write(
            fields_of(turn, optional=("hand_over", "heard", "error", "topic", "unanswered", "saved", "unsettled")),
            f"System: {turn.say}",
        )


def _tell(level: int, message: object) -> None:
    if logs_json():
        logging.getLogger("hubbub").log(level, "%s", message)
    else:
        print(f"hubbub: {without_secrets(str(message))}", file=sys.stderr, flush=True)


def check_destination(path: Path, *suffixes: str) -> None:
    """Refuse an output file before the work is done, so that a slip cannot overwrite a recording or the database."""
    if path.is_dir() or not path.parent.is_dir():
        raise HubbubError(f"cannot write {path}: {'it is a folder' if path.is_dir() else 'there is no such folder'}")
    if path.is_file() and path.stat().st_size and path.suffix.lower() not in suffixes:
        raise HubbubError(f"{path} is not overwritten, as its name does not end in {suffixes[0]}")


def fields_of(record: Any, optional: tuple[str, ...]) -> dict[str, Any]:
    fields = dataclasses.asdict(record)
    return {name: value for name, value in fields.items() if value is not None or name not in optional}
