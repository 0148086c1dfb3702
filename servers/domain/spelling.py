"""Finds the entry of a word list that a caller has spelled, aloud or on a keypad."""

import string
from collections.abc import Iterable
from typing import NamedTuple

from servers.domain.task import concept_key
from servers.english.alphabet import SOUND_ALIKE
from servers.phoenix.grammar import Grammar

FEWEST_LETTERS = 3
# Of the letters said, this share may be wrong.
MOST_WRONG = 0.4
_KEYPAD = str.maketrans(string.ascii_lowercase, "22233344455566677778889999")


class Entry(NamedTuple):
    net: str
    words: str
    value: str
    letters: str
    choices: tuple[str, ...]


class Speller:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._entries: dict[str, list[Entry]] = {}

    def _among(self, concepts: Iterable[str]) -> list[Entry]:
        keys = set(map(concept_key, concepts))
        return [entry for name in self._grammar.nets if concept_key(name) in keys for entry in self._of(name)]

    def _of(self, net: str) -> list[Entry]:
        if net not in self._entries:
            listed = (p for p in self._grammar.nets[net].patterns if p.value is not None)
            named = ((" ".join(item.name for item in pattern.items), pattern) for pattern in listed)
            self._entries[net] = [
                Entry(net, said, str(p.value), "".join(filter(str.isalpha, said)), p.choices) for said, p in named
            ]
        return self._entries[net]

    def by_letters(self, letters: str, concepts: Iterable[str], exactly: bool = False) -> Entry | None:
        """Find the nearest entry, which the caller may have spelled only the start of."""
        if len(letters) < FEWEST_LETTERS:
            return None
        entries = self._among(concepts)
        if exactly:
            return next((entry for entry in entries if entry.letters == letters), None)
        # Most of a long list is ruled out by its first two letters.
        openings = {SOUND_ALIKE.get(letter, letter) for letter in letters[:2]}
        likely = [e for e in entries if any(SOUND_ALIKE.get(letter, letter) in openings for letter in e.letters[:2])]
        cost, entry = min(((_distance(letters, e.letters), e) for e in likely), default=(0.0, None))
        return entry if cost <= MOST_WRONG * len(letters) else None

    def by_keys(self, keys: str, concepts: Iterable[str]) -> list[Entry]:
        """Find the entries that start with these keys' letters, shortest first."""
        found = (e for e in self._among(concepts) if e.letters[: len(keys)].translate(_KEYPAD) == keys)
        return sorted(found, key=lambda entry: len(entry.letters))


def _distance(heard: str, name: str) -> float:
    """Measure the edit distance. A letter that sounds alike is half a mistake, and the name's end is nearly free."""
    costs = [float(at) for at in range(len(name) + 1)]
    for row, said in enumerate(heard, 1):
        diagonal, costs[0] = costs[0], row
        for at, letter in enumerate(name, 1):
            swap = 0 if said == letter else 0.5 if said in SOUND_ALIKE.get(letter, "") else 1
            diagonal, costs[at] = costs[at], min(costs[at] + 1, costs[at - 1] + 1, diagonal + swap)
    return min(cost + (0.3 + 0.02 * (len(name) - at)) * (at < len(name)) for at, cost in enumerate(costs))
