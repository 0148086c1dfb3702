"""Lets the second opinion lead, in a domain whose wording the decoders know only from a few examples."""

import math
from collections.abc import Sequence

from servers.confidence.features import Features, value_words, within
from servers.confidence.opinions import Comparison
from servers.confidence.stretches import Stretch
from servers.domain.task import Task
from servers.messages.hypotheses import Word
from servers.messages.meanings import Concept

# A day or a number stays only against words that fit the sound this much worse, and differ in few of their phones.
CLEARLY_WORSE, NEAR_A_VALUE = -2.0, 0.5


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
        is_borne_out = dispute["value"] and dispute["gain"] < CLEARLY_WORSE and stretch.distance <= NEAR_A_VALUE
        return math.inf if is_borne_out else -math.inf
