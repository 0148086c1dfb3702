"""Boils each call's frames down to a few rows, so that questions about thousands of calls are quick."""

import logging
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from hub.wire import Keys
from hubbub.review.frames import LoggedFrame, read_frames
from hubbub.review.metrics import answers, error_of, metrics_of, until_goodbye, word_errors_of
from hubbub.review.turns import LoggedTurn, turns_of
from servers.common.storage import schema

# Raise it when a definition changes: older digests are then made again.
VERSION = 1
_CALLS_IN_A_TRANSACTION = 20
_NOT_STORABLE = re.compile("[\0\ud800-\udfff]")

Progress = Callable[[int, int], None]

log = logging.getLogger("hubbub.review")


def opening_keys(frames: Iterable[LoggedFrame]) -> Keys:
    return next((frame.keys for frame in frames if frame.name in ("new_call", "new_stream")), {})


def transcribed_turns(connection: sa.Connection, call: str, frames: Iterable[LoggedFrame]) -> list[LoggedTurn]:
    turns, stored = turns_of(frames), schema.transcripts.c
    for number, text in connection.execute(sa.select(stored.turn, stored.text).where(stored.call_id == call)):
        if number < len(turns):
            turns[number].transcript = text
    return turns


def search_words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+(?:'[^\W_]+)*", text.casefold().replace("’", "'"))


def digest_calls(connection: sa.Connection, ids: Iterable[str]) -> None:
    """Everything is read before anything is written, so that SQLite's one writer is held for a moment only."""
    calls, turns = [], []
    for call, ended in connection.execute(
        sa.select(schema.calls.c.id, schema.calls.c.ended).where(schema.calls.c.id.in_(ids)).order_by(schema.calls.c.id)
    ).all():
        frames = read_frames(connection, call)
        try:
            found = transcribed_turns(connection, call, frames)
            digest, answered = _call_row(frames, found, ended), _turn_rows(found)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            # Anyone's script may use these names for other things, and one such call must not hide the rest.
            log.warning("the frames of call %s are not those of a conversation: %r", call, error)
            digest, answered = _call_row(frames, [], ended), []
        calls.append(_storable(digest, call))
        turns += [_storable(row, call) for row in answered]
    if calls:
        # This comes first since it locks the rows, and so two programs can digest the same call at once.
        upsert(connection, schema.call_digests, calls)
        digested = [row["call_id"] for row in calls]
        connection.execute(schema.turn_digests.delete().where(schema.turn_digests.c.call_id.in_(digested)))
    if turns:
        connection.execute(schema.turn_digests.insert(), turns)


def catch_up(engine: sa.Engine, *conditions: sa.ColumnElement[bool], progress: Progress | None = None) -> None:
    """Digests the calls that have no digest, or have gone on since theirs. What is done survives an interruption."""
    call, digest = schema.calls.c, schema.call_digests.c
    frames = sa.select(sa.func.count()).where(schema.frames.c.call_id == call.id).scalar_subquery()
    is_stale = sa.case(
        (digest.version.is_distinct_from(VERSION), True),
        (digest.ended.is_distinct_from(call.ended), True),
        (call.ended.is_(None), digest.frames != frames),
        else_=False,
    )
    query = sa.select(call.id).outerjoin(schema.call_digests, digest.call_id == call.id).where(is_stale, *conditions)
    with engine.connect() as connection:
        stale = connection.scalars(query.order_by(call.started.desc())).all()
    for at in range(0, len(stale), _CALLS_IN_A_TRANSACTION):
        with engine.begin() as connection:
            digest_calls(connection, stale[at : at + _CALLS_IN_A_TRANSACTION])
        if progress:
            progress(min(at + _CALLS_IN_A_TRANSACTION, len(stale)), len(stale))


def upsert(connection: sa.Connection, table: sa.Table, rows: list[dict[str, Any]]) -> None:
    insert = postgresql.insert(table) if connection.dialect.name == "postgresql" else sqlite.insert(table)
    changes = {column.name: column for column in insert.excluded if not table.c[column.name].primary_key}
    connection.execute(insert.on_conflict_do_update(index_elements=table.primary_key, set_=changes), rows)


def _call_row(frames: Sequence[LoggedFrame], turns: Sequence[LoggedTurn], ended: float | None) -> dict[str, Any]:
    opening, errors = opening_keys(frames), word_errors_of(turns)
    callers = [turn for turn in turns if turn.is_callers]
    caller = str(opening["caller"]) if opening.get("caller") else None
    texts = [caller, *(text for turn in turns for text in (turn.text, turn.transcript, turn.say))]
    has_files = any(turn.source == "speech" for turn in turns)
    return {
        "version": VERSION,
        "frames": len(frames),
        "ended": ended,
        "seconds": frames[-1].time - frames[0].time if frames else 0.0,
        "channel": str(opening.get("transport") or ("files" if has_files else "typed")),
        "caller": caller,
        "turns": len(turns),
        "opening": next((turn.said for turn in callers if turn.said), None),
        "transcribed_words": errors.words,
        "wrong_words": errors.errors,
        **metrics_of(turns, ended is not None),
        "words": "|".join(f" {' '.join(search_words(text))} " for text in texts if text),
    }


def _turn_rows(turns: Sequence[LoggedTurn]) -> list[dict[str, Any]]:
    return [
        {
            "turn": turn.number,
            "frame": question.frame or "",
            "act": question.act,
            "asks": question.asks or "",
            "question": question.say,
            "failure": "silence" if turn.source == "silence" else error_of(turn),
            "text": turn.said,
            "unparsed": turn.unparsed,
        }
        for question, turn in answers(until_goodbye(turns))
    ]


def _storable(row: dict[str, Any], call: str) -> dict[str, Any]:
    """PostgreSQL refuses a NUL, and both databases half of a surrogate pair."""
    clean = {name: _NOT_STORABLE.sub(" ", value) for name, value in row.items() if isinstance(value, str)}
    return row | clean | {"call_id": call}
