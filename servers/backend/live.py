"""Gets rows from a function or a URL, and keeps a URL's for as long as its Fresh: line allows."""

import copy
import datetime as dt
import inspect
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

import sqlalchemy as sa

from hub.errors import HubbubError
from servers.backend.json_rows import local
from servers.backend.paging import MAX_ROWS, rows_at
from servers.backend.waiting import Waiter
from servers.domain.data import plain
from servers.domain.files import Domain
from servers.domain.hours import Hours
from servers.messages.acts import Row
from servers.messages.queries import Query, Rows

MAX_KEPT = 256


@dataclass(frozen=True)
class Asker:
    """The call that wants rows. A function is given it as `call`."""

    now: dt.datetime
    caller: str | None
    variables: dict[str, Any]
    hours: Hours
    zone: dt.tzinfo | None
    _open_database: Callable[[], sa.Engine] = field(repr=False)

    @property
    def database(self) -> sa.Engine:
        return self._open_database()


class LiveRows:
    def __init__(self, domain: Domain, zone: dt.tzinfo | None, seconds: float) -> None:
        self._hooks, self._zone, self._waiter = domain.hooks, zone, Waiter(seconds)
        self._feeds = {str(subject.feed.place): subject.feed for subject in domain.task.subjects() if subject.feed}
        for feed in self._feeds.values():
            feed.check()
        # Each answer with the time until which it is fresh.
        self._kept: dict[str, tuple[float, Rows]] = {}

    async def get(self, query: Query, call: Asker) -> Rows:
        """Give a query's rows, while the event loop goes on."""
        # An answer that is under way when all are forgotten goes into the forgotten ones.
        kept, key, now = self._kept, repr((query["place"], query["parameters"])), time.monotonic()
        if key in kept and now < kept[key][0]:
            return copy.deepcopy(kept[key][1])
        found = await self._waiter.wait_for(partial(self.ask, query, call))
        if (feed := self._feeds.get(query["place"])) and feed.fresh:
            kept.pop(key, None)
            kept[key] = now + feed.fresh, copy.deepcopy(found)
            if len(kept) > MAX_KEPT:
                del kept[next(iter(kept))]
        return found

    def forget(self) -> None:
        self._kept = {}

    def ask(self, query: Query, call: Asker) -> Rows:
        """Wait for a query's rows."""
        if "function" not in query:
            return rows_at(self._feeds[query["place"]], query["parameters"], self._zone, self._waiter.seconds)
        function = self._hooks[query["function"]]
        wants_call = "call" in inspect.signature(function).parameters
        found = function(**query["parameters"], **({"call": call} if wants_call else {}))
        if found is None or isinstance(found, Mapping):
            found = [found] if found else []
        if isinstance(found, str) or not isinstance(found, Iterable):
            raise HubbubError(f"it returned a {type(found).__name__}, not a list of rows")
        rows = [self._row(one) for one in islice(found, MAX_ROWS + 1)]
        return Rows(rows=rows[:MAX_ROWS], cut_short=len(rows) > MAX_ROWS)

    def _row(self, found: Any) -> Row:
        """Make a row of a dict, a named tuple, a row of SQLAlchemy's, or a bare value."""
        cells = found._asdict() if hasattr(found, "_asdict") else found
        if isinstance(cells, list | tuple) or cells == {}:
            raise HubbubError("a row is a dict of named columns, or a single value")
        named = cells if isinstance(cells, Mapping) else {"value": cells}
        return {str(name): self._cell(cell) for name, cell in named.items()}

    def _cell(self, value: Any) -> Any:
        if isinstance(value, dt.datetime):
            return local(value, self._zone)
        return f"{value:%H:%M}" if isinstance(value, dt.time) else plain(value)
