"""Hooks, events and records, by threads and by asyncio."""

import asyncio
import threading

import pytest
from support import make_domain, talk

import hubbub
from servers.storage.amendments import amend_record
from servers.storage.engines import open_store

NOW = "2027-03-01T09:00"
VISITS = """\
Frame: Visit
  Confirm: "[start], right?"
  Save: visit
  Send: book
  [day]+
    Type: date
  [start]+
    Options: free_times [day]
"""
BOOKING = ("tomorrow", "the first one", "yes")


@pytest.fixture
def visits(tmp_path):
    return {"domain": make_domain(tmp_path / "visits", {"visits.task": VISITS}), "db": f"sqlite:///{tmp_path}/calls.db"}


async def free_times(day, call):
    for hour in ("09", "10"):
        yield {"value": f"{day}T{hour}:00", "room": call.variables.get("room")}


def book(action):
    return {"for": action.caller}


@pytest.mark.parametrize("processes", [False, pytest.param(True, marks=pytest.mark.full)])
def test_a_program_gives_the_hooks_and_is_told_what_happens(visits, processes, caplog):
    events = []
    with hubbub.System(**visits, hooks=[free_times, book], processes=processes) as system:
        system.subscribe(lambda event: 1 / 0)
        system.subscribe(events.append)
        with system.call(now=NOW, caller="5550100", variables={"room": "blue"}) as call:
            last = talk(call, *BOOKING)
        record = system.record(last.saved["reference"])
    assert (record.kind, record.state["start"], record.result) == ("visit", "2027-03-02T09:00", {"for": "5550100"})
    assert record.content["rows"]["start"]["room"] == "blue"
    assert [event.kind for event in events] == ["call_began", "turn", "turn", "turn", "saved", "turn", "call_ended"]
    assert [events[1].turn, events[-2].turn, events[4].turn.saved] == [call.greeting, last, last.saved]
    assert {(event.call, event.caller, event.variables["room"]) for event in events} == {(call.id, "5550100", "blue")}
    assert "a subscriber failed" in caplog.text


def test_given_hooks_outlast_a_reload(visits):
    with hubbub.System(**visits, hooks={"free_times": lambda day: ["noon"], "book": book}) as system:
        (visits["domain"] / "visits.task").write_text(VISITS + "    Page: 2\n")
        assert system.reload() == ["visits.task"]
        assert system.call(now=NOW).say("tomorrow").results == [{"value": "noon"}]


def test_a_record_is_read_with_its_history(visits):
    with hubbub.System(**visits, hooks=[free_times, book]) as system:
        reference = talk(system.call(now=NOW), *BOOKING).saved["reference"]
        first, engine = system.record(reference), open_store(visits["db"])
        moved = {**first.content, "state": {"start": "later"}}
        for serial, (action, previous) in enumerate([("change", first.content), ("cancel", moved)]):
            asked = {"action": action, "reference": reference, "previous": previous}
            amend_record(engine, "next", serial, "visits", "visit", asked, moved)
            record = system.record(reference)
            assert (record.state, record.cancelled) == ({"start": "later"}, action == "cancel")
        engine.dispose()
        assert (first.cancelled, first.history, system.record("1")) == (False, [], None)
    assert [(one["action"], one["before"], one["after"]) for one in record.history] == [
        ("change", first.content, moved),
        ("cancel", moved, None),
    ]
    with hubbub.System("travel", db=visits["db"]) as other:
        assert other.record(reference) is None


def test_calls_wait_together_on_the_programs_own_loop(visits):
    async def hold_calls():
        everyone, threads = asyncio.Barrier(12), set()

        async def together(day):
            await everyone.wait()
            threads.add(threading.current_thread())
            return ["noon"]

        system, ended = hubbub.AsyncSystem(**visits, hooks={"free_times": lambda day: together(day), "book": book}), []

        @system.subscribe
        async def notice(event):
            threads.add(threading.current_thread())
            ended.extend([event.caller] * (event.kind == "call_ended"))

        async def hold(number):
            async with await system.call(now=NOW, caller=number) as call:
                return (await call.say("tomorrow")).results

        numbers = [f"55501{at:02}" for at in range(12)]
        async with system:
            assert await asyncio.gather(*map(hold, numbers)) == [[{"value": "noon"}]] * 12
        assert (sorted(ended), threads) == (numbers, {threading.current_thread()})
        with pytest.raises(hubbub.HubbubError, match="not running"):
            await system.call()

    asyncio.run(hold_calls())


def test_a_call_that_is_cancelled_as_it_opens_is_hung_up(tmp_path):
    async def cancel():
        asked, released, ended = asyncio.Event(), asyncio.Event(), asyncio.Event()

        async def news():
            asked.set()
            await released.wait()
            return ["none"]

        async def notice(event):
            if event.kind == "call_ended":
                ended.set()

        make_domain(tmp_path, {"news.task": "Frame: News\n  Query: news\n"})
        async with hubbub.AsyncSystem(tmp_path, hooks=[news]) as system:
            system.subscribe(notice)
            opening = asyncio.create_task(system.call())
            await asked.wait()
            opening.cancel()
            released.set()
            await asyncio.wait_for(ended.wait(), 20)
        assert opening.cancelled()

    asyncio.run(cancel())


@pytest.mark.parametrize(
    ("hooks", "cause"),
    [
        ([book], "visits.task:8: .*no function free_times"),
        ([lambda day: []], "named functions"),
        ({"build": book}, "build has to be in hooks.py"),
    ],
)
def test_wrong_hooks_are_refused(visits, hooks, cause):
    with pytest.raises(hubbub.HubbubError, match=cause):
        hubbub.System(**visits, hooks=hooks)


def test_what_a_typed_system_cannot_do_is_explained(travel_system):
    for mistake, cause in (
        (travel_system.connect, "lines=1"),
        (lambda: travel_system.call().audio, "speaking=True"),
        (lambda: travel_system.call(variables={"rooms": [1]}), "rooms should be text or a number"),
    ):
        with pytest.raises(hubbub.HubbubError, match=cause):
            mistake()
