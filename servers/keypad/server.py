"""Turns keys into the words that they stand for at the last question, for the parser to read like any others."""

from functools import cached_property
from typing import Any

from hub.server import Server, operation
from hub.wire import Keys
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.domain.spelling import Speller
from servers.domain.task import Slot
from servers.english import numbers


def words_for(keys: str, act: str, slot: Slot | None, rows: int, page: int = 0) -> tuple[str, bool]:
    """The words, empty if the keys mean nothing, and whether no more keys could follow. A search has a `page`."""
    digits, ended = keys.rstrip("#"), keys.endswith("#")
    if "*" in digits:
        return "repeat", True
    if act == "prompt" and slot and not slot.keys and slot.type != "text" and digits:
        text, complete = _value(digits, slot.type)
        return text, complete or ended
    menu = {"0": "help"} | _menu(act, slot, rows, is_a_list=rows > 1 and (bool(slot) or rows <= page))
    longer = any(entry.startswith(digits) and entry != digits for entry in menu)
    return menu.get(digits, ""), ended or not longer


def _menu(act: str, slot: Slot | None, rows: int, is_a_list: bool) -> dict[str, str]:
    yes_or_no = {"1": "yes", "2": "no"}
    if act == "clarify" and rows == 1:
        return yes_or_no
    if act == "clarify" or (act == "present" and is_a_list):
        return {str(n): f"number {numbers.cardinal(n)}" for n in range(1, rows + 1)} | {"9": "more"}
    if act in ("confirm", "present", "add", "found"):
        return yes_or_no
    return (slot.keys or (yes_or_no if slot.answers else {})) if slot else {}


def _value(digits: str, kind: str) -> tuple[str, bool]:
    """A date is MMDD or a day of the month, and a time HHMM on the 24-hour clock, or an hour."""
    if kind in ("digits", "pin"):
        return numbers.digits(digits), False
    if kind == "number":
        return numbers.cardinal(int(digits)), False
    high, low = divmod(int(digits), 100)
    if digits == "0":
        text = "help"
    elif len(digits) > 4:
        text = ""
    elif kind == "date" and len(digits) <= 2:
        text = f"the {numbers.ordinal(low)}" if 1 <= low <= 31 else ""
    elif kind == "date":
        text = f"{numbers.MONTHS[high - 1]} {numbers.ordinal(low)}" if 1 <= high <= 12 and 1 <= low <= 31 else ""
    else:
        hour, minute = (low, 0) if len(digits) <= 2 else (high, low)
        text = numbers.clock(hour, minute).lower() if hour < 24 and minute < 60 else ""
    return text, len(digits) >= 4


class Keypad(Server):
    def __init__(self, domain: str, data: str | None = None) -> None:
        self._domain = Domain(domain, data)

    @cached_property
    def _speller(self) -> Speller:
        return Speller(load_grammar(self._domain))

    @operation(gives="text keys_complete")
    def recognize(self, keys: str, question: dict[str, Any]) -> Keys:
        frame = self._domain.task.frames.get(question["frame"])
        slot = frame.slots.get(question["asks"]) if frame else None
        if slot and question.get("hint") == "spell" and keys[:1] not in "0#" and "*" not in keys:
            # 0 and 1 have no letters, so callers use them for spaces.
            letters = "".join(key for key in keys if key not in "01#")
            found = self._speller.by_keys(letters, slot.concepts) if letters else []
            # A slip does not end the entry, or each key after it would be a setback of its own.
            return {"text": found[0].words if found else "", "keys_complete": keys.endswith("#")}
        if slot and slot.dial and question["act"] == "prompt" and keys[0] not in "0#" and "*" not in keys:
            return {
                "text": numbers.digits(keys.rstrip("#")),
                "keys_complete": keys[-1] == "#" or len(keys) >= slot.dial,
            }
        page = frame.page if frame and frame.prompt else 0
        text, complete = words_for(keys, question["act"], slot, len(question["results"]), page)
        return {"text": text, "keys_complete": complete}
