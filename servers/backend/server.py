"""The backend on the hub."""

import asyncio
import logging
from collections.abc import Mapping
from datetime import datetime
from typing import Any, cast

import sqlalchemy as sa

from hub.errors import HubbubError, Place
from hub.server import Server, operation
from hub.serving import explain
from servers.backend.actions.outbox import LEASE_SECONDS, TURN_SECONDS, Outbox
from servers.backend.actions.stand_in import pretend
from servers.backend.fetching import Fetcher, configured_provider
from servers.backend.keeping import keep
from servers.backend.live import Asker, LiveRows
from servers.backend.querying import Querier
from servers.backend.storing import Store
from servers.backend.window import window
from servers.domain.data import DomainData
from servers.domain.files import Domain
from servers.domain.queries import check_queries, zone_of
from servers.domain.task import Named
from servers.messages.acts import Row
from servers.messages.calls import call_clock, number_of
from servers.messages.queries import (
    BackendReply,
    Claim,
    Expression,
    Found,
    LocalTime,
    Opened,
    Query,
    Record,
    Rows,
    Saved,
    Search,
)
from servers.messages.secrecy import WITHHELD_CAUSE, discreetly
from servers.slots.base import SpokenValue
from servers.slots.open import OpenType
from servers.storage.pins import Guard
from servers.storage.records import find_record, search_records
from servers.storage.time_limit import QUERY_SECONDS, time_limit
from servers.web_service import ServiceError

MAX_COUNTED = 100_000

log = logging.getLogger("hubbub.backend")


class Backend(Server):
    """Runs queries, resolves values, and saves and finds records.

    `provider_seconds` is how long a service or a function may take to give rows, `query_seconds` SQL, and
    `store_seconds` the callers' database.
    A turn waits `action_seconds` for an action, and one that a dead process had taken waits `lease_seconds`.
    A `dry_run` sends none.
    """

    loop: asyncio.AbstractEventLoop

    def __init__(
        self,
        domain: str,
        db: str,
        data: str | None = None,
        provider_seconds: float = 4,
        store_seconds: float = 4,
        action_seconds: float = TURN_SECONDS,
        lease_seconds: float = LEASE_SECONDS,
        dry_run: bool = False,
        hooks: Mapping[str, Any] = {},
        query_seconds: float = QUERY_SECONDS,
    ) -> None:
        self._domain = Domain(domain, data, hooks)
        self._data = DomainData(self._domain)
        check_queries(self._domain, self._data)
        self._zone = zone_of(self._domain.task, self._data)
        self._fetcher = None
        if provider := configured_provider(self._domain.task, provider_seconds):
            self._fetcher = Fetcher(provider, self._domain.task, self._data)
        self._query_seconds = query_seconds
        self._querier = Querier(self._data, self._domain.hooks.get("prepare"), query_seconds)
        self._store = Store(db, store_seconds)
        self._live = LiveRows(self._domain, self._zone, provider_seconds)
        self._actions: Outbox | None = None
        if self._domain.task.has_sends and not dry_run:
            self._actions = Outbox(
                self._domain, self._store, action_seconds, lease_seconds, self._forget_answers, self._zone
            )
        self._retrying: asyncio.Task[None] | None = None
        self.loop = asyncio.new_event_loop()

    def connected(self, calls: list[str]) -> None:
        if self._actions and not self._retrying:
            self._retrying = self.loop.create_task(self._actions.run())

    @operation()
    def select(
        self, query: Query, now: str | None = None, caller: str | None = None, variables: dict[str, Any] | None = None
    ) -> asyncio.Task[BackendReply]:
        """Run a query. Other requests go on while a function, a service or slow SQL is waited for."""
        if not query["sql"]:
            return asyncio.create_task(self._select_live(query, self._asker(now, caller, variables)))
        return self.loop.create_task(self._select_stored(query))

    async def _select_stored(self, query: Query) -> BackendReply:
        if self._fetcher:
            self._fetcher.expire(is_asking="fetch" in query)
        result = await self._select(query)
        if not result["rows"] and self._fetcher and "fetch" in query:
            is_answered = await self._fetcher.fetch(**query["fetch"])
            result = await self._select(query) if is_answered else Rows(rows=[], unreachable=True)
        return BackendReply(result)

    async def _select_live(self, query: Query, call: Asker) -> BackendReply:
        try:
            found = await self._live.get(query, call)
        except Exception as error:
            is_withheld = query.get("secret") and not isinstance(error, ServiceError)
            log.warning(
                "%s: no rows could be had: %s", query["place"], WITHHELD_CAUSE if is_withheld else explain(error)
            )
            return BackendReply(Rows(rows=[], failed=True))
        return BackendReply(self._window(query, found))

    def _asker(self, now: str | None, caller: str | None = None, variables: dict[str, Any] | None = None) -> Asker:
        clock = datetime.fromisoformat(now or self.localize(call_clock()).now)
        task = self._domain.task
        return Asker(clock, caller, task.variables | (variables or {}), task.hours, self._zone, self._store.opened)

    async def _select(self, query: Query) -> Rows:
        found = await self._querier.rows(query, MAX_COUNTED + 1)
        return self._window(query, Rows(rows=found[:MAX_COUNTED], cut_short=len(found) > MAX_COUNTED))

    def _window(self, query: Query, found: Rows) -> Rows:
        with discreetly(query.get("secret")):
            result = window(self._through_hooks(query["about"], found["rows"]), query)
        if found.get("cut_short"):
            result["cut_short"] = True
        return result

    def _forget_answers(self) -> None:
        """Have services asked afresh, since an action has changed what they would say."""
        self._live.forget()
        if self._fetcher:
            self._fetcher.forget()

    def rows(self, query: Query, now: str | None = None) -> list[Row]:
        """Run a query, and give all of its rows as the domain's hooks leave them."""
        found = self._data.rows(query, MAX_COUNTED) if query["sql"] else self._live.ask(query, self._asker(now))["rows"]
        return self._through_hooks(query["about"], found)

    def _through_hooks(self, about: str, rows: list[Row]) -> list[Row]:
        if compute := self._domain.hooks.get("compute"):
            place = f"the hook compute, for {about}"
            with self._data.engine.connect() as connection, time_limit(connection, self._query_seconds, place):
                rows = list(compute(connection, about, rows))
        if complete := self._domain.hooks.get("complete"):
            rows = [row for row in rows if complete(about, row) is not False]
        return rows

    @operation()
    def localize(self, now: str) -> LocalTime:
        """Put a time on the domain's clock."""
        clock = datetime.fromisoformat(now)
        if self._zone and clock.tzinfo:
            clock = clock.astimezone(self._zone)
        return LocalTime(call_clock(clock.replace(tzinfo=None)))

    @operation()
    def resolve(self, expression: Expression, now: str, caller: str | None = None) -> BackendReply:
        """Have a slot type turn a caller's words into a value."""
        slot_type = self._domain.types.find(Named(Place(str(self._domain.path), 0), expression["type"]))
        if isinstance(slot_type, OpenType) and "setting" in expression:
            slot_type = slot_type.narrowed(expression["setting"])
        said = SpokenValue(
            words=str(expression["words"]).split(),
            now=datetime.fromisoformat(now),
            after=expression.get("after"),
            looks=expression.get("looks", "forward"),
            decimals=expression.get("decimals", 0),
            within=expression.get("within", (None, None)),
            caller=number_of(caller),
        )
        with discreetly(expression.get("secret")):
            return BackendReply(slot_type.resolution(said))

    @operation()
    def save(
        self, record: Record, caller: str | None = None, staged: Saved | None = None
    ) -> asyncio.Task[BackendReply]:
        """Act on a record, and store it. It is safe to repeat: the same record of the same call counts once."""
        return self.loop.create_task(self._save(self.call, record, caller, staged))

    async def _save(self, call: str, record: Record, caller: str | None, staged: Saved | None) -> BackendReply:
        if self._actions and not record.get("opts_out"):
            return BackendReply(await self._actions.save(call, record, caller))
        if "send" in record:
            return BackendReply(await self._store.use(pretend, self._domain.name, call, record, caller, staged))
        return BackendReply(await self._store.use(keep, self._domain.name, call, record, caller))

    @operation()
    def find(self, claim: Claim | Search, caller: str | None = None) -> asyncio.Task[BackendReply]:
        """Open the saved record that a PIN guards, or search for a caller's records."""
        if "by" in claim:
            return self.loop.create_task(self._search(cast(Search, claim), self.call, caller))
        return self.loop.create_task(self._store.use(self._find, claim, Guard(claim["pin"], caller)))

    async def _search(self, search: Search, call: str, caller: str | None) -> BackendReply:
        try:
            found = await self._store.use(search_records, self._domain.name, search, call, caller)
        except HubbubError:
            # Knowing a returning caller is a courtesy, and not worth failing a turn for.
            if search["by"] != "number":
                raise
            found = []
        return BackendReply(Found(records=found))

    def _find(self, engine: sa.Engine, claim: Claim, guard: Guard) -> BackendReply:
        found = find_record(engine, self._domain.name, claim["kind"], claim.get("reference"), guard)
        return BackendReply(cast(Opened, found))

    def close(self) -> None:
        if self._actions:
            self.loop.run_until_complete(self._actions.wind_down())
            self._actions.close()
        self._data.close()
        self._store.close()
        self.loop.close()
