"""The record of who corrected, exported or deleted what. It holds no caller's words, so it outlives a purge."""

import getpass
import os
import time
from typing import NamedTuple

import sqlalchemy as sa

from servers.storage.schema import audit


class Deed(NamedTuple):
    """One entry. It reads as a sentence: Ana, corrected, a transcript."""

    time: float
    who: str
    action: str
    what: str
    call: str | None
    turn: int | None


def local_user() -> str:
    """Name whoever runs this program. No sign-in's name has brackets, so none can pass for this."""
    try:
        return f"{getpass.getuser()} (command line)"
    except (KeyError, OSError):  # A container may run as a user that has no name.
        return f"user {os.getuid()} (command line)"


def record(
    connection: sa.Connection, who: str, action: str, what: str, call: str | None = None, turn: int | None = None
) -> None:
    entry = {"time": time.time(), "who": who, "action": action, "what": what, "call_id": call, "turn": turn}
    connection.execute(audit.insert(), entry)


def deeds(
    engine: sa.Engine, *conditions: sa.ColumnElement[bool], limit: int | None = None, offset: int = 0
) -> list[Deed]:
    """List entries, the latest first."""
    entry = audit.c
    query = sa.select(entry.time, entry.who, entry.action, entry.what, entry.call_id, entry.turn).where(*conditions)
    with engine.connect() as connection:
        return [Deed(*row) for row in connection.execute(query.order_by(entry.id.desc()).limit(limit).offset(offset))]


def counted(calls: int) -> str:
    return f"{calls:,} call{'s' * (calls != 1)}"
