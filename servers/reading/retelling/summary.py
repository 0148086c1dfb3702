"""Scores a summary for how much of the story it tells.

The story is cut into parts, and the summary's words are aligned to them, so that a word counts only for the part that
is being told. What a part's words are worth depends on how much they belong to that part and matter in the story.
"""

import math
from collections import Counter
from itertools import groupby
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from servers.english.everyday import fluency, is_english
from servers.english.normalise import spoken_words
from servers.english.terms import term_of

MAX_CHARACTERS = 20_000
_PARTS = range(3, 7)
_PART_WORDS = 60
# A part is told in full by as much as its best few words are worth.
_ENOUGH_WORDS = 3
_TOLD = 0.3
# In the worth of a word, which is about 1.
_MOVE_COST, _JUMP_COST = 0.3, 1.0
_ENOUGH_ON_TOPIC = 0.6
_COPIED_WORDS = 8


class Summary(NamedTuple):
    """A score from 0 to 1, with a sentence of the story for each part that was `left_out`."""

    score: float
    left_out: list[str]


class _Sentence(NamedTuple):
    printed: str
    words: list[str]

    @property
    def terms(self) -> list[str]:
        return [term for word in self.words if (term := term_of(word))]


def score_summary(sentences: list[list[str]], text: str) -> Summary:
    """Score the `text` against a story's printed sentences."""
    parts = _parts(sentences)
    if not parts:
        return Summary(0, [])
    story = [word for part in parts for sentence in part for word in sentence.words]
    words = _respelt(spoken_words(text[:MAX_CHARACTERS]), story)
    terms = [term for word in words if (term := term_of(word))]
    worths = _worths(parts)
    told = [_coverage(said, worth) for said, worth in zip(_aligned(terms, worths), worths, strict=True)]
    on_topic = len(set(terms) & set().union(*worths)) / max(1, len(set(terms)))
    manner = fluency(words) * min(1, on_topic / _ENOUGH_ON_TOPIC) * (1 - _copied(words, story) / 2)
    # A child is told that a part is missing only if its words are scarce in the whole summary too.
    left_out = [
        _gist(part, {term: value for term, value in worth.items() if term not in terms})
        for part, worth, share in zip(parts, worths, told, strict=True)
        if share < _TOLD and _coverage(set(terms), worth) < 2 * _TOLD
    ]
    return Summary(round(manner * sum(told) / len(told), 2), left_out)


def _parts(story: list[list[str]]) -> list[list[_Sentence]]:
    """Cut the story into runs of sentences, of about equal length."""
    printed = [_Sentence(text, spoken_words(text)) for text in map(" ".join, story)]
    sentences = [sentence for sentence in printed if sentence.terms]
    lengths = np.array([len(sentence.words) for sentence in sentences])
    count = np.clip(math.ceil(lengths.sum() / _PART_WORDS) + 1, _PARTS[0], _PARTS[-1])
    numbers = (lengths.cumsum() - lengths / 2) * count // max(1, lengths.sum())
    return [[pair[1] for pair in run] for _, run in groupby(zip(numbers, sentences, strict=True), lambda pair: pair[0])]


def _respelt(words: list[str], story: list[str]) -> list[str]:
    """Mend each word that is not English and is one slip from a word of the story."""
    known = dict.fromkeys(story)

    def respelt(word: str) -> str:
        if word in known or len(word) < 4 or is_english(word):
            return word
        nearest = process.extractOne(word, list(known), scorer=OSA.distance, score_cutoff=1 + (len(word) > 6))
        return nearest[0] if nearest else word

    return [respelt(word) for word in words]


def _worths(parts: list[list[_Sentence]]) -> list[dict[str, float]]:
    counts = [Counter(term for sentence in part for term in sentence.terms) for part in parts]
    in_parts = Counter(term for count in counts for term in count)
    rarity = {term: math.log((len(parts) + 0.5) / n) / math.log(len(parts) + 0.5) for term, n in in_parts.items()}
    return [{term: (1 + math.log(n) / 2) * math.sqrt(rarity[term]) for term, n in count.items()} for count in counts]


def _aligned(terms: list[str], worths: list[dict[str, float]]) -> list[set[str]]:
    """Find the terms said of each part, by Viterbi. Moving on to the next part costs less than jumping about."""
    numbers = np.arange(len(worths))
    step = numbers[:, None] - numbers
    costs = np.select([step == 0, step == 1], [0, _MOVE_COST], _JUMP_COST)
    best, origins = np.zeros(len(worths)), []
    for term in terms:
        origins.append((best - costs).argmax(axis=1))
        best = (best - costs).max(axis=1) + [worth.get(term, 0) for worth in worths]
    said: list[set[str]] = [set() for _ in worths]
    part = best.argmax()
    for term, origin in zip(reversed(terms), reversed(origins), strict=True):
        said[part].add(term)
        part = origin[part]
    return said


def _coverage(said: set[str], worth: dict[str, float]) -> float:
    """Tell how much of a part was told. One word may be chance and counts for little, and a long part takes more."""
    found = sum(worth.get(term, 0) for term in said)
    enough = sum(sorted(worth.values())[-max(_ENOUGH_WORDS, math.isqrt(len(worth) // 5)) :])
    chance = enough / 6
    return min(1, max(0, found - chance) / (enough - chance))


def _copied(words: list[str], story: list[str]) -> float:
    """The share of the words that are in long runs straight from the story."""
    runs = {tuple(story[at : at + _COPIED_WORDS]) for at in range(len(story) - _COPIED_WORDS + 1)}
    starts = [at for at in range(len(words)) if tuple(words[at : at + _COPIED_WORDS]) in runs]
    return len({at + offset for at in starts for offset in range(_COPIED_WORDS)}) / max(1, len(words))


def _gist(part: list[_Sentence], worth: dict[str, float]) -> str:
    """The sentence that says most of the part for its length."""
    return max(part, key=lambda one: sum(worth.get(term, 0) for term in set(one.terms)) / (len(one.words) + 8)).printed
