"""One reply being played, phrase by phrase, as the phrases arrive."""

from bisect import bisect_right
from collections.abc import Callable, Sequence

import numpy as np

from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.messages.speech import PlannedPhrase

# No more is asked for while this much is waiting, so a reply that is cut short wastes little synthesis.
SECONDS_AHEAD = 4.0


class Prompt:
    """Plays a reply's phrases in order. `fetch` asks for the sound of one, by its index and text.

    One that `has_notice` begins with phrases that must be heard. If none is marked as such, all must be.
    """

    def __init__(
        self, phrases: list[PlannedPhrase], rate: int, fetch: Callable[[int, str], None], has_notice: bool = False
    ) -> None:
        self._notice = (sum("is_notice" in phrase for phrase in phrases) or len(phrases)) * has_notice
        self._phrases, self._rate, self._fetch = phrases, rate, fetch
        self._sounds: list[Samples] = []
        self._word_ends: list[Sequence[float]] = []
        self._requested = 0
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
        return self._seconds_waiting if len(self._sounds) == len(self._phrases) else float("inf")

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
        return (sum(map(len, self._sounds[self._index :])) - self._offset) / self._rate

    def add(self, index: int, samples: Samples, word_ends: Sequence[float] = ()) -> None:
        if index == len(self._sounds) < len(self._phrases):
            pause = self._phrases[index]["pause"] if index + 1 < len(self._phrases) else 0
            self._sounds.append(np.concatenate([samples, pcm.silence(pause, self._rate)]))
            self._word_ends.append(word_ends)
            self._fetch_more()

    def read(self, size: int) -> Samples:
        """The next block, silent where a phrase has not come yet."""
        block, filled = np.zeros(size, np.float32), 0
        while filled < size and self._index < len(self._sounds):
            piece = self._sounds[self._index][self._offset : self._offset + size - filled]
            block[filled : filled + len(piece)] = piece
            filled, self._offset = filled + len(piece), self._offset + len(piece)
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
        if self._index < len(self._sounds) - (len(self._sounds) == len(self._phrases)):
            left = len(self._sounds[self._index]) - self._offset
            if left <= self._phrases[self._index]["pause"] * self._rate:
                self._index, self._offset = self._index + 1, 0
        return self.started and not self._offset and not self.finished

    def ask_again(self) -> None:
        self._requested = len(self._sounds)
        self._fetch_more()

    def _fetch_more(self) -> None:
        if self._requested == len(self._sounds) < len(self._phrases) and self._seconds_waiting < SECONDS_AHEAD:
            self._requested += 1
            self._fetch(self._requested - 1, self._phrases[self._requested - 1]["text"])
