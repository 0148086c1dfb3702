"""What a caller can say to any domain. The library's grammar understands each of these.

Hints suggest them, keys stand for them, and simulated callers say them.
"""

from servers.english.numbers import cardinal, ordinal

YES = "yes"
NO = "no"
HELP = "help"
NO_RECORDING = "do not record me"
REPEAT = "repeat"
MORE = "more"
NEXT = "next"
DONE = "that's all"
NEVER_MIND = "never mind"
GOODBYE = "goodbye"
YES_OR_NO_BY_KEY = {"1": YES, "2": NO}
# The values of the library's [Choice], which are also the words for them. The last of a list is LAST.
POSITIONS = ("first", "second", "third", "fourth", "fifth")
LAST = "last"
# How the row after another is spoken of, and the last of all; and the same going back.
LATER = ("later", "latest")
EARLIER = ("earlier", "earliest")

# What a simulated caller builds a correction from, as in "change the size of the first order to large".
NOT = "not"
CHANGE = "change"
THE = "the"
OF = "of"
FOR = "for"
TO = "to"
HESITATION = "uh"


def by_name(name: str) -> str:
    return f"the {name}"


def by_position(position: int, noun: str = "one") -> str:
    return f"the {ordinal(position)} {noun}"


def choices_by_key(count: int) -> dict[str, str]:
    """Give the words that each key stands for, where there are this many rows to choose from."""
    return {str(position): f"number {cardinal(position)}" for position in range(1, count + 1)}
