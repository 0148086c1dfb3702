"""Opens databases, and brings the store's tables up to date."""

import re
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from hub.errors import HubbubError
from servers.storage.schema import REVISION

_BUSY_SECONDS = 10
_NOT_A_URL = "not a database URL such as sqlite:///calls.db or postgresql://user:password@host/name"
_NOT_STORABLE = re.compile("[\0\ud800-\udfff]")
_POSTGRESQL = "postgresql+psycopg"
# Unless the URL has its own. Left alone, libpq waits for minutes on a host that has vanished.
_POSTGRESQL_OPTIONS = {
    "application_name": "hubbub",
    "client_encoding": "utf8",
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "tcp_user_timeout": "10000",
}
# Any number will do that other programs in the database are unlikely to lock.
_MIGRATION_LOCK = int.from_bytes(b"hubbub")
# Alembic keeps its connection in a global, so two threads would work on each other's databases.
_ALEMBIC = threading.Lock()


def cause_of(error: Exception) -> str:
    """Give a database error in the driver's own words, without the statement and its parameters."""
    return str(getattr(error, "orig", None) or error).strip().partition("\n")[0]


@contextmanager
def explained(failure: str) -> Iterator[None]:
    """Turn a database's error into a message that begins with `failure`."""
    try:
        yield
    except sa.exc.SQLAlchemyError as error:
        raise HubbubError(f"{failure}: {cause_of(error)}") from None


def name_of(engine: sa.Engine) -> str:
    """Name a database by its URL without secrets. The options are left out, since one may be a password."""
    return str(engine.url.set(drivername=engine.dialect.name, query={}))


def make_engine(url: str) -> sa.Engine:
    location = _located(url)
    try:
        engine = sa.create_engine(location, pool_pre_ping=location.get_backend_name() != "sqlite")
    except ImportError as error:
        if location.drivername == _POSTGRESQL:
            raise HubbubError("PostgreSQL needs its driver: pip install 'hubbub[postgres]'") from None
        raise HubbubError(f"this database needs the package {error.name}, which is not installed") from None
    except (sa.exc.ArgumentError, ValueError) as error:
        raise HubbubError(f"{_NOT_A_URL}: {cause_of(error)}") from None
    sa.event.listen(engine, "before_cursor_execute", _with_storable_text, retval=True)
    return engine


def _with_storable_text(_connection: Any, _cursor: Any, statement: str, parameters: Any, *_: Any) -> tuple[str, Any]:
    return statement, _storable(parameters)


def _storable(value: Any) -> Any:
    """Replace NULs and halves of surrogate pairs, which a database would refuse with their whole batch."""
    kind = type(value)
    if kind is str:
        return value if value.isascii() and "\0" not in value else _NOT_STORABLE.sub("\ufffd", value)
    if kind is dict:
        return {name: _storable(item) for name, item in value.items()}
    return kind(map(_storable, value)) if kind in (list, tuple) else value


def _located(url: str) -> sa.URL:
    """Parse a URL. The errors quote nothing, since any part of a mistyped one may be the password."""
    if not url.startswith("sqlite") and re.search(r"://[^:/]*:[^@]*@.*@", url):
        raise HubbubError("the database URL has a second @; in a password, write it as %40")
    try:
        location = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        raise HubbubError(_NOT_A_URL) from None
    if location.drivername in ("postgres", "postgresql", _POSTGRESQL):
        return location.set(drivername=_POSTGRESQL, query={**_POSTGRESQL_OPTIONS, **location.query})
    return location


def open_store(url: str, may_be_away: bool = False) -> sa.Engine:
    """Open the store with its tables up to date.

    If a server that `may_be_away` is, its tables are seen to at the first connection, which may raise `HubbubError`.
    A server that refuses us is a mistake in the settings, and is not waited for.
    """
    engine = make_engine(url)
    try:
        if engine.dialect.name == "sqlite":
            if engine.url.database in (None, "", ":memory:"):
                raise HubbubError("the call log needs an SQLite file, since several servers share it")
            Path(str(engine.url.database)).parent.mkdir(parents=True, exist_ok=True)
            sa.event.listen(engine, "connect", _tune_sqlite)
        elif engine.dialect.name == "postgresql":
            sa.event.listen(engine, "connect", _tune_postgresql)
            if may_be_away and _is_away(engine):
                _prepare_when_reached(engine)
                return engine
        with engine.connect() as connection:
            _prepare(connection)
    except (sa.exc.SQLAlchemyError, sqlite3.Error, OSError, HubbubError) as error:
        engine.dispose()
        raise HubbubError(f"cannot use the database {name_of(engine)}: {cause_of(error)}") from None
    return engine


def _is_away(engine: sa.Engine) -> bool:
    from psycopg import conninfo, pq

    _, options = engine.dialect.create_connect_args(engine.url)
    settings = conninfo.make_conninfo(**{name: value for name, value in options.items() if name != "context"})
    return pq.PGconn.ping(settings.encode()) in (pq.Ping.NO_RESPONSE, pq.Ping.REJECT)


def _prepare_when_reached(engine: sa.Engine) -> None:
    is_prepared = False

    @sa.event.listens_for(engine, "engine_connect")
    def prepare(connection: sa.Connection) -> None:
        nonlocal is_prepared
        if is_prepared:
            return
        try:
            _prepare(connection)
            connection.rollback()
        except Exception:
            connection.close()
            raise
        is_prepared = True


def _prepare(connection: sa.Connection) -> None:
    if connection.dialect.name == "postgresql":
        _check_encoding(connection)
    # Importing Alembic takes a tenth of the start-up, so it waits until it is needed.
    if _revision(connection) != REVISION:
        with _ALEMBIC:
            _migrate(connection)


def _tune_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.execute(f"pragma busy_timeout = {_BUSY_SECONDS * 1000}")
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:
        try:
            connection.execute("pragma journal_mode = wal")
            return
        except sqlite3.OperationalError as error:
            # Changing the journal mode ignores the busy time-out.
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def _tune_postgresql(connection: Any, _record: Any) -> None:
    # It overrates subqueries that are seldom run, and then compiles for far longer than the query takes.
    connection.cursor().execute("set jit = off")
    connection.commit()


def _check_encoding(connection: sa.Connection) -> None:
    """Refuse an encoding that would lose text. SQL_ASCII converts nothing, and so keeps any."""
    if (encoding := connection.exec_driver_sql("show server_encoding").scalar()) not in ("UTF8", "SQL_ASCII"):
        raise HubbubError(f"its encoding is {encoding}, which cannot hold all that callers say; create it as UTF8")


def _revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("hubbub_version"):
        return None
    return connection.exec_driver_sql("select version_num from hubbub_version").scalar()


def _migrate(connection: sa.Connection) -> None:
    from alembic import command, config, util

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    # One transaction, so two programs starting together migrate once and a crash leaves nothing half done.
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("begin immediate")
    elif connection.dialect.name == "postgresql":
        # A transaction that has already looked for the tables may go on not seeing them.
        connection.rollback()
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    try:
        command.upgrade(settings, "head")
    except util.CommandError:
        raise HubbubError(f"it has revision {_revision(connection)}, from a newer release of Hubbub") from None
    connection.commit()
