"""The values that the variables of an outgoing call give to the slots of the same name."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from hub.errors import HubbubError
from servers.domain.task import Frame, Slot, concept_key
from servers.english.normalise import spoken_words
from servers.messages.acts import Value
from servers.slots.base import SpokenValue
from servers.slots.built_in import BUILT_IN

_DAY_AND_CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[T ])?([01]\d|2[0-3]):([0-5]\d)(?::\d\d)?")


class TooLateError(HubbubError):
    """The day that a call is about has passed."""


def given_values(frame: Frame, variables: Mapping[str, Any], now: str) -> dict[str, Value]:
    """Give the values by slot, in their canonical form. One that is needed and missing, or makes no sense, raises."""
    written = {concept_key(name): str(value).strip() for name, value in variables.items() if value is not None}
    values = {}
    for slot in frame.slots.values():
        if (text := written.get(concept_key(slot.name))) and not slot.options:
            values[slot.name] = _read(slot, text, datetime.fromisoformat(now))
        elif slot.is_given and slot.required and not slot.default:
            raise HubbubError(f"an outgoing call needs the variable {slot.name}, for the frame {frame.name}")
    return values


def _read(slot: Slot, text: str, now: datetime) -> Value:
    kind = slot.type
    if slot.is_secret:
        raise HubbubError(f"[{slot.name}] is secret, so a variable cannot fill it: variables are logged")
    if kind.is_resolved and kind in BUILT_IN.values():
        words = spoken_words(_in_part(slot, text)) if kind.is_moment else text.split()
    elif kind.name in ("phone", "birthdate"):
        words = text.split()
    else:
        # A name or a code was written by someone who knew it, and needs none of the repairs of one that was heard.
        return Value(value=text, parts={child.name: text for child in slot.children[:1]})
    found = kind.resolution(SpokenValue(words, now, looks=slot.looks or "forward", decimals=slot.decimals))
    if slot.decimals and "choices" in found:
        found = {"value": found["choices"][0]}
    if found.get("problem") == "past":
        raise TooLateError(f"the variable {slot.name}, {text}, is in the past")
    if "value" not in found:
        raise HubbubError(f"the variable {slot.name}, {text}, is not a {kind.name}")
    value = Value(value=found["value"], parts={})
    return {**value, "row": found["row"]} if "row" in found else value


def _in_part(slot: Slot, text: str) -> str:
    """Take a slot's half of 2019-03-05 14:30. Two digits of the hour are on the 24-hour clock."""
    if not (match := _DAY_AND_CLOCK.fullmatch(text)):
        return text
    hour = int(match[2])
    return (match[1] or text) if slot.type.is_day else f"{hour % 12 or 12}:{match[3]} {'am' if hour < 12 else 'pm'}"
