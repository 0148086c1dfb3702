"""Checks the decoders' words against a second opinion, stretch by stretch."""

import math
from collections.abc import Collection, Iterator, Sequence
from statistics import fmean

from servers.confidence.features import Features, log_odds
from servers.confidence.model import Model
from servers.confidence.stretches import Stretch, stretches
from servers.confidence.voting import by_duration
from servers.english.harmless import PLAIN
from servers.messages.hypotheses import BOTH, DECODERS, NEURAL, NamedHypothesis, NamedRescoring, Word, text_of

# The neural recognizer does not know the domain's names. Where the ears agree on all else, a value is given up only at
# these log odds, and at less as they agree less. One that narrowly stays has a low confidence, so the caller is asked.
KEEP_VALUES = 6.0
# An engine that gives no posteriors is taken to be this sure, and none is taken to be surer.
SUREST = 0.97
# The worst acoustic score of a usual word, for one that no decoder aligned.
UNALIGNED_FIT = -2.0
# A word this short, such as "a", is told less by its sound than by the wording around it, which the decoders know.
SLIGHT_SECONDS = 0.16
# Words that differ in at most this share of their phones are nearly the same.
NEAR = 0.25
# The second opinion mangles rare names. So a name from a long list stays against unsure words, unless those fit the
# sound this much better, as the square root of their gain.
KEEP_RARE_NAMES, UNSURE = 5.5, 0.8


def with_evidence(opinion: NamedHypothesis, alignments: Sequence[NamedRescoring]) -> list[Word]:
    """Give the opinion's words the times and the acoustic evidence that a decoder found, if one aligned them."""
    for sentence in (sentence for alignment in alignments for sentence in alignment.details):
        if text_of(sentence.words) == text_of(opinion.words):
            return [{**own, **aligned} for own, aligned in zip(opinion.words, sentence.words, strict=True)]
    return opinion.words


class Comparison:
    """The decoders' scored words beside another engine's. `values` are the indices of those that are values."""

    def __init__(self, first: Sequence[Word], second: Sequence[Word], values: Collection[int]) -> None:
        self.first = first
        self.second = second
        self.stretches = list(stretches(first, second))
        self._values = values
        self._is_aligned = all("gain" in word.get("evidence", ()) for word in (*first, *second))
        agreed = {at for stretch in self.stretches if not stretch.distance for at in stretch.ours}
        self.agreement = by_duration(first, [at in agreed for at in range(len(first))])
        self._whole = {
            "agreement": self.agreement,
            "all_ours": _ours(first),
            "all_theirs": _theirs(second),
            "all_gain": self._gain(range(len(first)), range(len(second))),
        }

    def decide(self, model: Model, favour: float | None = None) -> list[Word]:
        """Give the words that were most likely said, each with who heard it and its chance of being right.

        `favour` is log odds for the second opinion in every dispute, in place of the usual leaning to values.
        """
        return [
            Word(word=word["word"], start=word["start"], end=word["end"], posterior=chance, heard_by=heard_by)
            for word, heard_by, found in self.chosen(model, favour)
            for chance in [model.chance("checked_word", found)]
        ]

    def chosen(self, model: Model, favour: float | None = None) -> Iterator[tuple[Word, str, Features]]:
        for number, stretch in enumerate(self.stretches):
            ours, theirs = self._words(stretch)
            if not stretch.distance:
                for word in self._spelling(stretch):
                    yield word, BOTH, self._of_word(BOTH, _ours([word] if word in ours else ours), _theirs(theirs))
                continue
            found = self.of_dispute(number)
            odds = log_odds(model.chance("dispute", found))
            if odds > self._odds_needed(stretch, found, favour) and not self._keeps_a_rare_name(stretch):
                yield from ((word, NEURAL, self._of_word(NEURAL, _theirs([word]), odds)) for word in theirs)
            else:
                yield from ((word, DECODERS, self._of_word(DECODERS, _ours([word]), -odds)) for word in ours)

    def of_dispute(self, number: int) -> Features:
        """Describe a stretch where the two differ, to tell whether the second opinion should have it."""
        stretch = self.stretches[number]
        ours, theirs = self._words(stretch)
        # A word that both heard stretches to cover what one of them missed, so the neighbours count too.
        around = [one for one in self.stretches[max(number - 1, 0) : number + 2] if one is stretch or not one.distance]
        own = range(around[0].ours.start, around[-1].ours.stop)
        other = range(around[0].theirs.start, around[-1].theirs.stop)
        return {
            "gain": self._gain(own, other),
            "distance": stretch.distance,
            "ours": _ours(ours),
            "theirs": _theirs(theirs),
            "posterior": log_odds(fmean([word.get("posterior", 0.5) for word in ours] or [0.5])),
            "misfit": min((word.get("evidence", {}).get("worst", UNALIGNED_FIT) for word in theirs), default=0.0),
            "length": math.log(0.1 + sum(word["end"] - word["start"] for word in ours)),
            "adds": not ours,
            "drops": not theirs,
            "value": any(at in self._values for at in stretch.ours),
            **self._whole,
        }

    def is_groping(self, stretch: Stretch) -> bool:
        """Tell whether the second opinion is unsure of words that are nearly a value, as of one that is new to it."""
        is_value = any(at in self._values for at in stretch.ours)
        return is_value and 0 < stretch.distance <= NEAR and _theirs(self._words(stretch)[1]) < 0

    def _keeps_a_rare_name(self, stretch: Stretch) -> bool:
        # Words that the second opinion adds may be in the middle of the name.
        ours = stretch.ours or range(max(stretch.ours.start - 1, 0), min(stretch.ours.start + 1, len(self.first)))
        is_rare = all("long_list" in self.first[at].get("evidence", ()) for at in ours)
        is_unsure = _theirs(self._words(stretch)[1]) < log_odds(UNSURE)
        return is_rare and is_unsure and self._is_aligned and self._whole["all_gain"] < KEEP_RARE_NAMES

    def _spelling(self, stretch: Stretch) -> list[Word]:
        """Where the two sound the same, the domain's spelling stands."""
        return self._words(stretch)[0]

    def _odds_needed(self, stretch: Stretch, dispute: Features, favour: float | None) -> float:
        if favour is not None:
            return -favour
        if not dispute["value"]:
            # The decoders know the wording only of a sentence that they mostly got right.
            return math.inf if dispute["agreement"] > 0.5 and _is_quibble(*self._words(stretch)) else 0.0
        # The decoders' words were held to the grammar, so free ones that fit the sound even worse were hardly said.
        if dispute["gain"] < 0 or self.is_groping(stretch):
            return math.inf
        # A value that the decoders themselves think wrong is not held so hard against words that the other is sure of.
        is_outweighed = dispute["ours"] < 0 < dispute["theirs"]
        return KEEP_VALUES * dispute["agreement"] ** 2 / (2 if is_outweighed else 1)

    def _words(self, stretch: Stretch) -> tuple[list[Word], list[Word]]:
        return [self.first[at] for at in stretch.ours], [self.second[at] for at in stretch.theirs]

    def _gain(self, ours: range, theirs: range) -> float:
        """Say how much better the second's words fit the sound, under the decoders' own acoustic model."""
        if not self._is_aligned:
            return 0.0
        gain = sum(self.second[at]["evidence"]["gain"] for at in theirs)
        gain -= sum(self.first[at]["evidence"]["gain"] for at in ours)
        return math.copysign(math.sqrt(abs(gain)), gain)

    def _of_word(self, heard_by: str, own: float, support: float) -> Features:
        """Describe a word by its `own` ear's odds, and the `support` of the other ear or of the dispute that it won."""
        length = math.log(len(self.first))
        found = {"is": 1.0, "own": own, "support": support, "length": length}
        by_ear = {
            f"{ear}_{name}": found[name] * (ear == heard_by) for ear in (BOTH, DECODERS, NEURAL) for name in found
        }
        return {**by_ear, **self._whole}


def is_slight(word: Word) -> bool:
    return word["end"] - word["start"] <= SLIGHT_SECONDS


def _is_quibble(ours: Sequence[Word], theirs: Sequence[Word]) -> bool:
    """Tell whether the second opinion adds or swaps one slight word, and no word there could turn a value down."""
    return len(ours) <= len(theirs) == 1 and all(is_slight(word) and word["word"] in PLAIN for word in (*ours, *theirs))


def _ours(words: Sequence[Word]) -> float:
    return log_odds(by_duration(words, [word["confidence"] for word in words])) if words else 0.0


def _theirs(words: Sequence[Word]) -> float:
    return log_odds(min(fmean(word.get("posterior", 1.0) for word in words), SUREST)) if words else 0.0
