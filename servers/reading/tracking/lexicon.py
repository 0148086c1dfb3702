"""A story's words as chains of acoustic states, with a pause and single phones for whatever else is heard."""

from collections import Counter, defaultdict
from itertools import pairwise, product

import numpy as np

from servers.acoustics.files import Floats
from servers.acoustics.model import ALONE, FIRST, INSIDE, LAST, STATES, AcousticModel
from servers.acoustics.scoring import Scorer
from servers.reading.tracking.text import Text

PAUSE, OTHER_SOUND = -1, -2
# A word's first and last phones take the best of this many contexts: a pause, and its commonest neighbours in print.
CONTEXTS = 4


class Lexicon:
    """Lays the chains end to end: the pronunciations, then the pause, then the phones.

    Each has a word in `words`, and its states run from `firsts` to `lasts`. `steps` is the cost of entering a state.
    """

    def __init__(self, model: AcousticModel, text: Text) -> None:
        self._model = model
        ways = [[[model.phones[phone] for phone in way] for way in of_word] for of_word in text.ways]
        befores: defaultdict[int, Counter[int]] = defaultdict(Counter)
        afters: defaultdict[int, Counter[int]] = defaultdict(Counter)
        for (word, following), count in Counter(pairwise(text.spoken)).items():
            befores[following][ways[word][0][-1]] += count
            afters[word][ways[following][0][0]] += count
        chains = [
            (word, way, self._states(way, self._contexts(befores[word]), self._contexts(afters[word])))
            for word, of_word in enumerate(ways)
            for way in of_word
        ]
        self.pause = len(chains)
        for phone in sorted(model.phones.values(), key=lambda phone: phone != model.silence):
            states = [(senone,) * CONTEXTS for senone in model.plain_senones[phone].tolist()]
            chains.append((PAUSE if phone == model.silence else OTHER_SOUND, [phone], states))
        self.words = [word for word, _, _ in chains]
        lengths = np.array([len(states) for _, _, states in chains])
        self.lasts = lengths.cumsum() - 1
        self.firsts = self.lasts - lengths + 1
        self.steps = np.repeat(model.passing[[phone for _, way, _ in chains for phone in way]] / STATES, STATES)
        kinds: dict[tuple[int, ...], int] = {}
        self.kinds = np.array([kinds.setdefault(state, len(kinds)) for _, _, states in chains for state in states])
        senones = np.array(list(kinds)).T
        self._scorer = Scorer(model, senones)
        self._columns = self._scorer.columns(senones)

    def scores(self, features: Floats) -> Floats:
        """Score each frame against each kind of state. A state's kind is in `kinds`."""
        return np.asarray(self._scorer.scores(features).take(self._columns, axis=1).max(axis=1))

    def _contexts(self, neighbours: Counter[int]) -> list[int]:
        return [self._model.silence, *(phone for phone, _ in neighbours.most_common(CONTEXTS - 1))]

    def _states(self, way: list[int], befores: list[int], afters: list[int]) -> list[tuple[int, ...]]:
        """List a pronunciation's states, each with its senone in every context."""
        senones = self._model.senones
        if len(way) == 1:
            phones = [[senones(way[0], before, after, ALONE) for before, after in product(befores[:2], afters[:2])]]
        else:
            phones = [
                [senones(way[0], before, way[1], FIRST) for before in befores],
                *([senones(way[at], way[at - 1], way[at + 1], INSIDE)] for at in range(1, len(way) - 1)),
                [senones(way[-1], way[-2], after, LAST) for after in afters],
            ]
        return [state for variants in phones for state in zip(*(variants * CONTEXTS)[:CONTEXTS], strict=True)]
