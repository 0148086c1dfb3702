"""Puts what a caller has agreed to in the callers' database. Every step is safe to repeat."""

from typing import Any

import sqlalchemy as sa

from servers.messages.calls import number_of
from servers.messages.queries import Record, Saved
from servers.storage.amendments import amend_record
from servers.storage.do_not_call import add_number
from servers.storage.pins import Guard
from servers.storage.records import owner_of, save_record
from servers.storage.tallies import has_another


def keep(engine: sa.Engine, domain: str, call: str, record: Record, caller: str | None) -> Saved:
    """Store a new record, or change or cancel the one that it `amends`."""
    if record.get("opts_out"):
        if number := number_of(caller):
            add_number(engine, number, f"call {call}")
        return Saved(reference=number or "")
    kind, serial, content = record["kind"], record["serial"], record["content"]
    if record.get("once"):
        content = {**content, "owner": owner_of(call, caller)}
    if amends := record.get("amends"):
        is_done = amend_record(engine, call, serial, domain, kind, amends, content)
        return Saved(reference=amends["reference"], is_stale=not is_done)
    replaces = bool(record.get("once")) and has_another(engine, domain, kind, content, call, serial)
    guard = Guard(record.get("pin") or "", caller, record.get("pin_hash", ""))
    number = number_of(caller) if record.get("remember") else None
    lock = guard if guard.pin or guard.hashed else None
    reference = save_record(engine, call, serial, domain, kind, content, lock, number, record.get("reference"))
    return Saved(reference=reference, replaces=replaces)


def with_result(record: Record, result: Any) -> Record:
    """Put an action's result in its record. A change's is laid over the old one, whose id the next change may need."""
    earlier = record["amends"]["previous"].get("result") if "amends" in record else None
    if isinstance(earlier, dict) and isinstance(result, dict):
        result = earlier | result
    return record if result is None else {**record, "content": {**record["content"], "result": result}}
