"""Tokens, the units that a search finds: each is a word, or a whole name from a list."""

from collections.abc import Iterator
from typing import NamedTuple

from servers.acoustics.spectra import FRAMES_PER_SECOND
from servers.messages.hypotheses import Word

Tokens = tuple[str, ...]


class Span(NamedTuple):
    """A token, from the frame `start` up to the frame `end`."""

    token: str
    start: int
    end: int


def words_of(token: str) -> list[str]:
    """Give the words of a token such as `new_york:2(2)`. Silence and noises have none."""
    return [] if token[0] in "<[(+" else token.partition("(")[0].partition(":")[0].split("_")


def text_of_tokens(tokens: Tokens) -> str:
    return " ".join(word for token in tokens for word in words_of(token))


def timed_words(span: Span) -> Iterator[Word]:
    """Give a token's words, which share its time by their length."""
    words = words_of(span.token)
    start = span.start / FRAMES_PER_SECOND
    for word in words:
        length = (span.end - span.start) / FRAMES_PER_SECOND * len(word) / len("".join(words))
        yield Word(word=word, start=start, end=start + length)
        start += length
