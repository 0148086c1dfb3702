"""The cepstral mean of a voice on a line, which the decoder subtracts. A poor one costs accuracy."""

import math
from typing import Any, NamedTuple

import numpy as np
from pocketsphinx import Decoder

from servers.common import pcm

# The mean is taken over blocks within 26 dB of the loudest, and their neighbours.
# Around a single word, silence would otherwise rule it.
QUIETEST_SPEECH = 1 / 20
NEIGHBOURING_BLOCKS = 8
# One word's mean is mostly that word's own sound, so a flat spectrum is counted in for this long.
FLAT_SECONDS = 0.5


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
        level, *shape = self.values
        trust = self.seconds / (self.seconds + FLAT_SECONDS)
        return ",".join(f"{value:.2f}" for value in (level, *(trust * value for value in shape)))


class Meter:
    """PocketSphinx's front end can only be reached through a decoder, so this is one that barely searches."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._rate = settings["samprate"]
        self._decoder = Decoder(**settings, lm=None, dict=None, ds=1000, topn=1, bestpath=False)
        self._decoder.add_word("ah", "AA", True)
        self._decoder.add_fsg("ah", self._decoder.create_fsg("ah", 0, 1, [(0, 1, 1.0, "ah")]))
        self._decoder.activate_search("ah")

    def measure(self, sound: bytes) -> Mean | None:
        if not (speech := self._speech_in(sound)):
            return None
        self._decoder.reinit_feat()
        self._decoder.start_utt()
        self._decoder.process_raw(speech, no_search=True, full_utt=True)
        values = tuple(map(float, self._decoder.get_cmn().split(",")))
        self._decoder.end_utt()
        return Mean(values, len(speech) / 2 / self._rate) if all(map(math.isfinite, values)) else None

    def _speech_in(self, sound: bytes) -> bytes:
        samples, block = pcm.from_bytes(sound), self._rate // 100
        if not len(levels := pcm.block_levels(samples, block)):
            return b""
        near = np.convolve(levels > levels.max() * QUIETEST_SPEECH, np.ones(2 * NEIGHBOURING_BLOCKS + 1))
        blocks = samples[: len(levels) * block].reshape(-1, block)
        return pcm.to_bytes(blocks[near[NEIGHBOURING_BLOCKS:-NEIGHBOURING_BLOCKS] > 0].ravel())
