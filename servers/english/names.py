"""What callers make of a written name: how they say it whole, how they type it, and what part of it they may use."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from servers.english.normalise import spoken_words
from servers.english.numbers import cardinal, digits, in_pairs
from servers.english.words import FUNCTION_WORDS

Words = tuple[str, ...]

LONGEST_PART = 4
_LONGEST_JOINED = 3
_SHORTEST_WORD = 3
# A bracketed note, a branch's number, or a company's legal form.
_NOTE = re.compile(
    r" ?[(\[][^()\[\]]*[)\]]| ?(?:(?i:\bstore )?#|\bNo\. ?)\d+|,? (?:Inc|Ltd|LLC|Corp|Co|Jr|Sr|MD)\b\.?$"
)
_TITLE = re.compile(r"(?i)^(?:the|dr|mr|mrs|ms|prof)\b\.? ")
_LABEL = re.compile(r"(?<![\d.,:])[1-9]\d{2,3}(?![\d:]|[.,]\d|st|nd|rd|th)")
_SIGN_OR_LETTERS = re.compile(r"[^A-Za-z '’(),-]|\b[A-Z]+\b")
# It may be an abbreviation.
_SHORT_WORD = re.compile(r"\b[A-Z][a-z]{1,3}\b")
_CORNER = re.compile(r"(.+) (?:&|and|at|@|/) (.+)")
_STREET = re.compile(r" (?:St|Street|Ave|Avenue|Rd|Road|Blvd|Boulevard|Dr|Drive|Ln|Lane|Way)\.?$")


class Forms(NamedTuple):
    """The forms of a whole name: those that are `said`, and those that are only `typed` or too rare to listen for."""

    said: list[Words]
    typed: list[Words]


def forms_of(name: str) -> Forms:
    """List a name as the voice says it, without its note, in the other order, and as it is typed in haste."""
    writings = _writings(name)
    said = [words for text in writings for words in _readings(text)]
    labelled = (text for text in writings if _LABEL.search(text))
    said += [_with_labels(text, say) for text in labelled for say in (in_pairs, _by_digit, _with_oh, _with_and)]
    hasty = {other: None for text in writings for other in (*_retyped(text), *_corners(text)) if other not in writings}
    typed = [*said, *(words for text in hasty for words in _readings(text))]
    respelled = (form for words in dict.fromkeys(typed) for form in _respellings(words))
    return Forms(list(dict.fromkeys(said)), [form for form in dict.fromkeys(respelled) if form not in said])


def parts_of(words: Words) -> Iterator[Words]:
    """List the runs of a name's words that could stand for it."""
    for start, first in enumerate(words):
        for end in range(start + 1, min(start + LONGEST_PART, len(words)) + 1):
            part = words[start:end]
            if FUNCTION_WORDS.isdisjoint((first, part[-1])) and max(map(len, part)) >= _SHORTEST_WORD:
                yield part


def is_everyday(word: str) -> bool:
    return word.removesuffix("'s") in _common_words()


def without_apostrophe(word: str) -> str:
    return word.replace("'", "")


def _writings(name: str) -> list[str]:
    bare = _NOTE.sub("", name).strip()
    last, comma, first = bare.partition(", ")
    writings = [name, bare, *([f"{first} {last}"] if comma and "," not in first else [])]
    return list(dict.fromkeys([*writings, *(_TITLE.sub("", text) for text in writings[1:])]))


def _corners(text: str) -> Iterator[str]:
    """Turn "Main St & Oak Ave" round, and say it as "Main and Oak"."""
    if corner := _CORNER.fullmatch(text):
        for first, second in (corner.groups(), [_STREET.sub("", street) for street in corner.groups()]):
            yield f"{first} and {second}"
            yield f"{second} and {first}"


def _respellings(words: Words) -> Iterator[Words]:
    yield words
    plain = tuple(map(without_apostrophe, words))
    yield plain
    # "A Way" is not "away".
    is_other_word = is_everyday("".join(plain)) and not FUNCTION_WORDS.isdisjoint(words)
    if len(words) <= _LONGEST_JOINED and not is_other_word:
        yield ("".join(plain),)
        for form in dict.fromkeys((words, plain)):
            yield from ((*form[:at], form[at] + form[at + 1], *form[at + 2 :]) for at in range(len(form) - 1))


def _retyped(text: str) -> Iterator[str]:
    yield re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    # "P.F. Chang's", "Wal-Mart" and "AT&T" lose their signs.
    yield re.sub(r"\.(?!\d)|(?<=[A-Za-z])[&-](?=[A-Za-z])", "", text)
    yield text.replace("&", " ")
    # Capitals tell a saint from a street, and callers leave them out.
    if re.search(r"\b(?:St|Dr|Ft)\b", text):
        yield text.lower()


def _readings(text: str) -> Iterator[Words]:
    """Read a text as typed input is read, and as the voice reads it if that can differ."""
    yield tuple(spoken_words(text))
    if _SIGN_OR_LETTERS.search(text) or not all(is_everyday(word.lower()) for word in _SHORT_WORD.findall(text)):
        # Its rules take a while to compile, and many lists never need them.
        from servers.english.aloud.reader import read_aloud

        yield tuple(spoken_words(read_aloud(text)))


def _with_labels(text: str, say: Callable[[int], str]) -> Words:
    return tuple(spoken_words(_LABEL.sub(lambda label: f" {say(int(label[0]))} ", text)))


def _by_digit(number: int) -> str:
    return digits(str(number))


def _with_oh(number: int) -> str:
    return _by_digit(number).replace("zero", "oh")


def _with_and(number: int) -> str:
    return cardinal(number).replace("hundred ", "hundred and ")


@cache
def _common_words() -> frozenset[str]:
    _, _, words = Path(__file__).with_name("common_words.txt").read_text().partition("\n")
    return frozenset(words.split())
