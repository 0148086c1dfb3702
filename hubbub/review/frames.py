"""Reads a call's frames from the log."""

import json
from dataclasses import dataclass
from functools import cached_property

import sqlalchemy as sa

from hub.released import current_keys
from hub.wire import Keys
from servers.storage import schema


@dataclass(frozen=True)
class LoggedFrame:
    id: int
    time: float
    sender: str
    receiver: str
    kind: str
    name: str
    content: str

    @cached_property
    def keys(self) -> Keys:
        """The frame's keys, under today's names. They are decoded on demand, since most are never looked into."""
        try:
            keys = json.loads(self.content)
        except ValueError:
            return {}
        return current_keys(keys) if isinstance(keys, dict) else {}


def read_frames(connection: sa.Connection, call: str) -> list[LoggedFrame]:
    frame = schema.frames.c
    columns = (frame.id, frame.time, frame.sender, frame.receiver, frame.kind, frame.name, frame.content)
    rows = connection.execute(sa.select(*columns).where(frame.call_id == call).order_by(frame.id))
    return [LoggedFrame(*row) for row in rows]
