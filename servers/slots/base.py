"""The contract of a slot type. docs/extending/slot-types.md describes its public part."""

import random
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from servers.english.amounts import numbers_in
from servers.messages.acts import Value
from servers.messages.queries import Direction, Resolution

# The least and the most of a slot's Range: line. They are whole, unless the slot has Decimals:.
Range = tuple[Any, Any]


class SpokenValue(NamedTuple):
    """What a caller said for a slot, in lower-case words. `after` is the value of the slot that it counts from."""

    words: list[str]
    now: datetime
    after: Any = None
    # These are for the built-in types, as in an Expression.
    looks: Direction = "forward"
    decimals: int = 0
    within: Sequence[Any] = (None, None)
    # The number that the call comes from, if the line gives it.
    caller: str | None = None

    @property
    def numbers(self) -> list[int | float]:
        """The numbers among the words."""
        return numbers_in(self.words)


class SlotType:
    """A kind of value that a slot can hold: how it is heard, resolved, compared, said and keyed.

    Every member has a default. One object serves all calls, so it keeps nothing about any of them.
    """

    grammar = ""
    """The nets that hear a value, in the notation of a .gra file."""

    concept = ""
    """The net whose words are resolved. By default it has the name of the class."""

    examples: Sequence[str] = ()
    """Answers to suggest to a caller who is stuck."""

    keypad_hint = ""
    """A sentence that tells a caller which keys to press."""

    key_count: int | None = None
    """The number of keys that completes an entry. Otherwise the pound key or a pause does."""

    def resolve(self, said: SpokenValue) -> str | int | float | None:
        """Turn the caller's words into the slot's value, or refuse them with None."""
        return " ".join(said.words)

    def say(self, value: Any) -> str:
        """Word a value for the caller."""
        return str(value)

    def sort_key(self, value: Any) -> Any:
        """Give what values are put in order by."""
        return value

    def from_keys(self, keys: str) -> str | None:
        """Give the words that a string of keypad digits stands for, or None if it means nothing."""
        return None

    # The rest is not public. It is what the built-in types need beyond the above, and may change in any release.

    # As the task file, the wire and templates have it.
    name = ""
    # The value has to be worked out from the words, and is not simply what the grammar gives.
    is_resolved = True
    # No grammar lists its values, so the neural recognizer leads when it is asked for.
    is_open = False
    # An answer as a transcriber would write it. The neural recognizer is prompted with it.
    spoken_example = ""
    # A typical value in one word. The learned parser sees it in place of any other.
    stand_in = ""
    # It is asked for after the read-back, guards the saved record, and is secret.
    is_pin = False
    # It is read out digit by digit, and a wrong digit can't be told from a right one.
    is_digit_string = False
    # Two values that are nearly alike may be the same, as `is_same` judges.
    is_loose = False
    # It is a plain number, which says nothing without the name of its slot.
    is_quantity = False
    # It is a day or a time of day, and so may have numbers in it that count nothing.
    is_moment = False
    # It is the day that the frame's other values may have `passed` on.
    is_day = False
    # How many numbers, said with nothing else, are an answer when the slot is asked for.
    most_bare_numbers = 0
    # A value may be a span, such as "not before nine", and every value has a `row` with its two ends.
    has_spans = False
    # The problem of a value outside the Range:, or empty if the type takes none.
    range_problem = ""
    default_range: Range | None = None
    # Which of the generator's standard kinds covers its wordings. With none, they are drawn from the grammar.
    standard_kind = ""

    def __init_subclass__(cls) -> None:
        cls.name = cls.__name__.lower()
        cls.concept = cls.concept or cls.__name__

    @property
    def is_keyed(self) -> bool:
        return type(self).from_keys is not SlotType.from_keys

    def resolution(self, said: SpokenValue) -> Resolution:
        """Resolve words in full, for a type that has columns or several problems to tell apart."""
        value = self.resolve(said)
        if value is None:
            return Resolution(problem="unclear")
        return Resolution(value=value)

    def is_same(self, said: Any, stored: Any) -> bool:
        """Tell whether what a caller gives now is the value that a record has."""
        return str(said).casefold() == str(stored).casefold()

    def is_within(self, found: Resolution, limits: Range) -> bool:
        """Tell whether a value is inside its slot's Range:."""
        return bool(limits[0] <= self.sort_key(found["value"]) <= limits[1])

    def missing_words(self, words: str, found: Resolution, limits: Range | None, replaced: Value | None) -> str:
        """Give words that the caller must have meant as well, with which the value is then resolved again."""
        return ""

    def is_shift(self, words: str, replaced_count: str) -> bool:
        """Tell whether words count from the value that they replace. If that was counted too, these were its words."""
        return False

    def both(self, first: str, second: str) -> str:
        """Give words for two spans together, such as "after one" and "before six". Empty if they make no one span."""
        return ""

    def opposite(self, words: str) -> str:
        """Give words for the span that is left when this one is ruled out. Empty if the rest is no one span."""
        return ""

    def has_passed(self, filled: Value, day: str, now: str) -> bool:
        """Tell whether a value on this day is already over."""
        return False

    def recurs(self, words: str) -> bool:
        """Tell whether words name many values, as a bare weekday does."""
        return False

    def further_words(self, value: Any, now: str) -> str:
        """Give what the caller has to hear of a value that `say` leaves out, such as the year of a distant day."""
        return ""

    def describing_words(self, value: Any) -> list[str]:
        """Give words by which a caller may deny a value, besides those that it was said in."""
        return []

    def why_never(self, written: str, limits: Range | None) -> str:
        """Explain why a value in a task file can't be one of this type. Empty if it can."""
        return ""

    # For simulated callers, who otherwise draw values and their words from the grammar.

    # How many wordings are drawn, and how often a caller says `plain_words` instead.
    wordings_drawn = 300
    plain_share = 0.0
    # Put in a reply to see whether the reply depends on the slot.
    unlikely_value: Any = "0"

    def draw(self, chance: random.Random, limits: Range | None, now: datetime, after: Any) -> Any:
        """Make up a value, or give None to leave that to the grammar."""
        return None

    def plain_words(self, value: Any) -> str:
        """Give the shortest way to say a value, which any mention of it includes."""
        return self.say(value)

    def is_natural(self, said: SpokenValue, found: Resolution) -> bool:
        """Tell whether a person would say these words, which the grammar allows."""
        return True

    def is_likely(self, value: Any, limits: Range) -> bool:
        """Tell whether a person who knew the Range: would ask for this value."""
        return True
