"""Stops SQL that someone wrote once it has run for too long, as an endless recursive query would."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from hub.errors import HubbubError

if TYPE_CHECKING:
    import sqlalchemy as sa

# For SQL that a caller is waiting for, and for SQL that is read at the start, such as a list's.
QUERY_SECONDS, LOADING_SECONDS = 4.0, 60.0
# A fraction of a millisecond's work. Each look at the clock has to wait for the GIL.
_STEPS_BETWEEN_LOOKS = 10_000
# A value that doubles each time round would fill the memory between two looks.
_LONGEST_VALUE = 16 << 20
_POSTGRESQL_CANCELLED = "57014"


class TooSlowError(HubbubError):
    def __init__(self, place: str, seconds: float) -> None:
        self.cause = f"this SQL was stopped after {seconds:g} s"
        super().__init__(f"{place}: {self.cause}")


@contextmanager
def time_limit(connection: "sa.Connection", seconds: float, place: str) -> Iterator[None]:
    """Give each statement on SQLite or PostgreSQL this long. One that is stopped raises `TooSlowError`."""
    # Not above, since a decoder needs only `sqlite_time_limit`, and SQLAlchemy would add 20 MB to it.
    from sqlalchemy import event

    with ExitStack() as undo:
        if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
            begin_anew = undo.enter_context(sqlite_time_limit(driver, seconds, place))
            event.listen(connection, "before_cursor_execute", begin_anew)
            undo.callback(event.remove, connection, "before_cursor_execute", begin_anew)
        elif connection.dialect.name == "postgresql":
            connection.exec_driver_sql(f"set local statement_timeout = {round(seconds * 1000)}")
            undo.enter_context(_stop_explained(seconds, place))
        yield


@contextmanager
def sqlite_time_limit(connection: sqlite3.Connection, seconds: float, place: str) -> Iterator[Callable[..., None]]:
    """Give a connection this long, counted anew from each call of the function that this yields."""
    began = time.monotonic()

    def begin_anew(*_: Any) -> None:
        nonlocal began
        began = time.monotonic()

    connection.set_progress_handler(lambda: time.monotonic() > began + seconds, _STEPS_BETWEEN_LOOKS)
    longest = connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _LONGEST_VALUE)
    try:
        with _stop_explained(seconds, place):
            yield begin_anew
    finally:
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, longest)
        connection.set_progress_handler(None, 0)


@contextmanager
def _stop_explained(seconds: float, place: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        of_the_driver = getattr(error, "orig", error)
        is_interrupted = getattr(of_the_driver, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT
        if is_interrupted or getattr(of_the_driver, "sqlstate", None) == _POSTGRESQL_CANCELLED:
            raise TooSlowError(place, seconds) from None
        raise
