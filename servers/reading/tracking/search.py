"""Token passing through a story's words under its trigram. Its partial result includes the word still being said."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from servers.acoustics.files import Floats
from servers.reading.tracking.lexicon import PAUSE, Lexicon
from servers.reading.tracking.trigrams import Doubles, History, StoryTrigrams

# Far above dictation's: a reader's next word is nearly known, and a child's way of saying it is not.
LANGUAGE_WEIGHT = 19.0
PAUSE_COST = 4.0
# For each phone of speech that is not in the story. The lower it is, the less is taken for reading.
OTHER_SOUND_COST = 80.0
# In each frame this many words may end, if they are within the beam of the best path.
WORD_ENDS, BEAM = 3, 160.0
MOST_HISTORIES_KEPT = 500

# A path is one integer: its score above, and below that its last word end. A maximum then carries both.
_END_BITS = 24
_END = (1 << _END_BITS) - 1
_NAT = 64 << _END_BITS
_IMPOSSIBLE = -(10**7) * _NAT

Packed = NDArray[np.int64]


class DecodedWord(NamedTuple):
    """A word's number, `PAUSE` or `OTHER_SOUND`, as decoded. `fit` is its log likelihood ratio against free phones."""

    word: int
    frames: int
    fit: float


class _End(NamedTuple):
    """Where a word ended. `entries` has the cost of going on into each chain."""

    chain: int
    frame: int
    path: int
    histories: tuple[History, ...]
    entries: Packed


def _packed(scores: ArrayLike) -> Packed:
    return np.asarray(np.multiply(scores, _NAT >> _END_BITS).astype(np.int64) << _END_BITS)


class Search:
    """Decodes one utterance at a time."""

    def __init__(self, lexicon: Lexicon, trigrams: StoryTrigrams) -> None:
        self._lexicon, self._trigrams = lexicon, trigrams
        self._words, self._steps = np.array(lexicon.words[: lexicon.pause], np.intp), _packed(lexicon.steps)
        self._window: int | None = None
        self._nearby: Doubles | None = None
        self._known_entries: dict[tuple[History, ...], Packed] = {}
        self.begin([()], None)

    def begin(self, histories: Sequence[History], window: int | None) -> None:
        """Start an utterance, whose first word may follow any of the `histories`."""
        if window != self._window:
            self._window, self._known_entries = window, {}
        self.frames = 0
        self._ends = [_End(self._lexicon.pause, 0, 0, tuple(histories), self._entries(tuple(histories)))]
        self._paths = np.full(len(self._steps), _IMPOSSIBLE)
        self._paths[self._lexicon.firsts] = self._ends[0].entries

    def expect(self, place: int) -> None:
        """Favour the words around that place from now on."""
        self._nearby, self._known_entries = self._trigrams.around(place), {}

    def add(self, scores: Floats) -> None:
        """Decode more frames, from the lexicon's scores."""
        lexicon, paths, moved = self._lexicon, self._paths, np.empty_like(self._paths)
        for frame in _packed(scores):
            np.add(paths[:-1], self._steps[1:], out=moved[1:])
            moved[lexicon.firsts] = self._end_words()
            np.maximum(paths, moved, out=paths)
            paths += frame.take(lexicon.kinds)
            self.frames += 1

    def best(self) -> list[DecodedWord]:
        """Give the best words so far, of which the last is not over yet."""
        state = int(self._paths.argmax())
        chain, frame, path = int(self._lexicon.lasts.searchsorted(state)), self.frames, int(self._paths[state])
        heard = []
        while frame:
            before = self._ends[path & _END]
            fit = ((path & ~_END) - (before.path & ~_END) - int(before.entries[chain])) / _NAT
            heard.append(DecodedWord(self._lexicon.words[chain], frame - before.frame, fit))
            chain, frame, path = before.chain, before.frame, before.path
        return heard[::-1]

    def _end_words(self) -> Packed:
        """End the likeliest words, and give the best path into each chain."""
        pause, leaving = self._lexicon.pause, self._paths.take(self._lexicon.lasts)
        entering, least = np.full(len(leaving), _IMPOSSIBLE), int(self._paths.max() - BEAM * _NAT)
        others = [pause, pause + 1 + int(leaving[pause + 1 :].argmax())]
        for turn in range(len(others) + WORD_ENDS * bool(pause)):
            chain = others[turn] if turn < len(others) else int(leaving[:pause].argmax())
            path, leaving[chain] = int(leaving[chain]), _IMPOSSIBLE
            if path > least:
                histories = self._ends[path & _END].histories
                if (word := self._lexicon.words[chain]) > PAUSE:
                    histories = ((*histories[0][-1:], word),)
                end = _End(chain, self.frames, path, histories, self._entries(histories))
                np.maximum(entering, end.entries + (path & ~_END | len(self._ends)), out=entering)
                self._ends.append(end)
        return entering

    def _entries(self, histories: tuple[History, ...]) -> Packed:
        if histories not in self._known_entries:
            if len(self._known_entries) >= MOST_HISTORIES_KEPT:
                del self._known_entries[next(iter(self._known_entries))]
            chances = np.max(
                [self._trigrams.next_words(history, self._window, self._nearby) for history in histories], axis=0
            )
            scores = np.full(len(self._lexicon.words), -OTHER_SOUND_COST)
            scores[: len(self._words)] = LANGUAGE_WEIGHT * np.log(chances)[self._words]
            scores[self._lexicon.pause] = -PAUSE_COST
            self._known_entries[histories] = _packed(scores)
        return self._known_entries[histories]
