"""Boils each call's frames down to a few rows, so that questions about thousands of calls are quick."""

import logging
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from hub.wire import Keys
from hubbub.review.frames import LoggedFrame, read_frames
from hubbub.review.metrics import answers, error_of, metrics_of, until_goodbye, word_errors_of
from hubbub.review.search import searchable
from hubbub.review.turn import LoggedTurn
from hubbub.review.turns import turns_of
from servers.storage import schema
from servers.storage.abandoned import end_abandoned_calls

# Raise it when a definition changes: older digests are then made again.
VERSION = 5
_CALLS_IN_A_TRANSACTION = 20

Progress = Callable[[int, int], None]

log = logging.getLogger("hubbub.review")


def opening_keys(frames: Iterable[LoggedFrame]) -> Keys:
    return next((frame.keys for frame in frames if frame.name in ("new_call", "new_stream")), {})


class Basis(NamedTuple):
    """What a digest depends on, besides the frames. The transcripts, each with who made it, are by turn."""

    ended: float | None
    transcripts: dict[int, tuple[str, str | None]]

    def turns(self, frames: Iterable[LoggedFrame]) -> list[LoggedTurn]:
        turns = turns_of(frames)
        for turn in turns:
            turn.transcript, turn.transcribed_by = self.transcripts.get(turn.number, (None, None))
        return turns


def bases_of(connection: sa.Connection, ids: Collection[str]) -> dict[str, Basis]:
    call, stored = schema.calls.c, schema.transcripts.c
    query = sa.select(call.id, call.ended, stored.turn, stored.text, stored.who).outerjoin(
        schema.transcripts, stored.call_id == call.id
    )
    bases: dict[str, Basis] = {}
    for id, ended, turn, text, who in connection.execute(query.where(call.id.in_(ids))):
        bases.setdefault(id, Basis(ended, {})).transcripts.update({} if turn is None else {turn: (text, who)})
    return bases


def lock_calls(connection: sa.Connection, ids: Collection[str]) -> None:
    """Lock calls until the transaction ends: on PostgreSQL their rows, in one order, and on SQLite the file."""
    call = schema.calls.c
    connection.execute(sa.select(call.id).where(call.id.in_(ids)).order_by(call.id).with_for_update()).all()
    connection.execute(schema.calls.update().where(call.id.in_(ids)).values(ended=call.ended))


def digest_calls(connection: sa.Connection, ids: Collection[str]) -> None:
    """Digest these calls. Nearly all the work comes before the first write, so that nothing else waits for it."""
    bases = bases_of(connection, ids)
    digests = {call: _digest(call, read_frames(connection, call), basis) for call, basis in bases.items()}
    lock_calls(connection, bases)
    # A call may have ended, been corrected or been purged in the meantime.
    digests = {
        call: digests[call] if basis == bases[call] else _digest(call, read_frames(connection, call), basis)
        for call, basis in bases_of(connection, bases).items()
    }
    for at, table in enumerate((schema.call_digests, schema.turn_digests)):
        connection.execute(table.delete().where(table.c.call_id.in_(digests)))
        if rows := [row | {"call_id": call} for call, digest in digests.items() for row in digest[at]]:
            connection.execute(table.insert(), rows)


def catch_up(engine: sa.Engine, *conditions: sa.ColumnElement[bool], progress: Progress | None = None) -> None:
    """Digest the calls that have no digest, or have gone on since theirs. What is done survives an interruption."""
    end_abandoned_calls(engine)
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


def _digest(call: str, frames: Sequence[LoggedFrame], basis: Basis) -> tuple[list[Keys], list[Keys]]:
    try:
        turns = basis.turns(frames)
        return [_call_row(frames, turns, basis.ended)], _turn_rows(turns)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        # Anyone's script may use these names for other things, and one such call must not hide the rest.
        log.warning("the frames of call %s are not those of a conversation: %r", call, error)
        return [_call_row(frames, [], basis.ended)], []


def _call_row(frames: Sequence[LoggedFrame], turns: Sequence[LoggedTurn], ended: float | None) -> Keys:
    opening, errors = opening_keys(frames), word_errors_of(turns)
    callers = [turn for turn in turns if turn.is_callers]
    caller = str(opening["caller"]) if opening.get("caller") else None
    texts = [caller, *(text for turn in turns for text in (turn.text, turn.transcript, turn.say))]
    values = [str(value) for turn in turns for value in (turn.keys, *turn.state.values()) if value]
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
        "words": searchable(filter(None, texts), dict.fromkeys(values)),
        "unreviewed": sum(turn.takes_a_transcript and turn.transcript is None for turn in turns),
    }


def _turn_rows(turns: Sequence[LoggedTurn]) -> list[Keys]:
    return [
        {
            "turn": turn.number,
            "frame": str(question.frame or ""),
            "act": question.act,
            "asks": str(question.asks or ""),
            "question": question.say,
            "failure": _failure_of(turn),
            "text": turn.said,
            "unparsed": turn.unparsed,
        }
        for question, turn in answers(until_goodbye(turns))
    ]


def _failure_of(turn: LoggedTurn) -> str | None:
    if turn.source == "silence":
        return "silence"
    return error_of(turn) or ("unexplained" if "unexplained" in turn.acts else None)
