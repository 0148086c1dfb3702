"""The cepstral mean of a voice on a line, which the decoder subtracts. A poor one costs accuracy."""

import math
from typing import Any, NamedTuple

from pocketsphinx import Decoder


class Mean(NamedTuple):
    values: tuple[float, ...]
    seconds: float

    def blend(self, other: "Mean | None") -> "Mean":
        if other is None:
            return self
        total = self.seconds + other.seconds
        pairs = zip(self.values, other.values, strict=True)
        return Mean(tuple((ours * self.seconds + theirs * other.seconds) / total for ours, theirs in pairs), total)

    def __str__(self) -> str:
        return ",".join(f"{value:.2f}" for value in self.values)


class Meter:
    """PocketSphinx's front end can only be reached through a decoder, so this is one that barely searches."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._rate = settings["samprate"]
        self._decoder = Decoder(**settings, lm=None, dict=None, ds=1000, topn=1, bestpath=False)
        self._decoder.add_word("ah", "AA", True)
        self._decoder.add_fsg("ah", self._decoder.create_fsg("ah", 0, 1, [(0, 1, 1.0, "ah")]))
        self._decoder.activate_search("ah")

    def measure(self, pcm: bytes) -> Mean | None:
        self._decoder.reinit_feat()
        self._decoder.start_utt()
        self._decoder.process_raw(pcm, no_search=True, full_utt=True)
        values = tuple(map(float, self._decoder.get_cmn().split(",")))
        self._decoder.end_utt()
        return Mean(values, len(pcm) / 2 / self._rate) if all(map(math.isfinite, values)) else None
