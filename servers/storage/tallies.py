"""Counts saved records. Of those that have an owner, only each owner's latest counts."""

import json
from collections import Counter
from typing import Any, NamedTuple

import sqlalchemy as sa

from servers.storage.engines import explained
from servers.storage.records import holding
from servers.storage.schema import records


class Count(NamedTuple):
    value: Any
    label: str
    records: int


def _contents(engine: sa.Engine, domain: str, kind: str, *conditions: sa.ColumnElement[bool]) -> list[dict[str, Any]]:
    query = sa.select(records.c.content).where(records.c.domain == domain, records.c.kind == kind, *conditions)
    with explained(f"cannot read the saved {kind} records"), engine.connect() as connection:
        return [json.loads(text) for text in connection.scalars(query.order_by(records.c.time))]


def has_another(engine: sa.Engine, domain: str, kind: str, content: dict[str, Any], call: str, serial: int) -> bool:
    """Whether the record's owner has another in the same round."""
    owner = content["owner"]
    is_theirs = holding("owner", owner)
    is_other = (records.c.call_id != call) | (records.c.serial != serial)
    others = _contents(engine, domain, kind, is_theirs, is_other)
    return any(other.get("owner") == owner and other.get("round") == content.get("round") for other in others)


def rounds_of(engine: sa.Engine, domain: str, kind: str) -> dict[str, list[dict[str, Any]]]:
    """The records of each round, oldest first. The round that was last added to comes last."""
    rounds: dict[str, list[dict[str, Any]]] = {}
    for content in _contents(engine, domain, kind):
        name = content.get("round", "")
        rounds[name] = rounds.pop(name, [])
        rounds[name].append(content)
    return rounds


def count_records(saved: list[dict[str, Any]], slot: str) -> list[Count]:
    """Count the values of a slot, the commonest first. Each is shown by the label that it was last saved with."""
    latest = {content.get("owner", at): content for at, content in enumerate(saved)}

    def parts(content: dict[str, Any]) -> list[dict[str, Any]]:
        return [part for part in (content, *content.get("parts", ())) if slot in part["state"]]

    labels = {part["state"][slot]: part["rows"].get(slot, {}).get("label") for one in saved for part in parts(one)}
    counts = Counter(part["state"][slot] for content in latest.values() for part in parts(content))
    found = (Count(value, str(labels[value] or value), count) for value, count in counts.items())
    return sorted(found, key=lambda entry: (-entry.records, entry.label))
