"""Reads a call's frames from the log, under today's names whichever release wrote them."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from hub.released import OPERATIONS, PROGRAMS, current_keys
from hub.wire import REQUEST, Keys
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
        """The frame's keys. They are decoded on demand, since most frames are never looked into."""
        try:
            keys = json.loads(self.content)
        except ValueError:
            return {}
        return current_keys(keys) if isinstance(keys, dict) else {}


def read_frames(connection: sa.Connection, call: str) -> list[LoggedFrame]:
    frame = schema.frames.c
    columns = (frame.id, frame.time, frame.sender, frame.receiver, frame.kind, frame.name, frame.content)
    rows = connection.execute(sa.select(*columns).where(frame.call_id == call).order_by(frame.id))
    return [LoggedFrame(*row[:5], _current_name(row), row.content) for row in rows]


def _current_name(row: Any) -> str:
    """Give today's name for a frame's program, or if it passed between the hub and a server, for its operation."""
    is_program = (row.receiver == "hub") == (row.kind == REQUEST)
    return str((PROGRAMS if is_program else OPERATIONS).get(row.name, row.name))
