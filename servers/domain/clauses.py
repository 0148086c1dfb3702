"""The conditions of a task file, as in `if $[open] and [party] > 8`."""

import operator
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from hub.errors import Place
from servers.domain.phrases import Lookup, Reference, Variable, parse_phrase
from servers.domain.statements import Argument, Statement

_SIGNS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_CLAUSE = re.compile(r"(not )?(\$?\[[\w.\[\]]+) ?(?:(!=|[<>]=?|=) ?(\S.*))?")
_SHAPE = 'expected a condition such as $[open], not $[holiday], [slot] = "value" or [slot] > 8, with and between them'


class Clause(NamedTuple):
    """A test of a slot or a variable. With no `sign`, that it has a value."""

    place: Place
    blank: Reference | Variable
    sign: str = ""
    value: str = ""
    is_negated: bool = False

    def holds(self, lookup: Lookup) -> bool:
        held = lookup(self.blank)
        if held is None or not self.sign:
            return (self.sign == "!=" if held is None else True) != self.is_negated
        return bool(_SIGNS[self.sign](*_comparable(str(held), self.value))) != self.is_negated


def all_hold(clauses: Sequence[Clause], lookup: Lookup) -> bool:
    return all(clause.holds(lookup) for clause in clauses)


def _comparable(*values: str) -> list[Any]:
    """Compare numbers as numbers, and anything else as text, in which 9:00 comes before 17:00."""
    with suppress(ValueError):
        return [float(value) for value in values]
    return [re.sub(r"^(?=\d:\d\d$)", "0", value.lower()) for value in values]


def split_at(word: str, arguments: list[Argument]) -> list[list[Argument]]:
    """Split a line's arguments at a word that is not in quotes."""
    runs: list[list[Argument]] = [[]]
    for argument in arguments:
        if argument == Argument(word, quoted=False):
            runs.append([])
        else:
            runs[-1].append(argument)
    return runs


def read_clauses(line: Statement, arguments: list[Argument]) -> list[Clause]:
    clauses = []
    for run in split_at("and", arguments):
        match = _CLAUSE.fullmatch(" ".join(argument.text for argument in run))
        parts = parse_phrase(match[2], line.place, sql=False).parts if match else []
        has_or = len(split_at("or", run)) > 1
        if not match or has_or or len(parts) != 1 or not isinstance(parts[0], Reference | Variable):
            line.fail(_SHAPE)
        clauses.append(Clause(line.place, parts[0], match[3] or "", match[4] or "", bool(match[1])))
    return clauses
