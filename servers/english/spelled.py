"""Letters and digits as callers say them one by one: "double t", "b as in boy", "triple five", "sierra"."""

import re
from collections.abc import Sequence
from itertools import groupby

from servers.english.alphabet import CODE_WORDS
from servers.english.numbers import digits, read_digits

_NAMES = "ay bee cee dee ee ef gee aitch eye jay kay el em en oh pee cue ar ess tee you vee - ex why zed".split()
# Words that a recognizer writes for a letter. They are letters only among others.
LETTER_NAMES = dict(zip(_NAMES, "abcdefghijklmnopqrstuvwxyz", strict=True))
LETTER_NAMES |= {"be": "b", "see": "c", "sea": "c", "are": "r", "tea": "t", "zee": "z", "queue": "q"}
LETTER_NAMES |= {word: word[0] for word in CODE_WORDS}
_TIMES = {"double": 2, "triple": 3, "treble": 3}
HUMS = frozenset(("um", "uh", "er", "erm"))
SIGNS = {"dot": ".", "period": ".", "point": ".", "underscore": "_", "dash": "-", "hyphen": "-", "plus": "+"}
SIGNS |= {"at": "@", "apostrophe": "'", "slash": "/"}

_EXAMPLE = re.compile(r"(?i)(?<![\w'])(\w+),? (?:as in|as for|for|like in|like) (\w+)")
_MISHEARD_EXAMPLE = re.compile(r"(?i)(?<![\w'])\w+(?:'m)?(?:,? (?:as|has|have)|'s) (?:in|an|and) ([a-z]{2,})")
_RUN_OF_EXAMPLES, _LONG_RUN = 3, 5
# A recognizer may hyphenate said words and clusters of letters along with the letters: "Smith-SM-Y-T-H".
_CHAIN = re.compile(r"\b(?:[A-Za-z]+-)+[A-Z]-[A-Z]\b(?:-[A-Za-z]+\b)*")
_JOINED = re.compile(r"(?i)(?<![\w'])[a-z0-9](?:[-.][a-z0-9]\b){1,}\.?(?![\w@])")
_REPEATED = re.compile(r"(?i)\b(double|triple|treble)[ -](\w+)\b")


def without_examples(text: str) -> str:
    """Leave the letter of "b as in boy". After "as in" the example decides, since it is heard better."""

    def letter(match: re.Match[str]) -> str:
        said, example = as_letter(match[1]), match[2].lower()
        is_example = said == example[0] or (said and " as in " in match[0].lower())
        return example[0] if is_example and len(example) > 1 else match[0]

    # In a run of them, "he has in dog" can only be D, whatever became of the letter and the "as in".
    if len(_MISHEARD_EXAMPLE.findall(text)) >= (_RUN_OF_EXAMPLES if " as in " in text.lower() else _LONG_RUN):
        text = _MISHEARD_EXAMPLE.sub(lambda match: match[1][0].lower(), text)
    return _EXAMPLE.sub(letter, text)


def one_by_one(text: str) -> str:
    """Write each spelled letter as a word of its own."""

    def repeated(match: re.Match[str]) -> str:
        if match[0].lower() in ("double u", "double you"):
            return "w"
        symbol = as_letter(match[2]) or read_digits([match[2].lower()]) or match[2]
        said = match[2] if match[2].isalpha() and (symbol.isdecimal() or match[2].lower() == "oh") else symbol
        return " ".join([said] * _TIMES[match[1].lower()]) if len(symbol) == 1 else match[0]

    def unchained(match: re.Match[str]) -> str:
        return " ".join(" ".join(link) if link.isupper() else link for link in match[0].split("-"))

    text = _CHAIN.sub(unchained, re.sub(r"(?i)\b(\w)[ -]as in[ -]", r"\1 as in ", text))
    text = _JOINED.sub(lambda match: " ".join(re.findall(r"\w", match[0])), text)
    return _REPEATED.sub(repeated, without_examples(re.sub(r"(?i)\b(?:capital|lower ?case) (?=\w\b)", "", text)))


def as_letter(word: str) -> str:
    """Give the letter that a word is or names, or else nothing."""
    word = word.lower()
    return word if len(word) == 1 and word.isalpha() else LETTER_NAMES.get(word, "")


def is_number(word: str) -> bool:
    return word.isdecimal() or bool(read_digits([word]))


def in_figures(words: Sequence[str]) -> list[str]:
    """Replace each run of number words by its digits. An "o" or "oh" with no digit beside it is left."""
    found: list[str] = []
    for is_run, group in groupby(words, lambda word: word != "o" and word.isalpha() and is_number(word)):
        run = list(group)
        found += [read_digits(run)] if is_run and set(run) != {"oh"} else run
    return found


def aloud(symbols: str) -> list[str]:
    """Name each letter, digit and sign."""
    signs = {sign: name for name, sign in reversed(SIGNS.items())}
    return [digits(symbol) or signs.get(symbol, symbol.upper()) for symbol in symbols if not symbol.isspace()]


def from_key_pairs(keys: str) -> str | None:
    """Read two keys for each symbol: its key, and its place on that key. Place 0 is the digit itself."""
    on_keys = ("0 ", "1@.-_", "2ABC", "3DEF", "4GHI", "5JKL", "6MNO", "7PQRS", "8TUV", "9WXYZ")
    symbols = [on_keys[int(key)][int(place) :][:1] for key, place in zip(keys[::2], keys[1::2], strict=False)]
    return "".join(symbols) if symbols and all(symbols) and len(keys) % 2 == 0 else None
