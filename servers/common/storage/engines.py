"""Opens databases, and brings the store's tables up to date."""

import sqlite3
import time
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from hub.errors import HubbubError
from servers.common.storage.schema import REVISION

_BUSY_SECONDS = 10


def cause_of(error: Exception) -> str:
    """The driver's own words, without the statement and its parameters."""
    return str(getattr(error, "orig", None) or error).strip().partition("\n")[0]


def make_engine(url: str) -> sa.Engine:
    try:
        return sa.create_engine(url, pool_pre_ping=not url.startswith("sqlite"))
    except ImportError as error:
        raise HubbubError(f"this database needs the package {error.name}, which is not installed") from None
    except (sa.exc.ArgumentError, ValueError) as error:
        raise HubbubError(f"not a database URL such as sqlite:///calls.db: {cause_of(error)}") from None


def open_store(url: str) -> sa.Engine:
    engine = make_engine(url)
    try:
        if engine.dialect.name == "sqlite":
            if engine.url.database in (None, "", ":memory:"):
                raise HubbubError("the call log needs an SQLite file, since several servers share it")
            Path(str(engine.url.database)).parent.mkdir(parents=True, exist_ok=True)
            sa.event.listen(engine, "connect", _tune_sqlite)
        with engine.connect() as connection:
            # Importing Alembic takes a tenth of the start-up, so it waits until it is needed.
            if _revision(connection) != REVISION:
                _migrate(connection)
    except (sa.exc.SQLAlchemyError, sqlite3.Error, OSError, HubbubError) as error:
        engine.dispose()
        raise HubbubError(f"cannot use the database {engine.url}: {cause_of(error)}") from None
    return engine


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


def _revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("hubbub_version"):
        return None
    return connection.exec_driver_sql("select version_num from hubbub_version").scalar()


def _migrate(connection: sa.Connection) -> None:
    from alembic import command, config, util

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    if connection.dialect.name == "sqlite":
        # One transaction, so two programs starting together migrate once and a crash leaves nothing half done.
        connection.exec_driver_sql("begin immediate")
    try:
        command.upgrade(settings, "head")
    except util.CommandError:
        raise HubbubError(f"it has revision {_revision(connection)}, from a newer release of Hubbub") from None
    connection.commit()
