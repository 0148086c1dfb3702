"""The folder that a speaker records into: a numbered text for each line, and a script to print."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

from hub.errors import HubbubError, SourceError
from hub.sources import read_text
from hubbub.adapting.recordings import AUDIO_SUFFIXES, without_marks
from servers.synthesizer.phrasing import sentences


class ScriptFolder:
    """The lines in a folder: the texts already `recorded`, and the file names of those `waiting`, by their text."""

    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        if path.exists() and not path.is_dir():
            raise HubbubError(f"{path} is a file, not a folder")
        self._path = path
        files = sorted(file for file in (path.iterdir() if path.exists() else ()) if not file.name.startswith("."))
        sounds = {file.stem.lower() for file in files if file.suffix.lower() in AUDIO_SUFFIXES and file.stat().st_size}
        self._last_number = max((int(file.stem) for file in files if file.stem.isdecimal()), default=0)
        self.recorded: list[str] = []
        self.waiting: dict[str, str] = {}
        for file in (file for file in files if file.suffix.lower() == ".txt"):
            if file.stem.lower() in sounds:
                self.recorded.append(_text(file, warn))
            elif file.stem.isdecimal():
                self.waiting.setdefault(_text(file, warn), file.stem)

    def add(self, lines: list[str]) -> dict[str, str]:
        """Write a text for each line that has none yet, and give all the lines by name."""
        self._path.mkdir(parents=True, exist_ok=True)
        named = {}
        for line in lines:
            if not (name := self.waiting.get(line)):
                self._last_number += 1
                name = line_name(self._last_number)
                with (self._path / f"{name}.txt").open("x", encoding="utf-8") as file:
                    file.write(line + "\n")
            named[name] = line
        return named

    def add_printout(self, text: str) -> Path:
        """Write the script to print. An earlier one that differs may have notes on it, and is left alone."""
        paths = (self._path / ("script.md" if number == 1 else f"script-{number}.md") for number in count(1))
        content = text.encode()
        path = next(path for path in paths if not path.exists() or (path.is_file() and path.read_bytes() == content))
        if not path.exists():
            with path.open("xb") as file:
                file.write(content)
        return path


def line_name(number: int) -> str:
    return f"{number:04}"


def _text(file: Path, warn: Callable[[str], None]) -> str:
    """Read a line's text. It is empty, with a warning, if no voice could be built from it."""
    try:
        text = " ".join(without_marks(read_text(file)).split())
        if not sentences(text):
            raise HubbubError("it has no words")
    except HubbubError as error:
        warn(f"{file} counts as missing: {error.cause if isinstance(error, SourceError) else error}")
        return ""
    return text
