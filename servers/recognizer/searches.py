"""Gives decoders the trigram or the grammar of a dialogue state, and scores their words by the trigram."""

import json
import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pocketsphinx import Decoder, NGramModel

from servers.english.lexicon.dictionary import Phones
from servers.language_model.states import OPEN
from servers.language_model.trigram import Trigram, Vocabulary
from servers.recognizer.model_files import DICTIONARY_FILE, INDEX_FILE, MODEL_NAME, model_file
from servers.recognizer.name_tree import read_trees
from servers.recognizer.tokens import words_of

# A search takes over a kilobyte a word, for each state in each decoder. With more words than this, a decoder keeps only
# one, and makes another as an utterance begins: 8 ms for 1,600 words.
MOST_WORDS_KEPT = 1_000
# For a word that the trigram lacks, which another engine may have heard.
UNKNOWN_WORD = 1e-7


class Score(NamedTuple):
    """A word's trigram score. `order` is the length of the n-gram found: 3 with no back-off, 0 if it is unknown."""

    log_probability: float
    order: int


class Searches:
    """The language models and dictionary in a folder from `domain_language` or `sentence_language`.

    One of these serves all decoders of a process. A state that the folder lacks is taken as open.
    """

    def __init__(self, folder: Path) -> None:
        index = json.loads((folder / INDEX_FILE).read_bytes())
        self._folder = folder
        self.states: dict[str, int] = {state: number for number, state in enumerate(index["states"])}
        self._vocabulary, self._classes = Vocabulary(index["words"]), list(index["classes"].items())
        grams = np.asarray(np.load(folder / "grams.npy", mmap_mode="r"))
        arrays = (np.load(folder / model_file(number, ".npy"), mmap_mode="r") for number in self.states.values())
        self._trigrams = [Trigram(grams, *np.asarray(array)) for array in arrays]
        self.size: int = len(index["words"]) + sum(index["classes"].values())
        self._is_large = self.size > MOST_WORDS_KEPT
        self._models: dict[tuple[int, float, float], NGramModel] = {}
        self.settings: dict[str, Any] = {"dict": str(folder / DICTIONARY_FILE), "lm": None}
        self.has_grammar = self.grammar_file(OPEN).is_file()
        self.trees = read_trees(folder)
        self._ways: dict[str, list[Phones]] = {}
        for token, *phones in map(str.split, (folder / DICTIONARY_FILE).read_text(encoding="utf-8").splitlines()):
            self._ways.setdefault(token.partition("(")[0], []).append(tuple(phones))

    def grammar_file(self, state: str) -> Path:
        return self._folder / model_file(self.states.get(state, 0), ".fsg")

    def pronounce(self, token: str) -> list[Phones]:
        """Give a token's pronunciations, or none if the dictionary lacks it."""
        tree = self.trees.get(self.long_list_of(token))
        return self._ways.get(token) or (tree.pronounce(words_of(token)) if tree else [])

    def activate(self, decoder: Decoder, state: str = OPEN) -> None:
        """Switch a decoder that was made with `settings` to a state's trigram, between utterances."""
        number = self.states.get(state, 0)
        name = model_file(number)
        try:
            decoder.activate_search(name)
        except KeyError:
            decoder.add_lm(name, self._model(decoder, number))
            decoder.activate_search(name)
            for other in set(map(model_file, self.states.values())) - {name} if self._is_large else ():
                with suppress(KeyError):
                    decoder.remove_search(other)

    def scores(self, tokens: Sequence[str], state: str = OPEN) -> list[Score]:
        """Score each of a decoder's tokens but silences and noises, and then the end of the sentence."""
        found = [self._class_of(token.partition("(")[0]) for token in tokens if words_of(token)]
        grams = self._vocabulary.grams([[word for word, _ in found]])
        probabilities, orders = self._trigrams[self.states.get(state, 0)].look_up(grams)
        sizes = [*(size for _, size in found), 1]
        return [
            Score(math.log(probability / size or UNKNOWN_WORD), order)
            for probability, order, size in zip(probabilities.tolist(), orders.tolist(), sizes, strict=True)
        ]

    def long_list_of(self, token: str) -> str:
        """Give the number of the long list that a token is from, if it is from one."""
        number = token.partition("(")[0].partition(":")[2]
        return number if number in self.trees else ""

    def chance_of_class(self, number: str, state: str) -> float:
        """Give the chance that the whole answer is one name from a list."""
        scores = self.scores([f"any:{number}"], state)
        return math.exp(sum(score.log_probability for score in scores)) * int(self._classes[int(number)][1])

    def _class_of(self, token: str) -> tuple[str, int]:
        number = token.partition(":")[2]
        return self._classes[int(number)] if number.isdigit() and int(number) < len(self._classes) else (token, 1)

    def _model(self, decoder: Decoder, number: int) -> NGramModel:
        """Load a state's model with the decoder's weights. Only a new decoder reads classes, so one is made for it."""
        key = number, decoder.config["lw"], decoder.config["wip"]
        if key not in self._models:
            settings = {**dict(decoder.config.items()), "lm": None, "lmname": MODEL_NAME}
            settings |= {"fwdtree": False, "fwdflat": False, "bestpath": False, "pl_window": 0}
            lender = Decoder(**settings | {"lmctl": str(self._folder / model_file(number, ".lmctl"))})
            self._models[key] = lender.get_lm(MODEL_NAME)
        return self._models[key]
