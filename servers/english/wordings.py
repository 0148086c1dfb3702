"""The ways in which a printed word may rightly be read: "1999" as a year or a number, "Dr." as doctor or drive."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, product

from servers.english.lexicon.dictionary import Phones
from servers.english.normalise import BEFORE_OR_AFTER_A_NAME, spoken_words
from servers.english.numbers import LIKELY_YEARS, MONTHS, cardinal, in_pairs, ordinal, plural
from servers.english.numerals import said_numeral
from servers.english.words import FUNCTION_WORDS, bare

# Of each wording.
MOST_WAYS = 4
# Not part of a price, a time, a fraction or a negative number, each of which has one wording.
_NUMBER = re.compile(
    r"(?<![\d$£€])(?<!\d[-.,:/])(?<!^-)([1-9]\d{0,3}|[1-9]\d{0,2}(?:,\d{3}){1,2})((?<=0)['’]?s)?(?![^\W_]|[-.,:/]\d)"
)
_RANGE = re.compile(r"(?<![\d$£€.,:/-])([1-9]\d{0,3})[-–]([1-9]\d{0,3})(?![^\W_]|[-.,:/]\d)")
_TITLE = re.compile(r"\b(?:St|Dr)\b\.?", re.I)
_CAPITALS = re.compile(r"\b[A-Z]+\b")

Wording = tuple[str, ...]


def respellings(words: Sequence[str]) -> list[list[str]]:
    """Spell each word out in its right ways, the likeliest first. Each is still one word, with its punctuation."""
    around = ["", *words, ""]
    return [_respellings(*around[at : at + 3]) for at in range(len(words))]


def wordings(words: Sequence[str]) -> list[list[Wording]]:
    """Give each respelling as spoken words. It may have several, as that of "21" does, or none, as a dash's does."""
    spellings = respellings(words)
    said = {spelling: tuple(spoken_words(spelling)) for spelling in {one for own in spellings for one in own}}
    return [[said[spelling] for spelling in own] for own in spellings]


def ways_of(own: Iterable[Wording], known: Mapping[str, list[Phones]]) -> list[Phones]:
    """The pronunciations of one printed word, from those of spoken words."""
    ways = (way for wording in own for way in islice(product(*(known[word] for word in wording)), MOST_WAYS))
    return [joined for way in ways if (joined := sum(way, ()))]


def _respellings(before: str, word: str, after: str) -> list[str]:
    if found := _TITLE.search(word):
        follows_a_name = before.isalpha() and before.istitle() and before.lower() not in FUNCTION_WORDS
        precedes_a_name = after[:1].isupper() and not follows_a_name
        choices = [*BEFORE_OR_AFTER_A_NAME[found[0][:2].lower()][:: 1 if precedes_a_name else -1]]
    elif found := _RANGE.search(word):
        ends = [_numbers(end, is_a_day=False)[0] for end in found.groups()]
        choices = [" to ".join(ends), " ".join(ends), found[0]]
    elif found := _NUMBER.search(word):
        choices = _numbers(
            found[1], is_a_day=any(one.istitle() and bare(one).lower() in MONTHS for one in (before, after))
        )
        if found[2]:
            choices = [plural(choice) for choice in choices]
    elif (found := _CAPITALS.match(word)) and (
        said := said_numeral(before, found[0], f"{word[found.end() :]} {after}")
    ):
        choices = [said, found[0]]
    else:
        return [word]
    opening, ending = word[: found.start()], word[found.end() :]
    opening += "-" * opening[-1:].isalpha()
    return [opening + choice.replace(" ", "-") + ending for choice in dict.fromkeys(choices)]


def _numbers(printed: str, is_a_day: bool) -> list[str]:
    number = int(printed.replace(",", ""))
    plain = cardinal(number)
    if number < 100:
        return [ordinal(number), plain] if is_a_day and number <= 31 else [plain]
    counted = [plain, f"{cardinal(number - number % 100)} and {cardinal(number % 100)}" if number % 100 else plain]
    counted += [f"a {said[4:]}" for said in counted if said.startswith("one ")]
    if "," in printed:
        return counted
    return [in_pairs(number), *counted] if number in LIKELY_YEARS else [*counted, in_pairs(number)]
