"""Lets the second opinion lead, in a domain whose wording the decoders know only from a few examples."""

import math
from collections.abc import Sequence

from servers.confidence.features import Features, value_words, within
from servers.confidence.opinions import Comparison
from servers.confidence.stretches import Stretch
from servers.domain.task import Task
from servers.english.amounts import amounts_in
from servers.english.words import FUNCTION_WORDS
from servers.messages.hypotheses import Word
from servers.messages.meanings import Concept

# A day or a number stays against words that fit the sound less than this much better, and differ in at most this share
# of their phones. That is harder against another number or a word such as "for" than against one such as "sticks".
AGAINST_A_LIKELY_WORD, AGAINST_AN_ODD_WORD = (-2.0, 0.35), (2.0, 0.6)


class LedComparison(Comparison):
    """The decoders make a value out of any words that they lack. They keep their say in the listed names alone."""

    def __init__(self, first: Sequence[Word], second: Sequence[Word], concepts: Sequence[Concept], task: Task) -> None:
        values = [(one, slot) for one in within(concepts) for slot in task.slots() if slot.takes(one["name"])]
        super().__init__(first, second, value_words([one for one, _ in values]))
        self._names = set(value_words([one for one, slot in values if not slot.type.is_resolved]))

    def _spelling(self, stretch: Stretch) -> list[Word]:
        """Only the second opinion can tell "to" from "two"."""
        return super()._spelling(stretch) if self._names.intersection(stretch.ours) else self._words(stretch)[1]

    def _odds_needed(self, stretch: Stretch, dispute: Features, favour: float | None) -> float:
        if self._names.intersection(stretch.ours):
            return super()._odds_needed(stretch, dispute, favour)
        theirs = [word["word"] for word in self._words(stretch)[1]]
        is_likely = amounts_in(theirs) or FUNCTION_WORDS.issuperset(theirs)
        gain, distance = AGAINST_A_LIKELY_WORD if is_likely else AGAINST_AN_ODD_WORD
        is_borne_out = dispute["value"] and dispute["gain"] < gain and stretch.distance <= distance
        return math.inf if is_borne_out else -math.inf
