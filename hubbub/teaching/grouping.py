"""Groups missed turns by their meaning."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from hubbub.review.calls import one_line
from hubbub.review.misses import MOST_MISSES, Miss
from servers.domain.examples.markup import MOST_CHARACTERS
from servers.english.normalise import spoken_words
from servers.learning.encoder import load_encoder
from servers.learning.regression import Floats

# Two groups are one if their sentences are this alike on average.
LEAST_LIKENESS = 0.45

Words = tuple[str, ...]
# The turns that have the same words, the latest first.
Wording = list[Miss]


def plain(text: str) -> str:
    """Give a caller's words with nothing in them that a file of examples would take for a mark or a comment."""
    return one_line(text.replace("[", " ").replace("]", " ")).lstrip("# ")


def words_of(text: str) -> Words:
    """Give the words by which sentences are told apart. One that is too long to be an example has none."""
    return tuple(spoken_words(plain(text))) if len(text) <= MOST_CHARACTERS else ()


@lru_cache(maxsize=2 * MOST_MISSES)
def vector_of(words: Words) -> Floats:
    return load_encoder().encode(words).sentence


def grouped(misses: Iterable[Miss]) -> list[list[Wording]]:
    """Group the wordings of some turns. In each group the commonest comes first, and then the most typical."""
    by_words: dict[Words, Wording] = {}
    for miss in misses:
        if words := words_of(miss.text):
            by_words.setdefault(words, []).append(miss)
    if not by_words:
        return []
    wordings, vectors = list(by_words.values()), np.array([vector_of(words) for words in by_words])
    groups = []
    for members in clusters(vectors):
        typicality = dict(zip(members, vectors[members] @ vectors[members].sum(axis=0), strict=True))
        members.sort(key=lambda at: (-len(wordings[at]), -round(typicality[at], 4), at))
        groups.append([wordings[at] for at in members])
    return groups


def clusters(vectors: Floats, least_likeness: float = LEAST_LIKENESS) -> list[list[int]]:
    """Cluster rows by average linkage. A chain of nearest neighbours finds each pair to merge in linear time."""
    likeness = vectors @ vectors.T
    np.fill_diagonal(likeness, -np.inf)
    growing = {at: [at] for at in range(len(vectors))}
    finished: list[list[int]] = []
    chain: list[int] = []
    while growing:
        chain = chain or [next(iter(growing))]
        last = chain[-1]
        nearest = int(likeness[last].argmax())
        if likeness[last, nearest] < least_likeness:
            finished.append(growing.pop(chain.pop()))
        elif len(chain) > 1 and likeness[last, chain[-2]] >= likeness[last, nearest]:
            other = chain[-2]
            del chain[-2:]
            share = len(growing[last]) / (len(growing[last]) + len(growing[other]))
            likeness[other] = likeness[:, other] = share * likeness[last] + (1 - share) * likeness[other]
            growing[other] += growing.pop(last)
        else:
            chain.append(nearest)
            continue
        likeness[:, last] = -np.inf
    return sorted(finished, key=min)
