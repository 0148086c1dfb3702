"""Cuts a story into its main ideas, each with the vectors of the passages that tell it."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from servers.english.normalise import spoken_words
from servers.learning.encoder import load_encoder, unit
from servers.learning.regression import Floats

_FEWEST_IDEAS, _MOST_IDEAS = 3, 6
_WORDS_IN_AN_IDEA = 60
# Of a longer stretch, only so many are encoded, so that a long book is scored in seconds.
_MOST_SENTENCES = 60
_WORDS_IN_A_HEADLINE = range(6, 26)
# All storytelling is somewhat alike to the encoder. What these have in common is left out of every vector.
_ANY_STORY = """Once there was a boy who lived with his family. She went outside and saw something. He tried but he
could not do it. So they asked for help. Then the animal came and took it. He said what he wanted. She was sad and then
she was happy. It was there all the time. The man put it down and went away. In the end they all went home."""


class Idea(NamedTuple):
    """A stretch of the story, named by its most central `sentence`. `passages` has a row for each way to tell it."""

    sentence: str
    passages: Floats


@lru_cache(maxsize=16)
def main_ideas(pages: tuple[tuple[str, ...], ...]) -> list[Idea]:
    """Divide the pages' printed sentences into stretches of about equal length, between pages if there are enough."""
    pieces = [own for page in pages if (own := [sentence for sentence in page if spoken_words(sentence)])]
    words = sum(map(_words_in, pieces))
    count = np.clip(math.ceil(words / _WORDS_IN_AN_IDEA) + 1, _FEWEST_IDEAS, _MOST_IDEAS)
    if len(pieces) < count:
        pieces = [[sentence] for piece in pieces for sentence in piece]
    lengths = np.array(list(map(_words_in, pieces)))
    numbers = (lengths.cumsum() - lengths / 2) * count // max(1, words)
    stretches = (np.flatnonzero(numbers == number) for number in np.unique(numbers))
    return [_idea([sentence for at in stretch for sentence in pieces[at]]) for stretch in stretches]


def _words_in(sentences: Sequence[str]) -> int:
    return sum(len(sentence.split()) for sentence in sentences)


def _idea(sentences: Sequence[str]) -> Idea:
    sentences = sentences[:: math.ceil(len(sentences) / _MOST_SENTENCES)]
    spoken = [spoken_words(sentence) for sentence in sentences]
    alone = meanings_of(spoken)
    in_pairs = meanings_of([first + second for first, second in pairwise(spoken)])
    centre = centre_of(alone)
    suits = [len(words) in _WORDS_IN_A_HEADLINE for words in spoken]
    return Idea(sentences[int((alone @ centre + suits).argmax())], np.vstack([alone, in_pairs, centre]))


def meanings_of(sentences: Sequence[Sequence[str]]) -> Floats:
    """Give a row for each sentence, of what sets it apart from other storytelling."""
    vectors = load_encoder().sentences(sentences)
    return unit(vectors - np.outer(vectors @ _storytelling(), _storytelling()))


def centre_of(vectors: Floats) -> Floats:
    return unit(vectors.sum(axis=0))


@cache
def _storytelling() -> Floats:
    return centre_of(load_encoder().sentences([spoken_words(sentence) for sentence in _ANY_STORY.split(". ")]))
