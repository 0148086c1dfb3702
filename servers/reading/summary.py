"""Scores a summary for how much of the story it tells."""

from typing import NamedTuple

from servers.reading.book import Book
from servers.reading.summary_terms import terms_of


class Summary(NamedTuple):
    """`score` is from 0 to 1. `left_out` has a sentence of the story for each part that was not told."""

    score: float
    left_out: list[str]


def score_summary(book: Book, text: str) -> Summary:
    said = set(terms_of(text)) - {""}
    left_out = [" ".join(page.words) for page in book.pages if len(said & set(terms_of(" ".join(page.words)))) < 3]
    return Summary(1 - len(left_out) / len(book.pages), left_out)
