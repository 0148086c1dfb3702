"""The phone level of the search: a Viterbi beam over half-phones, for the least target and join cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from servers.acoustics.pcm import Samples
from servers.english.lexicon.phone_features import IS_VOWEL, NAMES, PAUSE, UNLIKENESS
from servers.synthesizer.units.contexts import Records
from servers.synthesizer.units.corpus import Corpus
from servers.synthesizer.units.joins import Numbers
from servers.synthesizer.units.passages import Plan
from servers.synthesizer.units.targets import DURATION, LEVEL, MEASURES, PITCH, SPECTRUM, VOICING

CANDIDATES, BEAM = 80, 40
# Target costs. Those of the neighbouring phones are for wholly unlike ones.
NEAR, FAR, BEYOND = 3.0, 0.8, 0.3
STRESS, WORD_EDGE, PHRASE_END, OTHER_WORD = 0.4, 0.2, 0.4, 0.4
MISFIT = 0.3
# A join costs this much besides its mismatch, in the middle of a phone and between two.
JOIN_WITHIN, JOIN_BETWEEN = 0.3, 0.8


def _scales(duration: float, pitch: float, level: float, voicing: float, spectrum: float) -> Samples:
    """Weigh the measures, given the difference in each that costs 1."""
    scales = np.empty(MEASURES, np.float32)
    scales[[DURATION, PITCH, LEVEL, VOICING]], scales[SPECTRUM] = (duration, pitch, level, voicing), spectrum
    return np.reciprocal(scales)


TARGET_SCALES = _scales(duration=0.6, pitch=5, level=10, voicing=1.5, spectrum=40)
JOIN_SCALES = _scales(duration=np.inf, pitch=3, level=10, voicing=2, spectrum=35)


class _Pool(NamedTuple):
    """The units of one half of one phone, with what their target costs need laid side by side."""

    units: Numbers
    contexts: Records
    sounds: Samples
    penalties: Samples


class Search:
    def __init__(self, corpus: Corpus) -> None:
        contexts, units = corpus.contexts, corpus.units
        self._heads, self._feet = units["head"] * JOIN_SCALES, units["foot"] * JOIN_SCALES
        self._runs_on = np.append(units["end"][:-1] == units["start"][1:], False)
        kinds = 2 * contexts["phone"].astype(np.intp) + contexts["half"]
        self._pools = [
            _Pool(own, contexts[own], units["sound"][own] * TARGET_SCALES, MISFIT * units["misfit"][own])
            for own in (np.flatnonzero(kinds == kind) for kind in range(2 * len(NAMES)))
        ]
        self._recorded = np.unique(contexts["phone"])

    def with_recorded_phones(self, wanted: Records) -> Records:
        """Replace each half of a phone that was never recorded by that of the nearest one that was."""
        nearest = self._recorded[UNLIKENESS[:, :, self._recorded].argmin(axis=2)]
        found = wanted.copy()
        found["phone"] = nearest[wanted["half"], wanted["phone"]]
        return found

    def best_units(self, plan: Plan, wanted: Records, sounds: Samples) -> Numbers:
        beams: list[Numbers] = []
        sources: list[Numbers] = []
        totals = np.zeros(1, np.float32)
        for at, (context, sound) in enumerate(zip(wanted, sounds, strict=True)):
            earlier = beams[-1] if beams else np.zeros(0, np.intp)
            if plan.fixed[at] >= 0:
                units, costs = plan.fixed[at : at + 1], np.zeros(1, np.float32)
            else:
                units, costs = self._candidates(context, sound, plan.takes[at], earlier)
            if not beams or (context["near"] == PAUSE and not context["half"]):
                ways = totals[:, None] + 0 * costs
            else:
                ways = totals[:, None] + self._join_costs(earlier, units, bool(context["half"]))
            totals = ways.min(axis=0) + costs
            kept = np.argsort(totals, kind="stable")[:BEAM]
            totals = totals[kept]
            beams.append(units[kept])
            sources.append(ways.argmin(axis=0)[kept])
        path, place = [], 0
        for units, source in zip(reversed(beams), reversed(sources), strict=True):
            path.append(units[place])
            place = source[place]
        return np.array(path[::-1], np.intp)

    def _candidates(self, wanted: np.void, sound: Samples, takes: Numbers, earlier: Numbers) -> tuple[Numbers, Samples]:
        """The cheapest units, and any that carry on from one in the beam."""
        pool = self._pools[2 * int(wanted["phone"]) + int(wanted["half"])]
        costs = self._target_costs(pool, wanted, sound) + OTHER_WORD * ~_among(pool.units, takes)
        chosen = _among(pool.units, earlier + 1)
        chosen[np.argpartition(costs, min(CANDIDATES, len(costs)) - 1)[:CANDIDATES]] = True
        return pool.units[chosen], costs[chosen]

    def _target_costs(self, pool: _Pool, wanted: np.void, sound: Samples) -> Samples:
        own, half = pool.contexts, int(wanted["half"])
        # A neighbour matters by the end of it that faces this phone.
        costs = NEAR * UNLIKENESS[1 - half, wanted["near"]].take(own["near"])
        costs += FAR * UNLIKENESS[half, wanted["far"]].take(own["far"])
        costs += BEYOND * UNLIKENESS[1 - half, wanted["beyond"]].take(own["beyond"])
        costs += STRESS * (1 if IS_VOWEL[wanted["phone"]] else 0.25) * np.abs(own["stress"] - np.int8(wanted["stress"]))
        costs += WORD_EDGE * (own["edge"] != wanted["edge"])
        costs += PHRASE_END * ((own["ahead"] == 0) != (wanted["ahead"] == 0))
        if wanted["tail"]:
            costs += PHRASE_END * (own["tune"] != wanted["tune"])
        misses = pool.sounds - sound * TARGET_SCALES
        return np.asarray(costs + pool.penalties + np.einsum("um,um->u", misses, misses), np.float32)

    def _join_costs(self, earlier: Numbers, later: Numbers, is_within_phone: bool) -> Samples:
        feet, heads = self._feet[earlier], self._heads[later]
        # Centred, since the squares of raw pitches would swamp their differences in single precision.
        feet, heads = feet - heads[0], heads - heads[0]
        squares = (feet * feet).sum(axis=1)[:, None] + (heads * heads).sum(axis=1) - 2 * feet @ heads.T
        costs = np.sqrt(np.maximum(squares, 0)) + (JOIN_WITHIN if is_within_phone else JOIN_BETWEEN)
        costs[(earlier[:, None] + 1 == later) & self._runs_on[earlier, None]] = 0
        return np.asarray(costs, np.float32)


def _among(pool: Numbers, units: Numbers) -> NDArray[np.bool_]:
    """Which of a sorted pool are some of `units`."""
    places = np.minimum(pool.searchsorted(units), len(pool) - 1)
    found = np.zeros(len(pool), bool)
    found[places[pool[places] == units]] = True
    return found
