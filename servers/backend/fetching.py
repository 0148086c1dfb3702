"""When to ask the provider, and how long to keep what it said."""

import asyncio
import itertools
import logging
import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from hub.errors import HubbubError, SourceError, suggestion
from servers.backend.overlay import Overlay, redirect_views
from servers.backend.provider import Provider
from servers.backend.waiting import Waiter
from servers.domain.data import DomainData
from servers.domain.task import FRESH_SECONDS, Task
from servers.web_service import ServiceError

FAILURE_KEPT_SECONDS = 30
# Long enough for the queries that find which wish is in the way.
GRACE_SECONDS = 10
MAX_KEPT = 256

log = logging.getLogger("hubbub.provider")


@dataclass
class _Question:
    batch: int
    answered: asyncio.Task[bool]
    asked_at: float
    fresh: float
    # The queries that wait to read its rows.
    readers: int = 0

    def has_expired(self, now: float) -> bool:
        fresh = self.fresh if self.answered.result() else min(self.fresh, FAILURE_KEPT_SECONDS)
        return now - self.asked_at >= fresh


def configured_provider(task: Task, seconds: float) -> Provider | None:
    """Make the provider of a task with a Fetch: line. HUBBUB_PROVIDER wins over its Provider: line."""
    named, from_environment = task.files.get("provider"), os.environ.get("HUBBUB_PROVIDER")
    if not (url := from_environment or (named and named.name)) or not any(s.fetch for s in task.subjects()):
        return None
    try:
        return Provider(url, seconds)
    except ValueError as error:
        cause = f"the provider's address is wrong: {error}"
        if named and not from_environment:
            raise SourceError(named.place, cause) from None
        raise HubbubError(f"HUBBUB_PROVIDER: {cause}") from None


class Fetcher:
    """Fills tables from the provider. It lives on one event loop, and only waits on other threads."""

    def __init__(
        self, provider: Provider, task: Task, data: DomainData, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._provider, self._data, self._clock = provider, data, clock
        self._overlays: dict[str, Overlay] = {}
        self._questions: dict[str, _Question] = {}
        self._batches = itertools.count()
        self._waiter, self._times_forgotten = Waiter(provider.seconds), 0
        fetches = {subject.fetch.table: subject.fetch.place for subject in task.subjects() if subject.fetch}
        if not data.has_one_connection:
            raise SourceError(
                next(iter(fetches.values())), "a provider needs Table: files or an SQLite file, not a URL"
            )
        with data.engine.begin() as connection:
            stored = connection.exec_driver_sql("select name, sql from sqlite_master where type = 'table'")
            definitions = {table.name: table.sql for table in stored}
            for table, place in fetches.items():
                if table not in definitions:
                    raise SourceError(place, f"there is no table {table}{suggestion(table, definitions)}")
                self._overlays[table] = Overlay(connection, table, definitions[table])
            redirect_views(connection)

    async def fetch(self, table: str, parameters: dict[str, Any], fresh: float = FRESH_SECONDS) -> bool:
        """Put the provider's rows in a table, and tell whether it answered. Like requests are made once."""
        parameters = {name: value for name, value in sorted(parameters.items()) if value not in (None, "")}
        if (key := repr((self._times_forgotten, table, parameters))) not in self._questions:
            batch = next(self._batches)
            asking = asyncio.create_task(self._ask(table, parameters, batch))
            self._questions[key] = _Question(batch, asking, self._clock(), fresh)
        question = self._questions[key]
        question.readers += 1
        try:
            return await question.answered
        finally:
            question.readers -= 1

    def expire(self, is_asking: bool = True) -> None:
        """Drop the answers that are no longer fresh. A query that cannot ask again may read them a little longer."""
        now, surplus = self._clock() - (0 if is_asking else GRACE_SECONDS), len(self._questions) - MAX_KEPT
        stale = [
            key
            for age, (key, question) in enumerate(self._questions.items())
            if not question.readers and (age < surplus or question.has_expired(now))
        ]
        if batches := [self._questions.pop(key).batch for key in stale]:
            with self._data.engine.begin() as connection:
                for overlay in self._overlays.values():
                    overlay.drop(connection, batches)

    def forget(self) -> None:
        """Make every answer stale, and those that are still to come."""
        self._times_forgotten += 1
        for question in self._questions.values():
            question.asked_at = -math.inf

    async def _ask(self, table: str, parameters: dict[str, Any], batch: int) -> bool:
        try:
            rows = await self._waiter.wait_for(partial(self._provider.ask, table, parameters))
            with self._data.engine.begin() as connection:
                self._overlays[table].add(connection, batch, rows)
        except ServiceError as error:
            log.warning("the provider failed: %s", error)
            return False
        return True
