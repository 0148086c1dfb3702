"""The voice file: named arrays behind a version and a checksum, mapped into memory."""

import json
import mmap
import os
import struct
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr
from numpy.typing import NDArray

from hub.errors import HubbubError
from servers.folders import replacing

MAGIC = b"HUBBUBVOICE\n"
VERSION = 1
# The magic, the version, the file's size, the checksum of all that follows, and the size of the table of contents.
_HEAD = struct.Struct("<12sIQII")
_ALIGNMENT = 16

Arrays = Mapping[str, NDArray[Any]]


def is_built_voice(path: Path) -> bool:
    """Look for the magic at either end, so that a file which has lost one end is still named as a damaged voice."""
    try:
        with path.open("rb") as file:
            if MAGIC.startswith(file.read(len(MAGIC))):
                return True
            file.seek(-len(MAGIC), os.SEEK_END)
            return file.read() == MAGIC
    except OSError:
        return False


def write_arrays(path: Path, arrays: Arrays) -> None:
    contents, offset = {}, 0
    parts: list[bytes | memoryview] = []
    for name, array in arrays.items():
        contents[name] = {"type": dtype_to_descr(array.dtype), "shape": array.shape, "offset": offset}
        padding = bytes(-array.nbytes % _ALIGNMENT)
        parts += [np.ascontiguousarray(array).reshape(-1).view(np.uint8).data, padding]
        offset += array.nbytes + len(padding)
    table = json.dumps(contents).encode()
    table += b" " * (-len(table) % _ALIGNMENT)
    parts, checksum = [table, *parts, MAGIC], 0
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(_HEAD.pack(MAGIC, VERSION, _HEAD.size + sum(map(len, parts)), checksum, len(table)))
        file.writelines(parts)
        file.flush()
        os.fsync(file.fileno())


def read_arrays(path: Path) -> Arrays:
    try:
        with path.open("rb") as file:
            start = _HEAD.size + _check(path, file)
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError as error:
        raise HubbubError(f"cannot read the voice {path}: {error.strerror}") from None
    try:
        return {
            name: np.ndarray(entry["shape"], _plain_type(entry["type"]), mapped, start + entry["offset"])
            for name, entry in json.loads(mapped[_HEAD.size : start]).items()
        }
    except (ValueError, TypeError, KeyError, AttributeError):
        raise damaged(path, "its table of contents cannot be read") from None


def damaged(path: Path, how: str) -> HubbubError:
    return HubbubError(f"the voice {path} is damaged: {how}; copy or build it again")


def _plain_type(description: Any) -> np.dtype[Any]:
    if (dtype := descr_to_dtype(description)).hasobject:
        raise TypeError
    return dtype


def _check(path: Path, file: BinaryIO) -> int:
    """Refuse a file that is damaged or of a later version. Return the size of its table of contents."""
    head, actual = file.read(_HEAD.size), os.fstat(file.fileno()).st_size
    if len(head) < _HEAD.size:
        raise damaged(path, f"it is cut short at {actual} bytes")
    magic, version, size, checksum, table_size = _HEAD.unpack(head)
    if magic != MAGIC or not version:
        raise damaged(path, "it does not begin as a voice does")
    if version > VERSION:
        raise HubbubError(f"the voice {path} is of version {version}, and this Hubbub reads up to {VERSION}")
    if actual < size:
        raise damaged(path, f"it is cut short at {actual} of {size} bytes")
    # Read rather than mapped, so that sound which is never said takes no memory.
    found = 0
    while block := file.read(1 << 18):
        found = zlib.crc32(block, found)
    if found != checksum:
        raise damaged(path, "its checksum is wrong")
    return int(table_size)
