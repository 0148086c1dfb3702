"""Finds the reader's place by dynamic programming: the cheapest way through the text for the words heard."""

from collections.abc import Sequence

import numpy as np

from servers.acoustics.files import Floats
from servers.reading.tracking.lexicon import OTHER_SOUND, PAUSE
from servers.reading.tracking.search import DecodedWord
from servers.reading.tracking.text import Text

# A jump costs so much, and so much more a word. The last kind reaches any place, and prefers the nearest.
SKIP, BACK, FAR = (1.0, 0.3), (2.0, 0.4), (16.0, 0.002)
SENTENCE_START_DISCOUNT = 1.0
# A word in its place gains this much for each nat by which its frames beat POOR_FIT, up to MOST_GAIN.
POOR_FIT, GAIN, MOST_GAIN = -4.2, 0.055, 4.0
# For each frame of speech that is not the next word, and for a word said in place of that one.
MISREAD_COST, SUBSTITUTION_COST = 0.2, 3.0
# Talk of something else is free, but for leaving the text and coming back. Chance matches do not pay for that.
LEAVE_COST, RESUME_COST = 8.0, 10.0
SURELY_TALK = 5.0


class Places:
    """Keeps two costs for each place: that of reading with that word due, and that of having left off there."""

    def __init__(self, text: Text) -> None:
        self._spoken = np.array(text.spoken, np.intp)
        self._distances = np.arange(len(text.spoken) + 1, dtype=np.float32)
        self._discounts = np.zeros_like(self._distances)
        self._discounts[text.sentence_starts] = SENTENCE_START_DISCOUNT
        self.move_to(0)

    def move_to(self, place: int) -> None:
        self._costs: list[Floats] = [np.where(self._distances == place, 0, np.full((2, 1), np.inf, np.float32))]
        self._heard: list[DecodedWord] = []

    def follow(self, heard: Sequence[DecodedWord]) -> int:
        """Find the place being read or due next, given the utterance so far, whose last word is not over."""
        same = 0
        while same < min(len(heard), len(self._heard)) and heard[same] == self._heard[same]:
            same += 1
        self._heard, self._costs = list(heard), self._costs[: same + 1]
        for word in heard[same:]:
            self._costs.append(self._after(self._costs[-1], word))
        place = int(self._costs[-1].min(axis=0).argmin())
        return place - bool(heard and place and self._spoken[place - 1] == heard[-1].word)

    @property
    def is_other_talk(self) -> bool:
        """Whether the words heard last are better taken for talk of something else, and by a wide margin."""
        reading, left_off = self._costs[-1].min(axis=1)
        return bool(reading - left_off > SURELY_TALK)

    def settle(self) -> int:
        """Ends the utterance, and gives the place due next."""
        self._costs, self._heard = self._costs[-1:], []
        return int(self._costs[0].min(axis=0).argmin())

    def _after(self, costs: Floats, heard: DecodedWord) -> Floats:
        if heard.word == PAUSE:
            return costs
        reading, left_off = np.minimum(costs[0], costs[1] + RESUME_COST), np.minimum(costs[0] + LEAVE_COST, costs[1])
        after = np.stack([reading + MISREAD_COST * heard.frames, left_off])
        if heard.word != OTHER_SOUND:
            after[0, 1:] = np.minimum(after[0, 1:], reading[:-1] + SUBSTITUTION_COST)
            places = np.flatnonzero(self._spoken == heard.word)
            gain = min(GAIN * (heard.fit - POOR_FIT * heard.frames), MOST_GAIN)
            arriving = np.minimum(reading, self._jumps(reading) - self._discounts)
            after[0, places + 1] = np.minimum(after[0, places + 1], arriving[places] - gain)
        return np.asarray(after - after.min())

    def _jumps(self, costs: Floats) -> Floats:
        """The cheapest jump to each place."""
        ways = []
        for (cost, slope), way in ((SKIP, 1), (BACK, -1), (FAR, 1), (FAR, -1)):
            ramp = slope * self._distances
            ways.append((np.minimum.accumulate(costs[::way] - ramp) + ramp + cost)[::way])
        return np.asarray(np.min(ways, axis=0))
