"""What a search finds. A token is a word, or a whole name from a list."""

from collections.abc import Iterator
from typing import NamedTuple

from servers.acoustics.spectra import FRAMES_PER_SECOND
from servers.messages.hypotheses import Word

Tokens = tuple[str, ...]


class Span(NamedTuple):
    """From the frame `start` up to the frame `end`."""

    token: str
    start: int
    end: int


def words_of(token: str) -> list[str]:
    """The words behind a token, such as `new_york:2(2)`. None for silence and noises."""
    return [] if token[0] in "<[(+" else token.partition("(")[0].partition(":")[0].split("_")


def text_of(tokens: Tokens) -> str:
    return " ".join(word for token in tokens for word in words_of(token))


def timed_words(span: Span) -> Iterator[Word]:
    """The words of a name share its time, by their length."""
    words, start = words_of(span.token), span.start / FRAMES_PER_SECOND
    for word in words:
        length = (span.end - span.start) / FRAMES_PER_SECOND * len(word) / len("".join(words))
        yield Word(word=word, start=start, end=(start := start + length))
