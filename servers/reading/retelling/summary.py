"""Scores a summary by how many of the story's main ideas it tells, in whatever words."""

import re
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from servers.english.everyday import fluency
from servers.english.normalise import spoken_words
from servers.english.terms import terms_in
from servers.learning.regression import Floats
from servers.reading.retelling.ideas import Idea, centre_of, main_ideas, meanings_of
from servers.reading.retelling.wording import characters_of, commonest_thing, copied_share, muddled_share, respelt

if TYPE_CHECKING:
    from tasks.book.file_format.model import Book

MAX_CHARACTERS = 20_000
_CLAUSE_BREAK = re.compile(r"(?i)(?<!\bMr)(?<!\bMrs)(?<!\bDr)[.!?,;:\n]|\b(?=(?:and|but|so|then|because)\b)")
# A clause stands by itself with this many terms, or with one term and this many words.
_FEWEST_TERMS, _FEWEST_WORDS = 2, 5
# Cosines. A statement tells an idea if it is this near to it, and no other idea is nearer by the margin.
_TELLS, _MARGIN = 0.25, 0.2
# Below this cosine with the whole story, a text is about something else.
_ON_TOPIC = 0.39
_MOST_MUDDLED, _LEAST_FLUENCY, _MOST_COPIED = 0.36, 0.5, 0.5

Fault = Literal["muddled", "copied"]


class Summary(NamedTuple):
    """A score from 0 to 1. `ideas` has a sentence of the story for each main idea, and whether that was told."""

    score: float
    ideas: list[tuple[str, bool]]
    fault: Fault | None = None


def score_summary(book: "Book", text: str) -> Summary:
    ideas = main_ideas(tuple(tuple(map(" ".join, page.sentences)) for page in book.pages))
    printed = " ".join(book.words)
    story = spoken_words(printed)
    clauses = [respelt(spoken_words(clause), story) for clause in _CLAUSE_BREAK.split(text[:MAX_CHARACTERS])]
    words = [word for clause in clauses for word in clause]
    told = _ideas_told(_statements(clauses), ideas, commonest_thing(book.words))
    fault: Fault | None = None
    is_muddled = muddled_share(clauses, story, characters_of(book.title, printed)) > _MOST_MUDDLED
    if told and (is_muddled or fluency(words) < _LEAST_FLUENCY):
        told = set()
        fault = "muddled"
    elif copied_share(words, story) > _MOST_COPIED:
        fault = "copied"
    score = len(told) / max(1, len(ideas)) / (2 if fault else 1)
    return Summary(round(score, 2), [(idea.sentence, number in told) for number, idea in enumerate(ideas)], fault)


def _statements(clauses: list[list[str]]) -> list[list[str]]:
    """Join each clause that says too little by itself to the next. What is said twice counts once."""
    statements: list[list[str]] = [[]]
    for clause in clauses:
        statements[-1] += clause
        if len(terms_in(statements[-1])) >= (1 if len(statements[-1]) >= _FEWEST_WORDS else _FEWEST_TERMS):
            statements.append([])
    rest = statements.pop()
    if statements:
        statements[-1] += rest
    return list({frozenset(terms_in(words)): words for words in statements}.values())


def _ideas_told(statements: list[list[str]], ideas: list[Idea], thing: str) -> set[int]:
    """Pair statements with ideas in the story's order. One that is out of order tells the idea nearest to it."""
    if not (statements and ideas):
        return set()
    vectors = meanings_of(statements)
    if centre_of(vectors) @ centre_of(np.vstack([idea.passages for idea in ideas])) < _ON_TOPIC:
        return set()
    # The "it" of "her dog pulled it down" may well be the thing that the story is about.
    spelt_out = meanings_of([[f"the {thing}" if word == "it" else word for word in words] for words in statements])
    nearness = np.maximum(_nearness(vectors, ideas), _nearness(spelt_out, ideas))
    best = nearness.max(axis=1, keepdims=True)
    in_order = _paired_in_order(nearness * (nearness >= np.maximum(_TELLS, best - _MARGIN)))
    others = [row for statement, row in enumerate(nearness) if statement not in in_order and row.max() >= _TELLS]
    return {*in_order.values(), *(int(row.argmax()) for row in others)}


def _nearness(vectors: Floats, ideas: list[Idea]) -> Floats:
    return np.column_stack([(vectors @ idea.passages.T).max(axis=1) for idea in ideas])


def _paired_in_order(worths: Floats) -> dict[int, int]:
    """Give the pairs of row and column that are worth most together, where both only go forward."""
    best: list[tuple[float, dict[int, int]]] = [(0.0, {})] * (worths.shape[1] + 1)
    for row, own in enumerate(worths):
        above = best
        best = [above[0]]
        for column, worth in enumerate(own):
            total, pairs = above[column]
            paired = total + float(worth), pairs | {row: column}
            best.append(max(best[-1], above[column + 1], paired, key=lambda way: way[0]))
    return best[-1][1]
