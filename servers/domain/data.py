"""A domain's reference data: the database that its task file's SQL reads."""

import copy
import datetime as dt
from decimal import Decimal
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from hub.errors import HubbubError, SourceError
from servers.domain.building import DATABASE_FILE, build_database
from servers.domain.endpoints import from_environment
from servers.domain.files import Domain
from servers.messages.acts import Row
from servers.messages.queries import Statement
from servers.storage.engines import cause_of, make_engine
from servers.storage.time_limit import LOADING_SECONDS, time_limit
from servers.tables.table import Table


class DomainData:
    def __init__(self, domain: Domain) -> None:
        self.engine = _named_database(domain) or _read_only(build_database(domain) / DATABASE_FILE)

    @property
    def has_one_connection(self) -> bool:
        """Whether temporary tables last, as they do in an SQLite file."""
        return isinstance(self.engine.pool, sa.StaticPool)

    def reopened(self) -> "DomainData":
        """Open the same SQLite file by a connection of its own."""
        other = copy.copy(self)
        other.engine = _one_connection(self.engine.url)
        return other

    def rows(self, query: Statement, limit: int | None = None, seconds: float = LOADING_SECONDS) -> list[Row]:
        table = self.table(query, limit, seconds)
        return [dict(zip(table.columns, row, strict=True)) for row in table.rows]

    def table(self, query: Statement, limit: int | None = None, seconds: float = LOADING_SECONDS) -> Table:
        try:
            with self.engine.connect() as connection, time_limit(connection, seconds, query["place"]):
                result = connection.execute(sa.text(query["sql"]), query["parameters"])
                columns = list(result.keys())
                found = result.fetchall() if limit is None else result.fetchmany(limit)
                result.close()
        except (sa.exc.SQLAlchemyError, OverflowError) as error:
            raise HubbubError(f"{query['place']}: the database refused this SQL: {cause_of(error)}") from None
        return Table(columns, [tuple(map(plain, row)) for row in found])

    def check(self, query: Statement) -> None:
        """Have the database plan a statement without running it, and raise if it can't. The parameters are NULL."""
        self.rows({**query, "sql": f"explain {query['sql']}", "parameters": dict.fromkeys(query["parameters"])}, 1)

    def columns(self, query: Statement) -> list[str]:
        sql = f"select * from ({query['sql'].rstrip('; ')}\n) as found where 1 = 0"
        return self.table({**query, "sql": sql, "parameters": dict.fromkeys(query["parameters"])}).columns

    def close(self) -> None:
        self.engine.dispose()


def plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    return float(value) if isinstance(value, Decimal) else str(value)


def _read_only(path: Path) -> sa.Engine:
    location = sa.URL.create("sqlite", database=path.absolute().as_uri(), query={"mode": "ro", "uri": "true"})
    return _one_connection(location)


def _one_connection(location: sa.URL) -> sa.Engine:
    return sa.create_engine(location, poolclass=sa.StaticPool, connect_args={"check_same_thread": False})


def writable_database(domain: Domain) -> sa.Engine:
    """Open the task's Database: for its actions. Queries keep their own connection, on which a file is read-only."""
    named = domain.task.files["database"]
    url = from_environment(named.name, named.place)
    engine = make_engine(url if "://" in url else f"sqlite:///{(domain.folder / url).absolute()}")
    if engine.dialect.name == "sqlite":
        sa.event.listen(engine, "connect", lambda connection, _: connection.execute("pragma foreign_keys = on"))
    return engine


def _named_database(domain: Domain) -> sa.Engine | None:
    if not (named := domain.task.files.get("database")):
        return None
    if domain.task.tables:
        raise SourceError(named.place, "a task has either a Database: or Table: lines, not both")
    if domain.data_file:
        raise SourceError(named.place, "a task with a Database: takes no data file; load the data into that database")
    if "://" not in (url := from_environment(named.name, named.place)):
        if not (domain.folder / url).is_file():
            raise SourceError(named.place, f"there is no file {domain.folder / url}")
        return _read_only(domain.folder / url)
    try:
        return make_engine(url)
    except HubbubError as error:
        raise SourceError(named.place, str(error)) from None
