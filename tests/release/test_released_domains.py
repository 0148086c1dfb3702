"""A user's domain, written for the first release: its hooks, the library's grammars and the generic templates."""

import os
from pathlib import Path

import pytest
from support import run

import hubbub

FERRY = Path(__file__).with_name("ferry")


@pytest.fixture(scope="module")
def ferry(private_folders):
    with hubbub.System(FERRY) as system:
        yield system


@pytest.fixture
def call(ferry):
    with ferry.call(now="2019-03-01T09:00") as call:
        yield call


def test_check_finds_no_error():
    status, findings, errors = run("check", FERRY)
    assert status == 0, (findings, errors)


def test_the_hooks_the_library_and_the_filters_make_a_booking(call):
    assert call.greeting.say == "Sample ferries. Which island?"
    turn = call.say("ahoy, twenty one tickets to Arran next Tuesday at 3:05 pm")
    assert turn.state == {"island": "Arran", "party": 21, "day": "2019-03-05", "hour": "15:05"}
    assert call.say("card 0421").say == (
        "Twenty one tickets to Arran on Tuesday, March fifth at three oh five P M, one hour, "
        "for one hundred sixty eight pounds on card zero, four, two, one?"
    )
    assert call.say("yes").say.startswith("That is saved. Your reference is ")


def test_a_row_that_the_complete_hook_drops_is_unknown(call):
    assert call.say("Atlantis").say == "I don't know Atlantis. Which island?"


def test_a_name_may_be_spelled(call):
    assert call.say("a r r a n").state == {"island": "Arran"}


def test_the_generic_macro_stands_in_for_one_that_fails(call):
    turn = call.say("two tickets to Arran tomorrow")
    assert turn.say.endswith("What time?")
    assert "ferry.j2" in turn.error


def test_an_import_runs_the_load_and_companions_hooks(tmp_path, write):
    environment = {**os.environ, "HUBBUB_DATA": str(tmp_path / "data")}
    write("chart.svg", "<svg/>")
    status, _, errors = run("import", FERRY, write("bad.txt", "Skye\n"), env=environment)
    assert status == 2
    assert "each line is an island and its miles" in errors
    status, (imported,), _ = run("import", FERRY, write("good.txt", "Skye 4\nMull 8\n"), env=environment)
    assert (status, imported["domain"]) == (0, "ferry")
    assert imported["summary"].startswith("2 islands.")
    assert list((tmp_path / "data").rglob("chart.svg"))
    _, (greeting, turn), _ = run("chat", FERRY, stdin="Skye\n", env=environment)
    assert (greeting["say"], turn["state"]) == ("Island ferries. Which island?", {"island": "Skye"})
