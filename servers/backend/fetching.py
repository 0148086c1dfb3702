"""When to ask the provider, and how long to keep what it said."""

import asyncio
import itertools
import logging
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from hub.errors import HubbubError, SourceError, suggestion
from servers.backend.overlay import Overlay, redirect_views
from servers.backend.provider import Provider
from servers.domain.data import DomainData
from servers.domain.task import Task
from servers.web_service import ServiceError

KEPT_SECONDS = 600
FAILURE_KEPT_SECONDS = 30
MAX_KEPT = 256
MAX_AT_ONCE = 16

log = logging.getLogger("hubbub.provider")


@dataclass
class _Question:
    batch: int
    answered: asyncio.Task[bool]
    asked_at: float

    def has_expired(self, now: float) -> bool:
        if not self.answered.done():
            return False
        return now - self.asked_at >= (KEPT_SECONDS if self.answered.result() else FAILURE_KEPT_SECONDS)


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
        self._threads = ThreadPoolExecutor(MAX_AT_ONCE, "provider")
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

    def fetch(self, table: str, parameters: dict[str, Any]) -> asyncio.Task[bool]:
        """Put the provider's rows in a table, and tell whether it answered. Callers who ask the same share the task."""
        parameters = {name: value for name, value in sorted(parameters.items()) if value not in (None, "")}
        if (key := repr((table, parameters))) not in self._questions:
            batch = next(self._batches)
            self._questions[key] = _Question(
                batch, asyncio.create_task(self._ask(table, parameters, batch)), self._clock()
            )
        return self._questions[key].answered

    def expire(self) -> None:
        now, surplus = self._clock(), len(self._questions) - MAX_KEPT
        stale = [
            key
            for age, (key, question) in enumerate(self._questions.items())
            if question.has_expired(now) or (age < surplus and question.answered.done())
        ]
        if batches := [self._questions.pop(key).batch for key in stale]:
            with self._data.engine.begin() as connection:
                for overlay in self._overlays.values():
                    overlay.drop(connection, batches)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    async def _ask(self, table: str, parameters: dict[str, Any], batch: int) -> bool:
        try:
            asking = asyncio.wrap_future(self._threads.submit(self._provider.ask, table, parameters))
            rows = await asyncio.wait_for(asking, self._provider.seconds)
            with self._data.engine.begin() as connection:
                self._overlays[table].add(connection, batch, rows)
        except TimeoutError:
            log.warning("the provider failed: it did not answer within %g s", self._provider.seconds)
        except (ServiceError, ValueError) as error:
            log.warning("the provider failed: %s", error)
        else:
            return True
        return False
