"""Tells reading of the text from other speech, which fits some of its words too, but loosely and by leaping about."""

from collections.abc import Sequence
from typing import NamedTuple

from servers.reading.miscues.lattice import Unit

# In log likelihood. Each frame counts for what it is above CHANCE_FIT, and each break in the words' order against.
CHANCE_FIT = -3.2
NEAR_BREAK, FAR_BREAK, NEAR_WORDS = 90.0, 170.0, 3
# For leaving off reading, and for taking it up. A bad patch between good ones is cheaper to believe than to leave.
CHANGE = 500.0
# A recording is meant to be of the text, so all of it is believed unless it falls short by this much. A long one
# has more real skips and poor words, so it is allowed so much for each word tried, up to the cost of a change.
BENEFIT_OF_DOUBT, BENEFIT_A_WORD = 150.0, 15.0


class Fit(NamedTuple):
    """How well a unit fits. `score` is the log likelihood ratio against a phone loop, summed over `frames`."""

    unit: Unit
    frames: int
    score: float

    @property
    def above_chance(self) -> float:
        return self.score - CHANCE_FIT * self.frames


def worths(fits: Sequence[Fit], due: int) -> list[float]:
    """Tell how far each fit speaks for reading that began at the word `due`."""
    found = []
    for fit in fits:
        unit, worth = fit.unit, fit.above_chance
        if unit.kind == "word":
            worth, due = worth - _break_cost(due, unit.word), unit.word + 1
        found.append(max(worth, -FAR_BREAK) if unit.kind == "aside" else worth)
    return found


def is_reading(fits: Sequence[Fit], words: int) -> list[bool]:
    """Tell whether each fit is reading of a text of so many `words`, by the best division of the whole recording."""
    tried = [fit.unit.word for fit in fits if fit.unit.kind == "word"]
    reading, talking, changes = min(max(BENEFIT_OF_DOUBT, BENEFIT_A_WORD * len({*tried})), CHANGE), 0.0, []
    for fit, worth in zip(fits, worths(fits, 0), strict=True):
        # The first word of a stretch has no order to break.
        going_on, taking_up = reading + worth, talking - CHANGE + max(worth, fit.above_chance)
        changes.append((taking_up > going_on, reading - CHANGE > talking))
        reading, talking = max(going_on, taking_up), max(talking, reading - CHANGE)
    states = [reading - _ending_cost(tried, words) > talking]
    for took_up, left_off in reversed(changes):
        states.append(not took_up if states[-1] else left_off)
    return states[-2::-1]


def _ending_cost(tried: Sequence[int], words: int) -> float:
    """Charge a break for leaving most of the text unread, even if what was heard happens to fit its last words."""
    return _break_cost(tried[-1] + 1 if 2 * len({*tried}) >= words else len({*tried}), words)


def _break_cost(due: int, word: int) -> float:
    return 0.0 if word == due else NEAR_BREAK if abs(word - due) <= NEAR_WORDS else FAR_BREAK
