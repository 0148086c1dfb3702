"""A URL that gives rows, and the lines below it that say how to read its answers."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import NamedTuple

from servers.domain.endpoints import Endpoint
from servers.domain.phrases import NAME, Live, Phrase, blank_name
from servers.domain.sends import Send
from servers.domain.statements import Statement

SETTINGS = ("Rows", "Column", "Next", "Fresh")
KINDS = ("text", "number", "date", "time", "moment")
_FIELD = r"\.|[^.]+(?:\.[^.]+)*"
_PARAMETER = r"[^\s&=#]+"


class Column(NamedTuple):
    """A column's place in a row's JSON, as `doctor.name`, and one of the KINDS if it has to be converted."""

    path: str
    kind: str = ""


class Paging(NamedTuple):
    """The `way` to the next page: the field at `path` says where it is, or the query's `parameter` does, or both."""

    way: str = "link"
    path: str = ""
    parameter: str = ""


def read_seconds(line: Statement) -> int:
    return int(line.texts("a number of seconds", r"\d{1,6}")[0])


@dataclass(eq=False)
class Feed(Endpoint):
    """`rows` is where they are in the JSON, and `fresh` for how many seconds an answer may be used again."""

    rows: str = ""
    columns: dict[str, Column] = field(default_factory=dict)
    paging: Paging = field(default_factory=Paging)
    fresh: int = 0

    def __post_init__(self) -> None:
        self.request = Send(self.place, self.written, self)
        # The request's blanks, which are tied to slots and which Like: may rename. Its own keep their names.
        self._names: list[str] = []
        self.source = Phrase([], self.place, Live(self._names))
        self._depend_on(self.url)

    def describe_body(self, line: Statement) -> None:
        known = len(list(self.request.phrases()))
        self.request.describe(line)
        for phrase in list(self.request.phrases())[known:]:
            self._depend_on(phrase)

    def _depend_on(self, phrase: Phrase) -> None:
        self.source.parts.extend(deepcopy(phrase.parts))
        self._names += map(blank_name, phrase.blanks())

    def describe_rows(self, line: Statement) -> None:
        """Take one of the SETTINGS."""
        if line.directive == "Rows":
            self.rows = line.texts("the field that holds the rows, such as data.items", _FIELD)[0]
        elif line.directive == "Column":
            patterns = [NAME, _FIELD, "|".join(KINDS)][: max(1, len(line.arguments))]
            name, *rest = line.texts(f"name field, and optionally one of {', '.join(KINDS)}", *patterns)
            if name in self.columns:
                line.fail(f"there is already a column {name}")
            self.columns[name] = Column(*rest or [name])
        elif line.directive == "Next":
            self.paging = _read_paging(line)
        else:
            self.fresh = read_seconds(line)


def _read_paging(line: Statement) -> Paging:
    shape = "link field, cursor field parameter, page parameter, or offset parameter"
    way = line.written.partition(" ")[0]
    if way in ("page", "offset"):
        return Paging(way, parameter=line.texts(shape, way, _PARAMETER)[1])
    return Paging(*line.texts(shape, "link|cursor", _FIELD, *[_PARAMETER] * (way == "cursor")))
