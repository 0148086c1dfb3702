"""The backend on the hub."""

import asyncio
from datetime import datetime
from typing import Any

from hub.errors import SourceError, suggestion
from hub.server import Server, operation
from hub.wire import Keys
from servers.backend.fetching import Fetcher, configured_provider
from servers.backend.values import resolve
from servers.common.messages import Row
from servers.common.storage.engines import open_store
from servers.common.storage.pins import Guard
from servers.common.storage.records import find_record, save_record
from servers.common.task.data import DomainData
from servers.common.task.domain import Domain
from servers.common.task.model import CLOCK_VARIABLES, Frame
from servers.common.task.phrases import Reference, Variable
from servers.common.task.sql import WHERE, Query, build_query

MAX_ROWS = 100


class Backend(Server):
    """`provider_seconds` is how long the HTTP provider, if there is one, may take."""

    def __init__(self, domain: str, db: str, data: str | None = None, provider_seconds: float = 4) -> None:
        self._domain = Domain(domain, data)
        self._data = DomainData(self._domain)
        for frame in self._domain.task.frames.values():
            self._try_queries(frame)
            if "complete" not in self._domain.hooks:
                self._check_columns(frame)
        self._fetcher = None
        if provider := configured_provider(self._domain.task, provider_seconds):
            self._fetcher = Fetcher(provider, self._domain.task, self._data)
            self.loop = asyncio.new_event_loop()
        self._store = open_store(db)

    @operation(gives="result")
    def select(self, query: dict[str, Any]) -> Keys | asyncio.Task[Keys]:
        """If nothing is found and the provider has to be asked, other requests go on meanwhile."""
        if self._fetcher:
            self._fetcher.expire()
        rows = self._rows(query)
        if not rows and self._fetcher and (wanted := query.get("fetch")):
            fetched = self._fetcher.fetch(wanted["table"], wanted["parameters"])
            return asyncio.create_task(self._select_after(fetched, query))
        return {"result": {"rows": rows}}

    async def _select_after(self, fetched: asyncio.Task[bool], query: dict[str, Any]) -> Keys:
        return {"result": {"rows": self._rows(query)} if await fetched else {"rows": [], "unreachable": True}}

    def _rows(self, query: dict[str, Any]) -> list[Row]:
        rows = self._data.rows(Query(sql=query["sql"], parameters=query["parameters"], place=query["place"]), MAX_ROWS)
        if complete := self._domain.hooks.get("complete"):
            return [row for row in rows if complete(query["about"], row) is not False]
        return rows

    @operation(gives="result")
    def resolve(self, expression: dict[str, Any], now: str) -> Keys:
        words, clock = str(expression["words"]).split(), datetime.fromisoformat(now)
        return {"result": resolve(expression["type"], words, clock, expression.get("after"))}

    @operation(gives="result")
    def save(self, record: dict[str, Any], caller: str | None = None) -> Keys:
        name, pin = self._domain.name, record.get("pin")
        guard = Guard(pin, caller) if pin else None
        kept = record["serial"], name, record["kind"], record["content"], guard
        return {"result": {"reference": save_record(self._store, self.call, *kept)}}

    @operation(gives="result")
    def find(self, claim: dict[str, Any], caller: str | None = None) -> Keys:
        guard = Guard(claim["pin"], caller)
        return {"result": find_record(self._store, self._domain.name, claim["kind"], claim.get("reference"), guard)}

    def close(self) -> None:
        if self._fetcher:
            self._fetcher.close()
        self._data.close()
        self._store.dispose()

    def _try_queries(self, frame: Frame) -> None:
        """Has the database plan each query now, so that a mistake shows before a caller finds it."""
        variables = self._domain.task.variables
        fragments = [sql for s in frame.slots.values() for sql in (s.sql, *(c.sql for c in s.children)) if sql]
        for phrase in frame.queries():
            for condition in (None, *fragments) if WHERE in phrase.blanks() else (None,):
                blamed = condition or phrase
                for blank in blamed.blanks():
                    if isinstance(blank, Variable) and blank.name not in (*variables, *CLOCK_VARIABLES, WHERE.name):
                        raise SourceError(blamed.place, f"$[{blank.name}] has no value; add Set: {blank.name} value")
                conditions = [condition] if condition else []
                query = build_query(phrase, self._stand_in, conditions.copy)
                self._data.check({**query, "place": str(blamed.place)})

    def _stand_in(self, blank: Reference | Variable) -> Any:
        """Something for every blank, so that a trial query has all of its optional groups."""
        return self._domain.task.variables.get(blank.name, 1) if isinstance(blank, Variable) else 1

    def _check_columns(self, frame: Frame) -> None:
        for phrase in frame.phrases():
            for reference in phrase.references():
                slot = frame.slots[reference.slot]
                if not reference.column or not (source := slot.lookup or slot.options):
                    continue
                query = build_query(source, self._stand_in)
                if reference.column not in (columns := self._data.columns(query)):
                    hint = suggestion(reference.column, columns)
                    raise SourceError(phrase.place, f"[{slot.name}] has no column {reference.column}{hint}")
