"""What the sentence encoder cannot tell: whom and what a story is about, and if its words are muddled or copied."""

import re
from collections import Counter
from itertools import pairwise

from rapidfuzz import process
from rapidfuzz.distance import OSA

from servers.english.everyday import is_english
from servers.english.terms import term_of, terms_in
from servers.english.words import bare

# Two terms belong together if the story has the second at most this many terms after the first.
_REACH = 4
# A few pairs are too little to go by, so these are added as good ones.
_PAIRS_OF_GRACE = 3
_COPIED_WORDS = 8


def respelt(words: list[str], story: list[str]) -> list[str]:
    """Mend each word that is not English and is one slip from a word of the story."""
    known = dict.fromkeys(story)

    def mended(word: str) -> str:
        if word in known or len(word) < 4 or is_english(word):
            return word
        nearest = process.extractOne(word, list(known), scorer=OSA.distance, score_cutoff=1 + (len(word) > 6))
        return nearest[0] if nearest else word

    return [mended(word) for word in words]


def muddled_share(clauses: list[list[str]], story: list[str], characters: set[str]) -> float:
    """Give the share of neighbouring terms that the story has, but never in that relation, as in "the tree flew".

    Anything may follow one of the `characters`, since the story often has "he" or "she" there.
    """
    terms = terms_in(story)
    related = {(first, second) for at, first in enumerate(terms) for second in terms[at + 1 : at + 1 + _REACH]}
    known = set(terms)
    pairs = [pair for clause in clauses for pair in pairwise(terms_in(clause))]
    muddled = [pair for pair in pairs if known.issuperset(pair) and pair not in related and pair[0] not in characters]
    return len(muddled) / (len(pairs) + _PAIRS_OF_GRACE)


def characters_of(title: str, text: str) -> set[str]:
    """Guess the terms for whom a story is about: those of its title, and those with a capital within a sentence."""
    names = re.findall(r"(?<=[a-z,] )[A-Z][A-Za-z]+", text)
    return set(terms_in(re.findall(r"\w+", " ".join([title, *names]).lower())))


def commonest_thing(printed: list[str]) -> str:
    """Give the story's commonest word that has a meaning of its own and is no name."""
    counts = Counter(word for word in map(bare, printed) if word.islower() and term_of(word))
    return max(counts, key=counts.__getitem__, default="thing")


def copied_share(words: list[str], story: list[str]) -> float:
    """Give the share of the words that are in long runs straight from the story."""
    runs = {tuple(story[at : at + _COPIED_WORDS]) for at in range(len(story) - _COPIED_WORDS + 1)}
    starts = [at for at in range(len(words)) if tuple(words[at : at + _COPIED_WORDS]) in runs]
    return len({at + offset for at in starts for offset in range(_COPIED_WORDS)}) / max(1, len(words))
