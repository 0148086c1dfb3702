"""The words around a phone number, an email address, a code and a message, and what to suggest for each."""

import re

from servers.english.numbers import digits
from servers.english.spelled import HUMS, SIGNS, aloud, as_letter, in_figures, is_number, one_by_one
from servers.english.words import FUNCTION_WORDS

# The country of a phone number that has no country code, unless the task or the line says otherwise.
COUNTRY = "US"

# What may come before an answer to a question.
OPENING = (
    r"(?:(?:um|uh|oh(?= (?:yes|yeah|sure|it's|okay))|well|okay|ok|yes|yeah|sure|hi|hello|no|sorry|so|right) )*"
    r"(?:(?:it's|it is|that's|that is|this is|i'm|i am|it would be|that would be|it'll be|use) )?"
)
# The word after one of these is no name, though "son" can be.
WHOSE = frozenset("my our his her their".split())
# After a value, these begin something else or end the turn.
JOINERS = frozenset("and but please thanks thank speaking here calling is i i'd i'm i'll we we'd can could for".split())

# With one of these about, a second value in a turn is a rival of the first.
CONTRAST = re.compile(r"\b(?:no|not|sorry|oops|meant?|rather|actually|wait|make|scratch|forget|instead|or)\b|n't\b")

PHONE_CUE = r"(?:my|our|his|her) (?:(?:tele)?phone |cell |mobile )*(?:number|phone|cell|mobile)(?: is|'s)"
PHONE_CUE += r"|(?:call|reach|text|ring) (?:me|us)(?: back)? (?:at|on)"
EMAIL_CUE = (
    r"(?:my|our|his|her|the) e-?(?: )?mail(?: address)?(?: is|'s)|(?:e-?mail|reach|write to) (?:me|us) (?:at|on)"
)
CODE_CUE = r"(?:my|our|the) (?:\w+ )?(?:code|reference)(?: number)?(?: is|'s)"
MESSAGE_CUE = r"(?:my|the) message is"
OWN_NUMBER = re.compile(
    r"(?:the (?:same )?(?:number|one|phone) (?:that )?(?:i'm|i am) (?:calling|ringing|phoning)(?: you)?(?: from| on)"
    r"|(?:this|the) same (?:number|one)|this (?:number|one|phone)|my caller id)"
)
ADDITION = re.compile(r"(?:(?:please |and |also |can you )*add(?: that)?|and also|also) (.+)")
AREA_CODE = re.compile(r"(?:the )?area code (?:is|should be) (.+)")
NAME_PART = re.compile(r"(?:my |the )?(first |last |sur|family )name(?: is|'s| should be)(?: spelled)? (.+)")
DATE_PART = re.compile(r"(?:the )?(day|month|year) (?:is|was|should be) (.+)")

_PAIRS = "Press two keys for each letter: its key, and then its place on that key. C is two, three."
NAME_KEYS = f"{_PAIRS} Then press pound."
CODE_KEYS = f"{_PAIRS} Then press pound."
EMAIL_KEYS = f"{_PAIRS} At is one, one, and dot is one, two. Then press pound."
PHONE_KEYS = "You can key in the number, and then press pound."
BIRTHDATE_KEYS = "You can key in the month, the day and the year, as eight digits."

# For simulated callers.
MESSAGES = ("the parcel arrived this morning", "the side gate will be unlocked")

_IN_A_PHONE_NUMBER = frozenset("plus double triple treble dash area country code".split()) | HUMS
_KNOWN_PARTS = frozenset("gmail yahoo outlook hotmail icloud aol com org net edu gov co".split())


def is_cued_by(name: str) -> str:
    """Give the pattern of "my work phone is", for a slot's own name."""
    named = rf"(?:my|the|our|his|her) {re.escape(name)}"
    return rf"{named}(?: is|'s| should be)|(?:change|set|update) (?:{named}|{re.escape(name)}) to"


def is_in_a_phone_number(word: str) -> bool:
    return word in _IN_A_PHONE_NUMBER or all(map(is_number, re.findall(r"[a-z]+|\d+", word)))


def phone_digits(text: str, round_hundreds: bool = False) -> str:
    """Give the digits of a phone number, after a + if they begin with a country code.

    With `round_hundreds`, "eight hundred five" is 8005 and not 805.
    """
    text = one_by_one(text).lower()
    text = re.sub(r"\b(hundred|thousand)\b(?! and)", r"\1,", text) if round_hundreds else text
    words = ["zero" if word in ("o", "oh") else word for word in re.findall(r"[a-z]+|\d+|[+,]", text)]
    figures = "".join(word for word in in_figures(words) if word.isdecimal())
    return "+" * (not {"+", "plus", "country"}.isdisjoint(words)) + figures


def phone_in_words(written: str) -> str:
    """Say a number digit by digit, in the groups that it is written in."""
    return "plus " * written.startswith("+") + ", ".join(map(digits, re.findall(r"\d+", written)))


def email_of(text: str) -> str:
    """Write an address that was typed, or said as "joan dot smith at example dot com"."""
    if "@" in text and " " not in text:
        return text.strip(".,;!?<>").lower()
    words = in_figures(re.findall(r"[\w@+-]+(?:\.[\w@+-]+)*", one_by_one(text).lower()))
    is_spelled = [any(len(near) == 1 for near in words[max(at - 1, 0) : at + 2]) for at in range(len(words))]
    pairs = zip(words, is_spelled, strict=True)
    return "".join(SIGNS.get(w) or (near and as_letter(w)) or w for w, near in pairs if w not in HUMS)


def is_talk_before_an_address(text: str) -> bool:
    """Tell whether the words before the "at" have one that belongs to a sentence, as "you can get me on" do."""
    before = one_by_one(text).lower().rpartition(" at ")[0].replace(",", "").split()
    return any((word in FUNCTION_WORDS or "'" in word) and not (as_letter(word) or is_number(word)) for word in before)


def email_in_words(address: str, spelled: bool = False) -> str:
    def said(part: str) -> str:
        is_whole = part.isalpha() and (part in _KNOWN_PARTS or not spelled)
        return part if is_whole else ", ".join(aloud(part))

    return (", " if spelled else " ").join(map(said, re.findall(r"[a-z]+|.", address)))
