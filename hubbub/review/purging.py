"""Deletes calls from the log. What callers saved is in other tables, and stays."""

import time
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import sqlalchemy as sa

from hub.errors import HubbubError
from hub.switchboard import IDLE_CALL_SECONDS
from hubbub.review import audit
from hubbub.review.calls import Selection
from hubbub.review.digest import lock_calls
from servers.storage import schema
from servers.storage.engines import cause_of
from servers.storage.erasing import overwrite_deletions
from servers.storage.journal import IS_UNSETTLED

DAY_SECONDS = 86_400
_CALLS_IN_A_TRANSACTION = 50
# SQLite has no queue for writers, so a booking only gets in between two transactions if there is a gap.
_PAUSE_SECONDS = 0.02
_COUNTED = {"frames": schema.frames, "sounds": schema.sounds, "transcripts": schema.transcripts}
_call, _frame = schema.calls.c, schema.frames.c


class Purged(NamedTuple):
    """What a purge removed. Calls that are `still_up` were left alone, since more of their frames would follow."""

    calls: int
    frames: int
    sounds: int
    transcripts: int
    still_up: list[str]


def purge_calls(
    engine: sa.Engine, selection: Selection, only_audio: bool = False, dry_run: bool = False, who: str | None = None
) -> Purged:
    """Delete calls, or only their sound. Each goes whole or not at all, so it is safe to interrupt."""
    counts: Counter[str] = Counter()
    try:
        with engine.connect() as connection:
            ids, still_up = _chosen(connection, selection)
            strays = [] if selection.ids or only_audio else _strays(connection)
        if ids and not dry_run:
            what = ["the sound of " * only_audio + audit.counted(len(ids)), *selection.described()]
            with engine.begin() as connection:
                audit.record(connection, who or audit.local_user(), "deleted", "; ".join(what))
        for batch in _batches(ids, dry_run):
            with engine.begin() as connection:
                if not dry_run:
                    # A digest that is being made must not outlive its call.
                    lock_calls(connection, batch)
                counts += _purge_batch(connection, batch, only_audio, dry_run)
        if not (only_audio or dry_run):
            with engine.begin() as connection:
                _blank_dialled(connection, selection)
        for batch in _batches(strays, dry_run):
            with engine.begin() as connection:
                are_due = (_frame.call_id.in_(batch), *selection.within(_frame.time))
                counts["frames"] += _remove(connection, schema.frames, dry_run, *are_due)
                counts["sounds"] += _remove(connection, schema.sounds, dry_run, schema.sounds.c.call_id.in_(batch))
    except sa.exc.SQLAlchemyError as error:
        raise HubbubError(f"cannot purge the call log: {cause_of(error)}") from None
    return Purged(counts["calls"], counts["frames"], counts["sounds"], counts["transcripts"], still_up)


def _chosen(connection: sa.Connection, selection: Selection) -> tuple[list[str], list[str]]:
    """List the selected calls that are over, and those that are not. One that a crash left open counts as over."""
    is_recent = sa.exists().where(_frame.call_id == _call.id, _frame.time > time.time() - IDLE_CALL_SECONDS)
    is_up = sa.case((_call.ended.is_(None), is_recent), else_=False)
    rows = connection.execute(sa.select(_call.id, is_up).where(*selection.conditions()).order_by(_call.started)).all()
    return [call for call, up in rows if not up], [call for call, up in rows if up]


def _strays(connection: sa.Connection) -> list[str]:
    """List the ids in frames that are of no logged call: start-up, a page's map, or what came after a purge."""
    return list(connection.scalars(sa.select(_frame.call_id).distinct().except_(sa.select(_call.id))))


def _blank_dialled(connection: sa.Connection, selection: Selection) -> None:
    """Forget whom calls were placed to, and what was said. The results stay, or a list would be called again."""
    tried = schema.dialled.c
    chosen = [tried.call_id.in_(selection.ids)] * bool(selection.ids) + selection.within(tried.time)
    chosen += [tried.domain == selection.domain] * bool(selection.domain)
    overwrite_deletions(connection)
    connection.execute(schema.dialled.update().where(tried.number != "", *chosen).values(number="", state="{}"))


def _batches(ids: list[str], dry_run: bool) -> Iterator[list[str]]:
    for at in range(0, len(ids), _CALLS_IN_A_TRANSACTION):
        if at and not dry_run:
            time.sleep(_PAUSE_SECONDS)
        yield ids[at : at + _CALLS_IN_A_TRANSACTION]


def _purge_batch(connection: sa.Connection, ids: list[str], only_audio: bool, dry_run: bool) -> Counter[str]:
    tables = {"sounds": schema.sounds} if only_audio else _COUNTED
    counts = Counter({name: _remove(connection, t, dry_run, t.c.call_id.in_(ids)) for name, t in tables.items()})
    if not only_audio:
        for table in (schema.call_digests, schema.turn_digests):
            _remove(connection, table, dry_run, table.c.call_id.in_(ids))
        _remove(connection, schema.actions, dry_run, schema.actions.c.call_id.in_(ids), ~IS_UNSETTLED)
        counts["calls"] = _remove(connection, schema.calls, dry_run, _call.id.in_(ids))
    return counts


def _remove(connection: sa.Connection, table: sa.Table, dry_run: bool, *conditions: sa.ColumnElement[bool]) -> int:
    if dry_run:
        return connection.scalar(sa.select(sa.func.count()).select_from(table).where(*conditions)) or 0
    overwrite_deletions(connection)
    return connection.execute(table.delete().where(*conditions)).rowcount
