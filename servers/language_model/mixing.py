"""Interpolates a source's trigrams with those of adaptation texts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from servers.language_model.adaptation import Text
from servers.language_model.classes import Classes, Tagger
from servers.language_model.rules import END
from servers.language_model.smoothing import kneser_ney
from servers.language_model.states import OPEN
from servers.language_model.trigram import Floats, Grams, Trigram, Vocabulary, is_opening

# Texts don't say which prompt they answered, so after a prompt the first two words keep this much of its model.
LEAST_OF_A_STATE = 0.5


class Mixture:
    """The texts' trigrams, over one vocabulary with a source's `words` and `classes`."""

    def __init__(self, words: set[str], classes: Classes, texts: Sequence[Text]) -> None:
        self._tagger, self._class_sizes = Tagger(classes, words), {name: len(of) for name, of in classes.items()}
        tagged = [list(map(self._tagger.tag, text.words())) for text in texts]
        self.word_counts = Counter(word for sentences in tagged for sentence in sentences for word in sentence)
        self.vocabulary = Vocabulary([*words, *classes, *self.word_counts])
        self._trigrams = [kneser_ney(sentences, self.vocabulary) for sentences in tagged]
        self._weights = np.array([text.weight for text in texts])

    def mixed_with(self, trigrams: Mapping[str, Trigram]) -> Mapping[str, Trigram]:
        """Each state's trigram, interpolated at every n-gram that any of the models has."""
        if not self._trigrams:
            return trigrams
        grams = reduce(np.union1d, (trigram.grams for trigram in self._trigrams), trigrams[OPEN].grams)
        of_texts, opening, own = self._of_texts(grams), is_opening(grams), 1 - self._weights.sum()
        mixed = {}
        for state, trigram in trigrams.items():
            share = np.where(opening & (state != OPEN), max(own, LEAST_OF_A_STATE), own)
            mixed[state] = Trigram.normalised(grams, share * trigram.look_up(grams)[0] + (1 - share) * of_texts)
        return mixed

    def log_probabilities(self, strings: Sequence[Sequence[str]]) -> Floats:
        """Score each string by the texts alone. It is minus infinity if one of its words is unknown."""
        tagged = list(map(self._tagger.tag, strings))
        sizes = [self._class_sizes.get(word, 1) for words in tagged for word in (*words, END)]
        with np.errstate(divide="ignore"):
            of_words = np.log(self._of_texts(self.vocabulary.grams(tagged)) / sizes)
        owners = np.repeat(np.arange(len(tagged)), np.array([len(words) + 1 for words in tagged], np.int64))
        return np.asarray(np.bincount(owners, of_words), np.float64)

    def averaged_with(self, others: Sequence[float], strings: Sequence[Sequence[str]]) -> list[float]:
        """The mean of its probability of each string and another model's, all as logarithms."""
        return list(map(float, np.logaddexp(others, self.log_probabilities(strings)) - np.log(2)))

    def _of_texts(self, grams: Grams) -> Floats:
        each = [trigram.look_up(grams)[0] for trigram in self._trigrams]
        return np.asarray(self._weights @ each / self._weights.sum())
