"""Finds the speakers that a name could mean."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from rapidfuzz import fuzz, process

from .names import is_same_first_name, name_words

# Scores out of 100: a slip of the pen, and a name that is only worth suggesting.
SAME, NEAR = 86, 70
MOST_GUESSES = 3


class Person(NamedTuple):
    name: str
    words: list[str]
    events: list[int]


class People:
    def __init__(self, appearances: Iterable[tuple[str, int]]) -> None:
        self._by_name: dict[str, Person] = {}
        self._by_word: defaultdict[str, list[Person]] = defaultdict(list)
        for name, event in appearances:
            if not (words := name_words(name)):
                continue
            if (key := " ".join(words)) not in self._by_name:
                self._by_name[key] = Person(name, words, [])
                for word in set(words):
                    self._by_word[word].append(self._by_name[key])
            self._by_name[key].events.append(event)

    def named(self, said: str) -> list[Person]:
        """Find people by the whole name, or else with a short first name, no middle name, or one name alone."""
        words = name_words(said)
        if person := self._by_name.get(" ".join(words)):
            return [person]
        bearers = self._by_word.get(words[-1], []) if words else []
        if len(words) == 1:
            return [person for person in bearers if person.words[-1] == words[0]] or bearers
        in_any_order = [person for person in bearers if {*words} <= {*person.words}]
        return in_any_order or [
            person for person in bearers if len(words) <= 3 and is_same_first_name(words[0], person.words[0])
        ]

    def nearest(self, said: str) -> tuple[list[Person], bool]:
        """Find the people with the most similar names, and whether the first is so near as to be meant."""
        text = " ".join(name_words(said))
        found = process.extract(text, self._by_name.keys(), scorer=fuzz.ratio, score_cutoff=NEAR, limit=MOST_GUESSES)
        scores = [score for _, score, _ in found] + [0.0]
        is_meant = scores[0] >= SAME and scores[0] - scores[1] >= 5
        return [self._by_name[key] for key, _, _ in found[: 1 if is_meant else None]], is_meant
