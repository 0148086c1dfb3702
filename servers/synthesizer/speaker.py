"""Speaks text sentence by sentence, by joining stored phrases."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from servers.common import pcm
from servers.common.lexicon.dictionary import Phones
from servers.common.pcm import Samples
from servers.synthesizer.inventory import RATE, Inventory
from servers.synthesizer.phonemes import Phonemizer
from servers.synthesizer.phrasing import PHRASE_PAUSE, SENTENCE_PAUSE, sentences
from servers.synthesizer.piper import PiperVoice

LEVEL = 0.1
_BLOCK = RATE // 100


class Speaker:
    def __init__(self, voice: Path | None = None, overrides: Mapping[str, list[Phones]] | None = None) -> None:
        self._inventory = Inventory(voice, overrides or {})
        self._voice = PiperVoice(voice)
        self._phonemizer = Phonemizer(overrides or {})

    def speak(self, text: str) -> Iterator[Samples]:
        """Each sentence, with the pause after it."""
        for phrases in sentences(text):
            sounds = [pcm.from_bytes(self.phrase(phrase)) for phrase in phrases]
            parts = [part for sound in sounds for part in (sound, pcm.silence(PHRASE_PAUSE, RATE))]
            yield np.concatenate([*parts[:-1], pcm.silence(SENTENCE_PAUSE, RATE)])

    def phrase(self, phrase: str) -> bytes:
        if not (stored := self._inventory.get(phrase)):
            rendered = self._voice.render(self._phonemizer.phrase(phrase))
            stored = pcm.to_bytes(_ready_to_join(pcm.resample(rendered, self._voice.rate, RATE)))
            self._inventory.put(phrase, stored)
        return stored

    def close(self) -> None:
        self._phonemizer.close()


def _ready_to_join(samples: Samples) -> Samples:
    """Trimmed of silence, at the common level, and faded so that a join makes no click."""
    levels = pcm.block_levels(samples, _BLOCK)
    if not len(levels) or not levels.max():
        return pcm.silence(PHRASE_PAUSE, RATE)
    audible = np.flatnonzero(levels > levels.max() / 100)
    samples = samples[max(0, audible[0] - 2) * _BLOCK : (audible[-1] + 4) * _BLOCK]
    speech_level = np.sqrt(np.mean(levels[levels > levels.max() / 10] ** 2))
    gain = min(LEVEL / speech_level, 0.95 / np.abs(samples).max())
    ramp = np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1]) / _BLOCK
    return np.asarray(samples * gain * np.minimum(ramp, 1), np.float32)
