"""The journal of actions. An entry is committed before its first try, and any node may take up one that is due.

Taking an entry moves its `due` ahead, as a lease that the taker renews. So the work of a dead process falls due again.
"""

import json
import time
import uuid
from collections.abc import Collection
from contextlib import suppress
from typing import Any, NamedTuple

import sqlalchemy as sa

from hub.errors import HubbubError
from servers.messages.calls import number_of
from servers.messages.queries import Record, Saved, digest_of
from servers.storage.engines import explained
from servers.storage.records import unused_reference
from servers.storage.schema import actions

FORMAT = 1
# Services commonly forget a key after a day, and a repeat would then count as new.
TRIED_FOR_SECONDS = 23 * 3600
PENDING, STUCK, DONE, REFUSED, FAILED, DROPPED = "pending", "stuck", "done", "refused", "failed", "dropped"
# The target of an entry that a person has asked to have tried again, whatever its line now says.
BY_HAND = "*"

_column = actions.c
# A refusal that came after the caller had gone is not settled until somebody has told them.
IS_UNSETTLED = _column.status.in_((PENDING, STUCK)) | (_column.status.in_((REFUSED, FAILED)) & ~_column.is_told)


class Entry(NamedTuple):
    """One line of one action. `step` 0 decides, and the others follow it. `target` is the line as it was written.

    It is `in_doubt` once a try may have got through, and `is_told` once the caller's turn has had its refusal.
    """

    key: str
    call_id: str
    serial: int
    step: int
    version: int
    domain: str
    target: str
    reference: str
    caller: str | None
    record: Record
    status: str
    # Once the other side has answered. An entry that is still pending then only lacks its record.
    outcome: Saved | None
    problem: str | None
    tries: int
    in_doubt: bool
    is_told: bool
    time: float
    due: float
    expires: float


def _stored(values: dict[str, Any]) -> dict[str, Any]:
    return values | {name: json.dumps(values[name]) for name in ("record", "outcome") if values.get(name)}


def entries(
    engine: sa.Engine, *conditions: sa.ColumnElement[bool], limit: int | None = None, latest: bool = False
) -> list[Entry]:
    """List entries, the oldest or the `latest` first. Those of a newer release are left to it."""
    order = _column.time.desc() if latest else _column.time
    query = sa.select(actions).where(_column.version <= FORMAT, *conditions).order_by(order)
    with explained("cannot read the journal of actions"), engine.connect() as connection:
        rows = connection.execute(query.limit(limit)).mappings().all()
    return [
        Entry(**{**row, "record": json.loads(row["record"]), "outcome": json.loads(row["outcome"] or "null")})
        for row in rows
    ]


def first_entry(engine: sa.Engine, call: str, serial: int) -> Entry | None:
    return next(iter(entries(engine, _column.call_id == call, _column.serial == serial, _column.step == 0)), None)


def followers_of(engine: sa.Engine, entry: Entry) -> list[Entry]:
    is_untried = _column.status == PENDING, _column.tries == 0
    return entries(engine, _column.call_id == entry.call_id, _column.serial == entry.serial, *is_untried)


def _left_open(engine: sa.Engine, domain: str, record: Record, caller: str | None) -> Entry | None:
    """Find the same request from the same number, whose outcome is unknown. The caller has rung again to make sure."""
    if not number_of(caller):
        return None
    is_open = _column.status.in_((PENDING, STUCK)), _column.step == 0
    theirs = entries(engine, *is_open, _column.domain == domain, _column.caller == caller)
    return next((entry for entry in theirs if digest_of(entry.record) == digest_of(record)), None)


def _new(step: int, target: str) -> dict[str, Any]:
    now = time.time()
    times = {"time": now, "due": now, "expires": now + TRIED_FOR_SECONDS}
    untried = {"status": PENDING, "outcome": None, "problem": None, "tries": 0, "in_doubt": False, "is_told": False}
    return {"key": str(uuid.uuid4()), "step": step, "version": FORMAT, "target": target, **times, **untried}


def add(engine: sa.Engine, domain: str, call: str, record: Record, caller: str | None, target: str) -> Entry:
    """Give the entry of a call's record, which is written unless it is there already."""
    if entry := first_entry(engine, call, record["serial"]) or _left_open(engine, domain, record, caller):
        return entry
    about = {"call_id": call, "serial": record["serial"], "domain": domain, "caller": caller, "record": record}
    with explained("cannot journal the action"), suppress(sa.exc.IntegrityError), engine.begin() as connection:
        reference = record["amends"]["reference"] if "amends" in record else unused_reference(connection)
        connection.execute(actions.insert().values(_stored({**_new(0, target), **about, "reference": reference})))
    if not (entry := first_entry(engine, call, record["serial"])):
        raise HubbubError("cannot journal the action")
    return entry


def update(engine: sa.Engine, entry: Entry, followed_by: Collection[str] = (), **changes: Any) -> Entry | None:
    """Change an entry, unless another process has taken or settled it since it was read.

    The entries of the lines that it is `followed_by` are written in the same transaction.
    """
    is_as_read = _column.key == entry.key, _column.tries == entry.tries, _column.status == entry.status
    changed = entry._replace(**changes)
    with explained("cannot write the journal of actions"), engine.begin() as connection:
        if not connection.execute(actions.update().where(*is_as_read).values(_stored(changes))).rowcount:
            return None
        for step, target in enumerate(followed_by, 1):
            connection.execute(actions.insert().values(_stored(changed._asdict() | _new(step, target))))
    return changed


def due_entries(engine: sa.Engine, domain: str, limit: int) -> list[Entry]:
    return entries(engine, _column.status == PENDING, _column.domain == domain, _column.due <= time.time(), limit=limit)


def renew(engine: sa.Engine, keys: Collection[str], until: float) -> None:
    with explained("cannot write the journal of actions"), engine.begin() as connection:
        connection.execute(actions.update().where(_column.key.in_(keys)).values(due=until))


def pending_among(engine: sa.Engine, calls: Collection[str]) -> set[tuple[str, int]]:
    """Give the call and serial of each of these calls' actions that has a line still to send."""
    return {(one.call_id, one.serial) for one in entries(engine, _column.status == PENDING, _column.call_id.in_(calls))}


def count_unsettled(engine: sa.Engine, domain: str) -> dict[str, tuple[int, float]]:
    """Give the number of unsettled entries of each status, and the time of the oldest."""
    counts = sa.select(_column.status, sa.func.count(), sa.func.min(_column.time)).group_by(_column.status)
    with explained("cannot read the journal of actions"), engine.connect() as connection:
        rows = connection.execute(counts.where(IS_UNSETTLED, _column.domain == domain))
        return {status: (count, since) for status, count, since in rows}
