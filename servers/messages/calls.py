"""A call's clock and its caller, as frames carry them."""

import re
from datetime import datetime

# G.722 is last, or a PBX would widen the telephone network's sound, which the narrowband models hear better.
CODECS = ("PCMU", "PCMA", "G722")
SRTP_CHOICES = ("auto", "always", "never")
RTP_PORTS = (20000, 20999)
# In place of a number that is withheld, networks send a word as a keypad spells it: anonymous, restricted, blocked,
# unknown or unavailable.
_WITHHELD = {"266696687", "7378742833", "2562533", "8656696", "86282452253"}
# The news with which a line gives the dialogue back a caller whom it could not hand over.
TRANSFER_FAILED = "transfer failed"
# Anything shorter is an extension.
SHORTEST_NUMBER = 7


def call_clock(now: datetime | None = None) -> str:
    """Write a call's clock, to the minute. The present has an offset, for the backend to convert by."""
    return (now or datetime.now().astimezone()).isoformat(timespec="minutes")


def number_of(caller: str | None) -> str | None:
    """Give the caller's number, unless it was withheld: all such callers have one name, which identifies nobody."""
    if not (caller and re.search("[1-9]", caller)) or digits_dialled(caller) in _WITHHELD:
        return None
    return caller[:200]


def digits_dialled(number: str) -> str:
    """Give the digits of a phone number however it is written, less leading zeros. Other text has none."""
    return re.sub(r"\D", "", number).lstrip("0") if re.fullmatch(r"[\d\s+().\u2010-\u2015-]+", number) else ""


def is_same_number(*numbers: str) -> bool:
    """Tell whether two numbers are one. Carriers differ in how much of the country and area they send."""
    shorter, longer = sorted(map(digits_dialled, numbers), key=len)
    return len(shorter) >= SHORTEST_NUMBER and longer.endswith(shorter)
