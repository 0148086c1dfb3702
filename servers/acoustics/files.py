"""The binary files of a Sphinx acoustic model."""

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Indices = NDArray[np.intp]

WEIGHTS = (1.0001 ** (-1024.0 * np.arange(256))).astype(np.float32)

_END_OF_HEADER = b"endhdr\n"
_BYTE_ORDER = struct.pack("<I", 0x11223344)
_PHONE = np.dtype([("sequence", "<i4"), ("transitions", "<i4"), ("context", "u1", 4)])


class Definition(NamedTuple):
    """A model definition. `contexts` has a row for each triphone: its place in the word, its phone and its neighbours.

    `senones` has three for each phone, and then for each triphone.
    """

    phones: list[str]
    contexts: NDArray[np.uint8]
    senones: NDArray[np.int16]


def _numbers(path: Path, sizes: int) -> tuple[tuple[int, ...], Floats]:
    body = path.read_bytes().partition(_END_OF_HEADER + _BYTE_ORDER)[2]
    *shape, count = struct.unpack_from(f"<{sizes + 1}i", body)
    return tuple(shape), np.frombuffer(body, "<f4", count, 4 * (sizes + 1))


def read_gaussians(path: Path) -> Floats:
    """Read means or variances, by phone, stream, Gaussian and dimension."""
    shape, values = _numbers(path, 6)
    return values.reshape(shape[:4])


def write_gaussians(path: Path, values: Floats) -> None:
    sizes = struct.pack("<7i", *values.shape[:3], *[values.shape[3]] * 3, values.size)
    path.write_bytes(b"s3\nversion 1.0\n" + _END_OF_HEADER + _BYTE_ORDER + sizes + values.astype("<f4").tobytes())


def read_transitions(path: Path) -> Floats:
    """Read, by phone and state, the chance of staying in that state."""
    shape, values = _numbers(path, 3)
    counts = values.reshape(shape)
    return np.asarray(np.diagonal(counts, axis1=1, axis2=2) / counts.sum(axis=2), np.float32)


def read_weights(path: Path) -> NDArray[np.uint8]:
    """Read mixture weights by stream, Gaussian and senone, as indices into `WEIGHTS`."""
    data, at = path.read_bytes(), 0
    while length := struct.unpack_from("<i", data, at)[0]:
        at += 4 + length
    shape = struct.unpack_from("<2i", data, at + 4)
    return np.frombuffer(data, np.uint8, offset=at + 12).reshape(-1, *shape)


def read_definition(path: Path) -> Definition:
    data = path.read_bytes()
    at = 12 + struct.unpack_from("<i", data, 8)[0]
    phone_count, count, states, *_, tree_nodes, _ = struct.unpack_from("<10i", data, at)
    names = data[at + 40 : at + 1040].split(b"\0")[:phone_count]
    at += 40 + (sum(len(name) + 1 for name in names) + 3) // 4 * 4 + 8 * tree_nodes
    phones = np.frombuffer(data, _PHONE, count, at)
    sequences = np.frombuffer(data, "<i2", offset=at + phones.nbytes + 4).reshape(-1, states)
    return Definition([name.decode() for name in names], phones["context"][phone_count:], sequences[phones["sequence"]])
