"""The conference domain as its operators and callers use it. Spoken callers are synthesized."""

import json
import sqlite3
from datetime import UTC, datetime

import pytest
from clocked import Phone, clocked_system
from conftest import ROOT
from support import run, talk

import hubbub

DURING = "2030-05-14T10:40"
SAMPLE = (ROOT / "tasks/conference/sample.csv").read_text(encoding="utf-8")
TWINS = "Telling Twins Apart by Voice"


@pytest.fixture(scope="module")
def system():
    with hubbub.System("conference") as running:
        yield running


@pytest.fixture
def db(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBBUB_DATA", str(tmp_path / "data"))
    return f"sqlite:///{tmp_path}/votes.db"


def counts(db):
    return [(line["label"], line["count"]) for line in run("tally", "conference", "--db", db)[1]]


def test_its_transcripts_pass_and_it_has_no_findings():
    status, lines, _ = run("test", "conference")
    assert (status, len(lines) > 5) == (0, True), lines
    assert run("check", "conference")[:2] == (0, [])


def test_rows_have_the_programme_s_own_spelling(system):
    (row,) = talk(system.call(now=DURING), "tell me about speech in moving cars").results
    assert (row["title"], row["room"]) == ("Recognizing Speech in Moving Cars", "Willow Room")
    assert (row["start"], row["speakers"]) == ("2030-05-13T11:00", ["José Núñez", "Helen Porter"])


def test_the_present_is_taken_in_the_conference_s_zone(system):
    turn = system.call(now=datetime(2030, 5, 14, 19, 10, tzinfo=UTC)).say("what's on now")
    assert {row["start"] for row in turn.results} == {"2030-05-14T15:00"}


@pytest.mark.parametrize("text", ["'; drop table events; --", 'on "near" NEAR(a b) *', "by %", "when is ^", "about 😀"])
def test_words_stay_words(system, text):
    call = system.call(now=DURING)
    assert call.say(text).error is None
    assert call.say("when is the banquet").results[0]["title"] == "Banquet"


def test_a_new_import_keeps_the_votes_and_a_failed_one_changes_nothing(db, write):
    ask = ("chat", "conference", "--db", db, "--now", DURING)
    assert run("import", "conference", write("first.csv", SAMPLE))[0] == 0
    run(*ask, stdin="vote for twins\nyes\n/new\nvote for laughter\nyes\nvote for twins\nyes\n/new\nvote for jokes\nno")
    moved = SAMPLE.replace("10:30,11:00,Harbor Room,Speaker", "16:00,16:30,Library,Speaker")
    assert run("import", "conference", write("second.csv", moved))[0] == 0
    status, _, errors = run(
        "import", "conference", write("third.csv", SAMPLE.replace("2030-05-15,19", "2030-15-15,19"))
    )
    assert (status, "third.csv" in errors) == (2, True)
    turns = run(*ask, stdin="twins\nvote for it\nyes")[1]
    assert (turns[1]["results"][0]["room"], turns[1]["results"][0]["start"]) == ("Library", "2030-05-14T16:00")
    assert counts(db) == [(TWINS, 3)]


def test_another_conference_is_tallied_apart(db, write):
    run("chat", "conference", "--db", db, stdin="vote for twins\nyes")
    later = write("later.csv", SAMPLE.replace("2030-05", "2031-06"))
    run("chat", "conference", "--db", db, "--data", later, stdin="vote for jokes\nyes")
    _, lines, errors = run("tally", "conference", "--db", db)
    assert ([line["label"][:13] for line in lines], "--round 2030-05" in errors) == (["Keeping Jokes"], True)
    assert [line["label"] for line in run("tally", "conference", "--db", db, "--round", "2030-05")[1]] == [TWINS]


@pytest.mark.full
def test_a_known_caller_has_one_vote_and_can_dial_a_title(tmp_path):
    with clocked_system("conference", tmp_path) as runtime:
        replies = []
        for number, keys in (("+1 555 0100", "528448"), ("+1 555 0100", "835546"), ("+1 555 0199", "835546")):
            phone = Phone(runtime, caller=number)
            phone.wait(0.1)
            phone.type("I'd like to vote")
            assert phone.type("the thing, you know, oh dear me")["say"].endswith("first six letters of its title.")
            for key in keys:
                phone.line.press(key)
                phone.wait(0.2)
            phone.until(lambda phone=phone: phone.turns[-1]["act"] == "confirm", 3)
            replies.append(phone.type("yes")["say"])
            phone.hang_up()
    assert ["replaces" in reply for reply in replies] == [False, True, False]
    assert counts(f"sqlite:///{tmp_path}/calls.db") == [(TWINS, 2)]
    stored = sqlite3.connect(tmp_path / "calls.db").execute("select content from hubbub_records").fetchall()
    assert [json.loads(content)["rows"]["paper"]["label"][:8] for (content,) in stored][:2] == ["Laughter", TWINS[:8]]


def test_a_vote_withdrawn_on_a_later_call_is_not_read_out_and_revives_none(db):
    ask = "chat", "conference", "--db", db, "--now", "2030-05-14T10:40", "--caller"
    run(*ask, "+13035550101", stdin="vote for the twins talk\nyes\n/new\nvote for the twins talk\nyes")
    run(*ask, "+13035550102", stdin="vote for the twins talk\nyes")
    turns = run(*ask, "+13035550101", stdin="withdraw my vote\nyes")[1]
    assert [turn["say"].split(".")[0] for turn in turns[1:]] == [
        "Shall I withdraw your vote?",
        "Your vote is withdrawn",
    ]
    assert [line["count"] for line in run("tally", "conference", "--db", db)[1]] == [1]


def test_a_vote_that_cannot_be_stored_is_not_acknowledged(db, tmp_path):
    with hubbub.System("conference", db=db) as system:
        call = system.call(now=DURING)
        call.say("vote for twins")
        with sqlite3.connect(tmp_path / "votes.db") as store:
            store.execute("create trigger full before insert on hubbub_records begin select raise(fail, 'x'); end")
        turn = call.say("yes")
    assert (turn.act, "recorded" in turn.say) == ("trouble", False)


@pytest.mark.full
def test_by_voice(caller):
    lines = "when is Diane Whitlock speaking", "tell me more about the third one", "when is the banquet"
    with hubbub.System("conference", hearing=True) as system, system.call(now=DURING) as call:
        turns = [call.play(caller(line, "rms")) for line in lines]
    assert turns[0].state == {"speaker": "Diane Whitlock"}
    assert [turn.results[0]["title"][:15] for turn in turns[2:]] == ["Banquet"]
    assert turns[1].say.startswith("A Patient Tutor for Physics Students, by Diane Whitlock")


@pytest.mark.full
@pytest.mark.parametrize(
    ("file", "asked"),
    [
        ("programme.xml", "when is bernhard rosenkranzer speaking"),
        ("debconf23.xml", "are there any talks on packaging"),
        ("pretalx-rc3.json", "what's on day two"),
        ("linux_conf_au_2020.ics", "talks on kernel"),
    ],
)
def test_published_programmes(corpora, file, asked):
    with hubbub.System("conference", data=corpora / "conference" / file) as system:
        assert system.call().say(asked).results


@pytest.mark.parametrize(
    ("flags", "cause"), [(["--by", "papr"], "did you mean paper?"), (["--kind", "order"], "saves: vote")]
)
def test_a_tally_names_what_it_cannot_count(db, flags, cause):
    status, _, errors = run("tally", "conference", "--db", db, *flags)
    assert (status, cause in errors) == (2, True)
