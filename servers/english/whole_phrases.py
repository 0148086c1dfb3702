"""Reads a phrase by rules that each match all of it, so that no word is ever skipped."""

import re
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from servers.english.cues import AROUND_A_NUMBER
from servers.english.numbers import read_numbers

Meaning = TypeVar("Meaning")

# No date or time is longer, and the limit bounds the work of the rules.
MOST_WORDS = 30


class UnusableError(Exception):
    """Words that give no date or time. Its one argument is the problem: "unclear", "impossible", "past" or "future"."""


class Rules(Generic[Meaning]):
    """Patterns, each with the function that gives its meaning. The first that matches a whole phrase decides.

    A function gets the caller's context and then the pattern's groups. Phrases compose when it reads a group in turn.
    """

    def __init__(self, tried_first: "Rules[Meaning] | None" = None) -> None:
        self._rules: list[tuple[str, Callable[..., Meaning]]] = list(tried_first._rules) if tried_first else []

    def add(self, *patterns: str) -> Callable[[Callable[..., Meaning]], Callable[..., Meaning]]:
        def register(function: Callable[..., Meaning]) -> Callable[..., Meaning]:
            self._rules += [(pattern, function) for pattern in patterns]
            return function

        return register

    def read(self, text: str, context: object) -> Meaning:
        for pattern, function in self._rules:
            if match := re.fullmatch(pattern, text):
                if match.groupdict():
                    return function(context, **match.groupdict())
                return function(context, *match.groups())
        raise UnusableError("unclear")


def plain_text(words: Sequence[str], rewrites: Sequence[tuple[str, str]]) -> str:
    """Write words as rules expect them: numbers as "3" and "3th", and one spelling for each group of synonyms."""
    if len(words) > MOST_WORDS:
        raise UnusableError("unclear")
    tokens = read_numbers(words)
    if all(isinstance(token, int) or token in AROUND_A_NUMBER for token in tokens):
        # A bare answer comes with the words around it, as in "make it seven please".
        places = [at for at, token in enumerate(tokens) if isinstance(token, int) or token in ("oh", "th")]
        tokens = tokens[places[0] : places[-1] + 1] if places else tokens
    text = re.sub(r"(?<=\d) th\b", "th", " ".join(map(str, tokens)))
    for pattern, replacement in rewrites:
        text = " ".join(re.sub(rf"\b(?:{pattern})\b", replacement, text).split())
    return text
