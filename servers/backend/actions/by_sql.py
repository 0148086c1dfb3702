"""Runs an action's SQL on the user's database. Its key is committed with it, so a repeat only reads the result."""

import json
import time
from contextlib import suppress
from typing import Any

import sqlalchemy as sa

from servers.backend.actions.contract import Action, FaultError, NotSentError, Refusal
from servers.domain.data import plain
from servers.domain.phrases import Lookup
from servers.domain.sends import Send
from servers.domain.sql import build_query
from servers.storage.engines import cause_of
from servers.storage.time_limit import QUERY_SECONDS, TooSlowError, time_limit

# Its name carries the version of its format.
_sent = sa.Table(
    "hubbub_sent_v1",
    sa.MetaData(),
    sa.Column("action_key", sa.String(64), primary_key=True),
    sa.Column("time", sa.Double, nullable=False),
    sa.Column("result", sa.Text, nullable=False),
)


def run_statements(send: Send, action: Action, lookup: Lookup, engine: sa.Engine) -> Any:
    ours = _sent.c.action_key == action.key
    try:
        _sent.create(engine, checkfirst=True)
        connection = engine.connect()
    except sa.exc.SQLAlchemyError as error:
        raise NotSentError(cause_of(error)) from None
    with connection:
        try:
            # A second try waits here for the first one's commit.
            connection.execute(_sent.insert().values(action_key=action.key, time=time.time(), result="{}"))
        except sa.exc.IntegrityError:
            connection.rollback()
            return json.loads(connection.execute(sa.select(_sent.c.result).where(ours)).scalar_one())
        try:
            with time_limit(connection, QUERY_SECONDS, str(send.place)):
                result = _run(send, lookup, connection)
            connection.execute(_sent.update().where(ours).values(result=json.dumps(result)))
            connection.commit()
        except TooSlowError as error:
            raise FaultError(error.cause) from None
        except sa.exc.DBAPIError as error:
            with suppress(sa.exc.SQLAlchemyError):
                connection.rollback()
            raise _meaning_of(error, send) from None
    return result


def _run(send: Send, lookup: Lookup, connection: sa.Connection) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for phrase in send.statements:
        statement = build_query(phrase, lookup)
        done = connection.execute(sa.text(statement["sql"]), statement["parameters"])
        rows = done.mappings().all() if done.returns_rows else None
        if done.rowcount == 0 if rows is None else not rows:
            raise _refusal(send, "")
        result |= {name: plain(cell) for name, cell in rows[0].items()} if rows else {}
    return result


def _meaning_of(error: sa.exc.DBAPIError, send: Send) -> Exception:
    cause = cause_of(error)
    if isinstance(error, sa.exc.IntegrityError) or any(rule.words and rule.is_in(cause) for rule in send.refusals):
        return _refusal(send, cause)
    return FaultError(cause) if isinstance(error, sa.exc.DataError | sa.exc.ProgrammingError) else error


def _refusal(send: Send, cause: str) -> Refusal:
    return next((Refusal(rule.say, rule.slot) for rule in send.refusals if rule.is_in(cause)), Refusal())
