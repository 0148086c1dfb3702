"""Waits for outside work on other threads and within a time limit, so that other calls go on."""

import asyncio
import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from servers.web_service import ServiceError

# A function that hangs keeps its thread, so there has to be an end to them.
MAX_AT_ONCE = 64

Result = TypeVar("Result")


class Waiter:
    """Runs blocking work for an event loop. Its threads do not hold up the process's exit."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._room = threading.Semaphore(MAX_AT_ONCE)

    async def wait_for(self, work: Callable[[], Result]) -> Result:
        if not self._room.acquire(blocking=False):
            raise ServiceError(f"{MAX_AT_ONCE} earlier requests are still unanswered")
        outcome: Future[Result] = Future()
        outcome.set_running_or_notify_cancel()
        threading.Thread(target=self._run, args=(work, outcome), name="rows", daemon=True).start()
        with contextlib.suppress(TimeoutError):
            return await asyncio.wait_for(asyncio.wrap_future(outcome), self.seconds)
        raise ServiceError(f"it did not answer within {self.seconds:g} s")

    def _run(self, work: Callable[[], Result], outcome: Future[Result]) -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)
        finally:
            self._room.release()
