"""Asks a function for rows, on a thread of its own and within a time limit, so that other calls go on."""

import asyncio
import contextlib
import datetime as dt
import inspect
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeVar

import sqlalchemy as sa

from hub.errors import HubbubError
from servers.domain.data import plain
from servers.messages.acts import Row

# A function that hangs keeps its thread, so there has to be an end to them.
MAX_AT_ONCE = 64
MAX_ROWS = 100_000

Result = TypeVar("Result")


@dataclass(frozen=True)
class Asker:
    """The call that wants rows. A function is given it as `call`."""

    now: dt.datetime
    caller: str | None
    variables: dict[str, Any]
    _open_database: Callable[[], sa.Engine] = field(repr=False)

    @property
    def database(self) -> sa.Engine:
        return self._open_database()


def rows_from(function: Callable[..., Any], arguments: dict[str, Any], call: Asker) -> list[Row]:
    """Wait for a function's rows. It may be async, and may yield them."""
    wants_call = "call" in inspect.signature(function).parameters
    found = function(**arguments, **({"call": call} if wants_call else {}))
    if inspect.iscoroutine(found):
        found = asyncio.run(found)
    if found is None or isinstance(found, Mapping):
        found = [found] if found else []
    if isinstance(found, str) or not isinstance(found, Iterable):
        raise HubbubError(f"it returned a {type(found).__name__}, not a list of rows")
    return [_row(one) for one in islice(found, MAX_ROWS + 1)]


def _row(found: Any) -> Row:
    """Make a row of a dict, a named tuple, a row of SQLAlchemy's, or a bare value."""
    cells = found._asdict() if hasattr(found, "_asdict") else found
    if isinstance(cells, list | tuple) or cells == {}:
        raise HubbubError(f"a row is a dict of named columns or a single value, not {found!r:.40}")
    return {
        str(name): _cell(cell) for name, cell in (cells if isinstance(cells, Mapping) else {"value": cells}).items()
    }


def _cell(value: Any) -> Any:
    return value.isoformat(timespec="minutes") if isinstance(value, dt.datetime | dt.time) else plain(value)


class Waiter:
    """Runs blocking work for an event loop. Its threads do not hold up the process's exit."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._room = threading.Semaphore(MAX_AT_ONCE)

    async def wait_for(self, work: Callable[[], Result]) -> Result:
        if not self._room.acquire(blocking=False):
            raise HubbubError(f"{MAX_AT_ONCE} earlier requests are still unanswered")
        outcome: Future[Result] = Future()
        outcome.set_running_or_notify_cancel()
        threading.Thread(target=self._run, args=(work, outcome), name="rows", daemon=True).start()
        with contextlib.suppress(TimeoutError):
            return await asyncio.wait_for(asyncio.wrap_future(outcome), self._seconds)
        raise HubbubError(f"it did not answer within {self._seconds:g} s")

    def _run(self, work: Callable[[], Result], outcome: Future[Result]) -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)
        finally:
            self._room.release()
