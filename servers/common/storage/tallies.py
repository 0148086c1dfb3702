"""Counts saved records. Of those that have an owner, only each owner's latest counts."""

import json
from collections import Counter
from typing import Any, NamedTuple

import sqlalchemy as sa

from hub.errors import HubbubError
from servers.common.storage.engines import cause_of
from servers.common.storage.schema import records


class Count(NamedTuple):
    value: Any
    label: str
    records: int


def _contents(engine: sa.Engine, domain: str, kind: str, *conditions: sa.ColumnElement[bool]) -> list[dict[str, Any]]:
    query = sa.select(records.c.content).where(records.c.domain == domain, records.c.kind == kind, *conditions)
    try:
        with engine.connect() as connection:
            return [json.loads(text) for text in connection.scalars(query.order_by(records.c.time))]
    except sa.exc.SQLAlchemyError as error:
        raise HubbubError(f"cannot read the saved {kind} records: {cause_of(error)}") from None


def has_another(engine: sa.Engine, domain: str, kind: str, owner: str, call: str, serial: int) -> bool:
    """Whether the owner has a record other than this one of this call."""
    is_theirs = records.c.content.contains(json.dumps({"owner": owner})[1:-1], autoescape=True)
    is_other = (records.c.call_id != call) | (records.c.serial != serial)
    return any(content.get("owner") == owner for content in _contents(engine, domain, kind, is_theirs, is_other))


def count_records(engine: sa.Engine, domain: str, kind: str, slot: str, since: float = 0) -> list[Count]:
    """Most first. A value is shown by the label that it was last saved with."""
    saved = _contents(engine, domain, kind, records.c.time >= since)
    latest = {content.get("owner", at): content for at, content in enumerate(saved)}

    def parts(content: dict[str, Any]) -> list[dict[str, Any]]:
        return [part for part in (content, *content.get("parts", ())) if slot in part["state"]]

    labels = {part["state"][slot]: part["rows"].get(slot, {}).get("label") for one in saved for part in parts(one)}
    counts = Counter(part["state"][slot] for content in latest.values() for part in parts(content))
    found = (Count(value, str(labels[value] or value), count) for value, count in counts.items())
    return sorted(found, key=lambda entry: (-entry.records, entry.label))
