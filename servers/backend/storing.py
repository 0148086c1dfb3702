"""Works on the callers' database on other threads and within a time limit, so that an outage holds up nobody."""

import asyncio
import logging
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import sqlalchemy as sa

from hub.errors import HubbubError
from servers.storage.engines import open_store

MAX_AT_ONCE = 8

Result = TypeVar("Result")

log = logging.getLogger("hubbub.backend")


class Store:
    """The callers' database. It starts even while that is away, since only saving and finding need it."""

    def __init__(self, url: str, seconds: float) -> None:
        self._url, self._seconds = url, seconds
        self._engine: sa.Engine | None = None
        self._opening = threading.Lock()
        self._work = threading.local()
        self._threads = ThreadPoolExecutor(MAX_AT_ONCE, "store")
        self._threads.submit(self.opened).add_done_callback(_warn_of_failure)

    async def use(self, work: Callable[..., Result], *arguments: Any) -> Result:
        """Run `work`, which is given the engine first. Once this has given up on it, it can commit nothing."""
        deadline = time.monotonic() + self._seconds

        def run() -> Result:
            engine = self.opened()
            self._work.deadline = deadline
            return work(engine, *arguments)

        try:
            return await asyncio.wait_for(asyncio.wrap_future(self._threads.submit(run)), self._seconds)
        except TimeoutError:
            raise self._too_late() from None

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        if self._engine:
            self._engine.dispose()

    def opened(self) -> sa.Engine:
        with self._opening:
            if not self._engine:
                self._engine = open_store(self._url)
                sa.event.listen(self._engine, "commit", self._refuse_if_late)
            return self._engine

    def _refuse_if_late(self, connection: sa.Connection) -> None:
        """Stop a commit after the caller was told of failure, since they may have saved something else by now."""
        if time.monotonic() >= getattr(self._work, "deadline", math.inf):
            connection.connection.rollback()
            raise self._too_late()

    def _too_late(self) -> HubbubError:
        return HubbubError(f"the database did not answer within {self._seconds:g} s")


def _warn_of_failure(opening: Future[sa.Engine]) -> None:
    if not opening.cancelled() and (error := opening.exception()):
        log.warning("%s; the next save will try again", error)
