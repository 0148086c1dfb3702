"""Reads the schedule JSON of frab and pretalx, and the lists of talks from pretalx's API."""

import json
import re
from datetime import timedelta
from functools import partial
from typing import Any

from .draft import DAWN, Draft, Entry
from .frab import Schedule
from .times import read_moment, zone_named

_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")
_EXPAND = "?expand=slots,slots.room,speakers,track,submission_type"


def read_json(draft: Draft, text: str) -> None:
    try:
        top = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise draft.error(f"the JSON is broken at column {error.colno}: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError):
        raise draft.error("the JSON is nested too deeply, or has a number that is too long") from None
    top = {"results": top} if isinstance(top, list) else top
    schedule = top["schedule"] if isinstance(top.get("schedule"), dict) else top
    if isinstance(conference := schedule.get("conference"), dict):
        with draft.reading(0):
            _read_schedule(draft, conference)
    elif isinstance(talks := top.get("results"), list):
        if top.get("next") or top.get("previous"):
            raise draft.error("this is one page of several; join their results in one list, or export the schedule")
        for number, talk in enumerate(talks, 1):
            with draft.reading(0, f"talk {number}"):
                _read_talk(draft, talk)
    else:
        raise draft.error("this JSON has neither the schedule.conference of frab and pretalx nor a list of results")


def _read_schedule(draft: Draft, conference: dict[str, Any]) -> None:
    draft.name = _field(conference, "title") or _field(conference, "acronym")
    if zone := _field(conference, "time_zone_name"):
        draft.zone = zone_named(zone)
    schedule = Schedule(draft)
    for index, day in enumerate(_list(conference, "days"), 1):
        date, rooms = _field(day, "date"), day.get("rooms") or {}
        if not isinstance(rooms, dict):
            raise ValueError(f"the rooms of day {index} should be an object, with a list of events for each room")
        for room in rooms:
            for number, event in enumerate(_list(rooms, room), 1):
                with draft.reading(0, f"day {index}, room {room}, event {number}"):
                    schedule.add(partial(_field, event), _people(event, "persons"), _text(room), date, DAWN)
    schedule.settle_durations()


def _read_talk(draft: Draft, talk: Any) -> None:
    field = partial(_field, talk)
    # Pretalx publishes a talk only once its speaker has confirmed it.
    if (state := field("state").lower()) not in ("", "confirmed"):
        reason = "accepted but not yet confirmed" if state == "accepted" else "cancelled or not accepted"
        draft.left_out[f"they are {reason}"] += 1
        return
    if "slot" not in talk and "slots" not in talk:
        raise ValueError("it has no slot, as a talk from pretalx would")
    slots = _list(talk, "slots") or [talk.get("slot") or {}]
    if any(isinstance(slot, int) for slot in slots):
        raise ValueError(f"its slots are only numbers; ask pretalx with {_EXPAND}")
    for slot in slots:
        if not _field(slot, "start"):
            draft.left_out["they have no time yet"] += 1
            continue
        if _field(slot, "is_visible").lower() in ("false", "0"):
            draft.left_out["they are hidden"] += 1
            continue
        length = _minutes(field("duration")) if field("duration") else None
        entry = Entry(field("title"), read_moment(_field(slot, "start")), length, field("code"))
        if slot.get("end"):
            entry.end = read_moment(_field(slot, "end"))
        entry.room, entry.session = _named(slot, "room"), _named(talk, "track")
        entry.abstract = field("abstract") or field("description")
        if field("submission_type").isdecimal():
            draft.assumed[f"Talks whose type is only a number, and was not used (ask pretalx with {_EXPAND})"] += 1
        else:
            entry.label = field("submission_type")
        if any(isinstance(speaker, str) for speaker in _list(talk, "speakers")):
            raise ValueError(f"its speakers are only codes; ask pretalx with {_EXPAND}")
        entry.speakers = _people(talk, "speakers")
        draft.add(entry)


def _minutes(text: str) -> timedelta:
    try:
        return timedelta(minutes=float(text))
    except (ValueError, OverflowError):
        raise ValueError(f"the duration {text} is not a number of minutes") from None


def _named(record: dict[str, Any], name: str) -> str:
    if isinstance(record.get(name), int):
        raise ValueError(f"its {name} is only a number; ask pretalx with {_EXPAND}")
    return _field(record, name)


def _people(record: Any, name: str) -> list[str]:
    people = [person if isinstance(person, dict) else {"name": person} for person in _list(record, name)]
    return [_field(each, "public_name") or _field(each, "full_public_name") or _field(each, "name") for each in people]


def _list(record: Any, name: str) -> list[Any]:
    if not isinstance(items := _get(record, name) or [], list):
        raise ValueError(f"{name} should be a list")
    return items


def _field(record: Any, name: str) -> str:
    value = _get(record, name)
    # Text may come in several languages, as {"en": "Hall"}, and that may be the name of an object.
    for key in ("name", "en"):
        if isinstance(value, dict):
            value = value.get(key) or (value if key == "name" else next(filter(None, value.values()), None))
    if isinstance(value, list | dict):
        raise ValueError(f"{name} should be text")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else _text(str(value))


def _get(record: Any, name: str) -> Any:
    if not isinstance(record, dict):
        raise ValueError(f"expected an object, and found {json.dumps(record)[:40]}")
    return record.get(name)


def _text(text: str) -> str:
    return _HALF_A_CHARACTER.sub("\ufffd", text).strip()
