"""A call's clock and its caller, as frames carry them."""

import re
from datetime import datetime


def call_clock(now: datetime | None = None) -> str:
    """Write a call's clock, to the minute. The present has an offset, for the backend to convert by."""
    return (now or datetime.now().astimezone()).isoformat(timespec="minutes")


def number_of(caller: str | None) -> str | None:
    """Give the caller's number, unless it was withheld: all such callers have one name, which identifies nobody."""
    return caller[:200] if caller and re.search("[1-9]", caller) else None


def digits_dialled(number: str) -> str:
    """Give the digits of a phone number however it is written, less leading zeros. Other text has none."""
    return re.sub(r"\D", "", number).lstrip("0") if re.fullmatch(r"[\d\s+().\u2010-\u2015-]+", number) else ""
