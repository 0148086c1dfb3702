"""Takes the bytes of deleted rows out of an SQLite file. Other databases are left to their own housekeeping."""

import sqlalchemy as sa

from servers.storage.engines import cause_of


def overwrite_deletions(connection: sa.Connection) -> None:
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("pragma secure_delete = on")


def empty_write_ahead_log(engine: sa.Engine) -> bool:
    """Clear overwritten rows from the write-ahead log, and tell whether that was possible without waiting."""
    if engine.dialect.name != "sqlite":
        return True
    try:
        with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            patience = connection.exec_driver_sql("pragma busy_timeout").scalar()
            # Waiting for a reader would keep every writer waiting too.
            connection.exec_driver_sql("pragma busy_timeout = 0")
            try:
                return not connection.exec_driver_sql("pragma wal_checkpoint(truncate)").scalar()
            finally:
                connection.exec_driver_sql(f"pragma busy_timeout = {patience}")
    except sa.exc.SQLAlchemyError:
        return False


def erase_traces(engine: sa.Engine) -> str | None:
    """Clear stale copies of rows from the pages and the write-ahead log. Give the cause if that fails."""
    if engine.dialect.name != "sqlite":
        return None
    try:
        with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.exec_driver_sql("vacuum")
            return "it is in use" if connection.exec_driver_sql("pragma wal_checkpoint(truncate)").scalar() else None
    except sa.exc.SQLAlchemyError as error:
        return cause_of(error)
