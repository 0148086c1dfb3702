"""Finds the entry of a word list that a caller has spelled, aloud or on a keypad."""

import re
import string
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from servers.domain.task import concept_key
from servers.english.alphabet import SOUND_ALIKE
from servers.phoenix.grammar import Grammar, Net

FEWEST_LETTERS = 3
# Of the letters said, this share may be wrong.
MOST_WRONG = 0.4
# So many names that a quick measure finds nearest are measured exactly.
_SHORTLIST = 25
_KEYPAD = str.maketrans(string.ascii_lowercase, "22233344455566677778889999")
# With each letter followed by its group, a plain edit distance counts one that sounds alike as half a mistake.
_WITH_GROUP = {ord(letter): letter + SOUND_ALIKE.get(letter, letter)[0].upper() for letter in string.ascii_lowercase}


class Entry(NamedTuple):
    net: str
    words: str
    value: str
    choices: tuple[str, ...]


class _Spellings:
    """The `letters` of each of a net's names, shortest first."""

    def __init__(self, net: Net) -> None:
        self._net = net
        listed = (pattern for pattern in reversed(net.patterns) if pattern.value is not None)
        self._patterns = {" ".join(item.name for item in pattern.items): pattern for pattern in listed}
        wordings = [*reversed(self._patterns), *(net.reserve.wordings() if net.reserve else ())]
        self._wordings = sorted(wordings, key=lambda said: len(_letters_of(said)))
        self.letters = list(map(_letters_of, self._wordings))

    @cached_property
    def keys(self) -> list[str]:
        return [letters.translate(_KEYPAD) for letters in self.letters]

    @cached_property
    def _with_groups(self) -> list[str]:
        return [letters.translate(_WITH_GROUP) for letters in self.letters]

    def nearest(self, letters: str, exactly: bool) -> list[int]:
        if letters in self.letters:
            return [self.letters.index(letters)]
        if exactly:
            return []
        heard = letters.translate(_WITH_GROUP)
        length = len(heard)
        starts = [name[:length] for name in self._with_groups]
        return [at for _, _, at in process.extract(heard, starts, scorer=Levenshtein.distance, limit=_SHORTLIST)]

    def entry(self, at: int) -> Entry | None:
        said, reserve = self._wordings[at], self._net.reserve
        pattern = self._patterns.get(said) or (reserve.pattern_of(said.split()) if reserve else None)
        return Entry(self._net.name, said, str(pattern.value), pattern.choices) if pattern else None


class Speller:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._spellings_of = cache(_Spellings)

    def by_letters(self, letters: str, concepts: Iterable[str], exactly: bool = False) -> Entry | None:
        """Find the nearest entry, which the caller may have spelled only the start of."""
        if len(letters) < FEWEST_LETTERS:
            return None
        found = [
            (cost, entry)
            for names in self._among(concepts)
            for at in names.nearest(letters, exactly)
            if (cost := _distance(letters, names.letters[at])) <= MOST_WRONG * len(letters)
            if (entry := names.entry(at))
        ]
        return min(found)[1] if found else None

    def by_keys(self, keys: str, concepts: Iterable[str]) -> Entry | None:
        """Find the shortest entry that starts with these keys' letters."""
        found = []
        for names in self._among(concepts):
            fitting = (names.entry(at) for at, own in enumerate(names.keys) if own.startswith(keys))
            found.append(next(filter(None, fitting), None))
        return min(filter(None, found), key=lambda entry: len(_letters_of(entry.words)), default=None)

    def _among(self, concepts: Iterable[str]) -> Iterator[_Spellings]:
        keys = set(map(concept_key, concepts))
        return (self._spellings_of(net) for name, net in self._grammar.nets.items() if concept_key(name) in keys)


def _letters_of(said: str) -> str:
    letters = said.replace(" ", "")
    return letters if letters.isalpha() else re.sub("[^a-z]", "", letters)


def _distance(heard: str, name: str) -> float:
    """Measure the edit distance. A letter that sounds alike is half a mistake, and the name's end is nearly free."""
    costs = [float(at) for at in range(len(name) + 1)]
    for row, said in enumerate(heard, 1):
        diagonal, costs[0] = costs[0], row
        for at, letter in enumerate(name, 1):
            swap = 0 if said == letter else 0.5 if said in SOUND_ALIKE.get(letter, "") else 1
            diagonal, costs[at] = costs[at], min(costs[at] + 1, costs[at - 1] + 1, diagonal + swap)
    return min(cost + (0.3 + 0.02 * (len(name) - at)) * (at < len(name)) for at, cost in enumerate(costs))
