"""Sums up the metrics of many calls, together and by period."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo
from statistics import fmean
from typing import Literal, NamedTuple

from hubbub.review.metrics import Metrics
from servers.storage.schema import CORE_METRICS

Period = Literal["day", "week", "month"]


@dataclass(frozen=True)
class CallSummary:
    """A call as it is listed, with its metrics."""

    id: str
    domain: str | None
    started: float
    ended: float | None
    seconds: float
    channel: str | None  # "typed", "files", or a live call's transport.
    caller: str | None
    turns: int  # With the greeting.
    opening: str | None  # What the caller said first.
    transcribed_words: int
    wrong_words: int
    metrics: Metrics


class Spread(NamedTuple):
    """A metric's range and mean, over the `calls` for which it is known."""

    calls: int
    min: float | None = None
    mean: float | None = None
    max: float | None = None


@dataclass(frozen=True)
class PeriodSummary:
    start: date
    calls: int
    metrics: dict[str, Spread]


def summarize(calls: Sequence[CallSummary]) -> dict[str, Spread]:
    """Give each metric's spread. Word error weighs each call by its words, as sclite does for all together."""
    spreads = {}
    for name in CORE_METRICS:
        known = [value for call in calls if (value := call.metrics[name]) is not None]
        spreads[name] = Spread(len(known), min(known), fmean(known), max(known)) if known else Spread(0)
    if words := sum(call.transcribed_words for call in calls):
        spreads["word_error"] = spreads["word_error"]._replace(mean=sum(call.wrong_words for call in calls) / words)
    return spreads


def by_period(calls: Sequence[CallSummary], period: Period, zone: tzinfo | None = None) -> list[PeriodSummary]:
    """Summarize calls by period, in the `zone` or else local time, and oldest first. A week starts on Monday."""
    groups: dict[date, list[CallSummary]] = {}
    for call in calls:
        day = datetime.fromtimestamp(call.started, zone).date()
        days_in = {"day": 0, "week": day.weekday(), "month": day.day - 1}[period]
        groups.setdefault(day - timedelta(days_in), []).append(call)
    return [PeriodSummary(start, len(group), summarize(group)) for start, group in sorted(groups.items())]
