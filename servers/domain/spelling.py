"""Finds the entry of a word list that a caller has spelled, aloud or on a keypad."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from servers.domain.task import concept_key
from servers.phoenix.grammar import Grammar

FEWEST_LETTERS = 3
# Of the letters said, this share may be wrong.
MOST_WRONG = 0.4
# Letters whose names differ by one weak consonant. Taking one for another is half a mistake.
_ALIKE = ("bcdegptvz", "ahjk", "fsx", "mn", "iry", "qu", "lo")
_GROUP = {letter: group for group in _ALIKE for letter in group}
_KEYPAD = {
    letter: key
    for key, letters in zip("23456789", "abc def ghi jkl mno pqrs tuv wxyz".split(), strict=True)
    for letter in letters
}
_NAMES = {"oh": "o", "you": "u", "see": "c", "be": "b", "are": "r", "why": "y", "eight": "a", "and": "n", "in": "n"}
_CODE_WORDS = (
    "alpha bravo charlie delta echo foxtrot golf hotel india juliet kilo lima mike november oscar papa quebec romeo "
    "sierra tango uniform victor whiskey xray yankee zulu"
).split()


class Entry(NamedTuple):
    net: str
    words: str
    value: str
    letters: str


def letters_in(words: list[str]) -> dict[int, str]:
    """The words that name letters, by position. "B as in boy" is one letter."""
    found = {}
    for at, word in enumerate(words):
        is_example = "as" in words[max(0, at - 2) : at + 1]
        if not is_example and (letter := word[0] if len(word) == 1 or word in _CODE_WORDS else _NAMES.get(word)):
            found[at] = letter
    return found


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
            named = ((" ".join(item.name for item in pattern.items), str(pattern.value)) for pattern in listed)
            self._entries[net] = [Entry(net, said, value, "".join(filter(str.isalpha, said))) for said, value in named]
        return self._entries[net]

    def by_letters(self, letters: str, concepts: Iterable[str], exactly: bool = False) -> Entry | None:
        """The nearest entry, which the caller may have spelled only the start of."""
        if len(letters) < FEWEST_LETTERS:
            return None
        entries = self._among(concepts)
        if exactly:
            return next((entry for entry in entries if entry.letters == letters), None)
        # Most of a long list is ruled out by its first two letters.
        openings = {_GROUP.get(letter, letter) for letter in letters[:2]}
        likely = [e for e in entries if any(_GROUP.get(letter, letter) in openings for letter in e.letters[:2])]
        cost, entry = min(((_distance(letters, e.letters), e) for e in likely), default=(0.0, None))
        return entry if cost <= MOST_WRONG * len(letters) else None

    def by_keys(self, keys: str, concepts: Iterable[str]) -> list[Entry]:
        """The entries that start with these keys' letters, shortest first."""
        key_of: Callable[[str], str] = _KEYPAD.__getitem__
        found = (e for e in self._among(concepts) if "".join(map(key_of, e.letters[: len(keys)])) == keys)
        return sorted(found, key=lambda entry: len(entry.letters))


def _distance(heard: str, name: str) -> float:
    """Edit distance, with the end of the name nearly free to leave out."""
    costs = [float(at) for at in range(len(name) + 1)]
    for row, said in enumerate(heard, 1):
        diagonal, costs[0] = costs[0], row
        for at, letter in enumerate(name, 1):
            swap = 0 if said == letter else 0.5 if said in _GROUP.get(letter, "") else 1
            diagonal, costs[at] = costs[at], min(costs[at] + 1, costs[at - 1] + 1, diagonal + swap)
    return min(cost + (0.3 + 0.02 * (len(name) - at)) * (at < len(name)) for at, cost in enumerate(costs))
