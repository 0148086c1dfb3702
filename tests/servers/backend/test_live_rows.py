"""Rows from a function of hooks.py."""

import threading
import time

import pytest
from support import make_domain

import hubbub

NOW = "2027-03-01T09:00"
DESK = {
    "desk.task": """\
Set: branch north
Frame: Visit
  Confirm: "[start] with [doctor], right?"
  Save: visit
  [day]+
    Type: date
    Prompt: "Which day?"
  [time]
    Type: time
  [doctor]
    Lookup: doctors !
  [start]+
    Options: free_times [day] first=[time].earliest [doctor] $[branch]
""",
    "desk.gra": "[Doctor]\n\t(lee)\n\t(cruz)\n\t(nobody special)\n;\n",
    "hooks.py": """\
import datetime, pathlib, time

HERE = pathlib.Path(__file__).parent


async def doctors(value):
    assert not (HERE / "down").exists()
    return [f"Doctor {value}"] if value in ("lee", "cruz") else []


def free_times(day, first, doctor, branch, call):
    assert not (HERE / "down").exists()
    while call.variables.get("hangs") and not (HERE / "go").exists():
        (HERE / "hanging").touch()
        time.sleep(0.01)
    with call.database.connect():
        note = f"{branch} {call.caller} {call.now:%d}"
    for hour in range(9, 17) if doctor != "Doctor cruz" else ():
        if f"{hour:02}:00" >= (first or "") and not (HERE / f"taken{hour}").exists():
            yield {"value": datetime.time(hour), "label": f"{hour} o'clock", "note": note}
""",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return make_domain(tmp_path_factory.mktemp("desk") / "desk", DESK)


@pytest.fixture(scope="module")
def desk(folder):
    with hubbub.System(folder, db=f"sqlite:///{folder}/calls.db") as system:
        yield system


@pytest.fixture
def flag(folder):
    """Makes a file that the hooks look for, until the test ends."""
    made = []
    yield lambda name: (made.append(folder / name), made[-1].touch())
    for path in made:
        path.unlink(missing_ok=True)


def times(turn):
    return [row["value"] for row in turn.results]


def test_options_wait_for_required_slots_and_follow_the_others(desk):
    with desk.call(now=NOW, caller="5550100") as call:
        assert call.greeting.asks == "day"
        turn = call.say("tomorrow")
        assert times(turn) == ["09:00", "10:00", "11:00"]
        assert turn.results[0]["note"] == "north 5550100 01"
        assert times(call.say("more")) == ["12:00", "13:00", "14:00"]
        assert times(call.say("after three p m")) == ["15:00", "16:00"]
        assert call.say("the second one").state["start"] == "16:00"


def test_rows_are_never_kept_from_one_call_to_the_next(desk, flag):
    assert times(desk.call(now=NOW).say("tomorrow"))[0] == "09:00"
    flag("taken9")
    assert times(desk.call(now=NOW).say("tomorrow"))[0] == "10:00"


def test_the_wish_in_the_way_is_found(desk):
    turn = desk.call(now=NOW).say("cruz tomorrow after three p m")
    assert "doctor" not in turn.state
    assert times(turn) == ["15:00", "16:00"]


def test_a_failure_is_not_told_as_finding_nothing(desk, folder, flag):
    flag("down")
    call = desk.call(now=NOW)
    turn = call.say("lee")
    assert "couldn't get" in turn.say
    assert "doctor" not in turn.state
    call = desk.call(now=NOW)
    turn = call.say("tomorrow")
    assert turn.say.endswith("I'm sorry, I couldn't get the latest information just now. Shall I try again?")
    assert call.say("yes").act == "retry"
    other = desk.call(now=NOW)
    other.say("tomorrow")
    assert other.say("no").done
    (folder / "down").unlink()
    turn = call.say("yes please")
    assert times(turn)[0] == "09:00"
    assert "understand" not in turn.say


def test_a_function_that_hangs_holds_up_no_other_call(desk, folder, flag):
    turns, stuck = [], desk.call(now=NOW, variables={"hangs": 1})
    waiting = threading.Thread(target=lambda: turns.append(stuck.say("tomorrow")))
    waiting.start()
    while waiting.is_alive() and not (folder / "hanging").exists():
        time.sleep(0.01)
    assert times(desk.call(now=NOW).say("tomorrow"))
    waiting.join()
    flag("go")
    assert turns[0].act == "retry"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("free_times", "free_time", r"desk.task:13: hooks.py has no function free_time.*free_times"),
        (" $[branch]", "", r"desk.task:13: free_times is given \(day, first, doctor\).*'branch'"),
        ("$[branch]", "[day]", "day is taken"),
        ("$[branch]", "branch", "a function and its"),
    ],
)
def test_a_mistake_is_reported_at_the_start(tmp_path, old, new, cause):
    with pytest.raises(hubbub.HubbubError, match=cause):
        hubbub.System(make_domain(tmp_path / "desk", DESK, task=(old, new)), db=f"sqlite:///{tmp_path}/calls.db")
