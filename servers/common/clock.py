"""A call's clock, as frames carry it."""

from datetime import datetime


def call_clock(now: datetime | None = None) -> str:
    """Local time to the minute, with no zone. With no `now`, the present."""
    return (now or datetime.now()).replace(tzinfo=None).isoformat(timespec="minutes")
