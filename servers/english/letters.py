"""Which words are said letter by letter: FBI and "Plan A", but not NASA, "A dog" or a shouted STOP."""

import re
from collections.abc import Container, Sequence
from functools import cache

from servers.english.lexicon.dictionary import dictionary_file
from servers.english.numbers import cardinal

# Nothing but a list tells "NOT" from the airport "DEN", or "RAM" from "IRS".
_SHORT_WORDS = frozenset(
    "ah be by do go ha he hi if is me my no of oh ow ox so to up we add age ago aha air all and any are arm art ask "
    "bad bag bar bay bed big bit boo box boy bug bus but buy bye can cad cap car cat cow cry cup cut dad day did "
    "die dog dos dry eat egg end eye fan far fax few fix fly foo for fox fun gas get gif git gnu god got had has "
    "hat her hey him his hit hot how hub ice its job joy key kid lab lan law let lie lot low mac mad man map max "
    "may men mom moo net new nor not now off old one our out own pay pen pet pig pin pop put ram ran raw red rom "
    "run sad saw say see set she sim sip sir sit six sky son sun tax tea ten the too top toy try two use van via "
    "wan war was way web wet why win won wow yay yes yet you zip zoo".split()
)
_WORDS_WHEN_SHOUTED = frozenset("am an as at in it on or us who sea den los las san".split())
_INITIALS = frozenset("acpi eeoc ieee oecd oidc ucla uefi uuid".split())
# Where CamelCase divides. McDonald and DeWitt do not.
_HUMP = re.compile(
    r"(?<=[a-z])(?<!^(?:Mc|De|Di|Du|La|Le))(?<!^Mac)(?<!aa)(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[A-Z]{2})(?=[a-rt-z]$)"
)
_HUM = re.compile(r"h+m+|m+h*m+|s+h+|ps+t|[bg]r{2,}|z{3,}|tsk|pf+t|nth|ng")
_ONSET = r"(?:s?[cp][hlr]?|s?[kt][hrw]?|[bfg][lr]?|s[hlmnqw]?|[dw]r?|wh|chr|thr|[hjlmnqrvxz])?"
_CODA = r"(?:[lmnr]?(?:[cpst]h|ck|[cfpsx]t|s[kp]|ght?|ff|[bcdfgklmnpstvxz])?|[hrw]|wn)s?"
_SAYABLE = re.compile(rf"{_ONSET}[aeiouy]{{1,2}}(?:[^aeiouy]{{1,3}}[aeiouy]{{1,2}})*{_CODA}")
# A longer word in capitals is shouted, or made to be said.
_LONGEST_INITIALS = 5
_LETTERED = frozenset(
    "appendix avenue block class concourse exhibit gate grade group hall hepatitis letter level line model "
    "option part pier plan platform room row seat section series side size terminal track type vitamin zone".split()
)
_NUMBERS = frozenset(cardinal(number).split()[-1] for number in range(101))
_NEVER_AFTER_AN_ARTICLE = frozenset("and are as at for has in is of on or stands through to was with".split())


def spell_out(words: Sequence[str], pronounced: Container[str] = ()) -> list[list[str]]:
    """Give what is said for each word of a sentence, where only a letter's name is left in capitals.

    A word may end in a mark, which is kept. The lower-case words in `pronounced` are never spelled.
    """
    bare = [word.rstrip(".,?!") for word in words]
    said = []
    for at, word in enumerate(bare):
        neighbours = [*bare[max(0, at - 2) : at], *bare[at + 1 : at + 3]]
        if word in ("A", "a"):
            before = words[at - 1] if at else ""
            after = "".join(bare[at + 1 : at + 2]) if word == words[at] else ""
            own = ["A" if _is_the_letter_a(before, word, after) else "a"]
        else:
            own = _word(word, neighbours, pronounced)
        said.append([*own[:-1], own[-1] + words[at][len(word) :]])
    return said


def takes_a_letter(word: str) -> bool:
    """Tell whether a capital after this word is a label or part of a code, as after "gate", "twelve" or "B,"."""
    return word.lower() in _LETTERED or word in _NUMBERS or (word != "I" and _is_letter(word.rstrip(",")))


def _is_letter(word: str) -> bool:
    return len(word.removesuffix("'s")) == 1 and word[0].isupper()


def _is_the_letter_a(before: str, word: str, after: str) -> bool:
    if word == "a":
        return after == "m"
    if not after or _is_letter(after) or after in _NEVER_AFTER_AN_ARTICLE or takes_a_letter(before):
        return True
    # In a title, every word may have a capital.
    return before[-1:].isalpha() and after.islower()


def _word(word: str, neighbours: list[str], pronounced: Container[str]) -> list[str]:
    if word.lower().removesuffix("'s") not in pronounced and len(parts := _HUMP.split(word)) > 1:
        parts = [*word] if re.fullmatch("[A-Z]o[A-Z]", word) else parts  # As in IoT.
        return [said for part in parts for said in _word(part, [], pronounced)]
    stem, apostrophe, ending = word.partition("'")
    ending = apostrophe + ending.lower()
    if len(stem) == 1:
        return [stem.upper() + ending if ending in ("", "'s") else word.capitalize() if word.isupper() else word]
    is_plural = not ending and stem[-1] == "s" and stem[:-1].isupper() and len(stem) > 2
    capitals = stem[:-1] if is_plural else stem
    is_pronounced = word.lower() in pronounced or capitals.lower() in pronounced
    if not is_pronounced and ending in ("", "'s") and _is_spelled(capitals, neighbours):
        return [*capitals[:-1].upper(), capitals[-1].upper() + ("'s" if is_plural else ending)]
    return [word if stem[1:].islower() else word.capitalize()]


def _is_spelled(written: str, neighbours: list[str]) -> bool:
    word = written.lower()
    if not re.search("[aeiouy]", word):
        return not _HUM.fullmatch(word) or (written.isupper() and len(word) == 2)
    if not written.isupper() or word in _SHORT_WORDS:
        return False
    if len(word) <= 3:
        return not (_is_shouted(neighbours) and (word in _WORDS_WHEN_SHOUTED or (len(word) == 3 and _is_word(word))))
    if len(word) > _LONGEST_INITIALS or _is_word(word):
        return False
    return word in _INITIALS or word in _short_entries() or not _SAYABLE.fullmatch(word)


def _is_shouted(neighbours: list[str]) -> bool:
    capitals = [word.lower() for word in neighbours if word.isupper() and len(word) > 1]
    is_all_capitals = all(word.isupper() for word in neighbours)
    plain = [
        word in _SHORT_WORDS or len(word) > _LONGEST_INITIALS or (len(word) > 3 and _is_word(word)) for word in capitals
    ]
    return sum(plain) >= (1 if is_all_capitals else 2)


def _is_word(word: str) -> bool:
    return _short_entries().get(word, False)


@cache
def _short_entries() -> dict[str, bool]:
    """Tell whether the dictionary says each short entry as a word. It says "ucla" as letters."""
    text = dictionary_file().read_text(encoding="utf-8")
    names = dict(re.findall(r"\n([a-z])\. (.*)", text))
    entries = re.findall(rf"\n([a-z]{{3,{_LONGEST_INITIALS}}}) (.*)", text)
    return {word: phones != " ".join(map(names.__getitem__, word)) for word, phones in entries}
