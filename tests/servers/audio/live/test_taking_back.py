"""What follows a transfer that failed, by the task's other ways to a person."""

import pytest
from clocked import Phone, clocked_system

pytestmark = pytest.mark.realtime

TASK = """
Hand_Over: "555 0100"

Frame: Booking
  Save: booking
  [guests]+
    Type: number
    Prompt: "How many guests?"
  [pin]+
    Type: pin
    Prompt: "Choose a PIN."

Frame: Billing
  Called: "billing"
  Hand_Over: "555 0111" else Message
  Transfer: yes

Frame: Sales
  Called: "sales"
  Hand_Over: "555 0122"
  Transfer: yes

Frame: Recall
  Called: "lookup"
  Find: booking
  [reference]+
    Type: digits
    Prompt: "Which reference?"
  [secret]+
    Type: pin
    Prompt: "Which PIN?"

Frame: Message
  Save: message
  [note]+
    Type: message
    Prompt: "What is your message?"
"""
SORRY = "I'm sorry, I couldn't put you through."


@pytest.fixture(scope="module")
def runtime(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    (folder / "desk.task").write_text(TASK)
    with clocked_system(str(folder), folder, hearing=False) as running:
        yield running


@pytest.fixture
def phone(runtime):
    phone = Phone(runtime)
    phone.next_turn()
    yield phone
    phone.hang_up()


def fail_transfer(phone, *lines):
    """Give the number that was tried, and the turn after."""
    for line in lines:
        phone.type(line)
    phone.until(lambda: phone.line.finished, arrives=False)
    tried = phone.line.hand_over
    assert phone.line.take_back()
    return tried, phone.next_turn()


def test_the_frame_that_stands_in_for_a_person_takes_over(phone):
    tried, turn = fail_transfer(phone, "billing")
    assert (tried, turn["say"]) == ("555 0111", f"{SORRY} What is your message?")
    assert "That is saved" in phone.type("please call me about the bill")["say"]


def test_each_number_is_tried_once(phone):
    assert [fail_transfer(phone, *lines)[0] for lines in (["sales"], [])] == ["555 0122", "555 0100"]
    assert phone.turns[-1]["say"].startswith(SORRY)
    assert "hand_over" not in phone.turns[-1]


def test_a_call_that_was_stuck_gets_a_fresh_start(phone):
    assert fail_transfer(phone, *["blah"] * 7)[1]["say"] == f"{SORRY} How many guests?"
    assert phone.type("two")["asks"] == "pin"


def test_it_earns_no_more_tries_at_a_pin(phone):
    _, turn = fail_transfer(phone, "lookup", *["1 2 3 4 5 6", "9 9 9 9"] * 3)
    assert (turn["done"], turn["asks"]) == (True, None)
    assert turn["say"].startswith(SORRY)
