"""Writes the tables of the domain's database."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

# Every decoder runs the hooks, and SQLAlchemy would add 20 MB to each.
if TYPE_CHECKING:
    from sqlalchemy import Connection
else:
    Connection = Any

__all__ = ["Connection", "airports_flown", "store"]


def store(database: Connection, table: str, columns: str, rows: Sequence[tuple[Any, ...]], key: str = "") -> None:
    """Create a table and fill it. One with a `key` is kept in that order, and has no rowid."""
    layout = f"({columns}, primary key ({key})) without rowid" if key else f"({columns})"
    database.exec_driver_sql(f"create table {table} {layout}")
    database.exec_driver_sql(f"insert into {table} values ({', '.join('?' * len(rows[0]))})", rows)


def airports_flown(database: Connection) -> Sequence[str]:
    """List the codes of the airports that an imported timetable uses."""
    return database.exec_driver_sql("select origin from flights union select destination from flights").scalars().all()
