"""Works out the one number that a phrase comes to: an amount, or a sum such as "me and my wife and two kids"."""

import re
from fractions import Fraction

from servers.english.amounts import amounts_in

# A phrase's shape has a letter for each word. N is a number, w any other word, and s its plural.
_WORDS_BY_LETTER = {
    "I": "me myself i",
    "a": "a an another",
    "y": "my our his her their the your",
    "&": "and plus",
    "+": "with",
    "-": "or to point of by at",
    "2": "parents twins grandparents",
    "c": "couples",
    "s": "children people family",
    "w": "boss",
}
_LETTERS = {word: letter for letter, words in _WORDS_BY_LETTER.items() for word in words.split()}
# Words that change no count, such as those that lead in to a party and those that describe its members.
_IDLE = re.compile(
    r"\b(?:just|only|it's|for|be|both|other|more|little|young|younger|older|teenage|best|of my|of our|in law)\b"
    r"|\b(?:are|we|including \w+)$|^the(?= .* of us)|\bof(?= us)"
)
_AGE = re.compile(r"\b\w+ (?:year|month) (olds?)(?: (?:son|daughter|child|kid|boy|girl|baby))?\b")
_MEMBER = re.compile(r"I|y?N[wsc2]?|[ay]?[w2]|y?s")
_PARTY = re.compile(rf"\+?(?![ws])(?:{_MEMBER.pattern})(?:(?:[&+]|(?=[Iy])|(?<!N)(?=N))(?:{_MEMBER.pattern}))*")
# This tells "a friend and two kids" from "a party two", and "two kids and me" from "two and three".
_HAS_COMPANY = re.compile(r"I[&y]|IN.*&|&I|[+c]|[ws2][&y]|N[ws]N")
# Counts of several kinds add up whatever leads in to them, as in "I want two large and a small".
_SUM = re.compile(r"[^N&+]*N[ws](&?N[ws]|&a[ws])+")
_WHOLE_PARTY = frozenset("people ppl passengers travelers travellers persons guests".split())
_COMPANIONS = frozenset(
    "kid kids child children infants babies toddlers teens teenagers sons daughters friend friends buddies colleague "
    "colleagues coworker coworkers others".split()
)


def read_count(words: list[str]) -> Fraction | None:
    """Find the one number that the words come to, if there is one."""
    members = _IDLE.sub("", _AGE.sub(r"\1", " ".join(words))).split()
    shape, numbers = _shape(members)
    if _PARTY.fullmatch(shape) and _HAS_COMPANY.search(shape):
        return _head_count(shape, numbers, members)
    shape, numbers = _shape(words)
    if _SUM.fullmatch(shape):
        return sum(numbers, Fraction(shape.count("&a")))
    return numbers[0] if len(numbers) == 1 else None


def _shape(words: list[str]) -> tuple[str, list[Fraction]]:
    letters = [_LETTERS.get(word, "s" if word.endswith("s") else "w") for word in words]
    amounts = amounts_in(words)
    for amount in amounts:
        first, last = amount.places[0], amount.places[-1]
        letters[first : last + 1] = ["N", *[""] * (last - first)]
        if first and letters[first - 1] == "a":
            letters[first - 1] = ""
        # As in "a couple of friends".
        if words[last : last + 2] == ["couple", "of"]:
            letters[last + 1] = ""
    return "".join(letters), [amount.value for amount in amounts]


def _head_count(shape: str, numbers: list[Fraction], words: list[str]) -> Fraction | None:
    """Add up a party. "The kids" are any number, so a party with them has no count."""
    counts = []
    said = iter(numbers)
    for member in _MEMBER.findall(shape):
        if member in ("s", "ys"):
            return None
        each = 2 if member.endswith("c") or ("2" in member and "N" not in member) else 1
        counts.append(each * (next(said) if "N" in member else Fraction(1)))
    if shape.startswith("NsN") and _WHOLE_PARTY.intersection(words[:3]):
        # "Four people, two adults and two kids" gives the total first.
        return counts[0] if counts[0] == sum(counts[1:]) else None
    if shape.startswith("+") and "I" not in shape:
        # "With my wife" and "with two kids" leave out the speaker, and "with two bags" does not.
        counts.append(Fraction(bool(re.match(r"\+y[w2]", shape) or _COMPANIONS.intersection(words))))
    return sum(counts, Fraction())
