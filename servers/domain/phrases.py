"""The strings of a task file: text with [Slot] references, $[variables] and optional $(groups)."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from hub.errors import Place, SourceError

MAX_GROUP_DEPTH = 16
NAME = r"[A-Za-z]\w*"
REFERENCE = rf"\[(?P<first>{NAME})\](?:\.\[(?P<second>{NAME})\])?(?:\.(?P<column>[a-z_]\w*))?"
_TOKEN = re.compile(rf"\$\[(?P<variable>{NAME}(?:\.[\w-]+)*)\]|{REFERENCE}|\$\(|!=|''|[\w\s]+|.", re.DOTALL)


@dataclass
class Reference:
    """A slot's value, one of its children's, or a column of its row. With no `slot`, a bare `!`."""

    slot: str
    child: str = ""
    column: str = ""


class Variable(NamedTuple):
    name: str


class Group(NamedTuple):
    """An optional `$(group)`, which is left out unless everything directly in it is filled."""

    parts: list["Part"]


class Quoted(NamedTuple):
    """An SQL string literal."""

    parts: list["Part"]


Part = str | Reference | Variable | Group | Quoted
Lookup = Callable[[Reference | Variable], Any]


class Live(NamedTuple):
    """A `function` that gives rows, or with none a URL. A phrase's blanks are passed to it under these `names`."""

    names: list[str]
    function: str = ""


class Phrase(NamedTuple):
    parts: list[Part]
    place: Place
    # What is asked for rows, where the phrase is not SQL.
    live: Live | None = None

    def blanks(self, optional: bool = True) -> Iterator[Reference | Variable]:
        """List what has to be filled in; with `optional` false, only what is outside groups."""
        return _blanks(self.parts, optional)

    def references(self, optional: bool = True) -> list[Reference]:
        return [blank for blank in self.blanks(optional) if isinstance(blank, Reference)]


def _blanks(parts: list[Part], optional: bool) -> Iterator[Reference | Variable]:
    for part in parts:
        if isinstance(part, Reference | Variable):
            yield part
        elif isinstance(part, Quoted) or (optional and isinstance(part, Group)):
            yield from _blanks(part.parts, optional)


def is_filled(parts: list[Part], lookup: Lookup) -> bool:
    return all(lookup(blank) is not None for blank in _blanks(parts, optional=False))


def blank_name(blank: Reference | Variable) -> str:
    """Write a blank as a task file does."""
    if isinstance(blank, Variable):
        return f"$[{blank.name}]"
    return ".".join(filter(None, [f"[{blank.slot}]", blank.child and f"[{blank.child}]", blank.column]))


def values_for(phrases: Iterable[Phrase], lookup: Lookup) -> dict[str, Any]:
    """Give the values of some phrases' blanks, for another server to fill them in with `lookup_in`."""
    return {blank_name(blank): lookup(blank) for phrase in phrases for blank in phrase.blanks()}


def lookup_in(values: Mapping[str, Any]) -> Lookup:
    return lambda blank: values.get(blank_name(blank))


def field_of(data: Any, path: str) -> Any:
    """Follow a name such as `Visit.doctor.name` or `Visit.items.0` into JSON. None if it leads nowhere."""
    for name in path.split("."):
        fields = dict(zip(map(str, range(len(data))), data, strict=True)) if isinstance(data, list) else data
        data = fields.get(name) if isinstance(fields, dict) else None
    return data


def reference_from(match: re.Match[str]) -> Reference:
    return Reference(match["first"], match["second"] or "", match["column"] or "")


def parse_phrase(text: str, place: Place, sql: bool) -> Phrase:
    top: list[Part] = []
    # What is open: its parts, and "$(", "(" or "'".
    stack: list[tuple[list[Part], str]] = [(top, "")]
    for match in _TOKEN.finditer(text.replace("‘", "'").replace("’", "'") if sql else text):
        token, (parts, opener) = match[0], stack[-1]
        if match["variable"]:
            parts.append(Variable(match["variable"]))
        elif match["first"]:
            parts.append(reference_from(match))
        elif sql and token == "!":
            parts.append(Reference(""))
        elif (opener, token) in (("'", "'"), ("$(", ")")):
            stack.pop()
        elif opener != "'" and (token == "$(" or (sql and token == "'")):
            inner: list[Part] = []
            parts.append(Group(inner) if token == "$(" else Quoted(inner))
            stack.append((inner, token))
            if len(stack) > MAX_GROUP_DEPTH:
                raise SourceError(place, f"groups nest deeper than the limit of {MAX_GROUP_DEPTH}")
        else:
            if token == "(" and opener in ("$(", "("):
                stack.append((parts, "("))
            elif (opener, token) == ("(", ")"):
                stack.pop()
            parts.append(token)
    if len(stack) > 1:
        raise SourceError(place, f"a {stack[-1][1]} in this string is never closed")
    return Phrase(_joined(top), place)


def _joined(parts: list[Part]) -> list[Part]:
    """Join each run of text into one string."""
    joined: list[Part] = []
    for is_text, run in groupby(parts, lambda part: isinstance(part, str)):
        if is_text:
            joined.append("".join(map(str, run)))
        else:
            joined += (type(part)(_joined(part.parts)) if isinstance(part, Group | Quoted) else part for part in run)
    return joined


def fill_text(parts: list[Part], lookup: Lookup, fixed: Callable[[str], str] = str) -> str:
    """Fill in the blanks. The task file's own text, and no value, goes through `fixed`."""
    text = ""
    for part in parts:
        if isinstance(part, str):
            text += fixed(part)
        elif isinstance(part, Group | Quoted):
            text += fill_text(part.parts, lookup, fixed) if is_filled(part.parts, lookup) else ""
        elif (value := lookup(part)) is not None:
            text += str(value)
    return text
