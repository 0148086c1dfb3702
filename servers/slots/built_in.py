"""The slot types that every domain has."""

from servers.slots.base import SlotType
from servers.slots.birthdate import Birthdate
from servers.slots.code import Code
from servers.slots.date import Date
from servers.slots.digits import Digits, Pin
from servers.slots.email import Email
from servers.slots.message import Message
from servers.slots.name import Name
from servers.slots.number import Number
from servers.slots.phone import Phone
from servers.slots.text import Text
from servers.slots.time import Time

TEXT = Text()
DIGITS = Digits()

# These are found without running hooks.py, and so hide a user's own type of the same name. Add none.
BUILT_IN: dict[str, SlotType] = {kind.name: kind for kind in (TEXT, Date(), Time(), Number(), DIGITS, Pin())}
# A further type goes here, by its name. It is used only if neither hooks.py nor a package has that name.
REPLACEABLE: dict[str, type[SlotType]] = {kind.name: kind for kind in (Name, Phone, Birthdate, Email, Code, Message)}

# The concepts of bare numbers, which could be for any slot and so go only where they are waited for.
COUNTS = {kind.concept for kind in BUILT_IN.values() if kind.is_quantity or kind.is_digit_string}
# The concepts of days and times of day.
MOMENTS = {kind.concept for kind in BUILT_IN.values() if kind.is_moment}
DAYS = {kind.concept for kind in BUILT_IN.values() if kind.is_day}
