"""Estimates interpolated trigrams: from real text, from weighted text, and from sentences drawn from a grammar."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from servers.language_model.trigram import (
    BASE,
    Floats,
    Grams,
    Trigram,
    Vocabulary,
    history_sums,
    is_opening,
    order_of,
    shortened,
)

# For counts of one, two and more, when the text is too short to estimate them.
USUAL_DISCOUNTS = (0.7, 1.1, 1.4)
FEWEST_FOR_DISCOUNTS = 3
# However often a history was drawn, this much is kept for what wasn't: sampled text is far tidier than speech.
LEAST_BACKOFF = 0.05
# How often the sampler reaches a word says little about callers.
FLAT_UNIGRAM = 0.5
# A trigram drawn less often than this is mostly the chance meeting of two slots.
FEWEST_DRAWS = 2

Sentences = Iterable[Sequence[str]]


def kneser_ney(sentences: Sentences, vocabulary: Vocabulary) -> Trigram:
    """Modified Kneser-Ney: below the longest order, an n-gram counts once for each word that came before it."""
    seen = vocabulary.grams(sentences)
    bigrams = shortened(np.unique(seen[seen >= BASE**2]))
    unigrams = shortened(np.union1d(bigrams, seen[seen < BASE**2]))
    counted = np.concatenate([seen, bigrams, unigrams])
    grams = np.union1d(counted, vocabulary.unigrams())
    counts = np.bincount(grams.searchsorted(counted), minlength=len(grams))
    kept = counts.astype(np.float64)
    for order in (1, 2, 3):
        chosen = order_of(grams) == order
        kept[chosen] -= _discounts(counts[chosen])[np.minimum(counts[chosen], 3)]
    return _interpolated(grams, kept / np.maximum(history_sums(grams, counts.astype(np.float64)), 1))


def _discounts(counts: Grams) -> Floats:
    """What is taken from a count of none, one, two and more."""
    how_many = np.bincount(np.minimum(counts, 5), minlength=5)[1:5]
    if how_many.min() < FEWEST_FOR_DISCOUNTS:
        return np.array([0, *USUAL_DISCOUNTS])
    count, ratio = np.arange(1, 4), how_many[0] / (how_many[0] + 2 * how_many[1])
    return np.array([0, *np.clip(count - (count + 1) * ratio * how_many[1:] / how_many[:-1], 0.3, count - 0.05)])


def jelinek_mercer(seen: Grams, weights: Floats, unigrams: Grams, backoff: float) -> Trigram:
    """Estimate a trigram from weighted n-grams, where each history leaves the share `backoff` to the shorter one."""
    counted = _with_shorter(seen)
    grams = np.union1d(counted, unigrams)
    all_weights = np.concatenate([weights, weights[seen >= BASE**2], weights])
    counts = np.bincount(grams.searchsorted(counted), all_weights, len(grams)).astype(np.float64)
    return _interpolated(grams, (1 - backoff) * counts / np.maximum(history_sums(grams, counts), 1e-30))


class Sampled:
    """The counts in groups of sampled sentences. Each weighting of the groups gives a trigram with the same n-grams."""

    def __init__(self, groups: Mapping[str, Sequence[Sequence[str]]], vocabulary: Vocabulary) -> None:
        found = {name: _with_shorter(vocabulary.grams(sentences)) for name, sentences in groups.items() if sentences}
        grams, draws = np.unique(np.concatenate([vocabulary.unigrams(), *found.values()]), return_counts=True)
        self._grams, self._sizes = grams, {name: len(groups[name]) for name in found}
        self._places = {name: grams.searchsorted(of_group) for name, of_group in found.items()}
        self._common = (grams < BASE**2) | (draws >= FEWEST_DRAWS)
        # Good and Turing: what was drawn once shows how much has not been drawn yet.
        unseen = history_sums(grams, (draws == 1).astype(float)) / (history_sums(grams, draws.astype(float)) + 1)
        self._trust = np.where(grams < BASE, 1 - FLAT_UNIGRAM, 1 - np.maximum(unseen, LEAST_BACKOFF))

    def trigram(self, weights: Mapping[str, float], usual: Mapping[str, float]) -> Trigram:
        """Estimate a trigram. Past a sentence's opening the `usual` weights count too, or it would be noisy."""
        grams, counts = self._grams[self._common], self._counts(weights)
        counts += np.where(is_opening(grams), 0, self._counts(usual))
        return _interpolated(grams, self._trust[self._common] * counts / np.maximum(history_sums(grams, counts), 1e-30))

    def _counts(self, weights: Mapping[str, float]) -> Floats:
        counts = np.zeros(len(self._grams))
        for name, places in self._places.items():
            counts += np.bincount(places, minlength=len(counts)) * weights[name] / self._sizes[name]
        return counts[self._common]


def _with_shorter(grams: Grams) -> Grams:
    return np.concatenate([grams, shortened(grams[grams >= BASE**2]), grams % BASE])


def _interpolated(grams: Grams, own: Floats) -> Trigram:
    """Make the trigram. What `own` leaves of each history is shared out by the order below, and at last evenly."""
    left, orders, below = 1 - history_sums(grams, own), order_of(grams), grams.searchsorted(shortened(grams))
    probabilities = own + left / (np.count_nonzero(orders == 1) - 1)
    probabilities[0] = 1e-99  # A sentence's start is given, and never predicted.
    for order in (2, 3):
        probabilities = np.where(orders == order, own + left * probabilities[below], probabilities)
    return Trigram.normalised(grams, probabilities)
