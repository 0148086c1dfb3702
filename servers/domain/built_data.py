"""Reads the database that was built for a domain, without SQLAlchemy, which would add 20 MB to every decoder."""

import math
import re
import sqlite3
from contextlib import closing
from itertools import islice

from hub.errors import HubbubError
from servers.domain.building import DATABASE_FILE, build_database
from servers.domain.files import Domain
from servers.messages.queries import Statement
from servers.storage.time_limit import LOADING_SECONDS, sqlite_time_limit
from servers.tables.table import Table


class BuiltData:
    """Runs the same SQL as `DomainData`, for a task with no Database: line."""

    def __init__(self, domain: Domain) -> None:
        self._location = f"{(build_database(domain) / DATABASE_FILE).absolute().as_uri()}?mode=ro"

    def table(self, query: Statement, limit: int | None = None) -> Table:
        try:
            with (
                closing(sqlite3.connect(self._location, uri=True)) as connection,
                sqlite_time_limit(connection, LOADING_SECONDS, query["place"]),
            ):
                # The two functions that SQLAlchemy adds.
                connection.create_function("floor", 1, math.floor, deterministic=True)
                connection.create_function("regexp", 2, _regexp, deterministic=True)
                found = connection.execute(query["sql"].replace(r"\:", ":"), query["parameters"])
                return Table([column for column, *_ in found.description or ()], list(islice(found, limit)))
        except sqlite3.Error as error:
            raise HubbubError(f"{query['place']}: the database refused this SQL: {error}") from None

    def close(self) -> None:
        pass


def _regexp(pattern: str, text: str | None) -> bool | None:
    return None if text is None else bool(re.search(pattern, text))
