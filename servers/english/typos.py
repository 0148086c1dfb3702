"""Slips of the keyboard in words that are too short or too important to match loosely."""

import re
from collections.abc import Iterable

# A slip in a shorter word often makes another real word: "on" of "no", or "might" of "right".
_SHORTEST_JUMBLED = 3
_SHORTEST_MISSPELT = 7


def meant_by(typed: str, words: Iterable[str]) -> str:
    """Give the word that was stretched ("yesss"), jumbled ("rihgt") or misspelt ("corect"), or else what was typed."""
    return next((word for word in words if _is_a_slip(typed, word)), typed)


def _is_a_slip(typed: str, word: str) -> bool:
    ways = ["+".join(word) + "+"]
    if len(word) >= _SHORTEST_JUMBLED:
        ways += [word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word) - 1)]
    if len(word) >= _SHORTEST_MISSPELT:
        ways += [f"{word[:at]}.?{word[at + skipped :]}" for at in range(1, len(word)) for skipped in (0, 1)]
    return re.fullmatch("|".join(ways), typed) is not None
