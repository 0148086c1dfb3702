"""Keeps a cursor on the word that is being read aloud."""

from collections import deque
from copy import copy
from functools import cache
from typing import NamedTuple

import numpy as np

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.features import AcousticSetup
from servers.acoustics.mllr import move_means
from servers.acoustics.pcm import NARROWBAND, WIDEBAND, Samples
from servers.acoustics.spectra import FRAMES_PER_SECOND, Band
from servers.acoustics.stock import band_for, load_model
from servers.acoustics.transforms import Transform
from servers.acoustics.voice_activity import SpeechGate
from servers.reading.tracking.features import Features
from servers.reading.tracking.lexicon import PAUSE, Lexicon
from servers.reading.tracking.places import Places
from servers.reading.tracking.search import DecodedWord, Search
from servers.reading.tracking.surroundings import Surroundings
from servers.reading.tracking.text import Text
from servers.reading.tracking.trigrams import MARK, RECENT_WORDS, History, StoryTrigrams
from servers.reading.voice_profile import WARPS, childrens_transform

# Two of the speech detector's windows. Sound is taken in these steps however it arrives.
STEP_SECONDS = 0.064
# An utterance with no real pause is cut at a short one, or at last anywhere, so that the window keeps up.
LONG_UTTERANCE, LONGEST_UTTERANCE = 8 * FRAMES_PER_SECOND, 20 * FRAMES_PER_SECOND
SHORT_PAUSE_FRAMES = 10
# The trigram's place overrules the search around the cursor once it has been so many words off for so many steps.
LONG_JUMP, DOUBTFUL_STEPS = 12, 16

_stock_model = cache(load_model)


class Techniques(NamedTuple):
    """The techniques that a benchmark can turn off.

    They are text without sentence marks too, history across pauses, position-sensitive models, the cursor's words,
    and the search over the places around it.
    """

    run_on: bool = True
    history: bool = True
    windows: bool = True
    nearby: bool = True
    surroundings: bool = True


ALL_TECHNIQUES = Techniques()


@cache
def new_reader(band: Band) -> Transform:
    return Transform(list(WARPS), childrens_transform(band))


class Follower:
    """Follows a reader through printed `words`, with the transform of their own voice if they have read before.

    The cursor is the index of the word being read or due next, and the number of words at the end.
    """

    def __init__(
        self,
        words: list[str],
        rate: int,
        transform: Transform | None = None,
        start: int = 0,
        techniques: Techniques = ALL_TECHNIQUES,
    ) -> None:
        if rate not in (NARROWBAND, WIDEBAND):
            raise HubbubError(f"reading is followed at {NARROWBAND} or {WIDEBAND} Hz, not {rate}")
        band = band_for(rate)
        transform = transform or new_reader(band)
        model = copy(_stock_model(band))
        move_means(model, transform.rows)
        self._techniques, self._text = techniques, Text(words)
        self._gate = SpeechGate(rate)
        self._features = Features(AcousticSetup(model, band, rate), transform.warps)
        self._trigrams = StoryTrigrams(self._text, techniques.run_on)
        self._lexicon = Lexicon(model, self._text)
        self._search = Search(self._lexicon, self._trigrams)
        self._places = Places(self._text)
        self._surroundings = Surroundings(self._lexicon, self._text)
        self._step, self._unread = round(STEP_SECONDS * rate), pcm.silence(0, rate)
        self._recent: deque[int] = deque(maxlen=RECENT_WORDS)
        self._finished: list[int] = []
        self._place = self._doubts = 0
        self.move_to(start)

    @property
    def cursor(self) -> int:
        return int(self._text.printed[self._surroundings.place if self._techniques.surroundings else self._place])

    @property
    def transcript(self) -> list[str]:
        """The story's words that were recognized, in the order heard."""
        return [self._text.vocabulary[word] for word in self._finished + _words(self._search.best())]

    def move_to(self, index: int) -> None:
        """Move the cursor, for a reader who points at a word. An index outside the text means its nearer end."""
        self._place = min(self._text.place_of(index), len(self._text.spoken))
        self._places.move_to(self._place)
        self._surroundings.move_to(self._place)
        self._recent.clear()
        self._begin()

    def feed(self, samples: Samples) -> int:
        """Takes any amount of sound, speech or not, and gives the cursor."""
        samples = np.concatenate([self._unread, np.nan_to_num(samples).clip(-1, 1)], dtype=np.float32)
        whole = len(samples) // self._step * self._step
        self._unread = samples[whole:]
        for step in samples[:whole].reshape(-1, self._step):
            if speech := [stretch for _, stretch in self._gate.feed(step)]:
                self._hear(np.concatenate(speech))
            elif self._search.frames:
                self._end_utterance()
        return self.cursor

    def _hear(self, speech: Samples) -> None:
        features = self._features.add(speech)
        if not len(features):
            return
        scores = self._lexicon.scores(features)
        self._search.add(scores)
        heard = self._search.best()
        before = self._place
        self._place = self._places.follow(heard)
        if self._techniques.nearby and self._place != before:
            self._search.expect(self._place)
        is_far = abs(self._surroundings.follow(scores) - self._place) > LONG_JUMP
        self._doubts = self._doubts + 1 if is_far else 0
        if self._doubts > DOUBTFUL_STEPS:
            self._surroundings.move_to(self._place)
        is_pausing = heard[-1].word == PAUSE and heard[-1].frames >= SHORT_PAUSE_FRAMES
        if self._search.frames >= (LONG_UTTERANCE if is_pausing else LONGEST_UTTERANCE):
            self._end_utterance()

    def _end_utterance(self) -> None:
        words = _words(self._search.best())
        self._finished += words
        self._recent += words
        self._place = self._places.settle()
        if self._places.is_other_talk:
            self._surroundings.move_to(self._place)
        self._begin()

    def _begin(self) -> None:
        histories: list[History] = [(MARK,)]
        if self._techniques.history:
            # The words before the cursor stand in for a history that was misheard, or not heard at all.
            before = tuple(self._text.spoken[max(self._place - 2, 0) : self._place])
            histories = [history for history in (before, tuple(self._recent)[-2:], (MARK,)) if history]
        window = self._trigrams.likeliest_window(list(self._recent), self._place) if self._techniques.windows else None
        if self._techniques.nearby:
            self._search.expect(self._place)
        self._search.begin(histories, window)


def _words(heard: list[DecodedWord]) -> list[int]:
    return [word for word, _, _ in heard if word > PAUSE]
