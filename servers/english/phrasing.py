"""Where a caller breaks off between phrases: at punctuation when typing, and at a pause when speaking."""

import re
from itertools import pairwise

from servers.english.normalise import spoken_form
from servers.messages.hypotheses import Word

SHORTEST_PAUSE_SECONDS = 0.25

_WORD_OR_BREAK = re.compile(r"([a-z]+(?:'[a-z]+)*)|[,.;:?!](?!\w)|[,;?!]| -+ ")


def typed_words(text: str) -> tuple[list[str], list[int]]:
    """Give the words that `spoken_words` does, and the positions of those that follow punctuation."""
    words: list[str] = []
    breaks = set()
    for word in _WORD_OR_BREAK.findall(spoken_form(text).lower()):
        if word:
            words.append(word)
        else:
            breaks.add(len(words))
    return words, sorted(breaks - {0, len(words)})


def pauses_in(words: list[Word]) -> list[int]:
    """Give the positions of the words that follow a pause."""
    gaps = (after.get("start", 0) - before.get("end", 0) for before, after in pairwise(words))
    return [at for at, gap in enumerate(gaps, 1) if gap >= SHORTEST_PAUSE_SECONDS]
