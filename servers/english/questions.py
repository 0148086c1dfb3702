"""Reads questions about something just mentioned: "who gives it and where", "which room", "how much?"."""

import re
from itertools import pairwise
from typing import NamedTuple

from servers.english.senses import END, SENSES, WHEN, stem

IT = "it"
_QUESTION_WORDS = frozenset(
    "who whom whose who's whos where where's wheres whereabouts when when's whens what what's whats which how".split()
)
_AUXILIARIES = frozenset("is are was does do has have will isn't doesn't".split())
_PLURALS = frozenset("they them their those these each".split())
_PRONOUNS = _PLURALS | {IT, "its", "it's", "he", "she", "his", "her"}
_DEMONSTRATIVES = frozenset(("that", "this"))
# These say nothing of what is asked.
_EMPTY = _AUXILIARIES.union(
    """a an the of in on at by to for from with one ones be being been did would can could should going gonna i we me
    us you my there and or so then but oh um uh okay well sorry please thanks thank again exactly just also tell know
    remind say said give need want like i'd many much left get got""".split(),
    [""],
)
# These may come before a question, as in "sure, but before that, what does it cost".
_LEADING = frozenset("sure yes yeah yep no before first wait actually hold hang".split())
_NEIGHBOUR = re.compile(
    r"(?:(?:what|what's|whats|which|who|who's|is there|anything|the) (?:\w+ ){0,2}?)?"
    r"(?:(after|before|follows) (?:it|that|this)(?: one)?|(afterwards)|(?<=the one )(after|before))"
)


class Ask(NamedTuple):
    """One question. `sense` is what kind of answer it wants, if that is known, and `words` are those that say more.

    `pronoun` is the position of its "it" or "that".
    """

    opening: str
    sense: str
    words: frozenset[str]
    positions: range
    pronoun: int | None

    @property
    def is_yes_or_no(self) -> bool:
        return self.opening in _AUXILIARIES

    @property
    def is_bare(self) -> bool:
        """Whether it only names something, as "and the price?" does."""
        return not self.opening


def read_asks(words: list[str]) -> list[Ask]:
    """Split an utterance into its questions. There are none if it begins with something else."""
    starts = [at for at, word in enumerate(words) if word in _QUESTION_WORDS]
    if not starts:
        pairs = enumerate(pairwise(words))
        starts = [at for at, (one, other) in pairs if one in _AUXILIARIES and other in _PRONOUNS | _DEMONSTRATIVES][:1]
    lead = [word for word in words[: min(starts, default=0)] if word not in _LEADING]
    if starts and (_telling(lead) or words[starts[0] + 1 : starts[0] + 2] == ["about"]):
        return []
    return [_ask(words, range(*ends), bool(starts)) for ends in pairwise([*(starts or [0]), len(words)])]


def _ask(words: list[str], positions: range, is_opened: bool) -> Ask:
    said = words[positions.start : positions.stop]
    telling = _telling(said)
    sense = ""
    for name, meaning in SENSES.items():
        if opening := next((way for way in meaning.openings if f"{' '.join(said)} ".startswith(f"{way} ")), None):
            sense, telling = name, telling - {*map(stem, opening.split())}
            break
    sense = sense or next((name for name, meaning in SENSES.items() if telling & meaning.names), "")
    if (sense in ("", WHEN) and telling & SENSES[END].verbs) or (sense == WHEN and "get" in said):
        sense, telling = END, telling - SENSES[WHEN].names
    pronoun = next((at for at in positions if _is_a_pronoun(words[at], words[at + 1 : positions.stop])), None)
    return Ask(said[0] if is_opened else "", sense, telling, positions, pronoun)


def _telling(words: list[str]) -> frozenset[str]:
    return frozenset(map(stem, set(words) - _EMPTY - _QUESTION_WORDS - _PRONOUNS - _DEMONSTRATIVES))


def _is_a_pronoun(word: str, following: list[str]) -> bool:
    """Tell the "that" of "is that recorded" from that of "when is that talk on compilers"."""
    return word in _PRONOUNS or (word in _DEMONSTRATIVES and len(_telling(following)) <= 1)


def is_about_several(words: list[str]) -> bool:
    return not _PLURALS.isdisjoint(words)


def is_about_the_caller(words: list[str]) -> bool:
    """Tell "where am I" from "where is it"."""
    return not {"i", "we", "my"}.isdisjoint(words)


def asks_what_it_is(ask: Ask) -> bool:
    return ask.opening.startswith(("what", "which")) and not ask.words and not ask.sense and ask.pronoun is not None


def step_to_neighbour(words: list[str]) -> int:
    """Give 1 for "what's after that", -1 for "the one before it", and otherwise 0."""
    text = " ".join(filter(None, words))
    found = _NEIGHBOUR.search(text)
    if not found or _telling(f"{text[: found.start()]} {text[found.end() :]}".split()) - {"about"}:
        return 0
    return -1 if "before" in found.groups() else 1
