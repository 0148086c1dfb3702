"""Finds the runs of words that make one number, and works out what they come to.

Each word is given a letter, so that the ways to say a number are regular expressions over a sentence's letters.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from servers.english.cues import HESITATIONS
from servers.english.numbers import cardinal, ordinal, read_digits, read_numbers

# Any grammar that takes numbers takes this one.
PLAINEST_NUMBER = "two"

_SCALES = {"dozen": 12, "hundred": 100, "thousand": 1000, "grand": 1000, "k": 1000, "million": 10**6, "billion": 10**9}
_PARTS = {"half": 2, "third": 3, "quarter": 4, "fourth": 4, "eighth": 8, "tenth": 10}
_VALUES = {cardinal(n): n for n in (*range(20), *range(20, 100, 10))} | {"oh": 0, "couple": 2}
_VALUES |= {ordinal(n): n for n in (*range(1, 20), *range(20, 100, 10))}
_WORDS_BY_LETTER = {
    "n": [ordinal(n) for n in (*range(11, 20), *range(20, 100, 10))],
    "r": [ordinal(n) for n in range(1, 10)],
    "R": ["third", "fourth", "eighth"],
    "1": ["one"],
    "d": [cardinal(n) for n in range(2, 10)],
    "t": [cardinal(n) for n in range(10, 20)],
    "T": [cardinal(n) for n in range(20, 100, 10)],
    "q": ["thirds", "quarters", "fourths", "eighths", "tenths"],
    "g": ["grand", "k"],
    "$": ["dollar", "dollars", "pound", "pounds", "euro", "euros"],
    "¢": ["cent", "cents", "penny", "pence"],
    # In "two twelve inch pizzas" the singular shows that the measure has a number of its own.
    "u": "ounce inch foot gallon liter litre kilo gram piece pack minute hour day night week month year".split(),
}
_LETTERS = {word: letter for letter, words in _WORDS_BY_LETTER.items() for word in words}
_LETTERS |= {"zero": "z", "oh": "o", "a": "a", "an": "a", "and": "&", "of": "f", "point": "p", "minus": "-"}
_LETTERS |= {"hundred": "H", "thousand": "K", "million": "M", "billion": "B", "dozen": "D", "couple": "c"}
_LETTERS |= {"half": "h", "quarter": "Q", "tenth": "n", "dollar": "U", "pound": "U", "euro": "U"}

_SMALL = "(?>T[1d]?|[1dt])"
_PAIR = "[1dt](?>T[1d]?|t|o[1d])(?![1dtTHuUrR])"
_FRACTION = "(?:1[hQR]|d[qQ])"
_AND_A_PART = f"&(?:a[hQ]|{_FRACTION})"
_DECIMALS = "p(?>[zo]*(?:T[1d]?|t)|[1dzo]+)"


def _scaled(scale: str, smaller: str) -> str:
    """Match a count of a scale and what is added to it. In "one thousand and two thousand" nothing is."""
    count = f"(?:(?:{smaller})(?:{_DECIMALS}|{_AND_A_PART})?|cf?|(?:{_FRACTION}|[hQ])f?a?)"
    return f"(?:{count}?{scale}(?:&?a?(?>{smaller})(?!{scale}))?|{smaller})"


_HUNDREDS = f"(?:(?:{_SMALL}|cf?)?H(?:&?{_SMALL}(?!H))?|{_PAIR}|{_SMALL})"
_WHOLE = _scaled("B", _scaled("M", _scaled("K", _HUNDREDS)))
_NUMBER = re.compile(
    "-?(?:"
    f"[1dz][1dzo]{{2,}}+(?![HKMp])"
    f"|(?:{_HUNDREDS}(?:{_DECIMALS}|{_AND_A_PART})?|cf?|ha?)?[Dg](?:{_AND_A_PART})?"
    f"|{_FRACTION}(?!f?a?[KMB])"
    f"|(?:{_WHOLE}|z)(?:{_DECIMALS}|{_AND_A_PART}|[$U]&?{_SMALL}¢|(?<=T)[rR]|(?<=[HK])&?[rRn])?"
    f"|^o?{_DECIMALS}|[chQ])"
)
_PIECE = re.compile(f"(?P<decimals>{_DECIMALS})|(?P<cents>[$U].+)|(?P<part>{_FRACTION}|[hQ])|.")
# Where a number may just as well be two: "two, seventy one", "five, Grand Avenue", "three, quarter pounders".
_LOOSE = re.compile("(?<=[1dtzo])(?=[1dtTzoQR])|(?=[Dg])|(?<=[HK])(?=&?[rRn])")
_CLOCK = re.compile("[1dt](?:T[1d]?|t|o[1d])")


class Amount(NamedTuple):
    """One number in a sentence, by the `places` of its words. A second number could begin at those that are `loose`."""

    places: tuple[int, ...]
    value: Fraction
    loose: frozenset[int]
    is_ordinal: bool
    # It is said as "one fifty" is, and so may be a time or a price with cents.
    is_pair: bool


def amounts_in(words: Sequence[str], breaks: Collection[int] = ()) -> list[Amount]:
    """Find the numbers among the words. None runs on into a word whose position is among the `breaks`."""
    places: list[int] = []
    letters = ""
    for at, word in enumerate(words):
        if at in breaks:
            places.append(at)
            letters += ","
        if word not in HESITATIONS:
            places.append(at)
            letters += _LETTERS.get(word, "w")
    found = []
    for match in _NUMBER.finditer(letters):
        own = tuple(places[match.start() : match.end()])
        loose = frozenset(own[joint.start()] for joint in _LOOSE.finditer(match[0].partition("p")[0]))
        is_ordinal = bool(re.search("(?<!1)[rRn]$", match[0]))
        value = _value([words[at] for at in own], match[0])
        found.append(Amount(own, value, loose, is_ordinal, bool(_CLOCK.fullmatch(match[0]))))
    return found


def joints_of(amounts: Iterable[Amount]) -> set[int]:
    """Give the positions of the words that are in one number with the word before."""
    return {at for amount in amounts for at in amount.places[1:]}


def numbers_in(words: Sequence[str]) -> list[int | float]:
    """List the numbers among the words. Pairs, strings of digits and ordinals are read as `read_numbers` reads them."""
    found: list[int | float] = []
    rest = 0
    for amount in amounts_in(words):
        first, last = amount.places[0], amount.places[-1]
        if any(_LETTERS[words[at]] in "phqQDgc" for at in amount.places):
            found += [token for token in read_numbers(words[rest:first]) if isinstance(token, int)]
            found.append(plain(abs(amount.value)))
            rest = last + 1
    return found + [token for token in read_numbers(words[rest:]) if isinstance(token, int)]


def plain(value: Fraction) -> int | float:
    return int(value) if value.denominator == 1 else float(value)


def could_run_together(words: Sequence[str]) -> bool:
    """Tell whether a grammar might take two numbers for one, as it would "two hundred and three hundred"."""
    return [isinstance(token, int) for token in read_numbers(words) if token != "th"] == [True]


def may_be_a_time(amount: Amount, words: Sequence[str]) -> bool:
    """Tell whether a number is as in "a table for seven thirty"."""
    hour, minute = divmod(amount.value, 100)
    is_led_in = amount.places[0] > 0 and words[amount.places[0] - 1] in ("for", "at")
    return amount.is_pair and is_led_in and hour <= 12 and minute < 60


def _value(words: list[str], letters: str) -> Fraction:
    if letters[0] == "-":
        return -_value(words[1:], letters[1:])
    if re.fullmatch("[1dzo]+", letters):
        return Fraction(int(read_digits(words)[:100]))
    # The terms that add up to the number, largest first. A scale multiplies the smaller ones before it.
    terms: list[Fraction] = []
    for piece in _PIECE.finditer(letters):
        said = words[piece.start() : piece.end()]
        previous = letters[piece.start() - 1 : piece.start()]
        if piece["decimals"]:
            terms.append(Fraction(f"0.{read_digits(said)[:100]}"))
        elif piece["cents"]:
            terms.append(Fraction(int(read_digits(said)), 100))
        elif piece["part"]:
            # "A dozen and a half" is eighteen.
            scale = re.search("[DgMB]&a?$", letters[: piece.start()])
            unit = _SCALES[words[scale.start()]] if scale else 1
            terms.append(unit * Fraction(_VALUES[said[0]] if said[1:] else 1, _PARTS[said[-1].rstrip("s")]))
        elif said[0] in _SCALES:
            larger = [term for term in terms if term >= max(_SCALES[said[0]], 1000)]
            count = sum(terms[len(larger) :]) or 1
            terms = [*larger, Fraction(count * _SCALES[said[0]])]
        elif said[0] in _VALUES:
            if piece[0] in "tTo" and previous in ("1", "d", "t"):
                terms = [100 * sum(terms, Fraction())]
            terms.append(Fraction(_VALUES[said[0]]))
    return sum(terms, Fraction())
