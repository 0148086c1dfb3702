"""Consent in whole conversations: what saves, what is asked again, and what a caller is told on leaving."""

import re
from pathlib import Path

import pytest

import hubbub

_SECTIONS = re.split(r"^\[(\w+)\]$", (Path(__file__).parent / "answers_to_a_read_back.txt").read_text(), flags=re.M)
ANSWERS = {
    kind: re.split(r" \| |\n", text.strip()) for kind, text in zip(_SECTIONS[1::2], _SECTIONS[2::2], strict=True)
}
READ_BACK = "That's a small latte. Is that right?"
REPLIES = {
    "yes": "Your latte is on its way.",
    "no": "What would you like to change?",
    "unsure": f"I'll go ahead only on a clear yes. You can also tell me what to change. {READ_BACK}",
    "question": f"I don't have that information. {READ_BACK}",
}


@pytest.fixture(scope="module")
def coffee():
    with hubbub.System("coffee") as system:
        yield system


def last_turn(system, *lines):
    with system.call(now="2030-05-14T10:40") as call:
        return [call.say(line) for line in lines][-1]


@pytest.mark.parametrize("kind", REPLIES)
def test_an_answer_to_the_read_back_gets_the_reply_for_its_kind(coffee, kind):
    replies = {answer: last_turn(coffee, "a small latte", answer).say for answer in ANSWERS[kind]}
    assert {answer: reply for answer, reply in replies.items() if not reply.startswith(REPLIES[kind])} == {}


def test_a_yes_beside_another_request_saves_nothing(coffee):
    assert [a for a in ANSWERS["other"] if "on its way" in last_turn(coffee, "a small latte", a).say] == []


CLINIC = """Frame: Booking
  Called: "booking"
  Confirm: "You can cancel up to a day before. Shall I book it?"
  Save: booking
  [day]+
    Type: date
    Prompt: "What day?"

Frame: Cancellation
  Confirm: "Shall I cancel your appointment?"
  Save: cancellation
  [number]+
    Type: digits
    Prompt: "What is its number?"
"""
TO_CANCEL = ("I want to cancel my appointment", "4 7 1 1")


@pytest.fixture(scope="module")
def clinic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clinic")
    (folder / "clinic.task").write_text(CLINIC)
    (folder / "clinic.gra").write_text("[Yes]\n\t(not half bad)\n\t(jawohl)\n;\n[No]\n\t(right you wish)\n;\n")
    with hubbub.System(folder / "clinic.task") as system:
        yield system


@pytest.mark.parametrize(
    "answer", ["yes, cancel it", "cancel it please", "yes cancel", "please cancel my appointment", "yep, go ahead"]
)
def test_the_questions_own_verb_said_back_is_a_yes(clinic, answer):
    assert last_turn(clinic, *TO_CANCEL, answer).say.startswith("That is saved.")


@pytest.mark.parametrize(
    "answer", ["don't cancel it", "no, cancel it", "cancel", "yes, keep it", "book it", "cancel it if that's free"]
)
def test_nothing_else_cancels(clinic, answer):
    turn = last_turn(clinic, *TO_CANCEL, answer)
    assert (turn.done, "is saved" in turn.say) == (False, False)


def test_cancel_it_is_no_yes_to_a_booking_that_only_mentions_cancelling(clinic):
    assert "this booking is not saved" in last_turn(clinic, "tomorrow", "yes, cancel it").say


@pytest.mark.parametrize(
    ("answer", "saves"),
    [("jawohl", True), ("not half bad, thanks", True), ("maybe jawohl", False), ("right you wish", False)],
)
def test_a_domains_own_yeses_and_noes_count(clinic, answer, saves):
    assert last_turn(clinic, "tomorrow", answer).say.startswith("That is saved.") == saves


def test_questions_at_the_read_back_are_no_setback(coffee):
    assert last_turn(coffee, "a small latte", *["what does it cost"] * 8).say == REPLIES["question"]


@pytest.mark.parametrize(
    ("order", "question"), [("a small latte", READ_BACK), ("a latte", "What size would you like?")]
)
def test_a_goodbye_with_unsaved_work_is_warned_of_once(coffee, order, question):
    assert last_turn(coffee, order, "goodbye").say == f"Before you go, nothing is saved yet. {question}"
    assert last_turn(coffee, order, "goodbye", "goodbye").say == "Goodbye."


def test_a_goodbye_with_nothing_to_lose_ends_the_call(coffee):
    assert last_turn(coffee, "goodbye").done


def test_a_no_after_the_warning_leads_to_a_change(coffee):
    assert last_turn(coffee, "a small latte", "bye", "no", "large", "yes").say.startswith(REPLIES["yes"])


@pytest.mark.parametrize(
    ("words", "saves"),
    [("Yep, sounds good", True), ("of course", True), ("I doubt that's right", False), ("that's almost right", False)],
)
def test_a_spoken_hedge_is_not_heard_as_a_yes(listening_coffee, caller, words, saves):
    with listening_coffee.call() as call:
        call.say("a small latte")
        assert call.play(caller(words, "rms")).say.startswith(REPLIES["yes" if saves else "unsure"])


@pytest.fixture(scope="module")
def listening_coffee():
    with hubbub.System("coffee", hearing=True) as system:
        yield system
