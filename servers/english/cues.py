"""Words outside any concept that tell the dialogue how to take a turn."""

import re
from collections.abc import Sequence
from itertools import groupby

from servers.english.numbers import read_digits, read_numbers
from servers.english.words import FUNCTION_WORDS

# After a no, these object to what was just saved.
OBJECTIONS = frozenset(("wrong", "mistake", "incorrect", "right", "meant"))
CANCELLING = frozenset(("cancel",))
SECOND_THOUGHTS = frozenset(("actually", "instead", "rather", "meant"))
ADDITIONS = frozenset(("also", "too", "add", "another"))
HESITATIONS = frozenset(("um", "uh"))
# These can stand beside a number without saying what it counts.
AROUND_A_NUMBER = frozenset(
    "th oh a the at on to for of about around number option please thanks um umm uh er well okay yes no actually "
    "maybe just say let's make it it's is be i i'd i'll we we're are like take want guess think".split()
)
AROUND_NUMBERS = AROUND_A_NUMBER | {"or", "and", "either", "any", "anything", "time", "day"}
AMONG_DIGITS = HESITATIONS | {"double", "triple", "and", "dash"}
# These tell no value from another: when it is denied, beside a row's label, and within a label.
AROUND_A_VALUE = frozenset("the on at of in this next o'clock a p m".split())
AROUND_A_LABEL = frozenset(("at", "the", "o'clock"))
WITHIN_A_LABEL = frozenset(("the", "a", "of", "and"))
# A day or a time may begin with these.
LEADING_A_VALUE = frozenset("on at for from to until till by around about".split())
SAID_WITH_A_MOMENT = frozenset(("on", "at"))

_BEFORE_AN_HOUR = frozenset("at around round about by to say do try so like past".split())
_PEOPLE = frozenset("people person persons adult adults guest guests passenger passengers us".split())
_BESIDE_AN_ANSWER = frozenset(
    "um uh oh well okay yes yeah no not sorry actually please thanks thank you the a an it's it is i mean meant said "
    "make that maybe then instead rather umm er don't want".split()
)
_SOONEST = re.compile(r"\b(?:(?:the )?soonest|as soon as (?:possible|\w+ can)|asap|(?:first|next) available)\b")
_ANY_DAY = re.compile(
    r"\b(?:(?:the )?earliest|any ?(?:day|date|time)|whenever|(?:doesn't|don't) (?:matter|care|mind))\b"
)
_BEFORE_A_VERB = re.compile(r"\b(?:(?:like|want|need|have|got|love) to|(?:can|could|may) (?:i|we|you)|please|let's)$")
_POINTING = frozenset("the that this which a an another".split())
_ASKING = frozenset("does do is are has will would which why what what's how when where".split())


def is_question(words: list[str]) -> bool:
    """Tell whether the words begin as a question does. "What about" and "how about" only suggest something."""
    return not _ASKING.isdisjoint(words[:1]) and words[1:2] != ["about"]


def counts_people(words: list[str]) -> bool:
    """Tell whether a bare number is the size of a party, as in "for two"."""
    return words[:1] == ["for"]


def names_people(words: Sequence[str]) -> bool:
    return not _PEOPLE.isdisjoint(words)


def is_bare(words: list[str], start: int, end: int) -> bool:
    """Tell whether nothing around a value says what it is for."""
    return _BESIDE_AN_ANSWER.issuperset([*words[:start], *words[end:]])


def could_ask_for_something(word: str) -> bool:
    return word not in _BESIDE_AN_ANSWER and word.partition("'")[0] not in FUNCTION_WORDS


def ends_in_naming(words: Sequence[str], names: Sequence[str]) -> bool:
    """Tell whether the words lead up to a value by one of these names, as "change the destination to" does."""
    last = re.sub(r"(?: (?:is|to|of|was|be|will|should|would|the|a|an))+$", "", " " + " ".join(words[-8:]))
    return any(last.endswith(f" {name.lower()}") for name in names) and last.split()[-1:] != list(words[-1:])


def joint_of_a_range(words: Sequence[str]) -> int | None:
    """Find the "to" of "from four to six" or "four P M to six", but not that of "ten to six"."""
    joints = [at for at, word in enumerate(words) if word == "to" and (words[0] == "from" or at > 2)]
    return joints[0] if len(joints) == 1 else None


def is_a_verb(words: Sequence[str], at: int) -> bool:
    """Tell whether a word stands where the verb of a request would, as after "I need to" or "can we"."""
    return bool(_BEFORE_A_VERB.search(" ".join(words[:at])))


def could_be_counted(words: Sequence[str]) -> bool:
    """Tell whether the words after a number may say what it counts, as "seats" and "of us" do."""
    return list(words[:2]) == ["of", "us"] or (bool(words) and could_ask_for_something(words[0]))


def could_be_an_hour(words: list[str]) -> bool:
    numbers = read_numbers(words)
    return len(numbers) <= 2 and all(isinstance(number, int) for number in numbers) and int(numbers[0]) <= 24


def could_lead_to_an_hour(words: Sequence[str]) -> bool:
    return _BESIDE_AN_ANSWER.issuperset(words) or words[-1] in _BEFORE_AN_HOUR


def capitalised_words(text: str) -> set[str]:
    """Gather the words that have a capital and do not begin a sentence, in lower case."""
    return {word.lower() for word in re.findall(r"(?<=[\w,] )[A-Z][a-z']+", text)}


def opens_a_range(words: list[str]) -> bool:
    return words[:1] == ["between"]


def last_conjunction(words: list[str], among: range) -> int | None:
    """Find the last word that could part two requests."""
    return max((at for at in among if words[at] in ("and", "plus", "also", "then")), default=None)


def soonest_in(words: list[str], is_a_day_asked_for: bool) -> range:
    """Find the words that leave the day open and ask for the first one possible."""
    text = " ".join(words)
    found = _SOONEST.search(text) or (_ANY_DAY.search(text) if is_a_day_asked_for else None)
    return range(text.count(" ", 0, found.start()), text.count(" ", 0, found.end()) + 1) if found else range(0)


def is_a_pronoun(words: list[str], positions: list[int]) -> bool:
    """Tell the "one" of "the early one" from a number."""
    at = positions[0]
    return [words[at] for at in positions] == ["one"] and not _POINTING.isdisjoint(words[max(0, at - 3) : at])


def with_numbers_of(old: str, new: str) -> str:
    """Put a correction's number in the place of the last one in the old words. Empty unless it is only a number."""
    number = [word for word in new.split() if word not in AROUND_A_NUMBER]
    runs = [(is_number, list(run)) for is_number, run in groupby(old.split(), lambda word: bool(read_digits([word])))]
    last = max((at for at, (is_number, _) in enumerate(runs) if is_number), default=None)
    if last is None or not number or not all(read_digits([word]) for word in number):
        return ""
    return " ".join(word for at, (_, run) in enumerate(runs) for word in (number if at == last else run))


def with_bound(words: str, is_the_least: bool) -> str:
    return f"{'after' if is_the_least else 'before'} {words}"


def has_second_thoughts(words: list[str]) -> bool:
    return not SECOND_THOUGHTS.isdisjoint(words) or words[:2] in (["make", "it"], ["make", "that"])
