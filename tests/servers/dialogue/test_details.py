"""Names, numbers and messages in a typed conversation, through the hub. The sentences are model-written."""

from datetime import datetime

import pytest
from front_desk import ANSWERS, FRONT_DESK
from support import files_in, make_domain, run, talk

import hubbub
from hub.errors import SourceError
from servers.domain.files import Domain

BANK = {
    "bank.task": """\
Table: customers "customers.csv"
List: [Customer] "select name from customers"
Frame: Visit
  [customer]+
    Prompt: "Who is calling?"
  [day]+
    Type: date
    Prompt: "What day?"
""",
    "customers.csv": "name\nJohn Smith\nTim Barker\n",
}


def calls_to(files):
    @pytest.fixture(scope="module")
    def system(tmp_path_factory):
        with hubbub.System(make_domain(tmp_path_factory.mktemp("homes") / "domain", files)) as running:
            yield running

    return system


desk_system, bank_system = calls_to(FRONT_DESK), calls_to(BANK)


@pytest.fixture
def desk(desk_system):
    with desk_system.call(now=datetime(2030, 5, 14, 10, 40)) as call:
        yield call


@pytest.fixture
def bank(bank_system):
    with bank_system.call(now=datetime(2030, 5, 14, 10, 40)) as call:
        yield call


def test_details_are_heard_unasked_after_their_cues(desk):
    turn = desk.say("Hi, this is Tom Baker, my number is 555 0199, I was born on 3/4/85, tom@example.org, for Friday")
    expected = {"name": "Tom Baker", "phone": "5550199", "born": "1985-03-04", "email": "tom@example.org"}
    assert turn.state == expected | {"day": "2030-05-17"}


@pytest.mark.parametrize("words", ["help", "yes", "go back", "tomorrow", "I don't know", "next Friday"])
def test_a_command_or_another_value_is_no_name(desk, words):
    assert "name" not in desk.say(words).state


@pytest.mark.parametrize("name", ["June", "April May", "Will Young", "Joy"])
def test_a_name_may_be_an_everyday_word(desk, name):
    assert desk.say(name).state == {"name": name}


def test_a_value_that_was_said_back_is_repaired_at_the_next_question(desk):
    turn = talk(desk, "Joan Smith", "no, with a y")
    assert (turn.state, turn.asks) == ({"name": "Joan Smyth"}, "phone")
    assert "Joan Smyth" in turn.say


def test_a_repair_at_the_read_back_finds_its_slot(desk):
    turn = talk(desk, *ANSWERS, "no, the year is 1970")
    assert (turn.act, turn.state["born"], turn.state["people"]) == ("confirm", "1970-06-11", 2)
    assert desk.say("no, four").state == turn.state | {"people": 4}


@pytest.mark.parametrize("rest", [["555", "0199"], ["555 0199"], ["303 555 0199"]])
def test_a_phone_number_may_take_several_turns(desk, rest):
    turn = talk(desk, "Joan Smith", "three oh three")
    assert (turn.say, turn.asks) == ("I have three zero three. And the rest?", "phone")
    assert "phone" not in turn.state
    assert talk(desk, *rest).state["phone"] == "+13035550199"


@pytest.mark.parametrize(
    ("before", "words", "slot", "value"),
    [
        (0, "it's not Tom Baker", "name", None),
        (0, "Tom Baker, sorry, I mean Joan Smith", "name", "Joan Smith"),
        (0, "Tom Baker, I'd like to see Sarah Jones", "name", "Tom Baker"),
        (0, "Marie Rivera May seventeenth", "name", "Marie Rivera"),
        (1, "don't call me at 303-555-0199", "phone", None),
        (1, "555 0188, uh, make that 555 0199", "phone", "5550199"),
        (2, "January 10 1945, no wait, July 27 1950", "born", "1950-07-27"),
        (3, "h f two five six six, I mean x r nine seven three one", "booking", "XR-9731"),
        (6, "change my email to ada at example dot com", "email", "ada@example.com"),
        (6, "not Joan Smith, Mary Jones", "name", "Mary Jones"),
    ],
)
def test_a_value_can_be_denied_or_taken_back_like_any_other(desk, before, words, slot, value):
    assert talk(desk, *ANSWERS[:before], words).state.get(slot) == value


def test_a_run_of_digits_that_could_be_two_dates_is_asked_about(desk):
    assert talk(desk, *ANSWERS[:2], "11968").act == "clarify"
    assert desk.say("the second one").state["born"] == "1968-11-09"


@pytest.mark.parametrize(
    "message",
    [
        "Please don't cancel it, I'm not sure about Friday; call me back, too.",
        "No, actually, my name is Tom and my number is 555 0100.",
        "Can you help me with the 3 boxes? Goodbye!",
        "tomorrow",
    ],
)
def test_a_message_is_kept_whole_and_does_nothing_else(desk, message):
    before = talk(desk, *ANSWERS[:4]).state
    turn = desk.say(message)
    assert (turn.state, turn.say) == (before | {"note": message}, "How many people?")


def test_a_bare_command_is_no_message(desk):
    assert "note" not in talk(desk, *ANSWERS[:4], "repeat that please").state


@pytest.mark.parametrize("words", ["My name is Joan Smythe", "Joan Smith", "Tom Baker", "Zbigniew Kowalczyk"])
def test_a_name_that_is_not_on_the_list_is_not_its_nearest_neighbour(bank, words):
    turn = bank.say(words)
    assert turn.state == {}
    assert f"I couldn't find {words.removeprefix('My name is ')}." in turn.say
    assert "spell it" in turn.say
    assert bank.say("j o a n s m y t h e").state == {}
    assert bank.say("John Smith").state == {"customer": "John Smith"}


def test_spelling_finds_the_name_and_the_rest_of_the_turn_is_kept(bank):
    assert bank.say("this is Tom Baker, for Friday").state == {"day": "2030-05-17"}
    assert bank.say("t i m b a r k e r").state["customer"] == "Tim Barker"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (('"@@-####"', '"[a-z]+"'), "expected a Pattern: such as"),
        (("Type: code", "Type: name"), "Pattern: needs Type: code above it"),
        (("Type: phone", "Type: phone\nCountry: Narnia"), "a code of two letters"),
    ],
)
def test_a_bad_pattern_or_country_is_reported(tmp_path, change, cause):
    with pytest.raises(SourceError, match=cause):
        Domain(make_domain(tmp_path / "desk", FRONT_DESK, task=change))


def test_the_manuals_domain_passes_its_conversation_and_simulated_callers(tmp_path):
    domain = make_domain(tmp_path / "callback", files_in("docs/reference/details.md"))
    assert (domain / "callback.chat").exists()
    for command in (["check"], ["test"], ["simulate", "--calls", "5"]):
        status, lines, errors = run(*command, domain)
        assert status == 0, (lines, errors)


def test_a_secret_that_comes_in_parts_and_is_repaired_is_neither_said_nor_logged(tmp_path):
    domain = make_domain(tmp_path / "desk", FRONT_DESK, task=("Type: phone", "Type: phone\nSecret: yes"))
    log = tmp_path / "calls.db"
    with hubbub.System(domain, db=f"sqlite:///{log}") as system, system.call() as call:
        turns = [call.say(line) for line in ("Joan Smith", "720", "555 0173", "no, it ends in 86", "June 11 1967")]
    assert [turn.say for turn in turns[1:4]] == ["And the rest?", *["What is your date of birth?"] * 2]
    logged = b"".join(path.read_bytes() for path in tmp_path.glob("calls.db*"))
    assert b"Joan Smith" in logged
    assert not [
        part for part in (b"5550173", b"555 0173", b"5550186", b"eighty six", b"seven hundred") if part in logged
    ]


@pytest.mark.parametrize(
    ("words", "name"),
    [
        ("Maria Gonzalez, M A R I A, G O N T A L E P", "Maria Gonzalez"),
        ("he as in dog he has an apple emma's in nancy i'm as in apil", "Dana"),
        ("Maiden Scott, M E G A N, S P O T T", "Megan Scott"),
        ("he has an apple he has in dog he has an apple he has in mary he has in sam", "Adams"),
        ("Tom Barker, P A R K E R", "Tom Parker"),
        ("Ann Smith, S M Y T H E", "Ann Smythe"),
    ],
)
def test_spelling_wins_unless_its_letters_were_plainly_misheard(desk, words, name):
    assert desk.say(words).state["name"] == name
