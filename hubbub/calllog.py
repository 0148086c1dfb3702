"""Writes every frame of every call, and what its caller said, to the database, in batches and off the hub's thread."""

import contextlib
import json
import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from operator import itemgetter
from typing import Any, NamedTuple

import sqlalchemy as sa

from hub.errors import HubbubError
from hub.observer import Observer
from hub.wire import PAYLOAD, Frame, Keys
from hubbub.review.digest import digest_calls
from hubbub.review.sound import Recorder
from hubbub.secrecy import Censor, Passage
from servers.storage import schema
from servers.storage.engines import cause_of, open_store
from servers.storage.erasing import empty_write_ahead_log

FLUSH_SECONDS = 0.2
# While the database is away, frames wait up to this number, and then the oldest are dropped.
MAX_WAITING_FRAMES = 100_000
_MOST_TO_DIGEST = 100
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


class _Edge(NamedTuple):
    """A call's beginning or end, in its place among the frames."""

    call: str
    is_end: bool


class CallLog(Observer):
    """Records what passes through the hub. With `audio` off, no sound is kept. A `listener` is told all of it too.

    If the database `may_be_away` at the start, the log waits for it as in any outage.
    """

    def __init__(
        self,
        url: str,
        watch: Callable[[Frame], None] | None = None,
        audio: bool = True,
        listener: Observer | None = None,
        may_be_away: bool = False,
    ) -> None:
        self._listener = listener or Observer()
        self._watch, self._keeps_audio = watch, audio
        self.engine = open_store(url, may_be_away)
        self._events: deque[Passage | _Edge] = deque(maxlen=MAX_WAITING_FRAMES)
        self._rows: deque[tuple[Any, ...]] = deque(maxlen=MAX_WAITING_FRAMES)
        self._call_changes: deque[tuple[str, sa.Executable]] = deque()
        self._unconfirmed: tuple[Any, ...] | None = None
        self._ended: dict[str, None] = {}
        self._censor, self._recorder = Censor(), Recorder()
        self._failing = self._has_traces = False
        # So that `status` knows of the database even before there is anything to write.
        self._is_unreached = may_be_away
        self._closing = threading.Event()
        self._writer = threading.Thread(target=self._write_until_closed, name="call log", daemon=True)
        self._writer.start()

    def frame(self, peer: str, to_hub: bool, frame: Frame) -> None:
        self._events.append(Passage(time.time(), peer, to_hub, frame))
        self._listener.frame(peer, to_hub, frame)
        if self._watch and to_hub:
            self._watch(frame)

    def call_began(self, call: str, keys: Keys) -> None:
        self._listener.call_began(call, keys)
        if keys.get("withhold"):
            self._censor.withhold(call)
        self._events.append(_Edge(call, is_end=False))
        known = sa.exists().where(schema.calls.c.id == call)
        domain = str(keys["domain"]) if "domain" in keys else None
        row = sa.select(sa.literal(call), sa.literal(domain, sa.Text), sa.literal(time.time())).where(~known)
        self._call_changes.append((call, schema.calls.insert().from_select(["id", "domain", "started"], row)))

    def call_ended(self, call: str) -> None:
        self._listener.call_ended(call)
        self._events.append(_Edge(call, is_end=True))
        ending = schema.calls.update().where(schema.calls.c.id == call).values(ended=time.time())
        self._call_changes.append((call, ending))

    def status(self) -> Keys:
        return {"backlog": len(self._events) + len(self._rows), "failing": self._failing}

    def close(self) -> None:
        self._closing.set()
        self._writer.join()
        self.engine.dispose()

    def _write_until_closed(self) -> None:
        while not self._closing.wait(FLUSH_SECONDS):
            self._flush()
        self._take_events()
        self._keep(self._censor.close())
        self._recorder.finish_all()
        self._flush()
        if self._rows:
            log.warning("%d frames could not be written to the call log", len(self._rows))

    def _take_events(self) -> None:
        for _ in range(len(self._events)):
            if isinstance(event := self._events.popleft(), Passage):
                context = event.frame.keys.get("context")
                if isinstance(context, dict) and context.get("unrecorded"):
                    self._recorder.discard(event.frame.call)
                self._keep(self._censor.take(event))
            elif event.is_end:
                self._keep(self._censor.end(event.call))
                self._recorder.finish(event.call)
                if len(self._ended) < _MOST_TO_DIGEST:
                    self._ended[event.call] = None
            else:
                self._censor.begin(event.call)

    def _keep(self, passages: list[Passage]) -> None:
        for passage in passages:
            when, peer, to_hub, frame = passage
            sender, receiver = (peer, "hub") if to_hub else ("hub", peer)
            self._rows.append((frame.call, when, sender, receiver, frame.kind, frame.name, _content(frame.keys)))
            if self._keeps_audio and passage.starts("speech"):
                self._recorder.add(frame.call, frame.keys)
            elif passage.ends_a_turn:
                self._recorder.finish(frame.call)

    def _flush(self) -> None:
        # A call's last frames follow its end, so it is digested a round later.
        changes, ended = len(self._call_changes), list(self._ended)
        self._take_events()
        has_sound = self._recorder.waiting or self._recorder.to_delete or self._has_traces
        if not (self._rows or changes or ended or has_sound or self._is_unreached):
            return
        try:
            with self.engine.begin() as connection:
                # In the order that a reviewer locks calls, so that the two cannot deadlock.
                for _, change in sorted((self._call_changes[at] for at in range(changes)), key=itemgetter(0)):
                    connection.execute(change)
                self._drop_rows_already_written(connection)
                if self._rows:
                    self._insert_frames(connection)
                self._recorder.write(connection)
                self._unconfirmed = self._rows[-1] if self._rows else None
        except (sa.exc.SQLAlchemyError, HubbubError) as error:
            if not self._failing:
                log.warning("cannot write the call log, and will keep trying: %s", cause_of(error))
            self._failing = True
            return
        self._failing = self._is_unreached = False
        self._unconfirmed = None
        self._rows.clear()
        if self._has_traces or self._recorder.to_delete:
            self._has_traces = not empty_write_ahead_log(self.engine)
        self._recorder.clear()
        for _ in range(changes):
            self._call_changes.popleft()
        if ended:
            self._digest(ended)

    def _drop_rows_already_written(self, connection: sa.Connection) -> None:
        """Drop the rows of a commit that worked although its answer was lost. Its last row tells."""
        if not (last := self._unconfirmed) or last not in self._rows:
            return
        written = sa.select(schema.frames.c.id).filter_by(**dict(zip(_FRAME_COLUMNS, last, strict=True)))
        if connection.scalar(written):
            while self._rows.popleft() is not last:
                pass

    def _digest(self, ended: list[str]) -> None:
        """Digest ended calls to save time later. One that is missed here is digested when it is first asked about."""
        with contextlib.suppress(sa.exc.SQLAlchemyError), self.engine.begin() as connection:
            digest_calls(connection, ended)
        for call in ended:
            self._ended.pop(call, None)

    def _insert_frames(self, connection: sa.Connection) -> None:
        if connection.dialect.positional:
            # Straight to the driver: SQLAlchemy's work on each row costs more than routing the frame did.
            statement = schema.frames.insert().compile(connection, column_keys=_FRAME_COLUMNS)
            connection.exec_driver_sql(str(statement), list(self._rows))
        else:
            rows = [dict(zip(_FRAME_COLUMNS, row, strict=True)) for row in self._rows]
            connection.execute(schema.frames.insert(), rows)
