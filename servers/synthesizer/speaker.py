"""Speaks text sentence by sentence, by joining stored phrases."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from servers.common import pcm
from servers.common.folders import cache_folder
from servers.common.lexicon.dictionary import Phones
from servers.common.pcm import WIDEBAND, Samples
from servers.synthesizer.phonemes import Phonemizer
from servers.synthesizer.phrasing import sentences
from servers.synthesizer.piper import PiperVoice
from servers.synthesizer.store import PhraseStore

RATE = WIDEBAND
PHRASE_PAUSE, SENTENCE_PAUSE = 0.12, 0.32
LEVEL = 0.1
_BLOCK = RATE // 100
# Raise it when a stored phrase would come out differently.
_STORE_VERSION = 1


class Speaker:
    def __init__(self, voice: Path | None = None, overrides: Mapping[str, list[Phones]] | None = None) -> None:
        self._voice = PiperVoice(voice)
        self._phonemizer = Phonemizer(overrides or {})
        self._store = PhraseStore(cache_folder("phrases"))

    def speak(self, text: str) -> Iterator[Samples]:
        """Each sentence, with the pause after it."""
        for phrases in sentences(text):
            parts = [part for phrase in phrases for part in (self._phrase(phrase), pcm.silence(PHRASE_PAUSE, RATE))]
            yield np.concatenate([*parts[:-1], pcm.silence(SENTENCE_PAUSE, RATE)])

    def close(self) -> None:
        self._phonemizer.close()

    def _phrase(self, phrase: str) -> Samples:
        phonemes = self._phonemizer.phrase(phrase)
        key = f"{_STORE_VERSION} {self._voice.digest} {phonemes}"
        if not (stored := self._store.get(key)):
            stored = pcm.to_bytes(_ready_to_join(pcm.resample(self._voice.render(phonemes), self._voice.rate, RATE)))
            self._store.put(key, stored)
        return pcm.from_bytes(stored)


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
