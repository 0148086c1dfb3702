"""Callers' questions in whole calls, on the manual's example with a few more slots and topics."""

import sys
from datetime import datetime

import pytest
from support import files_in, make_domain, run, run_here, talk

import hubbub

NOW = datetime(2030, 3, 1, 9)
DENTIST = files_in("docs/reference/answers.md")
LARGER = {
    "dentist.task": DENTIST["dentist.task"]
    + """\
  [visit]+
    Options: "select label, minutes from visits where [day] and [treatment] is not null"
    Tells: minutes "how long is it"
  [name]+
    Type: name
  [note]+
    Type: message
Table: visits "visits.csv"
Table: days "days.csv"
Hand_Over: "555 0100"
""",
    "visits.csv": "label,minutes\nDoctor Lee,30\nDoctor Roy,45\n",
    "days.csv": "day,dentist\n2030-03-04,Lee\n2030-03-04,Roy\n2030-03-05,Roy\n",
    "prices.csv": DENTIST["prices.csv"],
    "faq.csv": DENTIST["faq.csv"]
    + """\
pharmacy phone,What is the pharmacy's phone number?,It's 555 0111.
lab phone,What is the lab's phone number?,It's 555 0122.
waiting,How long is the wait?,About ten minutes.
duty,Which dentists are working on Friday?,On [day] it's $[dentist].,select dentist from days where day = [day]
""",
}
STEPS = ["Tuesday", "a filling", "the first one", "Ada Lovelace", "please be gentle", "yes"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return make_domain(tmp_path_factory.mktemp("dentist"), LARGER)


@pytest.fixture(scope="module")
def system(folder):
    with hubbub.System(folder) as running:
        yield running


@pytest.fixture
def call(system):
    with system.call(now=NOW) as one:
        yield one


def test_the_manuals_example(tmp_path):
    assert "dentist.chat" in DENTIST
    status, lines = run_here("test", make_domain(tmp_path, DENTIST), as_json=False)
    assert status == 0, lines


def test_a_question_at_every_step_leaves_the_call_where_it_was(call):
    before = call.greeting
    for step in STEPS:
        for question, topic in (("do you take my insurance?", "insurance"), ("are you open Saturday", "opening hours")):
            turn = call.say(question)
            assert (turn.topic, turn.act, turn.asks, turn.state) == (topic, before.act, before.asks, before.state)
        before = call.say(step)
        assert before.topic is None
    assert before.done and "saved" in before.say
    assert (before.state["day"], before.state["name"]) == ("2030-03-05", "Ada Lovelace")


@pytest.mark.parametrize("line", ["Saturday", "can I come on Saturday?", "is anyone free on Saturday", "on Saturday"])
def test_a_day_is_no_question(call, line):
    turn = call.say(line)
    assert (turn.topic, turn.unanswered, turn.state) == (None, None, {"day": "2030-03-02"})


@pytest.mark.parametrize("line", ["yes", "help", "repeat", "thank you", "what did you say", "start over", "blah blah"])
def test_a_command_is_no_question(call, line):
    turn = call.say(line)
    assert (turn.topic, turn.unanswered) == (None, None)


def test_repeat_says_the_answer_again(call):
    assert call.say("where do I park").say == call.say("repeat").say


def test_questions_are_no_setbacks_until_many_have_no_answer(call):
    assert {call.say("where do I park").say.partition(". ")[2] for _ in range(9)} == {"What day would you like?"}
    turns = [call.say("do you sell gift cards") for _ in range(10)]
    assert all(turn.unanswered for turn in turns)
    assert len({turn.say for turn in turns[:3]}) == 1
    assert turns[-1].hand_over == "555 0100"


@pytest.mark.parametrize("line", ["what's the weather on Saturday", "how do I cancel my gym membership"])
def test_a_question_with_no_answer_changes_nothing(call, line):
    turn = talk(call, "Tuesday", line)
    assert (turn.unanswered, turn.state) == (True, {"day": "2030-03-05"})


@pytest.mark.parametrize(
    "line",
    ["Tuesday please. Do you take insurance?", "tuesday and do you take insurance", "Do you take insurance? Tuesday."],
)
def test_a_value_beside_a_question_is_taken(call, line):
    turn = call.say(line)
    assert (turn.topic, turn.state, turn.asks) == ("insurance", {"day": "2030-03-05"}, "treatment")


def test_a_name_ends_where_the_question_begins(call):
    turn = talk(call, *STEPS[:3], "Bill Price. Do you take insurance?")
    assert (turn.topic, turn.state["name"]) == ("insurance", "Bill Price")


def test_a_correction_in_the_form_of_a_question_is_taken(call):
    turn = talk(call, *STEPS[:3], "oh wait can we do Friday instead")
    assert (turn.unanswered, turn.state["day"], turn.state.get("name")) == (None, "2030-03-08", None)


def test_a_yes_beside_a_question_saves_nothing(call):
    turn = talk(call, *STEPS[:5], "yes, but do you take insurance?")
    assert (turn.topic, turn.act, turn.done) == ("insurance", "confirm", False)


def test_a_question_that_is_put_twice_is_the_message(call):
    turn = talk(call, *STEPS[:4], "Do you take insurance?", "Do you take insurance?")
    assert (turn.topic, turn.state["note"]) == (None, "Do you take insurance?")


def test_the_rows_on_offer_answer_for_themselves(call):
    turn = talk(call, *STEPS[:2], "how long is the second one")
    assert turn.topic is None and "forty five" in turn.say
    assert call.say("how long will I have to wait").topic == "waiting"


@pytest.mark.parametrize(("reply", "at"), [("the second one", 1), ("first", 0), ("the lab", None), ("neither", "")])
def test_a_close_call_is_clarified(call, reply, at):
    asked = talk(call, "Tuesday", "what is the phone number")
    labels = [row["label"] for row in asked.results]
    assert (asked.act, asked.topic, sorted(labels)) == ("clarify", None, ["lab phone", "pharmacy phone"])
    assert call.say("repeat").say == asked.say
    turn = call.say(reply)
    assert turn.topic == ("lab phone" if at is None else None if at == "" else labels[at])
    assert (turn.asks, turn.state) == ("treatment", {"day": "2030-03-05"})


def test_a_close_call_can_be_passed_over(call):
    assert talk(call, "what is the phone number", "Tuesday").state == {"day": "2030-03-05"}


def test_an_answer_uses_the_questions_values_or_else_the_slots(call):
    assert call.say("how much does it cost").say.startswith("I can tell you that once I have the treatment.")
    before = talk(call, *STEPS[:2])
    for question, said in [
        ("how much does it cost", "A filling is 150 dollars."),
        ("how much is a cleaning", "A cleaning is 80 dollars."),
        ("which dentists are working on Monday", "On Monday, March fourth it's Lee and Roy."),
        ("which dentists are working on Sunday", "I don't have that information."),
        ("which dentists are working", "On Tuesday, March fifth it's Roy."),
    ]:
        turn = call.say(question)
        assert turn.say.startswith(said) and turn.state == before.state


def test_examples_compete_with_the_topics(tmp_path):
    examples = "## intent: Appointment\n- is [Saturday](day) open\n- I need a [filling](treatment)\n"
    files = DENTIST | {"nlu.txt": examples, "dentist.task": 'Learn: "nlu.txt"\n' + DENTIST["dentist.task"]}
    with hubbub.System(make_domain(tmp_path, files)) as system, system.call(now=NOW) as call:
        turn = call.say("are you open on Sundays")
        assert (turn.topic, turn.state) == ("opening hours", {})
        assert call.say("do you sell gift cards").unanswered
        turn = call.say("is Monday open")
        assert (turn.topic, turn.state) == (None, {"day": "2030-03-04"})


def test_a_domain_of_answers_alone_and_an_edit_to_it(tmp_path):
    faq = "topic,question,answer\nparking,Where can I park?,Behind the building.\n"
    with hubbub.System(make_domain(tmp_path, {"desk.task": 'Answers: "faq.csv"', "faq.csv": faq})) as system:
        call = system.call()
        assert call.greeting.say == "Hello. What would you like to know?"
        assert call.say("is there a car park").say == "Behind the building. What else can I do for you?"
        assert call.say("I want to bring my dog").unanswered
        (tmp_path / "faq.csv").write_text(faq + "dogs,Are dogs allowed?,On a lead.\n")
        assert system.reload() == ["faq.csv"]
        assert call.say("I want to bring my dog").topic == "dogs"
        assert call.say("no thanks").done


def test_the_json_has_the_fields_only_when_they_apply(folder):
    _, turns, _ = run("chat", folder, stdin="where do I park\ndo you sell gift cards\nTuesday\n")
    marks = [{key: turn[key] for key in ("topic", "unanswered") if key in turn} for turn in turns]
    assert marks == [{}, {"topic": "parking"}, {"unanswered": True}, {}]


def test_a_domain_with_no_answers_loads_no_model():
    script = "import sys, hubbub\nwith hubbub.System('coffee') as s: s.call().say('why')\n"
    script += "sys.exit('servers.learning.topics' in sys.modules)"
    assert run(command=[sys.executable, "-c", script])[0] == 0


@pytest.mark.full
def test_questions_by_voice(folder, caller, whisper_base):
    with hubbub.System(folder, hearing=True) as system, system.call(now=NOW) as call:
        hearing = system.listen(caller("are you open on saturday"), now=NOW)
        assert (hearing.topic, hearing.rejected, hearing.slots) == ("opening hours", False, {})
        assert call.play(caller("tuesday please, and do you take insurance", "rms")).topic == "insurance"
        assert call.play(caller("do you sell gift cards", "rms")).unanswered
        talk(call, "yes", *STEPS[1:3])
        turn = call.play(caller("where can i park my car", "rms"))
        assert (turn.topic, turn.asks, turn.state["day"]) == ("parking", "name", "2030-03-05")


def test_a_secret_reaches_the_sql_but_not_the_log(tmp_path):
    task = 'Answers: "faq.csv"\nFrame: Bank\n[card]+\nType: digits\nSecret: yes\n[day]+\nType: date\n'
    faq = "topic,question,answer,sql\nbalance,What is my balance?,It's $[sum].,select length([card]) as sum\n"
    folder = make_domain(tmp_path / "bank", {"bank.task": task, "faq.csv": faq})
    with hubbub.System(folder, db=f"sqlite:///{tmp_path}/log.db") as system, system.call() as call:
        assert talk(call, "7391504", "what's my balance").say.startswith("It's 7.")
    logged = b"".join(path.read_bytes() for path in tmp_path.glob("log.db*"))
    assert b"balance" in logged and b"7391504" not in logged
