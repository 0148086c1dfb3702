"""Works through a list of calls within the limits, and stores each try so that another run can go on from there."""

import heapq
import logging
import math
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Protocol

import sqlalchemy as sa

from hub.errors import HubbubError
from hubbub.dialing.callees import Callee
from hubbub.dialing.limits import Limits
from servers.messages.dialing import Outcome
from servers.storage.dialled import Try, claim, settle, tries_in
from servers.storage.do_not_call import is_listed

# So many failures in a row suggest that the fault is not with the numbers.
MOST_FAILURES = 5
_LONGEST_WAIT = 5.0

log = logging.getLogger("hubbub.dial")


@dataclass(frozen=True, kw_only=True)
class Dialled:
    """What came of calling someone. The fields are those of the command line's JSON.

    `call` and `called_at` are those of the last try. It is `earlier` if this run placed no call, since another had.
    """

    number: str
    result: str
    detail: str
    tries: int
    call: str | None
    called_at: str | None
    earlier: bool
    state: dict[str, Any]
    variables: dict[str, Any]
    line: int | None


class Phones(Protocol):
    """The lines that calls go out on, and the clock."""

    def now(self) -> float: ...

    def prepare(self) -> None:
        """Make sure that a call can be placed."""

    def place(self, call: str, callee: Callee) -> None: ...

    def follow(self, calls: list[str], seconds: float) -> dict[str, Outcome]:
        """Wait up to `seconds` for any of these calls to end. With none, only wait."""

    def hang_up(self) -> None:
        """End every call."""


@dataclass(order=True)
class _Entry:
    due: float
    position: int
    key: str = field(compare=False)
    callee: Callee = field(compare=False)
    tries: list[Try] = field(compare=False)
    # The tries that count against the retries. An earlier run's failures do not, since they rang no phone.
    counted: int = field(compare=False)
    is_new: bool = field(default=False, compare=False)


class Run:
    """One go at a list. `why_not` gives the reason that a callee can no longer be called, if there is one.

    The hours go by a clock that is `ahead` of the phones' by so many seconds.
    """

    def __init__(
        self,
        engine: sa.Engine,
        domain: str,
        batch: str,
        phones: Phones,
        limits: Limits,
        why_not: Callable[[Callee], str | None] = lambda _: None,
        ahead: float = 0.0,
    ) -> None:
        self._engine, self._domain, self._batch, self._phones, self._limits = engine, domain, batch, phones, limits
        self._why_not, self._ahead = why_not, ahead
        self._waiting: list[_Entry] = []
        self._under_way: dict[str, _Entry] = {}
        self._ready: deque[Dialled] = deque()
        self._next_start = self._announced = -math.inf
        self._failures = 0

    def results(self, callees: dict[str, Callee]) -> Iterator[Dialled]:
        """Call these, each known by its key, and give each one's result once it is final."""
        self._take_up(callees)
        try:
            while self._ready or self._under_way or (self._waiting and self._failures < MOST_FAILURES):
                if self._ready:
                    yield self._ready.popleft()
                else:
                    self._step()
        except GeneratorExit:
            raise
        except BaseException:
            if self._under_way:
                self._phones.hang_up()
            raise
        finally:
            while self._under_way:
                self._follow(_LONGEST_WAIT)
        if self._waiting:
            raise HubbubError(f"{MOST_FAILURES} calls in a row have failed, so {len(self._waiting)} are left for now")

    def _take_up(self, callees: dict[str, Callee]) -> None:
        stored = tries_in(self._engine, self._domain, self._batch)
        for position, (key, callee) in enumerate(callees.items()):
            tries = stored.get(key, [])
            entry = _Entry(0.0, position, key, callee, tries, sum(one.outcome.result != "failed" for one in tries))
            if not tries or (tries[-1].outcome.result == "failed" and tries[-1].outcome.may_retry):
                heapq.heappush(self._waiting, entry)
            else:
                self._retry_or_finish(entry)

    def _step(self) -> None:
        may_start = self._waiting and len(self._under_way) < self._limits.at_once and self._failures < MOST_FAILURES
        wait = max(self._waiting[0].due, self._next_start) - self._phones.now() if may_start else _LONGEST_WAIT
        if wait <= 0:
            self._start(heapq.heappop(self._waiting))
            return
        if not self._under_way and wait > 60 and self._announced != self._waiting[0].due:
            self._announced = self._waiting[0].due
            log.warning("waiting until %s to call %s", _written(self._announced), self._waiting[0].callee.number)
        self._follow(min(wait, _LONGEST_WAIT))

    def _start(self, entry: _Entry) -> None:
        if self._is_held_back(entry):
            return
        self._phones.prepare()
        # That may have taken a while.
        if self._is_held_back(entry):
            return
        begun = Try(uuid.uuid4().hex, self._phones.now())
        entry.tries.append(begun)
        if not claim(self._engine, self._domain, self._batch, entry.key, len(entry.tries), entry.callee.number, begun):
            self._finish(entry, begun.outcome)
            return
        entry.counted, entry.is_new = entry.counted + 1, True
        self._under_way[begun.call], self._next_start = entry, begun.time + 60 / self._limits.per_minute
        self._phones.place(begun.call, entry.callee)

    def _is_held_back(self, entry: _Entry) -> bool:
        """Put off a call that may not be placed now, or finish one that never may."""
        callee, clock = entry.callee, self._phones.now() + self._ahead
        earliest = self._limits.earliest(callee, clock)
        if is_listed(self._engine, callee.number):
            self._finish(entry, Outcome("opted_out", "the number is on the do-not-call list"))
        elif cause := self._why_not(callee):
            self._finish(entry, Outcome("failed", cause))
        elif earliest is None:
            self._finish(entry, Outcome("failed", "it is never within the hours there"))
        elif earliest > clock:
            self._put_off(entry, earliest - self._ahead)
        elif any(other.callee.number == callee.number for other in self._under_way.values()):
            self._put_off(entry, self._phones.now() + _LONGEST_WAIT)
        else:
            return False
        return True

    def _follow(self, seconds: float) -> None:
        for call, outcome in self._phones.follow(list(self._under_way), seconds).items():
            entry = self._under_way.pop(call)
            entry.tries[-1] = Try(call, self._phones.now(), outcome)
            settle(self._engine, entry.key, entry.tries[-1])
            self._failures = self._failures + 1 if outcome.result in ("failed", "unknown") else 0
            self._retry_or_finish(entry)

    def _retry_or_finish(self, entry: _Entry) -> None:
        last = entry.tries[-1]
        if last.outcome.may_retry and entry.counted <= self._limits.retries:
            self._put_off(entry, last.time + self._limits.retry_seconds)
        else:
            self._finish(entry, last.outcome, is_earlier=not entry.is_new)

    def _put_off(self, entry: _Entry, due: float) -> None:
        entry.due = due
        heapq.heappush(self._waiting, entry)

    def _finish(self, entry: _Entry, outcome: Outcome, is_earlier: bool = False) -> None:
        callee, last = entry.callee, entry.tries[-1] if entry.tries else None
        dialled = Dialled(
            number=callee.number,
            result=outcome.result,
            detail=outcome.detail,
            tries=len(entry.tries),
            call=last.call if last else None,
            called_at=_written(last.time) if last else None,
            earlier=is_earlier,
            state=outcome.state,
            variables=callee.variables,
            line=callee.place.line if callee.place else None,
        )
        self._ready.append(dialled)


def _written(time: float) -> str:
    return datetime.fromtimestamp(time).astimezone().isoformat(timespec="seconds")
