"""The slot types that every domain has."""

from servers.slots.base import SlotType
from servers.slots.date import Date
from servers.slots.digits import Digits
from servers.slots.number import Number
from servers.slots.pin import Pin
from servers.slots.text import Text
from servers.slots.time import Time

TEXT = Text()
DIGITS = Digits()

# These are found without running hooks.py, so a name added here hides a domain's own type of that name.
BUILT_IN: dict[str, SlotType] = {kind.name: kind for kind in (TEXT, Date(), Time(), Number(), DIGITS, Pin())}

# The concepts of bare numbers, which could be for any slot and so go only where they are waited for.
COUNTS = {kind.concept for kind in BUILT_IN.values() if kind.is_quantity or kind.is_digit_string}
# The concepts of days and times of day.
MOMENTS = {kind.concept for kind in BUILT_IN.values() if kind.is_moment}
DAYS = {kind.concept for kind in BUILT_IN.values() if kind.is_day}
