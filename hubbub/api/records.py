"""Reads a saved record, with what has been done to it since."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from servers.storage.engines import explained
from servers.storage.schema import amendments, records


@dataclass(frozen=True, kw_only=True)
class Record:
    """A saved frame as it stands, or as it stood when it was cancelled. `content` is all of its stored JSON.

    `history` has each change or cancellation, oldest first: its `action`, `time`, `call`, `before` and `after`.
    """

    reference: str
    kind: str
    state: dict[str, Any]
    result: dict[str, Any] | None
    content: dict[str, Any]
    cancelled: bool
    history: list[dict[str, Any]]


def read_record(engine: sa.Engine, domain: str, reference: str) -> Record | None:
    def of_it(table: sa.Table) -> sa.Select[Any]:
        return sa.select(table).where(table.c.reference == reference, table.c.domain == domain).order_by(table.c.time)

    with explained("cannot read the record"), engine.connect() as connection:
        # In this order, a record that is being cancelled is found in one or the other.
        stored, past = connection.execute(of_it(records)).first(), connection.execute(of_it(amendments)).all()
    if not (stored or past):
        return None
    history = [
        {
            "action": row.action,
            "time": datetime.fromtimestamp(row.time, UTC),
            "call": row.call_id,
            "before": json.loads(row.old_content),
            "after": row.new_content and json.loads(row.new_content),
        }
        for row in past
    ]
    content = json.loads(stored.content if stored else past[-1].new_content or past[-1].old_content)
    return Record(
        reference=reference,
        kind=(stored or past[-1]).kind,
        state=content.get("state", {}),
        result=content.get("result"),
        content=content,
        cancelled=bool(past) and past[-1].action == "cancel",
        history=history,
    )
