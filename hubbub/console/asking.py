"""Reads the parameters of a request to the console."""

import re
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

from hub.errors import HubbubError
from hubbub.review.calls import Filters, Selection, one_line
from hubbub.review.failures import FailedAnswer
from servers.domain.zones import zone_named

ROWS_ON_A_PAGE = 50

# The query's parameters, or those of a JSON body. `who` is set by the server, and names whoever asks.
Asked = Mapping[str, Any]


def text_of(asked: Asked, name: str) -> str:
    if not isinstance(text := asked.get(name, ""), str):
        raise HubbubError(f"{name} is text")
    return text


def line_of(asked: Asked, name: str) -> str:
    return one_line(text_of(asked, name))


def offset_of(asked: Asked) -> int:
    if not re.fullmatch("[1-9][0-9]{0,8}", page := asked.get("page", "1")):
        raise HubbubError("the page is a number from 1")
    return (int(page) - 1) * ROWS_ON_A_PAGE


def zone_of(asked: Asked) -> tzinfo | None:
    """Give the reader's time zone. With none, days are the server's."""
    name = line_of(asked, "zone")
    return zone_named(name) if name else None


def selection_of(asked: Asked) -> Selection:
    domain = text_of(asked, "domain") or None
    return Selection(domain=domain, since=_midnight(asked, "since", 0), until=_midnight(asked, "until", 1))


def filters_of(asked: Asked) -> Filters:
    failed = FailedAnswer(*(text_of(asked, name) for name in FailedAnswer._fields))
    return Filters(
        selection_of(asked), text_of(asked, "search"), text_of(asked, "only"), failed if failed.said else None
    )


def _midnight(asked: Asked, name: str, days_after: int) -> float | None:
    if not (day := text_of(asked, name)):
        return None
    try:
        return datetime.combine(date.fromisoformat(day) + timedelta(days_after), time(), zone_of(asked)).timestamp()
    except (ValueError, OverflowError, OSError):
        raise HubbubError(f"{name} is a date such as 2019-03-01, not {day[:40]!r}") from None
