"""Working through a list, on a real database, with phones and a clock that take no time."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from hubbub import HubbubError
from hubbub.dialing.callees import Callee
from hubbub.dialing.limits import Limits
from hubbub.dialing.run import Run
from hubbub.review.calls import Selection
from hubbub.review.purging import purge_calls
from servers.domain.hours import Hours
from servers.messages.dialing import Outcome
from servers.storage import schema
from servers.storage.do_not_call import add_number

NOON = datetime(2019, 3, 1, 12, tzinfo=UTC).timestamp()  # A Friday.
DONE, BUSY = Outcome("done", state={"coming": "yes"}), Outcome("busy", may_retry=True)
ANN, BOB, CY = "+12125550101", "+13035550102", "+14155550103"


class Phones:
    """Each call lasts a minute, and has the next of its number's outcomes. An exception among those is raised."""

    def __init__(self, outcomes=None):
        self.time, self.rung, self._outcomes, self._calls = NOON, [], outcomes or {}, {}

    def now(self):
        return self.time

    def prepare(self):
        pass

    def place(self, call, callee):
        self.rung.append((callee.number, round(self.time - NOON)))
        self._calls[call] = self.time + 60, (self._outcomes.get(callee.number) or [DONE]).pop(0)

    def follow(self, calls, seconds):
        self.time = min([self.time + seconds, *(self._calls[call][0] for call in calls)])
        ended = {call: self._calls[call][1] for call in calls if self._calls[call][0] <= self.time}
        for outcome in ended.values():
            if isinstance(outcome, BaseException):
                raise outcome
        return ended

    def hang_up(self):
        pass


def run(store, phones, *numbers, batch="", **limits):
    callees = {f"{batch} {at}": one if isinstance(one, Callee) else Callee(one, {}) for at, one in enumerate(numbers)}
    return Run(store, "vet", batch, phones, Limits(**limits)).results(callees)


def results(coming):
    return {one.number: (one.result, one.tries, one.earlier) for one in coming}


def test_calls_keep_to_the_rate_and_the_lines_and_one_phone_rings_once_at_a_time(store):
    phones = Phones()
    assert len(list(run(store, phones, ANN, ANN, BOB, CY, at_once=2, per_minute=6))) == 4
    assert phones.rung == [(ANN, 0), (BOB, 10), (CY, 60), (ANN, 70)]


def test_retries_wait_and_are_counted_across_runs(store):
    phones = Phones({ANN: [BUSY] * 3, BOB: [BUSY, DONE], CY: [Outcome("hung_up")]})
    first = results(run(store, phones, ANN, BOB, CY, retries=1, retry_seconds=600))
    assert first == {ANN: ("busy", 2, False), BOB: ("done", 2, False), CY: ("hung_up", 1, False)}
    assert phones.rung[3:] == [(ANN, 660), (BOB, 720)]
    again = results(run(store, phones, ANN, BOB, CY, retries=2, retry_seconds=600))
    assert again == {ANN: ("busy", 3, False), BOB: ("done", 2, True), CY: ("hung_up", 1, True)}
    assert phones.rung[5:] == [(ANN, 1320)]
    assert results(run(store, phones, ANN, batch="next week")) == {ANN: ("done", 1, False)}


def test_a_run_that_died_in_a_call_rings_nobody_twice(store):
    with pytest.raises(OSError):
        list(run(store, Phones({BOB: [OSError()]}), ANN, BOB, CY))
    ann, bob, cy = run(store, phones := Phones(), ANN, BOB, CY)
    assert (ann.state, bob.result, cy.result, phones.rung) == (DONE.state, "unknown", "done", [(CY, 0)])


def test_two_runs_at_once_ring_nobody_twice(store):
    phones = Phones()
    next(first := run(store, phones, ANN, BOB))
    assert results(run(store, phones, ANN, BOB))[BOB] == ("done", 1, False)
    assert results(first)[BOB][0] == "unknown"
    assert len(phones.rung) == 2


def test_a_broken_line_stops_the_run_and_uses_up_nobody(store):
    numbers = [f"+1303555010{digit}" for digit in range(8)]
    broken = Phones({number: [Outcome("failed", may_retry=True)] for number in numbers})
    with pytest.raises(HubbubError, match="5 calls in a row have failed, so 3 are left"):
        list(run(store, broken, *numbers))
    assert [one.result for one in run(store, Phones(), *numbers)] == ["done"] * 8


def test_the_do_not_call_list_is_read_before_each_try(store):
    phones = Phones({ANN: [BUSY]})
    coming = run(store, phones, ANN, BOB, retries=1)
    assert next(coming).number == BOB
    add_number(store, "(212) 555-0101", "a test")
    assert (results(coming), len(phones.rung)) == ({ANN: ("opted_out", 1, False)}, 2)


def test_hours_are_those_of_the_row_the_number_or_the_business(store):
    phones, hours = Phones(), Hours("Mon-Fri 9:00-17:00")
    abroad = Callee("5550104", {}, ZoneInfo("Europe/Paris"))
    list(run(store, phones, CY, ANN, "5550105", abroad, hours=hours, zone=ZoneInfo("America/Chicago"), by_number=True))
    assert phones.rung == [("5550104", 0), (ANN, 2 * 3600), ("5550105", 3 * 3600), (CY, 5 * 3600)]
    monday = Limits(hours=hours, zone=ZoneInfo("Asia/Tokyo")).earliest(Callee(ANN, {}), NOON)
    assert datetime.fromtimestamp(monday, UTC) == datetime(2019, 3, 4, tzinfo=UTC)


def test_a_purge_forgets_whom_it_called_and_still_does_not_call_again(store):
    list(run(store, phones := Phones(), ANN))
    purge_calls(store, Selection(domain="vet"))
    with store.connect() as connection:
        assert [(row.number, row.state) for row in connection.execute(schema.dialled.select())] == [("", "{}")]
    assert (results(run(store, phones, ANN)), len(phones.rung)) == ({ANN: ("done", 1, True)}, 1)
