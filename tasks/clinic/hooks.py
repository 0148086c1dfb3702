"""The clinic's side of an appointment. Each action is safe to repeat, since its key is the event's own id."""

import re
from datetime import date, datetime, time
from typing import Any

from hubbub import Action, Refusal

from .diary import Appointment, diary_of

Row = dict[str, Any]
_NEAREST = 3


def free_times(day: str, time: str | None, earliest: str | None, latest: str | None, call: Any) -> list[Row]:
    """Give a day's free times. For a wish of one time, that is the time itself if it is free, or else the nearest."""
    free = [start for start in diary_of(call).free_on(date.fromisoformat(day)) if start > call.now]
    if time and re.fullmatch(r"\d\d:\d\d", time):
        wish = _moment(day, time)
        free = [wish] if wish in free else sorted(sorted(free, key=lambda start: abs(start - wish))[:_NEAREST])
    elif earliest and latest:
        free = [start for start in free if _moment(day, earliest) <= start < _moment(day, latest)]
    return [{"value": f"{start:%H:%M}", "label": _label(start.time())} for start in free]


def appointments(birthdate: str, call: Any) -> list[Row]:
    """Give the appointments of everyone with this birthdate. Hubbub keeps those whose name matches too."""
    return [
        {**one._asdict(), "day": one.start.date(), "start": one.start.time(), "start_label": _label(one.start.time())}
        for one in diary_of(call).of_patients_born(birthdate)
    ]


def book(action: Action) -> Row:
    if not diary_of(action).add(_wanted(action)):
        raise Refusal("I'm sorry, that time has just been taken.", slot="start")
    return {"uid": action.key}


def move(action: Action) -> Row:
    diary, new, old = diary_of(action), _wanted(action), _booked(action)
    if not (diary.has(old) or diary.has(new)):
        raise Refusal("I'm sorry, that appointment is no longer in our calendar.")
    if new.start == old.start:
        diary.rewrite(new._replace(uid=old.uid))
        return {"uid": old.uid}
    # The new time is held before the old one is let go.
    result = book(action)
    diary.remove(old)
    return result


def cancel(action: Action) -> Row:
    diary_of(action).remove(_booked(action))
    return {}


def _wanted(action: Action) -> Appointment:
    return _appointment(action.key, action.reference, action.state)


def _booked(action: Action) -> Appointment:
    assert action.previous
    return _appointment(action.previous.result["uid"], action.reference, action.previous.state)


def _appointment(uid: str, reference: str, state: Row) -> Appointment:
    patient = (state.get(name) for name in ("name", "birthdate", "phone", "reason"))
    return Appointment(uid, reference, _moment(state["day"], state["start"]), *patient)


def _moment(day: str, clock: str) -> datetime:
    return datetime.fromisoformat(f"{day}T{clock}")


def _label(clock: time) -> str:
    return f"{clock.hour % 12 or 12}{f':{clock:%M}' if clock.minute else ''} {'AM' if clock.hour < 12 else 'PM'}"
