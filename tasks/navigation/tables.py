"""Writes a table of the domain's database."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection


def store(database: Connection, table: str, columns: str, rows: Sequence[tuple[Any, ...]]) -> None:
    names = columns.split()
    database.exec_driver_sql(f"create table {table} ({', '.join(names)})")
    if rows:
        database.exec_driver_sql(f"insert into {table} values ({', '.join('?' * len(names))})", list(rows))
