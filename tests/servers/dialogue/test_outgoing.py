import pytest
from reminders import REMINDERS
from support import make_domain, run, talk

from hubbub import HubbubError, System
from servers.english.normalise import spoken_words
from servers.english.opting_out import wants_no_calls
from servers.storage.do_not_call import is_listed
from servers.storage.engines import open_store

NOW = "2019-03-01T09:00"
REX = {"pet": "Rex", "day": "2019-03-05", "time": "14:30"}
QUESTION = "Rex is due on Tuesday, March fifth at two thirty P M. Will you be there?"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return make_domain(tmp_path_factory.mktemp("outgoing") / "vet", REMINDERS)


@pytest.fixture(scope="module")
def vet(folder):
    with System(folder, db=f"sqlite:///{folder}/calls.db") as system:
        yield system


def ring(vet, number=None, **variables):
    return vet.call(now=NOW, caller=number, variables=REX | variables, outgoing=True)


def test_variables_fill_the_outgoing_frame_and_the_call_ends_with_it(vet):
    call = ring(vet)
    assert call.greeting.say == f"This is the vet. {QUESTION}"
    turn = call.say("yes I will")
    assert (turn.say, turn.done, turn.state) == ("Noted. Goodbye.", True, REX | {"coming": "yes"})


@pytest.mark.parametrize(
    ("day", "time", "clock"),
    [
        ("3/5/2019", "2:30 PM", "14:30"),
        ("March 5", "07:00", "07:00"),
        ("2019-03-05 00:15:00", "2019-03-05T00:15", "00:15"),
        ("Tuesday, March 5, 2019", "12:00:00", "12:00"),
    ],
)
def test_variables_are_read_as_people_write_them(vet, day, time, clock):
    assert ring(vet, day=day, time=time).greeting.state == REX | {"time": clock}


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"pet": ""}, "needs the variable pet"),
        ({"day": "soon"}, "soon, is not a date"),
        ({"day": "2019-02-01"}, "past"),
    ],
)
def test_a_bad_variable_is_refused(vet, wrong, cause):
    with pytest.raises(HubbubError, match=cause):
        ring(vet, **wrong)


@pytest.mark.parametrize("words", ["at four pm", "change the time", "any time", "start over", "go back", "never mind"])
def test_the_callee_cannot_change_what_the_call_is_about(vet, words):
    turn = ring(vet).say(words)
    assert turn.state == REX
    assert QUESTION in turn.say


@pytest.mark.parametrize("words", ["no, not on Tuesday", "yes, Tuesday is fine", "yes, March fifth at two thirty"])
def test_saying_the_day_back_is_only_an_answer(vet, words):
    turn = ring(vet).say(words)
    assert (turn.state, turn.done) == (REX | {"coming": words.partition(",")[0]}, True)


def test_someone_who_did_not_expect_the_call_is_told_who_calls_or_let_go(vet):
    call = ring(vet)
    assert call.say("sorry, who is this?").say == call.greeting.say
    turn = call.say("no, you've got the wrong number")
    assert (turn.say, turn.state) == ("I'm sorry to have troubled you. Goodbye.", REX)


def test_a_call_that_comes_in_never_enters_the_outgoing_frame(vet):
    call = vet.call(now=NOW, variables=REX)
    assert call.greeting.say == "Thanks for calling the vet. Which day?"
    assert call.say("reminder").frame == "Visit"
    assert talk(call, "Tuesday", "yes").done


def test_a_domain_that_only_calls_out_takes_no_calls(tmp_path):
    files = REMINDERS | {"vet.task": REMINDERS["vet.task"].partition("Frame: Visit")[0]}
    with System(make_domain(tmp_path / "vet", files)) as system:
        greeting = system.call(variables=REX).greeting
    assert (greeting.done, greeting.state) == (True, {})


def test_a_wish_not_to_be_called_is_stored_before_it_is_promised(vet, folder):
    ended = ring(vet, "+13035550111").say("yes, but please don't call me again")
    assert (ended.say, ended.done) == ("Understood. We won't call this number again. Goodbye.", True)
    goes_on = vet.call(caller="3035550112").say("take me off your list")
    assert goes_on.say == "Understood. We won't call this number again. Which day?"
    assert "can't see your number" in vet.call().say("stop calling me").say
    engine = open_store(f"sqlite:///{folder}/calls.db")
    numbers = ["(303) 555-0111", "+1 303 555 0112", "sip:3035550112@pbx", "+13035550113", "+443035550111"]
    assert [is_listed(engine, number) for number in numbers] == [True, True, True, False, False]
    engine.dispose()


WISHES = """Don't call me again|do not call this number anymore|never call here again|Stop calling me!
please stop calling
take me off your calling list|remove my number from your list|put me on the do not call list|no more calls please
I don't want any more of these calls|I told you not to call me|I don't wish to be contacted again|unsubscribe
don't you ever call me again|quit calling this number|I don't want you calling me anymore|don't call me, thanks"""
OTHERS = """don't call me before nine|call me again tomorrow|don't call me again until Monday|don't call me Bob
stop calling me sir|don't stop calling me|take me off the waiting list|I didn't get any calls|stop|no more milk
I don't want to call the doctor|remove the hotel from my list|don't call me at work|if you don't call me I'll forget"""


def test_a_wish_not_to_be_called_is_told_from_its_neighbours():
    said = {words: wants_no_calls(spoken_words(words)) for words in f"{WISHES}|{OTHERS}".replace("\n", "|").split("|")}
    assert [words for words, is_one in said.items() if is_one] == WISHES.replace("\n", "|").split("|")


def test_an_outgoing_call_can_be_typed_and_tested(folder):
    status, turns, _ = run("chat", folder, "--now", NOW, "--outgoing", "--set", "pet=Rex", "--set", "day=March 5")
    assert (status, turns[0]["asks"]) == (0, "coming")
    lines = f"Now: {NOW}\nOutgoing: pet = Rex, day = March 5, 2019\nSystem: This is the vet. ...\nYou: no\nDone: yes\n"
    (folder / "reminder.chat").write_text(lines)
    assert run("test", folder)[0] == 0
    assert run("check", folder)[0] == 0


def test_a_hand_over_gathers_what_is_known_and_no_secret(tmp_path):
    slots = "  [card]+\n    Type: digits\n    Secret: yes\n  [note]+\n    Type: message\n  [more]+\n    Type: number\n"
    folder = make_domain(tmp_path / "vet", REMINDERS | {"vet.task": REMINDERS["vet.task"] + slots})
    with System(folder) as system:
        call = system.call(now=NOW)
        talk(call, "Tuesday", "4321", "I gave you 4321")
        turn = call._request("typed_turn", {"text": "operator"})["turn"]
    assert turn["collected"] == {"day": "2019-03-05", "note": "I gave you ****"}
    assert turn["briefing"] == "Day: Tuesday, March fifth. Note: I gave you ****."


def test_an_outgoing_call_is_replayed_and_becomes_a_test(tmp_path):
    folder, db = make_domain(tmp_path / "vet", REMINDERS), f"sqlite:///{tmp_path}/calls.db"
    with System(folder, db=db) as system, ring(system) as call:
        call.say("yes")
    assert run("replay", folder, call.id, "--db", db, "--save-test", folder / "logged.chat")[0] == 0
    assert (
        "Outgoing: pet = Rex, day = 2019-03-05, time = 14:30\nSystem: This is" in (folder / "logged.chat").read_text()
    )
