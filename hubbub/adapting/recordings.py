"""Transcribed recordings: a manifest in JSON Lines, CSV or xlsx, or a folder with a .txt beside each."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hub.errors import HubbubError, Place, SourceError
from hub.sources import read_text
from servers.english.normalise import spoken_words
from servers.tables.reading import from_header
from servers.tables.table import read_rows
from servers.tables.workbook import is_workbook

AUDIO_SUFFIXES = (".wav", ".flac", ".mp3", ".ogg", ".aiff", ".aif", ".aifc", ".au", ".sph", ".opus", ".caf", ".w64")
# Transcribers' marks, such as [noise] and <unk>.
_MARK = re.compile(r"\[[^\]]*\]|<[^>]*>")
_GENDERS = {"f": "f", "female": "f", "woman": "f", "w": "f", "m": "m", "male": "m", "man": "m"}


class Recording(NamedTuple):
    audio: Path
    words: list[str]
    gender: str | None = None


def read_recordings(path: Path) -> list[Recording]:
    """Read a folder, or a manifest with `audio` (a path from its own folder), `text` and optionally `gender`."""
    if path.is_dir():
        files = sorted(path.iterdir())
        texts = {file.stem: _words(read_text(file)) for file in files if file.suffix.lower() == ".txt"}
        found = [Recording(file, texts.get(file.stem, [])) for file in files if file.suffix.lower() in AUDIO_SUFFIXES]
    else:
        found = [_recording(row, path.parent, place) for place, row in manifest_rows(path)]
    if not found:
        raise HubbubError(f"there are no recordings in {path}")
    return found


def manifest_rows(path: Path) -> Iterator[tuple[Place, Any]]:
    """Read a manifest's rows. A line that is not JSON gives None, so that those after it can still be used."""
    text = "" if is_workbook(path) else read_text(path)
    if path.suffix.lower() not in (".jsonl", ".json") and not text.lstrip().startswith("{"):
        (_, names), *lines = from_header(path, read_rows(path))
        yield from ((Place(str(path), number), dict(zip(names, cells, strict=True))) for number, cells in lines)
        return
    if isinstance(rows := _json(text), list):
        yield from ((Place(f"{path}, entry {number}", 0), row) for number, row in enumerate(rows, 1))
        return
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith(("#", "//", "```")):
            yield Place(str(path), number), _json(line.removesuffix(","))


def _json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def manifest_entry(row: Any, folder: Path, place: Place) -> tuple[Path, str, dict[str, Any]]:
    """Give a row's audio file, its text as written, and all its fields by their names in lower case."""
    if row is None:
        raise SourceError(place, "this line is not a whole JSON object")
    fields = {str(name).strip().lower(): value for name, value in row.items()} if isinstance(row, Mapping) else {}
    if not (isinstance(fields.get("audio"), str) and fields["audio"] and "text" in fields):
        raise SourceError(place, "each recording needs audio, the name of its file, and text, what is said in it")
    audio = folder / fields["audio"].strip()
    if not os.path.exists(audio):
        audio = folder / fields["audio"].strip().replace("\\", "/")
    return audio, "" if fields["text"] is None else str(fields["text"]), fields


def _recording(row: Any, folder: Path, place: Place) -> Recording:
    audio, text, fields = manifest_entry(row, folder, place)
    return Recording(audio, _words(text), _GENDERS.get(str(fields.get("gender")).strip().lower()))


def without_marks(text: str) -> str:
    return _MARK.sub(" ", text)


def _words(text: str) -> list[str]:
    return spoken_words(without_marks(text))
