"""Finds the value of an open type among the words of a turn, as they were written."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from servers.english import details, inquiring, repairs
from servers.english.normalise import spoken_words
from servers.slots.open import OpenType

# A value that was asked for may stand this many words into the answer, as in "you can get me on ...".
_LONGEST_LEAD = 10


class Found(NamedTuple):
    """The words from `start` to `end` are a value, and those from `lead` on announce it.

    It `is_sure` if it was announced or is plainly a value. Otherwise it gives way to any other meaning of its words.
    """

    lead: int
    start: int
    end: int
    text: str
    is_sure: bool


def announced(kind: OpenType, words: Sequence[str], names: Sequence[str] = ()) -> Found | None:
    """Find a value after the type's cue, such as "my name is", or if `names` are given, after one of the slot's."""
    bare = _bare(words)
    cues = map(details.is_cued_by, names) if names else (kind.cue, kind.weak_cue)
    patterns = {rf"(?:{cue}) (?:(?:um|uh) )*": cue != kind.weak_cue for cue in cues if cue}
    if kind.shape and not names:
        patterns[f"(?={kind.shape})"] = False
    for pattern, is_strong in patterns.items():
        for match in re.finditer(rf"(?<!\S){pattern}", bare):
            found = _at(kind, words, bare[: match.start()].count(" "), bare[: match.end()].count(" "))
            if found and (is_strong or kind.is_unmistakable(found.text)):
                return found._replace(is_sure=True)
    return None


def volunteered(kind: OpenType, words: Sequence[str]) -> Found | None:
    """Find a value that was not asked for. If the type would refuse it, its cue was likelier about something else."""
    found = announced(kind, words)
    return found if found and (kind.is_plain(found.text) or "value" in kind.read(found.text)) else None


def answer(kind: OpenType, words: Sequence[str], names: Sequence[str] = ()) -> Found | None:
    """Find the value in the answer to a question about it. It may be one that the type will refuse, with a reason."""
    found = announced(kind, words, names) or announced(kind, words)
    if kind.is_whole_turn:
        return found if found and not found.lead else Found(0, 0, len(words), " ".join(words), False)
    if found:
        return found
    opening = re.match(details.OPENING, _bare(words) + " ")
    first = opening[0].count(" ") if opening else 0
    for start in range(first, min(first + _LONGEST_LEAD, len(words))):
        is_a_relative = start > 0 and _bare(words[start - 1 : start]) in details.WHOSE
        if not is_a_relative and (found := _at(kind, words, start, start)):
            # A later start is not tried, since the end of a wrong number may pass for a right one.
            is_alone = start == first and _is_ended(words, found.end)
            return found if is_alone or kind.is_unmistakable(found.text) else None
    return None


def with_rivals(kind: OpenType, words: Sequence[str], first: Found) -> list[Found]:
    """Add the value that may correct this one or stand against it. The dialogue works out which of them is meant."""
    start = first.end
    while start < min(first.end + _LONGEST_LEAD, len(words)):
        found = _at(kind, words, start, start)
        is_set_against = details.CONTRAST.search(_bare([*words[: first.lead], *words[first.end : start]]))
        if found and is_set_against and kind.is_unmistakable(found.text):
            return [first, *with_rivals(kind, words, found)]
        start = found.end if found else start + 1
    return [first]


def _at(kind: OpenType, words: Sequence[str], lead: int, start: int) -> Found | None:
    """Take the likeliest span from `start` that is a value, or else the likeliest that could be meant for one."""
    rest = _before_a_question(kind, words[start:])
    lengths = kind.spans(rest) if rest else ()
    texts = {start + length: " ".join(words[start : start + length]) for length in lengths}
    problems = {end: kind.read(text).get("problem") for end, text in texts.items()}
    usable = [end for end in texts if not problems[end]] or [end for end in texts if problems[end] != "unclear"]
    if not usable:
        return None
    end = usable[0]
    text = texts[end] if kind.is_whole_turn else texts[end].rstrip(",.;!?")
    if corrected := _second_thoughts(kind, text, words[end:]):
        return Found(lead, start, len(words), corrected, True)
    return Found(lead, start, end, text, kind.is_plain(text))


def _before_a_question(kind: OpenType, words: Sequence[str]) -> Sequence[str]:
    """Leave out a question that follows, since "Smith. Do" could be a name."""
    # Only a lead-in such as "oh wait" can be left off a question.
    if not kind.is_whole_turn and all(inquiring.begins_a_question(_bare(words[at:]).split()) for at in (0, 1)):
        return []
    for at in () if kind.is_whole_turn else range(1, len(words)):
        if words[at - 1][-1:] in ",.!" and inquiring.begins_a_question(_bare(words[at : at + 12]).split()):
            return words[:at]
    return words


def _second_thoughts(kind: OpenType, text: str, rest: Sequence[str]) -> str | None:
    """Apply a repair that ends the turn, as in "555 0198, sorry, 0199"."""
    correction, objects = repairs.without_opening(spoken_words(" ".join(rest)))
    value = kind.read(text).get("value") if objects and correction else None
    if objects and correction and not value and kind.is_digit_string:
        # It was broken off, and begun again.
        return correction if "value" in kind.read(correction) else None
    repaired = value and kind.repaired(value, correction, datetime.now())
    return repaired if repaired and "value" in kind.read(repaired) else None


def _bare(words: Sequence[str]) -> str:
    return " ".join(word.lower().replace("’", "'").strip(",.;:!?") or "-" for word in words)


def _is_ended(words: Sequence[str], end: int) -> bool:
    return end == len(words) or words[end - 1][-1:] in ",.;" or _bare(words[end : end + 1]) in details.JOINERS
