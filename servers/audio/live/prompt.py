"""One reply being played, as the parts of its phrases arrive."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import soxr

from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.transports.base import BLOCK_SECONDS
from servers.messages.speech import PlannedPhrase

# No more is asked for while this much is waiting, so a reply that is cut short wastes little synthesis.
SECONDS_AHEAD = 4.0
# A quick voice needs less notice, unless it has been seen to take more than a third of this.
QUICK_SECONDS_AHEAD = 0.7

# Asks for sound: (the phrase's index, its text, the part from 1, the seconds until that is due).
Fetch = Callable[[int, str, int, float], None]


class Arrival(NamedTuple):
    """A phrase's sound, or one `part` of it. `more` says that another follows."""

    samples: Samples
    rate: int
    word_ends: Sequence[float] = ()
    part: int | None = None
    more: bool = False


class Prompt:
    """Plays a reply's phrases in order.

    One that `has_notice` begins with phrases that must be heard. If none is marked as such, all must be.
    """

    def __init__(self, phrases: list[PlannedPhrase], rate: int, fetch: Fetch, has_notice: bool = False) -> None:
        self._notice = (sum("is_notice" in phrase for phrase in phrases) or len(phrases)) * has_notice
        self._phrases, self._rate, self._fetch = phrases, rate, fetch
        self._sounds = [pcm.silence(0, rate) for _ in phrases]
        self._word_ends: list[Sequence[float]] = [() for _ in phrases]
        # The phrases that have come whole, and the part of the next that is wanted.
        self._whole, self._part = 0, 1
        self._resampler: soxr.ResampleStream | None = None
        self._asked_at: float | None = None
        self._now = self._longest_wait = 0.0
        self._index = self._offset = 0
        self._rewound = -1
        self.started = False
        self.starved_blocks = 0
        self._fetch_more()

    @property
    def finished(self) -> bool:
        return self._index >= len(self._phrases)

    @property
    def is_in_notice(self) -> bool:
        return self._index < self._notice

    @property
    def seconds_left(self) -> float:
        return self._seconds_waiting if self._whole == len(self._phrases) else float("inf")

    @property
    def text_played(self) -> str:
        """The reply's text, up to the last word that was played to its end."""
        played = [phrase["text"] for phrase in self._phrases[: self._index]]
        if self._offset:
            count = bisect_right(self._word_ends[self._index], self._offset / self._rate)
            played += self._phrases[self._index]["text"].split()[:count]
        return " ".join(played)

    @property
    def _seconds_waiting(self) -> float:
        return (sum(map(len, self._sounds[self._index : self._whole + 1])) - self._offset) / self._rate

    def add(self, index: int, sound: Arrival) -> None:
        if (index, sound.part or self._part) != (self._whole, self._part) or index == len(self._phrases):
            return
        pause = 0 if sound.more or index + 1 == len(self._phrases) else self._phrases[index]["pause"]
        parts = self._sounds[index], self._at_the_lines_rate(sound), pcm.silence(pause, self._rate)
        self._sounds[index], self._word_ends[index] = np.concatenate(parts), sound.word_ends
        self._whole, self._part = (index, self._part + 1) if sound.more else (index + 1, 1)
        self._longest_wait = max(self._longest_wait, 0 if self._asked_at is None else self._now - self._asked_at)
        self.ask_again()

    def read(self, size: int) -> Samples:
        """The next block, silent where a phrase has not come yet."""
        self._now += BLOCK_SECONDS
        block, filled = np.zeros(size, np.float32), 0
        while filled < size and not self.finished:
            piece = self._sounds[self._index][self._offset : self._offset + size - filled]
            block[filled : filled + len(piece)] = piece
            filled, self._offset = filled + len(piece), self._offset + len(piece)
            if self._index == self._whole:
                break
            if self._offset == len(self._sounds[self._index]):
                self._sounds[self._index] = pcm.silence(0, self._rate)
                self._index, self._offset = self._index + 1, 0
        self.started = self.started or filled > 0
        self.starved_blocks = 0 if filled else self.starved_blocks + 1
        self._fetch_more()
        return block

    def rewind(self) -> None:
        """Go back to the start of the phrase that was cut, but only once, so that noise can't hold it in a loop."""
        if self._rewound != self._index:
            self._rewound, self._offset = self._index, 0

    def end_phrase(self) -> bool:
        """Skip the rest of a pause, and tell whether the prompt then stands between two phrases."""
        if self._index < min(self._whole, len(self._phrases) - 1):
            left = len(self._sounds[self._index]) - self._offset
            if left <= self._phrases[self._index]["pause"] * self._rate:
                self._index, self._offset = self._index + 1, 0
        return self.started and not self._offset and not self.finished

    def ask_again(self) -> None:
        self._asked_at = None
        self._fetch_more()

    def _at_the_lines_rate(self, sound: Arrival) -> Samples:
        """Resample a phrase's parts as one stream, or there would be a click between them."""
        if sound.rate == self._rate:
            return sound.samples
        resampler = self._resampler or soxr.ResampleStream(sound.rate, self._rate, 1)
        self._resampler = resampler if sound.more else None
        return np.asarray(resampler.resample_chunk(sound.samples, not sound.more), np.float32)

    def _fetch_more(self) -> None:
        if self._asked_at is not None or self._whole == len(self._phrases):
            return
        phrase, waiting, ahead = self._phrases[self._whole], self._seconds_waiting, SECONDS_AHEAD
        if "is_quick" in phrase:
            # A draft may yet be dropped, so it gets only the sound that it begins with.
            ahead = min(max(QUICK_SECONDS_AHEAD, 3 * self._longest_wait), ahead) if self.started else BLOCK_SECONDS
        if waiting < ahead:
            self._asked_at = self._now
            self._fetch(self._whole, phrase["text"], self._part, round(waiting, 2))
