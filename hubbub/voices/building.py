"""Builds a voice from a folder of recordings."""

import contextlib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from hub.errors import HubbubError
from hubbub.voices.aligning import Aligner
from hubbub.voices.corrections import corrected, tiers_of
from hubbub.voices.measuring import Measured, gather, measure
from hubbub.voices.takes import Take, Timed, find_takes
from hubbub.voices.textgrid import as_textgrid, read_textgrid
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.english.lexicon.dictionary import PHONES, VOWELS, Phones, unstressed
from servers.english.lexicon.stressed import Lexicon
from servers.folders import write_whole
from servers.synthesizer.units.corpus import RATE

MOST_HOURS = 4
# The aligner is adapted to the speaker on this many recordings.
ADAPTING_RECORDINGS = 40


class Report(NamedTuple):
    recordings: int
    corrected: int
    seconds: float
    left_out: list[str]
    missing_phones: list[str]


class Builder:
    """Aligns and measures recordings. `warn` is told why one can't be used, and `progress` how many are done."""

    def __init__(
        self,
        folder: Path,
        overrides: Mapping[str, list[Phones]],
        warn: Callable[[str], None],
        progress: Callable[[int, int], None],
    ) -> None:
        self._folder, self._warn, self._progress = folder, warn, progress
        self._left_out: list[str] = []
        self._takes = find_takes(folder, overrides, self._leave_out)
        lexicon = Lexicon(overrides)
        self._ways = {text: lexicon.ways(text) for text in {word.text for take in self._takes for word in take.words}}
        self._aligners: dict[int, Aligner] = {}

    def build(self, out: Path, textgrids: Path | None = None) -> Report:
        used: list[Measured] = []
        seconds, corrections = 0.0, 0
        for done, take in enumerate(self._takes):
            self._progress(done, len(self._takes))
            try:
                samples, rate = take.sound()
                timed = self._align(take, samples, rate)
            except HubbubError as error:
                self._leave_out(take.audio, str(error))
                continue
            # One that is already there may hold someone's corrections.
            if textgrids and not (grid := textgrids / f"{take.audio.stem}.TextGrid").exists():
                write_whole(grid, as_textgrid(tiers_of(timed), len(samples) / rate))
            used.append(measure(pcm.resample(samples, rate, RATE), timed))
            corrections += bool(take.textgrid)
            if (seconds := seconds + len(used[-1].samples) / RATE) > MOST_HOURS * 3600:
                raise HubbubError(f"the speech in {self._folder} is over the limit of {MOST_HOURS} hours")
        self._progress(len(self._takes), len(self._takes))
        recorded = {phone for recording in used for word in recording.words for phone in unstressed(word.phones)}
        if not recorded & VOWELS:
            raise HubbubError(f"none of the recordings in {self._folder} could be used")
        gather(used).save(out)
        return Report(len(used), corrections, round(seconds, 1), sorted(self._left_out), sorted(PHONES - recorded))

    def _align(self, take: Take, samples: Samples, rate: int) -> Timed:
        frames = cache(lambda: self._aligner(rate).analyse(samples))
        try:
            if not take.textgrid:
                return self._aligner(rate).align(frames(), take.words)
            return corrected(
                read_textgrid(take.textgrid),
                take.words,
                len(samples) / rate,
                self._ways,
                lambda word, start, end: self._aligner(rate).align_word(frames(), word, start, end),
            )
        except HubbubError as error:
            raise HubbubError(f"{take.audio}: {error}") from None

    def _aligner(self, rate: int) -> Aligner:
        """Give the aligner for a rate, adapted to the speaker on first use."""
        if rate not in self._aligners:
            examples = []
            for take in self._takes[:: len(self._takes) // ADAPTING_RECORDINGS + 1]:
                with contextlib.suppress(HubbubError):
                    samples, own_rate = take.sound()
                    if own_rate >= rate:
                        examples.append((pcm.resample(samples, own_rate, rate), take.words))
            self._aligners[rate] = Aligner(rate, self._ways, examples)
        return self._aligners[rate]

    def _leave_out(self, audio: Path, why: str) -> None:
        self._left_out.append(audio.name)
        self._warn(f"left out {why}")
