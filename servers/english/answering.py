"""The words that stand around an answer without being part of it."""

import re
from itertools import takewhile

# "At eight" is a time and "for two" a party, whatever was asked, so "at" and "for" are not among these.
_SMALL = frozenset(("on", "the", "in"))
_HUMS = r"(?:(?:um|uh|oh|well|okay) )*"
_INTRODUCTION = r"(?:my|the|his|her) name(?: is|'s)|it(?:'s| is)(?= \S+(?: \S+)?$)|it(?:'s| is| was)(?= an? )"
_OPENING = re.compile(rf"{_HUMS}(?:(?:(?:yes|yeah|sure|hi|hello) )?(?:{_INTRODUCTION}) )?")
_TALK = frozenset(
    """i i'd i'm i'll we me you it it's that that's this a an the to for of about on in at with and but so or can could
    would do is are want need like just please actually instead rather let's let now first then oh um uh well okay sorry
    wait tell give get check know ask hear see talk speak have what when how my mean meant""".split()
)


def leading_small_words(words: list[str], positions: list[int]) -> list[int]:
    return list(takewhile(lambda at: words[at] in _SMALL, positions[:-1]))


def start_of_answer(words: list[str]) -> int:
    """Count the words that lead up to a name or a description, as "um, my name is" does."""
    opening = _OPENING.match(" ".join(words))
    return len(opening[0].split()) if opening else 0


def are_only_talk(words: list[str]) -> bool:
    """Tell whether these words could be left out of a request, as "could I just" could."""
    return _TALK.issuperset(words)


def only_names_a_thing(words: list[str]) -> bool:
    """Tell "a timetable", which may be what was lost, from "I want a timetable"."""
    return words[0] in ("a", "an", "my")


def asks_for_a_name(prompt: str) -> bool:
    return bool(re.search(r"(?i)\b(who|whom|(sur)?name)\b", prompt))


def asks_which(prompt: str) -> bool:
    return bool(re.search(r"(?i)\b(which|what)\b", prompt))
