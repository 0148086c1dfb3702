"""`hubbub replay` on typed calls. Spoken and live ones are in test_logged_speech."""

import re
import sqlite3

import pytest
from conftest import NOW
from support import make_domain, run_here, talk

import hubbub
from hub.errors import HubbubError


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    return make_domain(tmp_path_factory.mktemp("replay") / "shop")


@pytest.fixture(scope="module")
def ids(shop):
    """A call that saves, and one that gets nowhere."""
    with hubbub.System(shop, db=f"sqlite:///{shop}/db") as system:
        with system.call(now=NOW) as saver:
            assert talk(saver, "i'd like two apples", "tomorrow", "yes").done
        with system.call(now=NOW) as lost:
            talk(lost, "mangoes\n\x1b[~", "/new", "", "three")
    return saver.id, lost.id


@pytest.fixture
def replay(shop, ids):
    return lambda domain, *flags, **options: run_here(
        "replay", domain, "--db", f"sqlite:///{shop}/db", *flags, **options
    )


def test_an_unchanged_domain_changes_nothing_and_nothing_is_stored(shop, ids, replay, tmp_path):
    before = list(sqlite3.connect(shop / "db").iterdump())
    status, calls = replay(shop)
    assert (status, [(call["call"], call["changed"]) for call in calls]) == (0, [(id, False) for id in ids])
    assert [turn["said"] for turn in calls[0]["turns"]] == [None, "i'd like two apples", "tomorrow", "yes"]
    assert list(sqlite3.connect(shop / "db").iterdump()) == before


def test_a_new_reference_number_is_no_change(tmp_path):
    shop = make_domain(tmp_path / "shop", j2=("That is", "Number {{ act.reference | spell }} is"))
    with hubbub.System(shop, db=f"sqlite:///{tmp_path}/db") as system, system.call() as call:
        assert talk(call, "i'd like two apples", "tomorrow", "yes").say.startswith("Number ")
    status, (replayed,) = run_here("replay", shop, "--db", f"sqlite:///{tmp_path}/db")
    assert (status, len(replayed["turns"])) == (0, 4)


def test_what_an_edit_changes_is_shown_by_turn(replay, ids, tmp_path):
    edited = make_domain(tmp_path / "shop", csv=("Apples,0.5", "Apples,0.75\nMangoes,2"))
    status, (saver, lost) = replay(edited)
    assert (status, [list(turn["changes"]) for turn in saver["turns"]]) == (1, [[], [], [], ["say"]])
    changes = lost["turns"][1]["changes"]
    assert changes["state.fruit"] == {"then": None, "now": "Mangoes"}
    assert changes["asks"] == {"then": "fruit", "now": "count"}
    assert [turn["astray"] for turn in lost["turns"][:3]] == [False, False, True]
    _, shown = replay(edited, "--last", "1", as_json=False)
    assert shown[0].startswith(ids[1][:8]) and shown[-1] == "0 the same, 1 changed"
    assert shown[1:3] == [r'  Turn 1, typed: "mangoes\n\u001b[~"', "    state.fruit: (none) -> Mangoes"]


def test_another_clock_moves_the_dates(shop, replay, ids):
    status, (call,) = replay(shop, "--now", "2019-04-01T09:00", ids[0][:8])
    assert (status, call["turns"][2]["changes"]["state.day"]) == (1, {"then": "2019-03-02", "now": "2019-04-02"})


def test_a_call_that_ends_sooner_today_is_not_talked_on_into(replay, ids, tmp_path):
    edited = make_domain(tmp_path / "shop", task=('  Confirm: "[count] of [fruit] for [day], is that right?"\n', ""))
    status, (call,) = replay(edited, ids[0])
    assert (status, call["stopped"]["turn"], call["turns"][2]["changes"]["done"]["now"]) == (1, 3, True)


def test_saved_calls_pass_as_a_test_until_the_domain_changes(shop, replay, tmp_path):
    file = tmp_path / "calls.chat"
    assert replay(shop, "--save-test", file)[1][0]["calls"] == 2
    status, results = run_here("test", shop, file)
    assert (status, len(results)) == (0, 2)
    status, results = run_here("test", make_domain(tmp_path / "shop", csv=("0.5", "0.75")), file)
    assert (status, [result["passed"] for result in results]) == (1, [False, True])
    with pytest.raises(HubbubError, match="not overwritten"):
        replay(shop, "--save-test", file)


def test_a_doubt_is_replayed_but_left_out_of_a_test(shop, tmp_path):
    url, script = f"sqlite:///{tmp_path}/db", tmp_path / "doubting.pgm"
    script.write_text("#include main.pgm\n#include scored.pgm\n")
    with hubbub.System(shop, db=url, script=script) as system, system.call(now=NOW) as call:
        doubted = {"text": "apples", "words": [{"word": "apples", "start": 0, "end": 1, "posterior": 0.4}]}
        assert call._request("typed_turn", doubted)["turn"]["act"] == "confirm"
        talk(call, "yes", "two")
    assert run_here("replay", shop, "--db", url)[0] == 0
    _, (saved,) = run_here("replay", shop, "--db", url, "--save-test", tmp_path / "call.chat")
    assert re.findall("You: +(.*)", text := (tmp_path / "call.chat").read_text()) == ["apples", "two"]
    assert saved["differing"] == text.count("# In the call:") == 1


def test_replaying_nothing_is_no_success(shop, replay):
    with pytest.raises(HubbubError, match="no such calls of shop"):
        replay(shop, "--until", "2019-03-01")
    with pytest.raises(HubbubError, match="there is no call 'xyz'"):
        replay(shop, "xyz")
