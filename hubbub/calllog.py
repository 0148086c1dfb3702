"""Writes every frame of every call to the database, in batches and off the hub's thread."""

import json
import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

import sqlalchemy as sa

from hub.observer import Observer
from hub.wire import PAYLOAD, Frame, Keys
from hubbub.secrecy import Secrecy
from servers.common.storage import schema
from servers.common.storage.engines import cause_of, open_store

FLUSH_SECONDS = 0.2
# While the database is away, frames wait up to this number, and then the oldest are dropped.
MAX_WAITING_FRAMES = 100_000
_FRAME_COLUMNS = ("call_id", "time", "sender", "receiver", "kind", "name", "content")

log = logging.getLogger("hubbub.log")


def _stand_in(value: Any) -> Any:
    return {"bytes": len(value)} if isinstance(value, bytes) else repr(value)


_to_json = json.JSONEncoder(separators=(",", ":"), default=_stand_in, skipkeys=True, check_circular=False).encode


def _content(keys: Keys) -> str:
    try:
        return _to_json({**keys, PAYLOAD: _stand_in(keys[PAYLOAD])} if PAYLOAD in keys else keys)
    except RecursionError:
        return '{"unlogged":"nested too deeply"}'


class CallLog(Observer):
    def __init__(self, url: str, watch: Callable[[Frame], None] | None = None) -> None:
        self._watch = watch
        self._engine = open_store(url)
        self._frames: deque[tuple[float, str, bool, Frame]] = deque(maxlen=MAX_WAITING_FRAMES)
        self._rows: deque[tuple[Any, ...]] = deque(maxlen=MAX_WAITING_FRAMES)
        self._call_changes: deque[sa.Executable] = deque()
        self._secrecy = Secrecy()
        self._failing = False
        self._closing = threading.Event()
        self._writer = threading.Thread(target=self._write_until_closed, name="call log", daemon=True)
        self._writer.start()

    def frame(self, peer: str, to_hub: bool, frame: Frame) -> None:
        self._frames.append((time.time(), peer, to_hub, frame))
        if self._watch and to_hub:
            self._watch(frame)

    def call_began(self, call: str, keys: Keys) -> None:
        if keys.get("withhold"):
            self._secrecy.withhold(call)
        known = sa.exists().where(schema.calls.c.id == call)
        domain = str(keys["domain"]) if "domain" in keys else None
        row = sa.select(sa.literal(call), sa.literal(domain, sa.Text), sa.literal(time.time())).where(~known)
        self._call_changes.append(schema.calls.insert().from_select(["id", "domain", "started"], row))

    def call_ended(self, call: str) -> None:
        self._call_changes.append(schema.calls.update().where(schema.calls.c.id == call).values(ended=time.time()))

    def status(self) -> Keys:
        return {"backlog": len(self._frames) + len(self._rows), "failing": self._failing}

    def close(self) -> None:
        self._closing.set()
        self._writer.join()
        self._engine.dispose()

    def _write_until_closed(self) -> None:
        while not self._closing.wait(FLUSH_SECONDS):
            self._flush()
        self._flush()
        if self._rows:
            log.warning("%d frames could not be written to the call log", len(self._rows))

    def _flush(self) -> None:
        changes = len(self._call_changes)
        for _ in range(len(self._frames)):
            when, peer, to_hub, frame = self._frames.popleft()
            sender, receiver = (peer, "hub") if to_hub else ("hub", peer)
            content = _content(self._secrecy.loggable(peer, frame))
            self._rows.append((frame.call, when, sender, receiver, frame.kind, frame.name, content))
        if not self._rows and not changes:
            return
        try:
            with self._engine.begin() as connection:
                for index in range(changes):
                    connection.execute(self._call_changes[index])
                if self._rows:
                    self._insert_frames(connection)
        except sa.exc.SQLAlchemyError as error:
            if not self._failing:
                log.warning("cannot write the call log, and will keep trying: %s", cause_of(error))
            self._failing = True
            return
        self._failing = False
        self._rows.clear()
        for _ in range(changes):
            self._call_changes.popleft()

    def _insert_frames(self, connection: sa.Connection) -> None:
        if connection.dialect.positional:
            # Straight to the driver: SQLAlchemy's work on each row costs more than routing the frame did.
            statement = schema.frames.insert().compile(connection, column_keys=_FRAME_COLUMNS)
            connection.exec_driver_sql(str(statement), list(self._rows))
        else:
            rows = [dict(zip(_FRAME_COLUMNS, row, strict=True)) for row in self._rows]
            connection.execute(schema.frames.insert(), rows)
