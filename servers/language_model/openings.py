"""How a reply begins: the probability of each top-level net coming first, in each dialogue state."""

from collections.abc import Mapping, Sequence

from servers.domain.task import concept_key
from servers.language_model.classes import is_class
from servers.language_model.shares import Shares
from servers.language_model.states import WITHHELD_CONSENT
from servers.phoenix.grammar import Grammar, is_concept

# With the bare answer, or with a sentence that holds it. The rest is as if unprompted.
BARE_ANSWER, ANSWER_IN_A_SENTENCE = 0.55, 0.25
# Asked for a slot, a caller says "Friday" this many times for each "leaving on Friday".
VALUE_ALONE = 2.0
# Asked which Portland, a caller says "Maine" or "the first" this much more often than a city again.
TELLS_APART = 5.0
# A net keeps this much of its weight for each concept in it that only other frames have, down to a floor.
OTHER_FRAME, LEAST_KEPT = 0.25, 0.1


class Openings:
    """Weighs the ways to begin a reply. `answers` names the concepts that answer each dialogue state."""

    def __init__(self, grammar: Grammar, shares: Shares, answers: Mapping[str, Sequence[str]]) -> None:
        self._grammar, self._shares, self._answers = grammar, shares, answers
        self._slots = [name for name in grammar.top_level() if grammar.nets[name].patterns]

    def probabilities(self, state: str) -> dict[str, float]:
        kind, _, subject = state.partition(":")
        bare = self._bare_answers(state)
        unprompted = self._unprompted(frame=subject.partition(".")[0])
        sentences = (name for name in self._slots if not is_concept(name))
        holding = {name: unprompted[name] for name in sentences if self._grammar.reachable([name]).keys() & bare}
        groups = [
            (self._answering(bare, kind, subject), BARE_ANSWER + ANSWER_IN_A_SENTENCE * (not holding)),
            (holding, ANSWER_IN_A_SENTENCE),
        ]
        groups.append((unprompted, 1 - sum(share for weights, share in groups if weights)))
        probabilities = dict.fromkeys(self._slots, 0.0)
        for weights, share in groups:
            total = sum(weights.values())
            for name, weight in weights.items():
                probabilities[name] += share * weight / total
        return probabilities

    def _bare_answers(self, state: str) -> list[str]:
        keys = set(map(concept_key, self._answers.get(state, ())))
        answers = [name for name in self._slots if name == WITHHELD_CONSENT or is_concept(name)]
        return [name for name in answers if concept_key(name) in keys]

    def _unprompted(self, frame: str) -> dict[str, float]:
        weights = {name: self._shares.of_net(name) * self._grammar.likelihoods.get(name, 1) for name in self._slots}
        # A long list is not said more often than a short one, but as often as the other nets say it.
        classes = [name for name in self._slots if is_class(self._grammar.nets[name])]
        others = {name: weight for name, weight in weights.items() if name not in classes}
        if used := self._uses(classes, others):
            weights |= _scaled(used, sum(weights[name] for name in used))
        foreign = set(self._slots) - set(self._grammar.frames.get(frame, self._slots))
        for name in self._slots:
            said = sum(times for concept, times in self._shares.concepts_in(name).items() if concept in foreign)
            weights[name] *= max(OTHER_FRAME**said, LEAST_KEPT)
        return weights

    def _answering(self, bare: list[str], kind: str, subject: str) -> dict[str, float]:
        """Weigh the bare answers. What is rare unprompted, such as digits, is not rare once it is asked for."""
        weights = {name: self._shares.of_net(name) * max(self._grammar.likelihoods.get(name, 1), 1) for name in bare}
        if kind == "which":
            for name in set(bare) - set(self._bare_answers(f"ask:{subject}")):
                weights[name] *= TELLS_APART
        elif kind == "ask" and (values := self._uses(bare, weights)):
            holders = (name for name in bare if self._uses(bare, {name: 1.0}))
            weights |= _scaled(values, VALUE_ALONE * sum(weights[name] for name in holders))
        return weights

    def _uses(self, names: list[str], callers: Mapping[str, float]) -> dict[str, float]:
        """How often the callers, by their weights, say each of the names that they say at all."""
        uses = {
            name: sum(
                weight * self._shares.concepts_in(caller).get(name, 0)
                for caller, weight in callers.items()
                if caller != name
            )
            for name in names
        }
        return {name: times for name, times in uses.items() if times}


def _scaled(weights: Mapping[str, float], total: float) -> dict[str, float]:
    return {name: total * weight / sum(weights.values()) for name, weight in weights.items()}
