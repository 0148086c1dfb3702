"""How many of something a caller asked for."""

import re

from servers.english.numbers import read_numbers

# Counts of several kinds add up, as in "two large and a small". N is a number, and w any word not marked here.
_MARKS = {"and": "&", "a": "a", "an": "a", **dict.fromkeys(("or", "to", "point", "of", "for", "by", "at"), "-")}
_SUM = re.compile(r"[w-]*Nw(&?Nw|&aw)+")


def read_count(words: list[str]) -> int | None:
    """Find the one whole number that the words come to, if there is one."""
    tokens = read_numbers(words)
    numbers = [token for token in tokens if isinstance(token, int)]
    shape = "".join("N" if isinstance(token, int) else _MARKS.get(token, "w") for token in tokens)
    if _SUM.fullmatch(shape):
        numbers = [sum(numbers) + shape.count("&a")]
    is_whole = len(numbers) == 1 and numbers[0] < 10**12 and "minus" not in words
    return numbers[0] if is_whole else None
