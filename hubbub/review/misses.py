"""The turns that a domain did not understand, or had no answer for."""

from typing import NamedTuple

import sqlalchemy as sa

from servers.storage import schema

MOST_MISSES = 2000
# The acts that say that all or part of a turn was not understood.
_MISUNDERSTOOD = ("not_understood", "unexplained")


class Miss(NamedTuple):
    """A turn's `text`, or its transcript if it has one. It followed the `question` about the slot `asks`."""

    domain: str
    call: str
    turn: int
    text: str
    failure: str
    question: str | None
    frame: str
    asks: str


def is_missed(acts: list[str], unanswered: bool) -> bool:
    return unanswered or any(act in _MISUNDERSTOOD for act in acts)


def latest_misses(connection: sa.Connection, conditions: list[sa.ColumnElement[bool]]) -> list[Miss]:
    call, turn = schema.calls.c, schema.turn_digests.c
    # If all the words of a useless turn parsed, it was understood, and only came at the wrong time.
    is_listed = turn.failure.in_([*_MISUNDERSTOOD, "unanswered"]) | ((turn.failure == "no_use") & (turn.unparsed != ""))
    query = (
        sa.select(call.domain, call.id, turn.turn, turn.text, turn.failure, turn.question, turn.frame, turn.asks)
        .join_from(schema.turn_digests, schema.calls, call.id == turn.call_id)
        .where(is_listed, turn.text != "", call.domain.is_not(None), *conditions)
        .order_by(call.started.desc(), turn.turn)
    )
    return [Miss(*row) for row in connection.execute(query.limit(MOST_MISSES))]
