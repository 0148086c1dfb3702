"""Changes and cancels saved records. A record's row is always its present state, and its past is kept beside it."""

import json
import time
from typing import Any

import sqlalchemy as sa

from servers.messages.queries import Amendment
from servers.storage.engines import explained
from servers.storage.records import holding
from servers.storage.schema import amendments, pins, records


def amend_record(
    engine: sa.Engine, call: str, serial: int, domain: str, kind: str, asked: Amendment, content: dict[str, Any]
) -> bool:
    """Change a record to `content`, or cancel it. A call's `serial` counts once, however often it is asked.

    False if the record is no longer as the caller heard it, in which case nothing is done.
    """
    is_repeated = sa.select(amendments.c.time).where(amendments.c.call_id == call, amendments.c.serial == serial)
    same = (records.c.reference == asked["reference"]) & (records.c.domain == domain) & (records.c.kind == kind)
    new = json.dumps(content) if asked["action"] == "change" else None
    with explained(f"cannot {asked['action']} the {kind}"), engine.begin() as connection:
        if connection.scalar(is_repeated):
            return True
        unchanged = same & (records.c.content == json.dumps(asked["previous"])) if asked.get("if_unchanged") else same
        statement = records.update().values(content=new) if new else records.delete()
        is_ours = bool(connection.execute(statement.where(unchanged)).rowcount)
        if asked.get("if_unchanged") and not is_ours:
            return False
        if is_ours and not new:
            connection.execute(pins.delete().where(pins.c.reference == asked["reference"]))
        done = {"call_id": call, "serial": serial, "domain": domain, "kind": kind, "time": time.time()}
        old = {asked["reference"]: json.dumps(asked["previous"])}
        if is_ours and not new:
            old |= _take_out_replaced(connection, domain, kind, asked["previous"])
        rows = [{"reference": reference, "old_content": text} for reference, text in old.items()]
        connection.execute(amendments.insert().values(action=asked["action"], new_content=new, **done), rows)
    return True


def _take_out_replaced(connection: sa.Connection, domain: str, kind: str, vote: dict[str, Any]) -> dict[str, str]:
    """Delete the votes that a withdrawn one had replaced, or the last of them would count again."""
    if "owner" not in vote:
        return {}
    theirs = sa.select(records.c.reference, records.c.content).where(
        records.c.domain == domain, records.c.kind == kind, holding("owner", vote["owner"])
    )
    found = {row.reference: row.content for row in connection.execute(theirs)}
    replaced = {name: text for name, text in found.items() if json.loads(text).get("round") == vote.get("round")}
    connection.execute(records.delete().where(records.c.reference.in_(replaced)))
    return replaced
