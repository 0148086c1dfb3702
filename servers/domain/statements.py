"""Splits a task file into statements. Indentation means nothing, and a string may run over lines."""

import re
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, NoReturn

from hub.errors import Place, SourceError
from hub.mistakes import report
from hub.sources import read_lines
from servers.domain.phrases import Phrase, parse_phrase

_ARGUMENT = re.compile(r'\s*(?:"((?:\\.|[^"\\])*)"|(#.*)|([^\s"]+))')
_MORE = re.compile(r"\s*\S")
_CLOSES_A_STRING = re.compile(r'(?:\\.|[^"\\])*+"')
_STARTS_A_STATEMENT = re.compile(r'\s*(?:[A-Z]\w*:(?:\s*"|[^"]*"[^"]*"\s*$|\s*\[\w+\]\s*")|Frame:|\[\w+\][+*]\s*$)')
_MAY_BE_A_STATEMENT = re.compile(r"\s*(?:[A-Z]\w*:|#|\[\w+\](?:\.\[\w+\])?\s*$|$)")


class Argument(NamedTuple):
    text: str
    quoted: bool


class Statement(NamedTuple):
    """A line of a task file. `directive` is empty if it declares a slot."""

    place: Place
    directive: str
    arguments: list[Argument]

    @property
    def written(self) -> str:
        return " ".join(argument.text for argument in self.arguments)

    def fail(self, cause: str) -> NoReturn:
        raise SourceError(self.place, cause)

    def texts(self, shape: str, *patterns: str, then: str | None = None) -> list[str]:
        """Give the arguments, which must match `patterns`, and any further ones `then`. `shape` is for the error."""
        texts = [argument.text for argument in self.arguments]
        wanted = [*patterns, *([then] * (len(texts) - len(patterns)) if then else [])]
        if len(texts) != len(wanted) or not all(map(re.fullmatch, wanted, texts)):
            self.fail(f"expected {self.directive}: {shape}")
        return texts

    def phrase(self, sql: bool = False) -> Phrase:
        return parse_phrase(self.texts('"text in quotes"', r".*\S.*")[0], self.place, sql)


def read_statements(path: Path) -> Iterator[Statement]:
    lines = deque((place, line.replace("“", '"').replace("”", '"')) for place, line in read_lines(path))
    while lines:
        place, line = lines.popleft()
        head = re.match(r"\s*([A-Za-z_]+)\s*:", line)
        at, arguments = head.end() if head else 0, []
        while _MORE.match(line, at):
            if not (match := _ARGUMENT.match(line, at)):
                line, at = _rest_of_string(line[at:], lines, place), 0
                continue
            at = match.end()
            if match[2] is None:
                quoted = match[1] is not None
                arguments.append(Argument(re.sub(r'\\(["\\])', r"\1", match[1]) if quoted else match[3], quoted))
        if head or arguments:
            yield Statement(place, head[1] if head else "", arguments)


def _rest_of_string(start: str, lines: deque[tuple[Place, str]], place: Place) -> str:
    """Take lines until a string is closed. If it never is, it ends where the next statement may begin."""
    taken = [start.rstrip()]
    for _, line in lines:
        if _STARTS_A_STATEMENT.match(line):
            break
        taken.append(line.strip())
        if _CLOSES_A_STRING.match(line):
            for _ in taken[1:]:
                lines.popleft()
            return " ".join(filter(None, taken))
    report(place, "the string that starts here has no closing quote")
    taken = [start]
    while lines and not (_STARTS_A_STATEMENT.match(lines[0][1]) or _MAY_BE_A_STATEMENT.match(lines[0][1])):
        taken.append(lines.popleft()[1].strip())
    # A backslash at the end would escape the quote that closes it.
    return " ".join(taken).rstrip().rstrip("\\") + '"'
