"""The letters' names, as callers spell with them and recognizers confuse them."""

# Letters whose names differ by one weak consonant.
_ALIKE = ("bcdegptvz", "ahjk", "fsx", "mn", "iry", "qu", "lo")
SOUND_ALIKE = {letter: group for group in _ALIKE for letter in group}

_NAMES = {"oh": "o", "you": "u", "see": "c", "be": "b", "are": "r", "why": "y", "eight": "a", "and": "n", "in": "n"}
CODE_WORDS = (
    "alpha bravo charlie delta echo foxtrot golf hotel india juliet kilo lima mike november oscar papa quebec romeo "
    "sierra tango uniform victor whiskey xray yankee zulu"
).split()


def letters_in(words: list[str]) -> dict[int, str]:
    """Find the words that name letters, by position. "B as in boy" is one letter."""
    found = {}
    for at, word in enumerate(words):
        is_example = "as" in words[max(0, at - 2) : at + 1]
        letter = word[0] if len(word) == 1 or word in CODE_WORDS else _NAMES.get(word)
        if letter and not is_example:
            found[at] = letter
    return found
