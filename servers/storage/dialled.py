"""The tries at outgoing calls. Each is stored before the phone rings, so that no run repeats another's."""

import json
from typing import NamedTuple

import sqlalchemy as sa

from servers.messages.dialing import Outcome
from servers.storage.engines import explained
from servers.storage.schema import dialled

_UNFINISHED = Outcome("unknown", "another run has placed this call, and was stopped or is still at it")


class Try(NamedTuple):
    """One try. `time` is when it ended, or began if it has not."""

    call: str
    time: float
    outcome: Outcome = _UNFINISHED


def tries_in(engine: sa.Engine, domain: str, batch: str) -> dict[str, list[Try]]:
    """Give each entry's tries, in their order."""
    query = dialled.select().where(dialled.c.domain == domain, dialled.c.batch == batch).order_by(dialled.c.attempt)
    tries: dict[str, list[Try]] = {}
    with explained("cannot read the calls that were placed"), engine.connect() as connection:
        for row in connection.execute(query):
            outcome = Outcome(row.result, row.detail, row.retry, json.loads(row.state)) if row.result else _UNFINISHED
            tries.setdefault(row.entry, []).append(Try(row.call_id, row.time, outcome))
    return tries


def claim(engine: sa.Engine, domain: str, batch: str, entry: str, attempt: int, number: str, begun: Try) -> bool:
    """Store that a try is beginning. False if another run has made it."""
    row = {"domain": domain, "batch": batch, "entry": entry, "attempt": attempt, "number": number}
    with explained("cannot store the call, so it is not placed"):
        try:
            with engine.begin() as connection:
                connection.execute(dialled.insert().values(call_id=begun.call, time=begun.time, **row))
        except sa.exc.IntegrityError:
            return False
    return True


def settle(engine: sa.Engine, entry: str, ended: Try) -> None:
    outcome, same = ended.outcome, (dialled.c.entry == entry) & (dialled.c.call_id == ended.call)
    row = {"result": outcome.result, "detail": outcome.detail, "retry": outcome.may_retry, "time": ended.time}
    with explained("cannot store the call's result"), engine.begin() as connection:
        connection.execute(dialled.update().where(same).values(state=json.dumps(outcome.state), **row))
