"""What a voice file holds."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from servers.acoustics.pcm import WIDEBAND, Samples
from servers.synthesizer.units.contexts import Records
from servers.synthesizer.units.file import damaged, read_arrays, write_arrays
from servers.synthesizer.units.targets import MEASURES

RATE = WIDEBAND
# A half-phone runs from the mark `start` up to `end`. `head` and `foot` are its sound at those two instants.
# `misfit` is how badly the aligner's model fitted there.
UNIT = np.dtype(
    [("start", "<i4"), ("end", "<i4"), ("misfit", "<f4")]
    + [(name, "<f2", (MEASURES,)) for name in ("sound", "head", "foot")]
)
# A pitch mark is at a pulse of the voice, or every few milliseconds where there is none.
MARK = np.dtype([("sample", "<i4"), ("voiced", "?")])


class Corpus(NamedTuple):
    """Someone's recordings. `contexts` and `units` have a row for each half-phone, and `text` a line for each word."""

    samples: NDArray[np.int16]
    marks: Records
    contexts: Records
    units: Records
    effects: Samples
    text: NDArray[np.uint8]

    def save(self, path: Path) -> None:
        write_arrays(path, self._asdict())

    @classmethod
    def load(cls, path: Path) -> "Corpus":
        if (arrays := read_arrays(path)).keys() != set(cls._fields):
            raise damaged(path, "a part of it is missing")
        return cls(**arrays)
