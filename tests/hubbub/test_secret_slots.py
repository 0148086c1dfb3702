"""Typed secrets, and the order in which frames can reach the log. Spoken and keyed ones are in test_logged_speech."""

import json
import sqlite3
from contextlib import closing

import pytest
from conftest import NOW
from secret_shop import CARD, CARD_IN_WORDS, FILES, PASSWORD, SECRETS, logged_call, secrets_in
from support import eventually, make_domain, run, talk

import hubbub
from hub.wire import REPLY, REQUEST, Frame
from hubbub import secrecy
from hubbub.calllog import CallLog
from hubbub.review.calls import open_log
from hubbub.review.metrics import error_of, metrics_of
from hubbub.review.sound import pcm_of
from hubbub.secrecy import Censor, Passage


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    return make_domain(tmp_path_factory.mktemp("secrets") / "shop", FILES)


@pytest.fixture(scope="module")
def system(shop):
    with hubbub.System(shop, db=f"sqlite:///{shop}/db") as running:
        yield running


@pytest.mark.parametrize(
    ("lines", "withheld"),
    [
        (["apples", "tomorrow", "box", CARD, "yes"], [4, 5]),
        (["apples", "tomorrow", "box", "4807", "um", CARD_IN_WORDS, "repeat", "no", "go back"], [4, 5, 6, 7, 8, 9]),
        ([f"apples and my card is {CARD}", "tomorrow", "bag"], [1, 3]),
        (["apples", f"tomorrow {PASSWORD}", "start over", "bananas", "go back"], [2]),
        (["apples", f"it is {CARD_IN_WORDS} you know", "tomorrow"], [2]),
    ],
    ids=["asked for", "wrong and read back", "blurted out", "a word", "not understood"],
)
def test_only_the_turns_with_a_secret_are_withheld(system, shop, lines, withheld):
    with system.call(now=NOW) as call:
        assert not any(call.say(line).error for line in lines)
    turns = logged_call(shop / "db", call.id).turns
    assert secrets_in(shop / "db") == []
    assert [turn.number for turn in turns if turn.withheld][: len(withheld)] == withheld
    assert all(turn.text == lines[turn.number - 1] for turn in turns[1:] if not turn.withheld)


def test_errors_and_help_at_a_secrets_prompt_are_counted(system, shop):
    with system.call(now=NOW) as call:
        talk(call, "apples", "tomorrow", "box", "4807", "xyzzy", "xyzzy", "help", CARD, "yes")
    logged = logged_call(shop / "db", call.id)
    metrics = metrics_of(logged.turns)
    assert [error_of(turn) for turn in logged.turns[4:8]] == ["invalid", "not_understood", "not_understood", None]
    # One help was asked for, and the other is the example after two misunderstandings.
    assert (metrics["error_messages"], metrics["help_messages"], secrets_in(shop / "db")) == (3, 2, [])
    assert metrics["concept_efficiency"] == 1


def saved_state(database, call):
    query = "select content from hubbub_records where call_id = ?"
    return json.loads(sqlite3.connect(database).execute(query, [call.id]).fetchone()[0])["state"]


def test_a_secret_is_read_back_but_neither_shown_nor_saved(system, shop):
    with system.call(now=NOW) as call:
        turn = talk(call, "apples", "tomorrow", "box", CARD)
        assert (turn.state["card"], bool(SECRETS.search(turn.say.encode()))) == ("****", True)
        assert call.say("yes").done
    assert saved_state(shop / "db", call) == {"fruit": "Apples", "day": "2019-03-02", "wrapping": "box"}


def test_a_secret_marked_saved_is_in_its_record_alone(tmp_path):
    shop = make_domain(tmp_path / "shop", FILES, task=("6 6\n    Secret: yes", "6 6\n    Secret: saved"))
    with hubbub.System(shop, db=f"sqlite:///{shop}/db") as system, system.call(now=NOW) as call:
        talk(call, "apples", "tomorrow", "box", CARD, "yes")
    assert saved_state(shop / "db", call)["card"] == CARD
    dump = sqlite3.connect(shop / "db").iterdump()
    assert [line.split()[2] for line in dump if SECRETS.search(line.encode())] == ['"hubbub_records"']


def test_an_error_that_quotes_a_secret_is_not_repeated_and_the_journal_forgets_it(tmp_path, monkeypatch, capfd):
    lookup = "6 6\n    Lookup: \"select json_extract('{}', '!') as value\""
    shop = make_domain(tmp_path / "shop", FILES, task=("6 6", lookup.replace("'!'", "nullif('!', '')")))
    monkeypatch.setenv("HUBBUB_LOG_LEVEL", "debug")
    with hubbub.System(shop, db=f"sqlite:///{shop}/db", processes=True) as system:
        journal = system._runtime.launcher._folder / "calls"
        with system.call(now=NOW) as call:
            assert "withheld" in talk(call, f"apples {PASSWORD}", "tomorrow", "box", CARD).error
            assert secrets_in(journal)
        eventually(lambda: not list(journal.iterdir()))
    errors = capfd.readouterr().err
    assert "backend.select failed" in errors
    assert (SECRETS.findall(errors.encode()), secrets_in(shop / "db")) == ([], [])


def test_a_saved_test_leaves_out_a_secret_that_was_logged_before_its_slot_was_marked(shop, tmp_path):
    old = make_domain(tmp_path / "old/shop", FILES, task=("6 6\n    Secret: yes", "6 6"))
    db = f"sqlite:///{tmp_path}/db"
    with hubbub.System(old, db=db) as system, system.call(now=NOW) as call:
        talk(call, "apples", "tomorrow", "box", CARD, "yes")
    assert secrets_in(tmp_path / "db")
    status, (saved,), errors = run("replay", shop, "--db", db, "--save-test", tmp_path / "call.chat")
    assert (status, saved["turns"], secrets_in(tmp_path / "call.chat")) == (0, 3, [])
    assert "before turn 4: it may have a secret" in errors


def started(program, **keys):
    return Passage(0.0, "audio", True, Frame(REQUEST, 0, "call", program, keys))


def judged(heard):
    context = {"secrecy": {"heard": heard, "said": False, "held": heard}}
    return Passage(0.0, "dialogue", True, Frame(REPLY, 1, "call", "hear", {"context": context}))


def logged(*passages):
    censor = Censor()
    censor.begin("call")
    kept = [one for passage in (judged(False), *passages) for one in censor.take(passage)] + censor.close()
    assert len(kept) == len(passages) + 1
    return [one.frame.keys["text"] for one in kept if "text" in one.frame.keys]


def turn(attempt, text, heard):
    return [started("live_turn", attempt=attempt, text=text), judged(heard), started("commit", attempt=attempt)]


def test_a_reply_that_begins_while_the_next_turn_is_held_is_withheld_with_its_own():
    first, *rest = turn(2, "apples", False)
    assert logged(*turn(1, CARD, True), first, started("prompt_began", attempt=1, text=CARD), *rest) == ["apples"]


def test_words_that_the_dialogue_never_saw_are_withheld():
    drafts = [started("live_turn", attempt=1, text="it is"), started("live_turn", attempt=2, text=CARD)]
    assert logged(*turn(0, "apples", False), *drafts, judged(False), started("hang_up")) == ["apples"]


def test_a_turn_too_long_to_hold_is_withheld_whole(monkeypatch):
    monkeypatch.setattr(secrecy, "MAX_HELD_FRAMES", 4)
    talking = [started("partial_result", text=CARD)] * 9
    assert logged(*talking, *turn(1, CARD, False), *turn(2, "apples", False)) == ["apples"]


@pytest.mark.parametrize("audio", [True, False])
def test_sound_is_kept_with_its_pauses_unless_it_is_switched_off(tmp_path, audio):
    url, loud = f"sqlite:///{tmp_path}/db", b"\x01\x02" * 800
    with closing(CallLog(url, audio=audio)) as log:
        log.call_began("call", {})
        for time in (0.0, 0.3):
            log.frame(*started("speech", utterance="u", rate=8000, time=time, payload=loud)[1:])
    with open_log(url) as engine:
        assert pcm_of(engine, "call", "u") == (loud + bytes(3200) + loud if audio else None)
