"""A call's clock, as frames carry it."""

from datetime import datetime


def call_clock(now: datetime | None = None) -> str:
    """To the minute. With no `now` it is the present, with an offset for the backend to convert by."""
    return (now or datetime.now().astimezone()).isoformat(timespec="minutes")
