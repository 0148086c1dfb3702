"""Passages joined from one child's real readings of single sentences, with repeats and skips spliced in."""

import random
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from servers.acoustics.alignment import Alignment
from servers.acoustics.features import FeatureExtractor
from servers.acoustics.pcm import WIDEBAND, Samples
from servers.acoustics.spectra import FRAMES_PER_SECOND, power_spectra, with_slopes
from servers.audio.files import read_audio
from servers.english.lexicon.dictionary import pronounce
from servers.english.normalise import spoken_words
from servers.reading.miscues.assessor import setup_for
from servers.reading.voice_profile import WARPS
from training.children import BAD, Reading, readings_in

STORY_WORDS = 1000
# The shares of sentences.
RUN_ON, WORDS_REPEATED, ALL_REPEATED, WORDS_SKIPPED, AFTER_A_SKIPPED_ONE = 0.4, 0.2, 0.1, 0.2, 0.1
# In seconds, on each side of a join.
SHORT_GAP, LONG_GAP = 0.05, 0.5


class Said(NamedTuple):
    """A word's index in the passage, and its times in seconds."""

    word: int
    start: float
    end: float


class Passage:
    """One child's passage, whose `words` are printed from `start` on in a `story` of other children's sentences.

    `correct` has those that were read and that the experts passed. `spare` are readings that it does not use.
    """

    def __init__(self, readings: list[Reading], others: list[Reading], seed: str) -> None:
        self._random, self._pieces = random.Random(seed), list[Samples]()
        self.words: list[str] = []
        self.said: list[Said] = []
        self.correct: set[int] = set()
        self.repeats: list[tuple[float, float]] = []
        self.skips: list[range] = []
        readings = self._random.sample(readings, len(readings))
        self.spare, used = readings[: len(readings) // 3], readings[len(readings) // 3 :]
        unread = [r.words for r in self._random.sample(others, len(others)) if all(r.words != u.words for u in used)]
        gaps = [SHORT_GAP if self._random.random() < RUN_ON else LONG_GAP for _ in used[1:]]
        for reading, before, after in zip(used, [LONG_GAP, *gaps], [*gaps, 2 * LONG_GAP], strict=True):
            if self.words and self._random.random() < AFTER_A_SKIPPED_ONE:
                self.skips.append(range(len(self.words), len(self.words) + len(unread[-1])))
                self.words += _sentence(unread.pop())
            self._add(reading, before, after)
        self.samples: Samples = np.concatenate(self._pieces)
        self.story, self.start = list(self.words), 0
        while len(self.story) < STORY_WORDS:
            self.start += len(unread[-1])
            self.story = _sentence(unread.pop()) + self.story + _sentence(unread.pop())

    @property
    def seconds(self) -> float:
        return sum(map(len, self._pieces)) / WIDEBAND

    @property
    def words_correct_per_minute(self) -> float:
        return 60 * len(self.correct) / (self.said[-1].end - self.said[0].start)

    def _add(self, reading: Reading, before: float, after: float) -> None:
        samples, first, count = read_audio(reading.audio)[0], len(self.words), len(reading.words)
        times = word_times(samples, reading.words)
        self.words += _sentence(reading.words)

        def play(words: range, lead: float, tail: float) -> None:
            """With as much of the recording's own silence around it as there is."""
            earliest = times[words.start - 1][1] if words.start else 0
            latest = times[words.stop][0] if words.stop < count else len(samples) / WIDEBAND
            start, end = max(times[words[0]][0] - lead, earliest), min(times[words[-1]][1] + tail, latest)
            shift = self.seconds - start
            self.said += [Said(first + at, times[at][0] + shift, times[at][1] + shift) for at in words]
            self.correct |= {first + at for at in words if reading.accuracy[at] > BAD}
            self._pieces.append(samples[round(start * WIDEBAND) : round(end * WIDEBAND)])

        chance = self._random.random()
        if chance < WORDS_REPEATED + ALL_REPEATED:
            stop = self._random.randint(1, count) if chance < WORDS_REPEATED else count
            again = max(stop - self._random.randint(1, 3), 0) if chance < WORDS_REPEATED else 0
            play(range(stop), before, SHORT_GAP)
            began = self.said[again - stop].start
            self._pieces.append(samples[: round(min(times[0][0], LONG_GAP / 2) * WIDEBAND)])
            play(range(again, count), SHORT_GAP, after)
            self.repeats.append((began, self.said[stop - 1 - count].end))
        elif chance > 1 - WORDS_SKIPPED and count > 2:
            stop = self._random.randint(1, count - 2)
            resume = min(stop + self._random.randint(1, 2), count - 1)
            play(range(stop), before, SHORT_GAP)
            play(range(resume, count), SHORT_GAP, after)
            self.skips.append(range(first + stop, first + resume))
        else:
            play(range(count), before, after)


def _sentence(words: list[str]) -> list[str]:
    return [*words[:-1], f"{words[-1]}."]


def readings_by_child(data: Path) -> dict[str, list[Reading]]:
    found = defaultdict(list)
    for reading in readings_in(data):
        found[reading.speaker].append(reading)
    return found


def word_times(samples: Samples, words: list[str]) -> list[tuple[float, float]]:
    """Find each word's start and end, by forced alignment of a whole recording."""
    setup, spectra = setup_for(WIDEBAND), power_spectra(samples, WIDEBAND)
    warp = max(WARPS, key=lambda warp: setup.fit(spectra, warp, np.inf))
    owners, spoken = zip(*((at, part) for at, word in enumerate(words) for part in spoken_words(word)), strict=True)
    features = with_slopes(FeatureExtractor(setup, spectra, warp).measured)
    route = Alignment(setup.model, features, [spoken], pronounce(spoken, {}).__getitem__).route(0)
    printed = np.array([*owners, -1])[route.words]
    frames = [np.flatnonzero(printed == at) for at in range(len(words))]
    return [(own[0] / FRAMES_PER_SECOND, (own[-1] + 1) / FRAMES_PER_SECOND) for own in frames]
