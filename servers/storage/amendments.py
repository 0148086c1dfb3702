"""Changes and cancels saved records. A record's row is always its present state, and its past is kept beside it."""

import json
import time
from typing import Any

import sqlalchemy as sa

from servers.messages.queries import Amendment
from servers.storage.engines import explained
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
        contents = {"old_content": json.dumps(asked["previous"]), "new_content": new}
        connection.execute(
            amendments.insert().values(reference=asked["reference"], action=asked["action"], **done, **contents)
        )
    return True
