"""Runs a task's SQL within a time limit, and so that no other call waits behind a slow query."""

import time
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial

import sqlalchemy as sa

from servers.backend.overlay import copy_overlays
from servers.backend.waiting import Waiter
from servers.domain.data import DomainData
from servers.messages.acts import Row
from servers.messages.queries import Query
from servers.messages.secrecy import discreetly
from servers.storage.time_limit import QUERY_SECONDS, TooSlowError
from servers.web_service import ServiceError

# Nearly every query of an SQLite file is over by then. Any other starts again on its own thread and connection.
QUICK_SECONDS = 0.05
# All that a hook can add to an SQLite connection, and that another would lack.
_ADDITIONS = (
    "select * from temp.sqlite_master",
    "pragma database_list",
    "pragma function_list",
    "pragma collation_list",
)


class Querier:
    """Runs queries for an event loop, each for at most `seconds`. It first calls the domain's hook `prepare`."""

    def __init__(self, data: DomainData, prepare: Callable[[sa.Connection], object] | None, seconds: float) -> None:
        self._data, self._seconds = data, seconds
        # For a server that is away or knows no time limit. Otherwise the database gives up first.
        self._waiter = Waiter(seconds + QUERY_SECONDS)
        self._slow_places: set[str] = set()
        self._needs_its_connection = prepare is not None and self._is_changed_by(prepare)

    async def rows(self, query: Query, limit: int) -> list[Row]:
        if self._needs_its_connection:
            return _rows(self._data, query, limit, self._seconds)
        if not self._data.has_one_connection:
            return await self._on_a_thread(query, partial(_rows, self._data, query, limit, self._seconds))
        if query["place"] not in self._slow_places:
            with suppress(TooSlowError):
                return _rows(self._data, query, limit, QUICK_SECONDS)
        self._slow_places.add(query["place"])
        began = time.monotonic()
        found = await self._on_a_thread(query, partial(self._rows_once, self._twin(), query, limit))
        if time.monotonic() < began + QUICK_SECONDS:
            self._slow_places.discard(query["place"])
        return found

    async def _on_a_thread(self, query: Query, work: Callable[[], list[Row]]) -> list[Row]:
        try:
            return await self._waiter.wait_for(work)
        except ServiceError as error:
            raise ServiceError(f"{query['place']}: the database gave no rows for this SQL: {error}") from None

    def _twin(self) -> DomainData:
        twin = self._data.reopened()
        with self._data.engine.connect() as source, twin.engine.begin() as target:
            copy_overlays(source, target)
        return twin

    def _rows_once(self, twin: DomainData, query: Query, limit: int) -> list[Row]:
        with closing(twin):
            return _rows(twin, query, limit, self._seconds)

    def _is_changed_by(self, prepare: Callable[[sa.Connection], object]) -> bool:
        """Call the hook, and tell whether queries may count on what it has done to its connection."""
        before = self._additions()
        with self._data.engine.connect() as connection:
            prepare(connection)
        return not self._data.has_one_connection or self._additions() != before

    def _additions(self) -> list[object]:
        if not self._data.has_one_connection:
            return []
        with self._data.engine.connect() as connection:
            return [connection.exec_driver_sql(sql).all() for sql in _ADDITIONS]


def _rows(data: DomainData, query: Query, limit: int, seconds: float) -> list[Row]:
    with discreetly(query.get("secret"), harmless=TooSlowError):
        return data.rows(query, limit, seconds)
