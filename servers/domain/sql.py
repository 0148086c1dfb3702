"""Turns a task file's SQL into a statement with bound parameters. No slot's value is ever spliced in."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from servers.domain.phrases import Group, Lookup, Part, Phrase, Quoted, Reference, Variable, is_filled
from servers.messages.queries import Query, Statement

WHERE = Variable("where")


def build_query(phrase: Phrase, lookup: Lookup, conditions: Callable[[], Iterable[Phrase]] = tuple) -> Statement:
    """Fill in a phrase of SQL. `conditions` gives the Sql: fragments that `$[where]` stands for."""
    parameters: dict[str, Any] = {}

    def bind(value: Any) -> str:
        parameters[f"p{len(parameters)}"] = value
        return f" :p{len(parameters) - 1} "

    def write(parts: list[Part]) -> str:
        sql = ""
        for at, part in enumerate(parts):
            if isinstance(part, str):
                sql += part.replace(":", r"\:")
            elif isinstance(part, Group):
                sql += write(part.parts) if is_filled(part.parts, lambda b: b == WHERE or lookup(b)) else ""
            elif isinstance(part, Quoted):
                sql += quoted(part.parts)
            elif isinstance(part, Variable) and part == WHERE:
                fragments = [f"({write(c.parts)})" for c in conditions() if is_filled(c.parts, lookup)]
                sql += f"({' and '.join(fragments) or '1 = 1'})"
            elif isinstance(part, Variable) and _touches_a_name(parts, at):
                # As in the paper's dep_$[leg_num]. Only the task's author sets variables.
                sql += re.sub(r"\W", "", str(lookup(part)))
            else:
                sql += bind(lookup(part))
        return sql

    def quoted(parts: list[Part]) -> str:
        if all(isinstance(part, str) for part in parts):
            return f"'{write(parts)}'"
        values = [lookup(p) if isinstance(p, Reference | Variable) else str(p).replace("''", "'") for p in parts]
        return bind(values[0] if len(values) == 1 else None if None in values else "".join(map(str, values)))

    return Statement(sql=write(phrase.parts), parameters=parameters, place=str(phrase.place))


def query_about(subject: str, statement: Statement) -> Query:
    """Make a statement into a request for the rows of the slot or frame of this name."""
    return Query(sql=statement["sql"], parameters=statement["parameters"], place=statement["place"], about=subject)


def _touches_a_name(parts: list[Part], at: int) -> bool:
    before, after = parts[at - 1] if at else "", parts[at + 1] if at + 1 < len(parts) else ""
    return any(isinstance(text, str) and re.match(r"\w", text[end]) for text, end in ((before, -1), (after, 0)) if text)
