"""How callers speak of changing or cancelling what was saved."""

import re
from collections.abc import Sequence
from typing import Literal

from servers.english.consent import UNDOING

SHALL_I_CANCEL = "Shall I cancel it?"

_CALLING_OFF = re.compile(rf"\b(?:{'|'.join(sorted(UNDOING))}|retract|scrap|call (?:\w+ )?off|take back|get rid)\b")
_CHANGING = re.compile(r"(?<!n't )(?<!not )\b(?:change|move|switch|reschedule) (?:my|our)\b(?! mind)")
_UNABLE = re.compile(
    r"\b(?:can't|cannot|can not|won't|unable to|not(?: \w+){0,3} able to|not going to|not gonna)(?: be able to)?"
    r" (?:make|come|attend|keep|be there)\b"
)
_ASKING_FOR_ONE = re.compile(
    r"\b(?:book|make|schedule|set up|arrange|reserve|get|order|new|first|next|annual|yearly)\b"
)
_NOT_NEEDED = re.compile(
    r"\b(?:won't|don't|doesn't|not|no longer) (?:be )?(?:need|want)\w* (?:my|his|her|our|the|that)\b"
)
_WHEN_IS_IT = re.compile(
    r"\b(?:(?:when|what (?:time|day))(?:'s| is| was)|check(?: on)?|confirm|verify|look up) (?:my|our|his|her)\b"
)
_EARLIER = re.compile(r"\b(?:existing|other|old|current|previous|already|upcoming|original|saved|resched\w+)\b")
_OWNING = frozenset(("my", "our", "his", "her"))
_OTHER_PEOPLE = frozenset(
    "wife husband partner son daughter child kid mother father mom mum dad brother sister friend grandson "
    "granddaughter grandmother grandfather neighbor colleague boy girl baby someone somebody".split()
)
_BEFORE_THE_NEW = re.compile(r"\b(?:to|until|till|make it|about|do|come(?: in)?)(?: the| a| this| on| at| around)*$")
_BEFORE_THE_OLD = re.compile(r"\b(?:my|our|from|instead of|rather than)(?: the| this| on| at)*$")
_MINUTES = ("quarter", "five", "ten", "twenty", "minutes")
_BETWEEN_THEM = ("to", "until", "till")


def name_of(purpose: str, noun: str, is_alone: bool) -> str:
    """Name the task of changing or cancelling a `noun`. One that `is_alone` needs no telling from others."""
    if purpose == "change":
        return f"change of {noun}"
    return "cancellation" if is_alone else f"{noun} cancellation"


def calls_off(words: Sequence[str]) -> bool:
    """Tell "cancel it" from "never mind", which both stop what is under way."""
    return bool(_CALLING_OFF.search(" ".join(words)))


def changes_their_own(words: Sequence[str]) -> bool:
    """Find "move my ...", which a grammar may have taken as no more than the lead-in to a value."""
    return bool(_CHANGING.search(" ".join(words)))


def asks_when_theirs_is(words: Sequence[str]) -> bool:
    return bool(_WHEN_IS_IT.search(" ".join(words)))


def needs_none(words: Sequence[str]) -> bool:
    return bool(_NOT_NEEDED.search(" ".join(words)))


def cannot_come(words: Sequence[str]) -> bool:
    return bool(_UNABLE.search(" ".join(words)))


def has_one_already(words: Sequence[str], at: int) -> bool:
    """Tell "about my appointment" and "I have an appointment" from a request for one. Its noun is at `at`."""
    before = " ".join(words[:at])
    is_owned = says_whose(words[max(0, at - 3) : at]) or re.search(r"\b(?:i|we) (?:have|had|got|'ve got) an?$", before)
    return bool(is_owned) and not _ASKING_FOR_ONE.search(before)


def means_an_earlier_one(words: Sequence[str]) -> bool:
    return bool(_EARLIER.search(" ".join(words)))


def says_whose(words: Sequence[str]) -> bool:
    return not _OWNING.isdisjoint(words)


def speaks_for_another(words: Sequence[str]) -> bool:
    return any(word.removesuffix("'s") in _OTHER_PEOPLE for word in words)


def side_of(words: Sequence[str], start: int, end: int) -> Literal["old", "new", ""]:
    """Tell whether the value at these words is the record's own or the one wanted in its place, if the words say."""
    lead = start + (words[start] in ("to", "from", "until", "till"))
    before, after = " ".join(words[:lead]), list(words[end : end + 2])
    if _BEFORE_THE_OLD.search(before) or after[:1] == ["one"]:
        return "old"
    return "new" if _BEFORE_THE_NEW.search(before) or (after[:1] == ["instead"] and after[1:] != ["of"]) else ""


def parting_word(words: Sequence[str], positions: Sequence[int]) -> int | None:
    """Find the "to" of "Thursday to Friday", which in a change parts two values and spans nothing."""
    return next((at for at in positions[1:-1] if words[at] in _BETWEEN_THEM), None)


def is_short_of_an_hour(words: Sequence[str], start: int, middle: int) -> bool:
    """Tell "a quarter to three" and "at ten to three" from "my ten to three", which has two times."""
    return words[middle - 1] in _MINUTES and side_of(words, start, middle) != "old"
