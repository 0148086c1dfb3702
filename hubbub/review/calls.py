"""Questions about logged calls, and reviewers' corrections to them."""

import contextlib
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from types import EllipsisType
from typing import Any, NamedTuple

import sqlalchemy as sa

from hub.errors import HubbubError
from hubbub.review import audit
from hubbub.review.digest import Basis, Progress, bases_of, catch_up, lock_calls, opening_keys
from hubbub.review.failures import FailedAnswer, FailingPrompt, calls_with, failing_prompts
from hubbub.review.frames import LoggedFrame, read_frames
from hubbub.review.misses import Miss, latest_misses
from hubbub.review.search import matching
from hubbub.review.summaries import CallSummary
from hubbub.review.turn import LoggedTurn
from servers.folders import default_database_url
from servers.phoenix.search import check_length
from servers.storage import schema
from servers.storage.engines import cause_of, open_store
from servers.storage.schema import CORE_METRICS

TRANSCRIPT_VERSION = 1
_IDS_IN_A_STATEMENT = 500
_CALLS_READ_AT_ONCE = 100
_call, _digest, _transcript = schema.calls.c, schema.call_digests.c, schema.transcripts.c
_DIGESTED = schema.calls.join(schema.call_digests, _digest.call_id == _call.id)
_ABOUT = ("seconds", "channel", "caller", "turns", "opening", "transcribed_words", "wrong_words")
_IS_TRANSCRIBED = sa.exists().where(_transcript.call_id == _call.id)
_KINDS = {
    "completed": _digest.task_completion == 1,
    "unfinished": _digest.task_completion == 0,
    "troubled": _digest.error_messages > 0,
    "transcribed": _IS_TRANSCRIBED,
    "untranscribed": _digest.unreviewed > 0,
}


@dataclass(frozen=True)
class LoggedCall:
    """A call with its turns. `now` is the clock that the domain was given."""

    id: str
    domain: str | None
    started: float
    ended: float | None
    now: str | None
    caller: str | None
    turns: list[LoggedTurn]

    def turn(self, number: int) -> LoggedTurn:
        if not 0 <= number < len(self.turns):
            raise HubbubError(f"call {self.id} has no turn {number}")
        return self.turns[number]


class Transcript(NamedTuple):
    """What was really said in a turn. With no `text`, it takes back the one that the turn has.

    If it says what the turn's transcript `was` when its writer looked, it replaces no other.
    """

    call: str
    turn: int
    text: str | None
    was: str | EllipsisType | None = ...


class ChangedMeanwhileError(HubbubError):
    """A transcript would have replaced one that its writer has not seen."""


class Selection(NamedTuple):
    """The calls that meet all of these. They began from `since` up to `until`, both in seconds since 1970."""

    ids: Sequence[str] = ()
    domain: str | None = None
    since: float | None = None
    until: float | None = None

    def conditions(self) -> list[sa.ColumnElement[bool]]:
        named = [_call.id.in_(self.ids)] if self.ids else []
        of_domain = [_call.domain == self.domain] if self.domain else []
        return named + of_domain + self.within(_call.started)

    def within(self, when: sa.ColumnElement[float]) -> list[sa.ColumnElement[bool]]:
        after = [when >= self.since] if self.since is not None else []
        return after + ([when < self.until] if self.until is not None else [])

    def described(self) -> list[str]:
        ends = {"from": self.since, "before": self.until}
        times = {word: datetime.fromtimestamp(round(end), UTC) for word, end in ends.items() if end is not None}
        named = [f"ids {', '.join(self.ids)}"] * bool(self.ids) + [f"domain {self.domain}"] * bool(self.domain)
        return named + [f"{word} {when:%Y-%m-%d %H:%M} UTC" for word, when in times.items()]


EVERY_CALL = Selection()


class Filters(NamedTuple):
    """All that the list of calls can be narrowed by, as `Calls.find` takes it."""

    selection: Selection = EVERY_CALL
    search: str | None = None
    only: str | None = None
    failed: FailedAnswer | None = None

    def described(self) -> list[str]:
        """Describe them without the words that were sought, which may be a caller's."""
        sought = ["found by a search"] if self.search or self.failed else []
        return self.selection.described() + [f"only {self.only}"] * bool(self.only) + sought


class Calls:
    """Reads the call log.

    A question first digests those of its calls that need it, and tells `progress` how many are done, of how many.
    """

    def __init__(self, engine: sa.Engine, progress: Progress | None = None) -> None:
        self._engine, self._progress = engine, progress

    def find(
        self,
        selection: Selection = EVERY_CALL,
        search: str | None = None,
        only: str | None = None,
        failed: FailedAnswer | None = None,
        limit: int | None = None,
        offset: int = 0,
    ) -> list[CallSummary]:
        """List calls, newest first. `search` is words that were all said, "a phrase", or the start of an id.

        `only` names a kind of call, such as `completed`.
        """
        columns = (_call.id, _call.domain, _call.started, _call.ended, *(_digest[n] for n in _ABOUT + CORE_METRICS))
        query = self._filtered(sa.select(*columns), Filters(selection, search, only, failed))
        query = query.order_by(_call.started.desc(), _call.id).limit(limit).offset(offset)
        with self._connection() as connection:
            return [_summary(row) for row in connection.execute(query).all()]

    def count(
        self,
        selection: Selection = EVERY_CALL,
        search: str | None = None,
        only: str | None = None,
        failed: FailedAnswer | None = None,
    ) -> int:
        query = self._filtered(sa.select(sa.func.count()), Filters(selection, search, only, failed))
        with self._connection() as connection:
            return connection.scalar(query) or 0

    def ids_matching(self, filters: Filters) -> list[str]:
        """List the ids of the calls that `find` gives, oldest first."""
        query = self._filtered(sa.select(_call.id), filters).order_by(_call.started, _call.id)
        with self._connection() as connection:
            return list(connection.scalars(query))

    def _filtered(self, query: sa.Select[Any], filters: Filters) -> sa.Select[Any]:
        query = query.select_from(_DIGESTED).where(*matching(filters.search), *_of_kind(filters.only))
        query = query.where(*self._up_to_date(filters.selection))
        if not filters.failed:
            return query
        with self._connection() as connection:
            return query.where(calls_with(connection, filters.failed))

    def read(self, ids: Sequence[str]) -> Iterator[tuple[CallSummary, list[LoggedTurn]]]:
        """Read calls with their turns, a few at a time. One that has been purged meanwhile is left out."""
        for at in range(0, len(ids), _CALLS_READ_AT_ONCE):
            batch = ids[at : at + _CALLS_READ_AT_ONCE]
            summaries = {call.id: call for call in self.find(Selection(batch))}
            with self._connection() as connection:
                turns = {
                    id: basis.turns(read_frames(connection, id))
                    for id, basis in bases_of(connection, [id for id in summaries if summaries[id].turns]).items()
                }
            yield from ((summaries[id], turns.get(id, [])) for id in batch if id in summaries)

    def domains(self) -> list[str]:
        with self._connection() as connection:
            return sorted(filter(None, connection.scalars(sa.select(_call.domain).distinct())))

    def metrics(self, selection: Selection = EVERY_CALL) -> list[CallSummary]:
        """List the conversations with their metrics, oldest first. A page's stream has no turns, and is left out."""
        return [call for call in reversed(self.find(selection)) if call.turns]

    def failing_prompts(self, selection: Selection = EVERY_CALL) -> list[FailingPrompt]:
        """List the prompts that callers fail at, the worst first."""
        conditions = self._up_to_date(selection)
        with self._connection() as connection:
            return failing_prompts(connection, conditions)

    def misses(self, selection: Selection = EVERY_CALL) -> list[Miss]:
        """List the latest turns that were not understood or not answered, from the newest call back."""
        conditions = self._up_to_date(selection)
        with self._connection() as connection:
            return latest_misses(connection, conditions)

    def call(self, id: str) -> LoggedCall:
        """Read a call. Here and below, the start of an id will do if no other call's starts so."""
        return self.call_with_frames(id)[0]

    def call_with_frames(self, id: str) -> tuple[LoggedCall, list[LoggedFrame]]:
        with self._connection() as connection:
            row = _row_of(connection, id)
            frames = read_frames(connection, row.id)
            turns = bases_of(connection, [row.id]).get(row.id, Basis(None, {})).turns(frames)
        opening = opening_keys(frames)
        call = LoggedCall(row.id, row.domain, row.started, row.ended, opening.get("now"), opening.get("caller"), turns)
        return call, frames

    def frames(self, id: str) -> list[LoggedFrame]:
        with self._connection() as connection:
            return read_frames(connection, _row_of(connection, id).id)

    def whole_id(self, id: str) -> str:
        with self._connection() as connection:
            return str(_row_of(connection, id).id)

    def ids(self, selection: Selection = EVERY_CALL) -> list[str]:
        """List the calls' ids, oldest first, without digesting any."""
        return self._ids(*selection.conditions())

    def transcribed(self, selection: Selection = EVERY_CALL) -> list[str]:
        """List the ids of the calls that have a transcript, oldest first."""
        return self._ids(_IS_TRANSCRIBED, *selection.conditions())

    def _ids(self, *conditions: sa.ColumnElement[bool]) -> list[str]:
        with self._connection() as connection:
            return list(connection.scalars(sa.select(_call.id).where(*conditions).order_by(_call.started, _call.id)))

    def correct(
        self, id: str, turn: int, text: str | None, who: str | None = None, was: str | EllipsisType | None = ...
    ) -> None:
        """Say what was really said in a spoken turn. An empty text is no words, and None takes it back."""
        self.keep([checked_transcript(self.call(id), turn, text)._replace(was=was)], who)

    def keep(self, transcripts: Sequence[Transcript], who: str | None = None) -> None:
        """Store transcripts, all or none. Their calls are digested again when next asked about."""
        calls = sorted({one.call for one in transcripts})
        who = who or audit.local_user()
        with self._connection() as connection:
            for at in range(0, len(calls), _IDS_IN_A_STATEMENT):
                ids = calls[at : at + _IDS_IN_A_STATEMENT]
                lock_calls(connection, ids)
                connection.execute(schema.call_digests.update().where(_digest.call_id.in_(ids)).values(version=0))
            for transcript in transcripts:
                _store(connection, transcript, who)

    def _up_to_date(self, selection: Selection) -> list[sa.ColumnElement[bool]]:
        conditions = selection.conditions()
        with _explained():
            catch_up(self._engine, *conditions, progress=self._progress)
        return conditions

    @contextlib.contextmanager
    def _connection(self) -> Iterator[sa.Connection]:
        with _explained(), self._engine.begin() as connection:
            yield connection


@contextlib.contextmanager
def open_log(url: str | None) -> Iterator[sa.Engine]:
    """Open the call log, which with no `url` is the default database."""
    engine = open_store(url or default_database_url())
    try:
        with _explained():
            yield engine
    finally:
        engine.dispose()


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except sa.exc.SQLAlchemyError as error:
        raise HubbubError(f"cannot use the call log: {cause_of(error)}") from None


def _summary(row: Sequence[Any]) -> CallSummary:
    split = len(row) - len(CORE_METRICS)
    fields: list[Any] = [*row[:split], dict(zip(CORE_METRICS, row[split:], strict=True))]
    return CallSummary(*fields)


def _of_kind(kind: str | None) -> list[sa.ColumnElement[bool]]:
    if kind and kind not in _KINDS:
        raise HubbubError(f"the kinds of call are {', '.join(_KINDS)}")
    return [_KINDS[kind]] if kind else []


def _store(connection: sa.Connection, new: Transcript, who: str) -> None:
    turn = {"call_id": new.call, "turn": new.turn}
    old = connection.execute(schema.transcripts.select().filter_by(**turn)).first()
    old_text = old.text if old else None
    if old_text == new.text:
        return
    if new.was not in (..., old_text):
        change = f"changed to “{old.text}” by {old.who or 'someone'}" if old else "taken back"
        raise ChangedMeanwhileError(f"this turn's transcript has meanwhile been {change}")
    connection.execute(schema.transcripts.delete().filter_by(**turn))
    if new.text is not None:
        row = {"text": new.text, "time": time.time(), "version": TRANSCRIPT_VERSION, "who": who}
        connection.execute(schema.transcripts.insert(), turn | row)
    action = "deleted" if new.text is None else "corrected" if old else "wrote"
    audit.record(connection, who, action, f"{old.who}'s transcript" if old and old.who else "a transcript", *new[:2])


def _row_of(connection: sa.Connection, id: str) -> sa.Row[tuple[str, str | None, float, float | None]]:
    rows = []
    if id and id.isprintable():
        query = sa.select(schema.calls).limit(2)
        rows = list(connection.execute(query.where(_call.id == id)))
        rows = rows or list(connection.execute(query.where(_call.id.startswith(id, autoescape=True))))
    if len(rows) != 1:
        raise HubbubError(
            f"more than one call's id starts with {id}" if rows else f"there is no call {id!r} in the log"
        )
    return rows[0]


def one_line(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def checked_transcript(call: LoggedCall, number: int, text: str | None) -> Transcript:
    turn = call.turn(number)
    if not turn.takes_a_transcript:
        cause = "is withheld" if turn.withheld else "has no recognized speech"
        raise HubbubError(f"turn {number} of call {call.id} {cause}, so it takes no transcript")
    if text is not None:
        text = one_line(check_length(text))
    return Transcript(call.id, number, text)
