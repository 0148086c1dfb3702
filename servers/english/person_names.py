"""How likely a string of letters is as a person's name, and where a full name that was spelled with no break parts."""

import math
import random
from collections import Counter
from functools import cache
from pathlib import Path

from servers.english.lexicon.dictionary import dictionary_file

# Of the names that callers give, these shares are on the lists, only in the pronouncing dictionary, and in neither.
_LISTED, _IN_DICTIONARY, _NEW = 0.7, 0.15, 0.15
_DICTIONARY_SIZE = 125_000
# The chance that a spelled name is a full one, where one word would do.
_FULL_NAME = 0.2
_ORDER = 4
_SHORTEST_PART = 2


def is_given_name(word: str) -> bool:
    return word in _lists()[0]


def is_listed(word: str) -> bool:
    return any(word in names for names in _lists())


def log_probability(word: str) -> float:
    """Weigh one lower-case word as a given name or a surname."""
    listed = sum(_by_rank(word, names) for names in _lists()) / 2
    return math.log(_LISTED * listed + _unlisted(word))


def parted(letters: str) -> list[str]:
    """Part letters into a given name and a surname, if that is likelier than their being one name."""
    given, surnames = _lists()
    ways: dict[tuple[str, ...], float] = {(letters,): math.exp(log_probability(letters))}
    for at in range(_SHORTEST_PART, len(letters) - _SHORTEST_PART):
        first, last = letters[:at], letters[at:]
        if first in given:
            surname = _LISTED * _by_rank(last, surnames) + _unlisted(last)
            ways[first, last] = _FULL_NAME * _by_rank(first, given) * surname
    return list(max(ways, key=lambda way: ways[way]))


def draw(chance: random.Random) -> str:
    """Make up a full name, for a simulated caller."""
    return " ".join(chance.choice(list(names)[:100]).title() for names in _lists())


def _by_rank(word: str, names: dict[str, int]) -> float:
    """Give a listed name its share by Zipf's law, flattened at the top."""
    return 1 / (names[word] + 20) / math.log(len(names) / 20) if word in names else 0.0


def _unlisted(word: str) -> float:
    return _IN_DICTIONARY * (word in _dictionary()) / _DICTIONARY_SIZE + _NEW * _by_letters(word) + 1e-300


def _by_letters(word: str) -> float:
    """Weigh a word by the letter sequences of the listed names, with each context smoothed by the shorter one."""
    counts, text, probability = _letter_counts(), f"{'^' * (_ORDER - 1)}{word}$", 1.0
    for at in range(_ORDER - 1, len(text)):
        chance = 1 / 27
        for start in range(at, at - _ORDER, -1):
            chance = (counts[text[start : at + 1]] + 10 * chance) / (counts[text[start:at] + "*"] + 10)
        probability *= chance
    return probability


@cache
def _lists() -> list[dict[str, int]]:
    """Give the ranks of the given names, and of the surnames."""
    _, _, text = Path(__file__).with_suffix(".txt").read_text().partition("\n")
    return [{name: rank for rank, name in enumerate(part.split())} for part in text.split("\n\n")]


@cache
def _dictionary() -> frozenset[str]:
    with dictionary_file().open(encoding="utf-8") as lines:
        return frozenset(line.partition(" ")[0] for line in lines)


@cache
def _letter_counts() -> Counter[str]:
    """Count each sequence of letters, and as "ab*" how often anything follows "ab"."""
    texts = [f"{'^' * (_ORDER - 1)}{name}$" for names in _lists() for name in names]
    longest = Counter(text[at : at + _ORDER] for text in texts for at in range(len(text) - _ORDER + 1))
    counts: Counter[str] = Counter()
    for letters, times in longest.items():
        for start in range(_ORDER):
            counts[letters[start:]] += times
            counts[letters[start:-1] + "*"] += times
    return counts
