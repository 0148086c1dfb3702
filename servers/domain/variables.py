"""What `$[name]` stands for in a call: the line's own facts, then the task's Set: lines, then the call's variables."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from servers.domain.task import Task
from servers.english import saying
from servers.english.numbers import WEEKDAYS
from servers.messages.calls import call_clock, number_of
from servers.slots.phone import Phone

FACTS = ("now", "today", "time", "weekday", "open", "closed", "opens", "closes", "holiday", "hours", "caller")
_DAYS_IN_A_WEEK = 7


def facts_of(task: Task, now: str, caller: str | None) -> dict[str, str | None]:
    """Work out what every call knows. `now` is the call's clock, and a fact that does not hold is None."""
    facts = dict.fromkeys(FACTS) | {"caller": number_of(caller)}
    if not now:
        return facts
    clock, hours = datetime.fromisoformat(now), task.hours
    is_open = hours.is_open(clock)
    closes = hours.next_close(clock) if hours.ever_closes else None
    opens = hours.next_open(closes) if is_open and closes else None if is_open else hours.next_open(clock)
    return facts | {
        "now": now,
        "today": now[:10],
        "time": f"{clock:%H:%M}",
        "weekday": WEEKDAYS[clock.weekday()].title(),
        "open" if is_open else "closed": "yes",
        "opens": call_clock(opens) if opens else None,
        "closes": call_clock(closes) if closes else None,
        "holiday": hours.holiday(clock.date()),
        "hours": hours.in_words() or None,
    }


def variables_of(task: Task, facts: Mapping[str, Any], own: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """Give every variable's value. An empty one is None, so that a group with it is left out."""
    return {name: None if value == "" else value for name, value in {**facts, **task.variables, **(own or {})}.items()}


def in_words(facts: Mapping[str, str | None]) -> dict[str, str | None]:
    """Word the facts for the ear."""
    said = dict(facts)
    if now := facts["now"]:
        said |= {"now": saying.time(now), "time": saying.time(now), "today": saying.date(now)}
        said |= {name: _day_and_time(moment, now) for name in ("opens", "closes") if (moment := facts[name])}
    if (caller := facts["caller"]) and re.fullmatch(r"\+?\d+", caller):
        said["caller"] = Phone().say(caller)
    return said


def _day_and_time(moment: str, now: str) -> str:
    day = datetime.fromisoformat(moment).date()
    ahead = (day - datetime.fromisoformat(now).date()).days
    named = WEEKDAYS[day.weekday()].title() if ahead < _DAYS_IN_A_WEEK else saying.date(moment)
    return f"{('today', 'tomorrow')[ahead] if ahead < 2 else f'on {named}'} at {saying.time(moment)}"
