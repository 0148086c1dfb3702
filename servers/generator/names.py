"""The names that a domain's data and grammar hold, commonest first."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from itertools import islice, product

import sqlalchemy as sa

from servers.domain.data import DomainData
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.domain.phrases import Phrase, fill_text
from servers.domain.task import Slot, concept_key
from servers.messages.queries import Statement
from servers.phoenix import output
from servers.phoenix.grammar import Grammar, Item
from servers.phoenix.search import Parser

MOST_ROWS = 50_000
MOST_WORDINGS = 300
_DEEPEST_NET = 6


class Names:
    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._data = DomainData(domain) if domain.task.has_queries else None
        self._columns: dict[str, list[str]] = {}

    def close(self) -> None:
        if self._data:
            self._data.close()

    def source(self, column: str, queries: Iterable[Phrase]) -> tuple[str, str] | None:
        """Find the table and column behind a column of the first of the `queries` that has it."""
        for query in queries:
            sql = fill_text(query.parts, lambda _: "")
            wanted = [*re.findall(rf"(?i)(\w+) as {re.escape(column)}\b", sql), column]
            for table, name in product(re.findall(r'(?i)\b(?:from|join)\s+"?(\w+)', sql), wanted):
                if name in self._columns_of(table) and not re.search(r"(^|_)id$", name):
                    return table, name
        return None

    def in_column(self, table: str, column: str) -> list[str]:
        """List a column's texts. A column that is not of text has none."""
        assert self._data
        quote = self._data.engine.dialect.identifier_preparer.quote
        sql = f"select {quote(column)} from {quote(table)}"
        query = Statement(sql=sql, parameters={}, place=str(self._domain.path))
        cells = Counter(text for (cell,) in self._data.table(query, MOST_ROWS).rows for text in _texts(cell))
        # What callers can say aloud is what gets said back to them.
        return sorted(cells, key=lambda cell: (cell not in self._spoken, -cells[cell]))

    def in_grammar(self, slot: Slot) -> list[str]:
        """List the values of the concepts that fill a slot."""
        found = list(slot.answers.values())
        for name in filter(slot.takes, self._grammar.nets):
            nets = self._grammar.reachable([name])
            if concept_key(name) == concept_key(slot.name) and any(slot.takes(n) for n in nets if n != name):
                continue  # The value is that of the child inside it.
            found += [pattern.value for pattern in nets[name].patterns if pattern.value and pattern.weight != 0]
            if not all(pattern.value for pattern in nets[name].patterns):
                parser = Parser(Grammar(nets, {"": [name]}))
                ways = [way for in_full in (False, True) for way in self._wordings(Item(name, True), in_full)]
                meanings = (output.concepts(parser.parse(words)) for words in ways)
                found += [concepts[0]["value"] for concepts in meanings if concepts]
        return list(dict.fromkeys(found))

    @cached_property
    def _grammar(self) -> Grammar:
        return load_grammar(self._domain)

    @cached_property
    def _spoken(self) -> set[str | None]:
        return {p.value for net in self._grammar.nets.values() for p in net.patterns if p.weight != 0}

    def _wordings(self, item: Item, in_full: bool, depth: int = 0) -> list[list[str]]:
        """List ways to say an item. Optional words are tried only `in_full`."""
        if item.optional:
            return [[], *(self._wordings(item._replace(optional=False), True, depth) if in_full else [])]
        if not item.is_call:
            return [[item.name]]
        net = self._grammar.nets.get(item.name)
        ways = (
            [word for words in parts for word in words]
            for pattern in (net.patterns if net and depth < _DEEPEST_NET else ())
            if pattern.weight != 0
            for parts in product(*(self._wordings(inner, in_full, depth + 1) for inner in pattern.items))
        )
        return list(islice(ways, MOST_WORDINGS))

    def _columns_of(self, table: str) -> list[str]:
        if self._data and table not in self._columns:
            inspector = sa.inspect(self._data.engine)
            columns = inspector.get_columns(table) if inspector.has_table(table) else []
            self._columns[table] = [column["name"] for column in columns]
        return self._columns.get(table, [])


def _texts(cell: object) -> list[str]:
    """Give the texts in a cell, which may hold several as a JSON list."""
    if isinstance(cell, str) and cell.startswith("["):
        with suppress(ValueError):
            return [item for item in json.loads(cell) if isinstance(item, str)]
    return [cell] if cell and isinstance(cell, str) else []
