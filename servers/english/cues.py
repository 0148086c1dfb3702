"""Words outside any concept that tell the dialogue how to take a turn."""

# After a no, these object to what was just saved.
OBJECTIONS = frozenset(("wrong", "mistake", "incorrect", "right", "meant"))
SAVING = frozenset(("save",))
CANCELLING = frozenset(("cancel",))
SECOND_THOUGHTS = frozenset(("actually", "instead", "rather", "meant"))
ADDITIONS = frozenset(("also", "too", "add", "another"))
# A yes that one of these follows is not a yes.
RESERVATIONS = frozenset(("but", "if", "unless", "provided", "except"))
HESITATIONS = frozenset(("um", "uh"))
# These can stand beside a number without saying what it counts.
AROUND_A_NUMBER = frozenset(
    "th oh a the at on for of about around number option please thanks um uh well okay yes no actually maybe just "
    "say let's make it it's is be i i'd i'll we we're are like take want guess think".split()
)
AMONG_DIGITS = HESITATIONS | {"double", "triple", "and", "dash"}
# These tell no value from another: when it is denied, beside a row's label, and within a label.
AROUND_A_VALUE = frozenset("the on at of in this next o'clock a p m".split())
AROUND_A_LABEL = frozenset(("at", "the", "o'clock"))
WITHIN_A_LABEL = frozenset(("the", "a", "of", "and"))

_REPAIRS = frozenset(("no", "sorry", "mean", "meant", "actually", "rather"))
_AROUND_A_REPAIR = HESITATIONS | {"i", "the", "oh"}
_ASKING = frozenset("does do is are has will would which why what what's how when where".split())


def is_repair(words: list[str]) -> bool:
    """Tell whether the words between two values take back the first, as in "Tuesday, sorry, Wednesday"."""
    return not _REPAIRS.isdisjoint(words) and set(words) <= _REPAIRS | _AROUND_A_REPAIR


def is_question(words: list[str]) -> bool:
    """Tell whether the words begin as a question does. "What about" and "how about" only suggest something."""
    return not _ASKING.isdisjoint(words[:1]) and words[1:2] != ["about"]


def counts_people(words: list[str]) -> bool:
    """Tell whether a bare number is the size of a party, as in "for two"."""
    return words[:1] == ["for"]
