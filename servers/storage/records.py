"""What callers store: the frames that a task saves."""

import json
import secrets
import time
from contextlib import suppress
from typing import Any

import sqlalchemy as sa

from hub.errors import HubbubError
from servers.messages.calls import number_of
from servers.messages.queries import Opened, Search
from servers.storage.engines import explained
from servers.storage.pins import Guard, begin_attempt, forgive, hash_pin, matches
from servers.storage.schema import actions, amendments, pins, records

# Digits, so that a reference can be keyed. It grows when the short ones run out.
_REFERENCE_LENGTHS = [6] * 4 + [8] * 4 + [10] * 12
_MOST_RACES = 5
# With no reference, a PIN is tried on this many of the caller's latest records.
_LATEST = 3
_MOST_FOUND = 50


def unused_reference(connection: sa.Connection) -> str:
    """Draw a reference that no record has, no cancelled one had, and no action has been given for its record."""
    holders = records, amendments, actions
    for length in _REFERENCE_LENGTHS:
        reference = str(10 ** (length - 1) + secrets.randbelow(9 * 10 ** (length - 1)))
        is_taken = sa.or_(*(sa.exists().where(table.c.reference == reference) for table in holders))
        if not connection.scalar(sa.select(is_taken)):
            return reference
    raise HubbubError("no unused reference was found")


def save_record(
    engine: sa.Engine,
    call: str,
    serial: int,
    domain: str,
    kind: str,
    content: dict[str, Any],
    guard: Guard | None = None,
    caller: str | None = None,
    reserved: str | None = None,
) -> str:
    """Commits the record and returns its reference. Saving a call's `serial` again replaces that record."""
    same = (records.c.call_id == call) & (records.c.serial == serial)
    row = {"domain": domain, "kind": kind, "time": time.time(), "content": json.dumps(content), "caller": caller}
    lock = {"caller": guard.number, "hash": guard.hashed or hash_pin(guard.pin)} if guard else None
    for wanted in (reserved, *[None] * _MOST_RACES):
        # If another call has just taken the reference, the next round draws another.
        with explained(f"cannot save the {kind}"), suppress(sa.exc.IntegrityError):
            with engine.begin() as connection:
                if reference := connection.scalar(sa.select(records.c.reference).where(same)):
                    connection.execute(records.update().where(same).values(row))
                    connection.execute(pins.delete().where(pins.c.reference == reference))
                else:
                    reference = wanted or unused_reference(connection)
                    connection.execute(records.insert().values(reference=reference, call_id=call, serial=serial, **row))
                if lock:
                    connection.execute(pins.insert().values(reference=reference, **lock))
            return str(reference)
    raise HubbubError(f"cannot save the {kind}: no unused reference was found")


def find_record(engine: sa.Engine, domain: str, kind: str, reference: str | None, guard: Guard) -> dict[str, Any]:
    """Give the `reference` and `content` of the record that a PIN opens, or the `problem`: "wrong" or "locked".

    A reference that does not exist is answered as a wrong PIN is.
    """
    if not (reference or guard.number):
        return {"problem": "wrong"}
    guarded = sa.select(records.c.reference, records.c.content, pins.c.hash).where(
        records.c.reference == pins.c.reference,
        records.c.domain == domain,
        records.c.kind == kind,
        pins.c.reference == reference if reference else pins.c.caller == guard.number,
    )
    with explained(f"cannot look for the {kind}"):
        if not (attempt := begin_attempt(engine, f"reference {reference}" if reference else f"caller {guard.number}")):
            return {"problem": "locked"}
        with engine.connect() as connection:
            found = connection.execute(guarded.order_by(records.c.time.desc()).limit(_LATEST)).all()
        for opened, content, stored in found:
            if matches(guard.pin, stored):
                forgive(engine, attempt)
                return {"reference": opened, "content": json.loads(content)}
    return {"problem": "wrong"}


def holding(name: str, value: Any) -> sa.ColumnElement[bool]:
    """Test cheaply for a field with this value, at any depth of a record's content."""
    return records.c.content.contains(json.dumps({name: value})[1:-1], autoescape=True)


def search_records(engine: sa.Engine, domain: str, search: Search, call: str, caller: str | None) -> list[Opened]:
    """Give a caller's latest records, oldest first."""
    conditions = {
        "values": [holding(name, value) for name, value in search.get("values", {}).items()] or [sa.false()],
        "number": [records.c.caller == number_of(caller), records.c.caller.is_not(None)],
        "owner": [holding("owner", owner_of(call, caller))],
        "call": [records.c.call_id == call],
    }[search["by"]]
    kinds = [search["kind"], *search.get("other_kinds", ())]
    query = sa.select(records).where(records.c.domain == domain, records.c.kind.in_(kinds), *conditions)
    with explained(f"cannot look for the {search['kind']}"), engine.connect() as connection:
        found = connection.execute(query.order_by(records.c.time.desc()).limit(_MOST_FOUND)).all()
    if search.get("only_count"):
        return [Opened() for _ in found]
    return [
        Opened(
            reference=row.reference,
            content=json.loads(row.content),
            is_private=search["by"] == "owner" and row.call_id != call,
        )
        for row in reversed(found)
    ]


def owner_of(call: str, caller: str | None) -> str:
    """Name whose vote a call's is. With no number, it is the call's own."""
    return number_of(caller) or f"call {call}"
