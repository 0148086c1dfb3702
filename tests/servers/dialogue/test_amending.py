"""Changing and cancelling saved records, and knowing a returning caller, in typed calls."""

import itertools
import json
import re
from pathlib import Path

import pytest
import sqlalchemy as sa

import hubbub

MONDAY = "2030-03-04T09:00"
PAGE = Path(__file__).parents[3] / "docs/reference/changes.md"
TASK = (
    re.search(r"```text\n(.*?)```", PAGE.read_text(), re.DOTALL)[1]
    + """
  [email]
    Type: email

Frame: Lookup
  Called: "lookup"
  Find: table

Frame: Taxi
  Called: "taxi"
  Save: taxi
  [seats]+
    Type: number
    Remember: yes
    Prompt: "How many seats?"
  [day]+
    Type: date
    Prompt: "Which day is the taxi for?"
"""
)
PHONES = (f"303 555 {number:04}" for number in itertools.count(100))


@pytest.fixture(scope="module")
def dinner(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dinner")
    (folder / "dinner.task").write_text(TASK)
    url = f"sqlite:///{folder}/calls.db"
    with hubbub.System(folder, db=url) as system:
        system.engine = sa.create_engine(url)
        yield system
        system.engine.dispose()


class Guest:
    """Someone with a phone number of their own, so that tests share nothing."""

    def __init__(self, system):
        self.system, self.phone, self.references = system, next(PHONES), []

    def talk(self, *lines, **facts):
        with self.system.call(**{"now": MONDAY, **facts}) as call:
            return [call.say(line.replace("PHONE", self.phone)) for line in lines]

    def book(self, day, guests=2):
        turn = self.talk("a table", day, str(guests), "John Smith", "PHONE", "yes")[-1]
        self.references.append(turn.saved["reference"])

    def rows(self, sql):
        with self.system.engine.connect() as connection:
            return [row for row in connection.exec_driver_sql(sql) if row.reference in self.references]

    def tables(self):
        states = [json.loads(row.content)["state"] for row in self.rows("select * from hubbub_records order by time")]
        return [(state["day"][-2:], state["guests"]) for state in states]


@pytest.fixture
def guest(dinner):
    guest = Guest(dinner)
    guest.book("Thursday")
    guest.book("March twentieth", 6)
    return guest


@pytest.mark.parametrize(
    ("wish", "tables"),
    [
        ("move Thursday to Friday", [("08", 2), ("20", 6)]),
        ("move my Thursday table to Friday", [("08", 2), ("20", 6)]),
        ("change my table from Wednesday to Thursday", [("07", 2), ("21", 6)]),
        ("reschedule my table on the twentieth to March twenty fifth", [("07", 2), ("25", 6)]),
    ],
)
def test_one_sentence_says_which_and_what(guest, wish, tables):
    *_, read_back, done = guest.talk(wish, "John Smith", "PHONE", "yes")
    assert read_back.act == "confirm" and "make that change" in read_back.say
    assert "changed" in done.say and guest.tables() == tables


def test_a_new_value_chooses_no_record(guest):
    turns = guest.talk("move my table to Thursday", "John Smith", "PHONE", "the second one", "yes")
    assert turns[2].act == "clarify"
    assert guest.tables() == [("07", 2), ("21", 6)]


def test_a_change_is_asked_for_and_its_history_is_kept(guest):
    turns = guest.talk("change my table", "John Smith", "PHONE", "the Thursday one", "the guests", "five", "yes")
    assert [turn.act for turn in turns[2:-1]] == ["clarify", "change", "prompt", "confirm"]
    guest.talk("cancel my Thursday table", "John Smith", "PHONE", "yes, cancel it")
    assert guest.tables() == [("20", 6)]
    history = guest.rows("select * from hubbub_amendments order by time")
    assert [(row.action, json.loads(row.old_content)["state"]["guests"]) for row in history] == [
        ("change", 2),
        ("cancel", 5),
    ]


@pytest.mark.parametrize("answer", ["no", "don't cancel it", "keep it", "never mind", "I'm not sure", "goodbye"])
def test_only_a_yes_cancels(guest, answer):
    turns = guest.talk("cancel my Thursday table", "John Smith", "PHONE", answer)
    assert "Thursday" in turns[2].say and turns[2].act == "confirm"
    assert not turns[-1].saved and len(guest.tables()) == 2


@pytest.mark.parametrize("answer", ["no, the one on the twentieth", "no, the other one"])
def test_the_other_record_needs_its_own_yes(guest, answer):
    turns = guest.talk("cancel my Thursday table", "John Smith", "PHONE", answer, "yes")
    assert "twentieth" in turns[3].say and turns[3].act == "confirm"
    assert guest.tables() == [("07", 2)]


def test_a_change_can_be_given_up_or_turned_into_a_cancellation(guest):
    assert "leave it" in guest.talk("move Thursday to Friday", "John Smith", "PHONE", "never mind")[-1].say
    assert guest.tables() == [("07", 2), ("20", 6)]
    turns = guest.talk("move Thursday to Friday", "John Smith", "PHONE", "actually just cancel it", "yes")
    assert "Thursday" in turns[3].say and guest.tables() == [("20", 6)]


def test_a_record_that_was_read_out_can_be_cancelled(guest):
    turns = guest.talk("lookup", "John Smith", "PHONE", "cancel the one on the twentieth", "yes")
    assert "seventh" in turns[2].say and "twentieth" in turns[2].say
    assert guest.tables() == [("07", 2)]


def test_a_name_that_sounds_the_same_is_found_and_another_is_not(guest):
    assert guest.talk("cancel my table", "Jon Smyth", "PHONE")[-1].act == "clarify"
    turns = guest.talk("cancel my table", "Mary Smith", "PHONE", "yes")
    assert turns[2].act == "unfound" and "nothing has changed" in turns[3].say
    assert not any("March" in turn.say for turn in turns)


def test_details_that_found_nothing_can_be_corrected(guest):
    turns = guest.talk("cancel my table", "John Smith", "303 555 9999", "no, my number is PHONE")
    assert [turn.act for turn in turns[2:]] == ["unfound", "clarify"]


def test_guessing_ends_the_call(guest):
    guesses = [line for digit in "123" for line in ("John Smith", f"303 555 999{digit}", "no")]
    turns = guest.talk("cancel my table", *guesses[:-1])
    assert "too many" in turns[-1].say and turns[-1].done


def test_the_callers_number_opens_nothing(guest):
    assert guest.talk("cancel my table", caller=guest.phone)[0].asks == "name"


def test_past_records_are_left_out(guest):
    turn = guest.talk("cancel my table", "John Smith", "PHONE", now="2030-03-10T09:00")[-1]
    assert turn.act == "confirm" and "twentieth" in turn.say


def test_words_about_a_draft_leave_saved_records_alone(guest):
    turns = guest.talk("a table", "Saturday", "move it to Sunday", "cancel that")
    assert turns[2].state == {"day": "2030-03-10"} and "not saved" in turns[3].say
    assert guest.talk("a table", "Saturday", "no wait, cancel my table")[-1].frame == "Cancel_Table"


def test_a_caller_says_who_they_are_once(dinner):
    guest = Guest(dinner)
    booking = ("a table", "Friday", "two", "John Smith", "PHONE", "yes")
    turns = guest.talk(*booking, "cancel that", "yes", "a table for my son", "Friday", "two")
    assert turns[6].act == "confirm" and "cancelled" in turns[7].say
    assert turns[-1].asks == "name"


def test_a_record_that_another_call_has_changed_is_left(guest):
    with guest.system.call(now=MONDAY) as slow:
        for line in ("move Thursday to Friday", "John Smith", guest.phone):
            slow.say(line)
        guest.talk("cancel my Thursday table", "John Smith", "PHONE", "yes")
        turn = slow.say("yes")
    assert "another call" in turn.say and not turn.saved and guest.tables() == [("20", 6)]


def test_a_returning_caller_is_greeted_and_spared(dinner):
    guest = Guest(dinner)
    guest.talk("a taxi", "four", "Friday", caller="+13035550001")
    with dinner.call(now=MONDAY, caller="+13035550001") as call:
        assert call.greeting.say.startswith("Welcome back")
        turn = call.say("a taxi")
        assert turn.asks == "day" and turn.state == {"seats": 4} and "four" in turn.say
    for other in ("+13035550002", None):
        with dinner.call(now=MONDAY, caller=other) as call:
            assert call.greeting.say.startswith("Hello") and call.say("a taxi").asks == "seats"


def test_a_caller_returns_whichever_frame_remembered_them(tmp_path):
    frame = 'Frame: {0}\n  Called: "{0}"\n  Save: {0}\n  [seats]+\n    Type: number\n    Remember: yes\n'
    (tmp_path / "rides.task").write_text(frame.format("taxi") + frame.format("coach"))
    with hubbub.System(tmp_path, db=f"sqlite:///{tmp_path}/calls.db") as system:
        assert Guest(system).talk("a coach", "forty", caller="+13035550001")[-1].saved
        with system.call(caller="+13035550001") as call:
            assert call.greeting.say.startswith("Welcome back")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("  Known_By: [name] [phone]\n", "", "needs Known_By: or a slot of Type: pin"),
        ("[name] [phone]", "[phone]", "a stranger may know a caller's phone"),
        ("[name] [phone]", "[name] [email]", r"\[email\] is in Known_By:, so it must be required"),
        ("[name] [phone]", "[name] [fone]", r"no slot \[fone\]"),
        ("  Save: table\n", "", "need a Save:"),
        ("Change: yes", 'Send: "http://127.0.0.1:9/tables"\nChange: yes', "would not hear of"),
        ("Type: number\n    Remember", "Type: name\n    Remember", "a number alone must not open it"),
        ("Frame: Lookup", "Frame: Cancel_Table", "rename it"),
    ],
)
def test_an_unsafe_or_mistaken_task_is_refused(tmp_path, old, new, cause):
    (tmp_path / "dinner.task").write_text(TASK.replace(old, new))
    with pytest.raises(hubbub.HubbubError, match=cause):
        hubbub.System(tmp_path, db=f"sqlite:///{tmp_path}/calls.db")
