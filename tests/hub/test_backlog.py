"""The order in which a busy server takes its frames."""

from hub.backlog import Backlog
from hub.wire import REQUEST, Frame


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def order_after(seconds_waited, since_answered):
    """One call has waited so long when another, which was answered a while ago, asks again."""
    clock = Clock()
    backlog = Backlog(clock)
    events = [(-seconds_waited, lambda: backlog.add(Frame(REQUEST, 1, "new", "finish", {})))]
    events.append((-since_answered, lambda: backlog.note_answer("begun")))
    for clock.now, happen in sorted(events, key=lambda event: event[0]):
        happen()
    clock.now = 0.0
    backlog.add(Frame(REQUEST, 2, "begun", "align", {}))
    return [backlog.pop().call for _ in range(len(backlog))]


def test_a_turn_that_has_begun_is_finished_before_the_next_begins():
    assert order_after(seconds_waited=0.3, since_answered=0.1) == ["begun", "new"]


def test_a_later_turn_waits_like_any_other():
    assert order_after(seconds_waited=0.3, since_answered=5) == ["new", "begun"]


def test_no_request_is_passed_for_ever():
    assert order_after(seconds_waited=1.5, since_answered=0.1) == ["new", "begun"]


def test_nothing_passes_a_frame_of_no_call():
    backlog = Backlog()
    for number, call in [(0, "streaming"), (0, ""), (1, "waiting")]:
        backlog.add(Frame(REQUEST, number, call, "act", {}))
    assert [backlog.pop().call for _ in range(3)] == ["streaming", "", "waiting"]
