"""Tells whether a model's files are whole, without reading hundreds of megabytes at every start.

A receipt in the folder records each file's hash with its size and time. A file is hashed again when those change.
"""

import contextlib
import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from hub.errors import HubbubError
from servers.folders import write_whole

RECEIPT = ".receipt.json"


def sha256_of(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def write_receipt(folder: Path, hashes: Mapping[str, str]) -> None:
    write_whole(folder / RECEIPT, json.dumps({name: _entry(folder / name, hashes[name]) for name in hashes}))


def receipted_hashes(folder: Path) -> dict[str, str]:
    return {name: entry.partition(" ")[0] for name, entry in _read_receipt(folder).items()}


def is_whole(folder: Path, hashes: Mapping[str, str]) -> bool:
    """Say whether the folder has each of these files, with that hash."""
    receipt = _read_receipt(folder)
    try:
        unchecked = [name for name in hashes if receipt.get(name) != _entry(folder / name, hashes[name])]
        if any(sha256_of(folder / name) != hashes[name] for name in unchecked):
            return False
    except OSError:
        return False
    if unchecked:
        with contextlib.suppress(HubbubError):  # The folder may be read-only.
            write_receipt(folder, hashes)
    return bool(hashes)


def stamps(files: Iterable[Path]) -> list[tuple[str, int, int]]:
    """Identify files that have no published hash."""
    return [(str(file.resolve()), file.stat().st_size, file.stat().st_mtime_ns) for file in sorted(files)]


def _entry(file: Path, sha256: str) -> str:
    status = file.stat()
    # Whole seconds, since an image's layers keep no more.
    return f"{sha256} {status.st_size} {int(status.st_mtime)}"


def _read_receipt(folder: Path) -> dict[str, str]:
    try:
        return {name: str(entry) for name, entry in json.loads((folder / RECEIPT).read_bytes()).items()}
    except (OSError, ValueError, AttributeError):
        return {}
