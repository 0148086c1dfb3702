"""Whether the system said a value aloud. A caller knows no more of the dialogue's state than that."""

from collections.abc import Sequence

from servers.common.messages import Value
from servers.common.task.model import Frame, Slot
from servers.common.task.phrases import Reference
from servers.common.text.normalise import spoken_words
from servers.common.text.numbers import read_numbers
from servers.generator.filters import FILTERS

Tokens = Sequence[str | int]


def tokens_of(text: str) -> Tokens:
    return read_numbers(spoken_words(text))


def is_said(frame: Frame, slot: Slot, value: Value, said: Tokens, is_the_topic: bool = False) -> bool:
    """A number is everywhere, so unless the slot `is_the_topic` it counts only beside a word that marks it."""
    text = str(value["value"])
    if slot.type == "date":
        return _holds(said, tokens_of(FILTERS["date"](text))[1:])
    if slot.type == "time":
        return _holds(said, [token for token in tokens_of(FILTERS["time"](text)) if token not in ("in", "the", "at")])
    if slot.type in ("digits", "pin"):
        return text in "".join(str(token) if isinstance(token, int) else " " for token in said)
    if slot.type == "number":
        number = value["value"]
        return number in said if is_the_topic else any(_holds(said, way) for way in _marked(frame, slot, number))
    if slot.options:
        return any(all(_has(said, way) for way in ways) for ways in _descriptions(slot, value))
    return _holds(said, tokens_of(text))


def _holds(said: Tokens, phrase: Tokens) -> bool:
    return bool(phrase) and any(said[at : at + len(phrase)] == phrase for at in range(len(said)))


def _has(said: Tokens, cell: object) -> bool:
    in_pairs = isinstance(cell, int) and _holds(said, tokens_of(FILTERS["pairs"](cell)))
    return in_pairs or _holds(said, tokens_of(str(cell)))


def _marked(frame: Frame, slot: Slot, number: int) -> list[Tokens]:
    ways: list[Tokens] = [[number, tokens_of(name)[-1]] for name in slot.names]
    for phrase in filter(None, (slot.echo, slot.confirm, frame.confirm)):
        for before, blank, after in zip(["", *phrase.parts], phrase.parts, [*phrase.parts[1:], ""], strict=False):
            if blank == Reference(slot.name) and isinstance(before, str) and isinstance(after, str):
                ways.append([*tokens_of(before)[-1:], number, *tokens_of(after.split(",")[0])[:1]])
    return [way for way in ways if len(way) > 1]


def _descriptions(slot: Slot, value: Value) -> list[list[object]]:
    """The sets of cells by which a chosen row is told: its value, or what its Echo: or Confirm: reads."""
    row, ways = value.get("row", {}), [[value["value"]]]
    for phrase in filter(None, (slot.echo, slot.confirm)):
        ways.append([row.get(r.column) if r.column else value["value"] for r in phrase.references()])
    return [way for way in ways if way]
