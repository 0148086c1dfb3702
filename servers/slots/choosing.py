"""Makes one value of the letters or digits that several recognizers heard.

Each recognizer is a noisy channel. The value taken is the one that best explains all their sentences, given how likely
the type finds it. It may be none of those sentences, but each of its symbols was heard by someone.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from servers.english.alphabet import SOUND_ALIKE
from servers.slots.open import UNFINISHED, OpenType


class Channel(NamedTuple):
    """What each kind of mistake costs a recognizer, in the log of a probability."""

    alike: float
    unlike: float
    added: float
    missed: float


NEURAL = Channel(alike=4.0, unlike=7.0, added=7.5, missed=5.0)
DECODERS = Channel(alike=2.5, unlike=4.5, added=3.0, missed=4.5)
# A type's own odds count for less than the ears, since a rare name must get through.
PRIOR_WEIGHT = 0.6
# The start of a value is this much less likely than a whole one, and what the type refuses this much.
UNFINISHED_COST, REFUSED_COST = 4.0, 12.0
# What is left over for values that nobody heard grows with the mistakes that the best one needs, and with how much
# less likely it is than an ordinary value.
UNHEARD, UNHEARD_PER_COST, ORDINARY_COST = 0.02, 0.02, 8.0
_MOST_STEPS = 3
_MOST_SYMBOLS = 40

# Strings of symbols, each with its share of one recognizer's belief.
Heard = dict[str, float]


def combine(kind: OpenType, neural: Heard, decoded: Heard) -> tuple[str, float]:
    """Give the likeliest string of symbols, and the chance that it is right."""
    ears = [(heard, channel) for heard, channel in ((neural, NEURAL), (decoded, DECODERS)) if heard]
    heard = [symbols for symbols in (*neural, *decoded) if len(symbols) <= _MOST_SYMBOLS]
    if not heard:
        return next(iter(neural)), 0.0
    misfit = cache(partial(_misfit, ears))
    scores: dict[str, float] = {}
    ways = set(heard)
    for _ in range(_MOST_STEPS + 1):
        scores |= {way: _prior(kind, way) - misfit(way) for way in sorted(ways - scores.keys())}
        best = max(scores, key=lambda way: scores[way])
        ways = {way for other in heard for way in _steps(best, other) if kind.symbols(kind.from_symbols(way))}
    share = 1 / sum(math.exp(score - scores[best]) for score in scores.values())
    strangeness = max(-_prior(kind, best) - ORDINARY_COST, 0)
    return best, share * max(1 - UNHEARD - UNHEARD_PER_COST * (misfit(best) + strangeness), 0.5)


def _prior(kind: OpenType, symbols: str) -> float:
    found = kind.read(kind.from_symbols(symbols))
    if "value" in found:
        return PRIOR_WEIGHT * kind.log_prior(found["value"])
    cost = UNFINISHED_COST if found.get("problem") == UNFINISHED else REFUSED_COST
    return PRIOR_WEIGHT * kind.log_prior(None) - cost


def _steps(symbols: str, other: str) -> Iterator[str]:
    """Take over one of the other string's differences at a time."""
    for edit in Levenshtein.editops(symbols, other):
        new = other[edit.dest_pos] if edit.tag != "delete" else ""
        yield symbols[: edit.src_pos] + new + symbols[edit.src_pos + (edit.tag != "insert") :]


def _misfit(ears: Sequence[tuple[Heard, Channel]], said: str) -> float:
    chances = (
        sum(share * math.exp(-_cost(said, one, channel)) for one, share in heard.items()) / sum(heard.values())
        for heard, channel in ears
    )
    return -sum(math.log(chance + 1e-300) for chance in chances)


def _cost(said: str, heard: str, channel: Channel) -> float:
    costs = [at * channel.added for at in range(len(heard) + 1)]
    for symbol in said:
        diagonal = costs[0]
        costs[0] += channel.missed
        for at, other in enumerate(heard, 1):
            swap = 0 if symbol == other else channel.alike if other in SOUND_ALIKE.get(symbol, "") else channel.unlike
            least = min(costs[at] + channel.missed, costs[at - 1] + channel.added, diagonal + swap)
            diagonal = costs[at]
            costs[at] = least
    return costs[-1]
