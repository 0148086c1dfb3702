"""Sees each action through: journals it, tries it until it is settled, and takes up what a dead process has left.

A caller's turn and the background make the same tries. The turn only looks more often, and for a limited time.
"""

import asyncio
import logging
import time
from collections.abc import Callable
from datetime import tzinfo
from typing import Any

import sqlalchemy as sa

from hub.errors import HubbubError
from servers.backend.actions.courier import Courier, Try, check_settings
from servers.backend.keeping import keep, with_result
from servers.backend.storing import Store
from servers.backend.waiting import Waiter
from servers.domain.files import Domain
from servers.domain.sends import Send
from servers.messages.queries import Record, Saved, digest_of, verb_of
from servers.storage import journal
from servers.storage.journal import DONE, FAILED, PENDING, REFUSED, STUCK, Entry
from servers.storage.pins import hash_pin

TURN_SECONDS, LEASE_SECONDS = 20, 6
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.25, 300
# Tries in the background leave room for those that a caller is waiting for.
MOST_IN_THE_BACKGROUND = 16
# An entry that this process cannot send is left for this long to one that can.
LEFT_TO_OTHERS_SECONDS = 60
_LEAST_WAIT_SECONDS = 3
_LOOK_SECONDS = 0.1
# Within the time that the launcher gives a server to stop.
_WINDING_DOWN_SECONDS = 1.2

log = logging.getLogger("hubbub.actions")


class Outbox:
    """Lives on the backend's loop. A turn waits for `turn_seconds`, and a dead process's entry for `lease_seconds`."""

    def __init__(
        self,
        domain: Domain,
        store: Store,
        turn_seconds: float = TURN_SECONDS,
        lease_seconds: float = LEASE_SECONDS,
        after_a_try: Callable[[], None] = lambda: None,
        zone: tzinfo | None = None,
    ) -> None:
        for frame in domain.task.frames.values():
            for send in frame.all_sends():
                check_settings(send)
        self._domain, self._store, self._after_a_try = domain, store, after_a_try
        self._turn_seconds, self._lease_seconds = turn_seconds, lease_seconds
        self._courier = Courier(domain, store.opened, zone)
        self._waiter = Waiter(journal.TRIED_FOR_SECONDS)
        self._tries: dict[str, asyncio.Task[None]] = {}
        self._leased: set[str] = set()
        # By call and serial. They are never written down.
        self._secrets: dict[tuple[str, int], dict[str, Any]] = {}
        self._awaited: list[tuple[str, int]] = []

    async def save(self, call: str, record: Record, caller: str | None) -> Saved:
        """Act on a record, and give the outcome as far as it is known when the turn's time is up."""
        action = call, record["serial"]
        self._awaited.append(action)
        try:
            entry = await self._store.use(self._enter, call, record, caller)
            if not entry:
                return await self._store.use(keep, self._domain.name, call, record, caller)
            is_the_same = digest_of(entry.record) == digest_of(record)
            if is_the_same and record["send"].get("secrets"):
                self._secrets.setdefault((entry.call_id, entry.serial), record["send"]["secrets"])
            entry = await self._wait_for(entry)
        finally:
            self._awaited.remove(action)
        saved = Saved(reference=entry.reference, is_unsettled=True)
        if entry.outcome and entry.status != STUCK:
            saved = entry.outcome.copy()
        if not is_the_same:
            saved["earlier"] = {
                "frame": entry.record["send"]["frame"],
                "verb": verb_of(entry.record),
                **entry.record["content"],
            }
        return saved

    async def run(self) -> None:
        """Renew the leases of the tries under way, and begin those that are due, for as long as the backend lives."""
        is_failing = False
        while True:
            try:
                await self._go_round()
                is_failing = False
            except HubbubError as error:
                log.log(logging.DEBUG if is_failing else logging.WARNING, "%s; actions wait for it", error)
                is_failing = True
            await asyncio.sleep(self._lease_seconds / 3)

    async def try_now(self, entry: Entry) -> None:
        """Make one try at an entry, and then at the lines that follow it. It is for when nothing is `run`."""
        self._begin(entry)
        while self._tries:
            await asyncio.wait(self._tries.values(), timeout=self._lease_seconds / 3)
            await self._renew()

    async def wind_down(self) -> None:
        """Give the tries under way a moment. What is then cut short is in the journal, and falls due again."""
        if self._tries:
            await asyncio.wait(self._tries.values(), timeout=_WINDING_DOWN_SECONDS)
        for task in (others := asyncio.all_tasks() - {asyncio.current_task()}):
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    def close(self) -> None:
        self._courier.close()

    def _enter(self, engine: sa.Engine, call: str, record: Record, caller: str | None) -> Entry | None:
        """Journal a record. One that sends nothing has no entry, unless an action has already taken its serial."""
        if "send" not in record:
            return journal.first_entry(engine, call, record["serial"])
        stored = record.copy()
        stored["send"] = record["send"].copy()
        stored["send"]["needs_secrets"] = bool(stored["send"].pop("secrets", {}).get("is_needed"))
        if pin := stored.pop("pin", None):
            stored["pin_hash"] = hash_pin(pin)
        lines = self._lines(record)
        if not lines:
            raise HubbubError(f"the task file no longer has what {record['send']['frame']} was to send")
        return journal.add(engine, self._domain.name, call, stored, caller, _target(lines[0]))

    async def _wait_for(self, entry: Entry) -> Entry:
        # A request that is repeated after a fault does not start the caller's wait afresh.
        least = min(_LEAST_WAIT_SECONDS, self._turn_seconds)
        deadline = max(entry.time + self._turn_seconds, time.time() + least)
        try:
            while entry.status == PENDING and (left := deadline - time.time()) > 0:
                if entry.key in self._tries or entry.due <= time.time():
                    await asyncio.wait([self._begin(entry)], timeout=left)
                else:
                    await asyncio.sleep(min(left, _LOOK_SECONDS))
                latest = await self._store.use(journal.first_entry, entry.call_id, entry.serial)
                entry = latest or entry
            if entry.status in (REFUSED, FAILED):
                await self._update(entry, is_told=True)
        except HubbubError as error:
            log.warning("%s; the action %s is journalled, and will be taken up again", error, entry.key)
        return entry

    async def _renew(self) -> None:
        if self._leased:
            await self._store.use(journal.renew, list(self._leased), time.time() + self._lease_seconds)

    async def _go_round(self) -> None:
        await self._renew()
        for entry in await self._store.use(journal.due_entries, self._domain.name, 1000):
            is_left = self._hindrance(entry) and time.time() < entry.due + LEFT_TO_OTHERS_SECONDS
            if not is_left and len(self._tries) < MOST_IN_THE_BACKGROUND:
                self._begin(entry)
        if held := [action for action in self._secrets if action not in self._awaited]:
            pending = await self._store.use(journal.pending_among, [call for call, _ in held])
            for action in set(held) - pending - set(self._awaited):
                self._secrets.pop(action, None)

    def _begin(self, entry: Entry) -> asyncio.Task[None]:
        if entry.key not in self._tries:
            self._tries[entry.key] = asyncio.create_task(self._try(entry))
        return self._tries[entry.key]

    async def _try(self, entry: Entry) -> None:
        try:
            await self._advance(entry)
        except HubbubError as error:
            log.warning("%s; the action %s will be taken up again", error, entry.key)
            await asyncio.sleep(FIRST_PAUSE_SECONDS)
        finally:
            self._leased.discard(entry.key)
            del self._tries[entry.key]

    async def _advance(self, entry: Entry) -> None:
        if cause := self._hindrance(entry) or self._why_not_again(entry):
            log.warning("the action %s needs a person: %s", entry.key, cause)
            await self._update(entry, status=STUCK, problem="; ".join(filter(None, [cause, entry.problem])))
            return
        # It counts as in doubt from here on, in case this process dies.
        lease = time.time() + self._lease_seconds
        target = entry.target if entry.outcome else _target(self._lines(entry.record)[entry.step])
        if not (taken := await self._update(entry, tries=entry.tries + 1, due=lease, in_doubt=True, target=target)):
            return
        self._leased.add(entry.key)
        if not taken.outcome:
            came = await self._deliver(taken._replace(in_doubt=entry.in_doubt))
            self._after_a_try()
            if came.ending != "done":
                self._leased.discard(entry.key)
                await self._update(taken, **self._after(came, taken, entry.in_doubt))
                return
            # Written at once, so that a try that has succeeded is not repeated for the sake of its record.
            taken = await self._update(taken, outcome=Saved(reference=entry.reference, result=came.result))
        if taken:
            await self._finish(taken)

    async def _deliver(self, entry: Entry) -> Try:
        if not (send := self._lines(entry.record)[entry.step]):
            return Try("done")
        secrets = self._secrets.get((entry.call_id, entry.serial), {})
        try:
            return await self._waiter.wait_for(lambda: self._courier.deliver(send, entry, secrets))
        except HubbubError as error:
            return Try("unknown", problem=str(error))

    def _after(self, came: Try, entry: Entry, was_in_doubt: bool) -> dict[str, Any]:
        """Give the changes to an entry whose try has not succeeded."""
        if came.refusal:
            outcome = Saved(reference=entry.reference, refusal=came.refusal)
            return {"status": REFUSED, "outcome": outcome, "problem": came.refusal["say"], "in_doubt": False}
        log.warning("%s (try %d at the action %s)", came.problem, entry.tries, entry.key)
        changes: dict[str, Any] = {"problem": came.problem, "in_doubt": was_in_doubt or came.ending == "unknown"}
        if came.ending == "failed" and not was_in_doubt:
            return changes | {"status": FAILED, "outcome": Saved(reference=entry.reference, has_failed=True)}
        pause = min(FIRST_PAUSE_SECONDS * 2 ** min(entry.tries - 1, 20), LONGEST_PAUSE_SECONDS)
        return changes | {"due": time.time() + pause}

    async def _finish(self, entry: Entry) -> None:
        """Keep the record of an action that has succeeded, and journal the lines that follow it."""
        assert entry.outcome
        record, outcome, following = entry.record, entry.outcome, []
        if not entry.step:
            record = {**with_result(record, outcome.get("result")), "reference": entry.reference}
            kept = await self._store.use(keep, entry.domain, entry.call_id, record, entry.caller)
            outcome = outcome | kept
            following = [] if outcome.get("is_stale") else self._lines(record)[1:]
        targets = [_target(send) for send in following]
        await self._update(entry, followed_by=targets, status=DONE, outcome=outcome, record=record, problem=None)
        for follower in await self._store.use(journal.followers_of, entry) if targets else ():
            self._begin(follower)

    def _lines(self, record: Record) -> list[Send | None]:
        frame = self._domain.task.frames.get(record["send"]["frame"])
        return frame.lines_for(verb_of(record)) if frame else []

    def _hindrance(self, entry: Entry) -> str:
        """Say why this process cannot send an entry, though another might."""
        if entry.outcome:
            return ""
        lines = self._lines(entry.record)
        if entry.step >= len(lines) or entry.target not in (journal.BY_HAND, _target(lines[entry.step])):
            # Its key would mean nothing to another service.
            return "its line in the task file has changed"
        if entry.record["send"].get("needs_secrets") and (entry.call_id, entry.serial) not in self._secrets:
            return "it needs a secret slot, which was only in the memory of a process that has ended"
        return ""

    def _why_not_again(self, entry: Entry) -> str:
        if entry.outcome or entry.target == journal.BY_HAND:
            return ""
        send = self._lines(entry.record)[entry.step]
        if send and entry.in_doubt and not send.may_repeat:
            return "it may have arrived, and has Repeat: no"
        return "it has been tried for a day" if time.time() > entry.expires else ""

    async def _update(self, entry: Entry, **changes: Any) -> Entry | None:
        return await self._store.use(lambda engine: journal.update(engine, entry, **changes))


def _target(send: Send | None) -> str:
    return send.written if send else ""
