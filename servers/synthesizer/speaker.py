"""Speaks text sentence by sentence, by joining stored phrases."""

from collections.abc import Iterator, Mapping
from itertools import accumulate
from pathlib import Path

import numpy as np

from hub.errors import HubbubError
from servers.common import pcm
from servers.common.lexicon.dictionary import Phones
from servers.common.pcm import Samples
from servers.synthesizer.inventory import RATE, Inventory
from servers.synthesizer.phonemes import Phonemizer, to_ipa
from servers.synthesizer.phrasing import PHRASE_PAUSE, SENTENCE_PAUSE, sentences, tokens_by_word
from servers.synthesizer.piper import PiperVoice

LEVEL = 0.1
PART_PAUSE = 0.35
# About half a minute, which is what a frame holds.
MAX_NARRATED_SYMBOLS = 400
_BLOCK = RATE // 100


class Speaker:
    def __init__(
        self, voice: Path | None = None, overrides: Mapping[str, list[Phones]] | None = None, timed: bool = False
    ) -> None:
        self._inventory = Inventory(voice, overrides or {})
        self._voice = PiperVoice(voice, timed)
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

    def narrate(self, text: str, slowness: float = 1.0) -> tuple[Samples, list[float]]:
        """A sentence in one breath, and the second at which each of its printed words begins."""
        by_word = tokens_by_word(text)
        sounds = self._phonemizer.each([token for tokens in by_word for token in tokens])
        if len(phonemes := " ".join(sounds)) > MAX_NARRATED_SYMBOLS:
            raise HubbubError(f"a sentence of {len(phonemes)} sounds is over the limit of {MAX_NARRATED_SYMBOLS}")
        if not phonemes:
            return pcm.silence(PHRASE_PAUSE, RATE), [0.0] * len(by_word)
        rendered, times = self._voice.render_timed(phonemes, slowness)
        samples = pcm.resample(rendered, self._voice.rate, RATE)
        offsets = [0, *accumulate(len(sound) + 1 for sound in sounds)]
        firsts = [0, *accumulate(map(len, by_word))][:-1]
        cut, samples = _audible(samples).start / RATE, _ready_to_join(samples)
        starts = [times[min(offsets[first], len(times) - 1)] - cut for first in firsts]
        pause = pcm.silence(SENTENCE_PAUSE, RATE)
        return np.concatenate([samples, pause]), [min(max(0.0, start), len(samples) / RATE) for start in starts]

    def pronounce(self, parts: list[Phones], slowness: float = 1.0) -> tuple[Samples, list[float]]:
        """Each run of phones by itself, and the second at which each begins."""
        sounds = [pcm.silence(0, RATE)]
        for phones in parts:
            rendered, _ = self._voice.render_timed(to_ipa(phones) + ".", slowness)
            said = _ready_to_join(pcm.resample(rendered, self._voice.rate, RATE))
            sounds.append(np.concatenate([said, pcm.silence(PART_PAUSE, RATE)]))
        return np.concatenate(sounds), [start / RATE for start in accumulate(map(len, sounds[:-1]))]

    def close(self) -> None:
        self._phonemizer.close()


def _audible(samples: Samples) -> slice:
    levels = pcm.block_levels(samples, _BLOCK)
    loud = np.flatnonzero(levels > levels.max(initial=0) / 100)
    return slice(max(0, int(loud[0]) - 2) * _BLOCK, (int(loud[-1]) + 4) * _BLOCK) if len(loud) else slice(0, 0)


def _ready_to_join(samples: Samples) -> Samples:
    """Trimmed of silence, at the common level, and faded so that a join makes no click."""
    levels = pcm.block_levels(samples, _BLOCK)
    if not len(levels) or not levels.max():
        return pcm.silence(PHRASE_PAUSE, RATE)
    samples = samples[_audible(samples)]
    speech_level = np.sqrt(np.mean(levels[levels > levels.max() / 10] ** 2))
    gain = min(LEVEL / speech_level, 0.95 / np.abs(samples).max())
    ramp = np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1]) / _BLOCK
    return np.asarray(samples * gain * np.minimum(ramp, 1), np.float32)
