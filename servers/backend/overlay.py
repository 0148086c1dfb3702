"""Adds rows to a table for one SQLite connection, without writing to the database or copying it.

SQLite looks for a name among temporary objects first, so a temporary view can stand in for the table.
"""

import math
import re
from collections.abc import Collection
from functools import partial
from typing import Any

import sqlalchemy as sa

from servers.backend.json_rows import sound_rows, tidy
from servers.storage.engines import cause_of

# Those that SQLite made by itself, it makes again.
_TEMPORARY = "select type, name, sql from temp.sqlite_master where name not glob 'sqlite_*' order by rowid"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _tidied(cell: Any) -> Any:
    return tidy(cell) if isinstance(cell, str) else cell


def redirect_views(connection: sa.Connection) -> None:
    """Give each stored view a temporary twin, since it sees only stored tables itself."""
    for definition in connection.exec_driver_sql("select sql from sqlite_master where type = 'view'").scalars().all():
        connection.exec_driver_sql(re.sub(r"^CREATE VIEW", "CREATE TEMP VIEW", definition))


def copy_overlays(source: sa.Connection, target: sa.Connection) -> None:
    """Have another connection to the same file see the rows that have been added so far."""
    for kind, name, definition in source.exec_driver_sql(_TEMPORARY).all():
        target.exec_driver_sql(re.sub(r"^CREATE (?=TABLE|VIEW)", "CREATE TEMP ", definition))
        if kind != "table":
            continue
        columns = source.exec_driver_sql("select name from pragma_table_info(?)", (name,)).scalars().all()
        names, blanks = ", ".join(map(_quoted, columns)), ", ".join("?" * len(columns))
        if rows := list(map(tuple, source.exec_driver_sql(f"select {names} from {_quoted(name)}"))):
            target.exec_driver_sql(f"insert into {_quoted(name)} ({names}) values ({blanks})", rows)


class Overlay:
    """A table's added rows, which come and go in batches. Its key, or else the whole row, says which are the same."""

    def __init__(self, connection: sa.Connection, table: str, definition: str) -> None:
        self._stored, self._added = f"main.{_quoted(table)}", _quoted(f"added to {table}")
        run = connection.exec_driver_sql
        described = run("select name, upper(type) as type, pk from pragma_table_info(?)", (table,)).all()
        self._types = {column.name: column.type for column in described}
        unique = """select name from pragma_index_info(
                        (select name from pragma_index_list(?) where "unique" and not partial)) where name not null"""
        primary_key = [column.name for column in described if column.pk]
        self._has_primary_key = bool(primary_key)
        self._key = primary_key or list(run(unique, (table,)).scalars()) or list(self._types)
        # The same definition brings the table's defaults and checks.
        run(f"create temp table {self._added} {definition[definition.index('(') :]}")
        run(f"alter table {self._added} add column _batch")
        run(f"create index temp.{_quoted(f'key of {table}')} on {self._added} ({', '.join(map(_quoted, self._key))})")
        columns = ", ".join(map(_quoted, self._types))
        both = f"select {columns} from {self._stored} union all select {columns} from {self._added}"
        run(f"create temp view {_quoted(table)} as {both}")

    def add(self, connection: sa.Connection, batch: int, rows: list[Any]) -> None:
        """Add the rows that fit the table. A row replaces its added twin, and yields to a stored one."""
        sound_rows(rows, partial(self._insert, connection, batch), "the provider")
        key = list(map(_quoted, self._key))
        same = " and ".join(f"other.{name} is {self._added}.{name}" for name in key)
        stored = f"select 1 from {self._stored} as other where {same}"
        connection.exec_driver_sql(f"delete from {self._added} where _batch = ? and exists ({stored})", (batch,))
        if not self._has_primary_key:
            latest = f"select max(rowid) from {self._added} group by {', '.join(key)}"
            connection.exec_driver_sql(f"delete from {self._added} where rowid not in ({latest})")

    def drop(self, connection: sa.Connection, batches: Collection[int]) -> None:
        blanks = ", ".join("?" * len(batches))
        connection.exec_driver_sql(f"delete from {self._added} where _batch in ({blanks})", tuple(batches))

    def _insert(self, connection: sa.Connection, batch: int, row: Any) -> dict[str, Any]:
        cells = row.items() if isinstance(row, dict) else ()
        values = {name: _tidied(cell) for name, cell in cells if name in self._types and cell is not None}
        try:
            self._check(values)
            names, blanks = ", ".join(map(_quoted, values)), ", ".join("?" * len(values))
            insert = f"insert or replace into {self._added} (_batch, {names}) values (?, {blanks})"
            connection.exec_driver_sql(insert, (batch, *values.values()))
        except (OverflowError, sa.exc.SQLAlchemyError) as error:
            raise ValueError(cause_of(error)) from None
        return values

    def _check(self, values: dict[str, Any]) -> None:
        if not values:
            raise ValueError(f"it has none of the columns {', '.join(self._types)}")
        for name, value in values.items():
            declared = self._types[name]
            is_number = isinstance(value, int | float) and math.isfinite(value)
            if "INT" in declared:
                wanted, fits = "a whole number", is_number and value == int(value)
            elif re.search("REAL|FLOA|DOUB|NUM|DEC", declared):
                wanted, fits = "a number", is_number
            else:
                wanted = "a line of text"
                fits = isinstance(value, str) or (is_number and not re.search("CHAR|TEXT", declared))
            if not fits:
                raise ValueError(f"{name} should be {wanted}, not {value!r:.40}")
