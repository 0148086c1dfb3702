"""Hours, the line's facts and hand-overs, in typed calls."""

import pytest

import hubbub
from hubbub.authoring.checks.domain import check_domain

OPEN, CLOSED, CHRISTMAS = "2030-03-04T10:00", "2030-03-09T18:30", "2030-12-25T10:00"
TASK = """
Zone: "America/Denver"
Hours: "Mon-Fri 8:00-17:00" "Sat 9:00-12:00"
Holidays: US-CO "Dec 24"
Hand_Over: "555 0199" if [guests] > 50 anytime
Hand_Over: "555 0100" else Message

Frame: Booking
  Save: booking
  [guests]+
    Type: number
    Prompt: "How many guests?"
  [day]+
    Type: date
    Default: "today" if $[open] and $[time] < 9:00
    Prompt: "Which day? We close $[closes]$(, and you are on $[caller])$(, $[who])."
  [callback]+
    Type: phone
    When: $[closed]
    Prompt: "Which number can we call?"
  [pin]+
    Type: pin
    Prompt: "Choose a PIN."

Frame: Billing
  Called: "billing"
  Hand_Over: "555 0111"
  Transfer: yes
  [account]+
    Type: digits
    Prompt: "Which account?"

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
TEMPLATES = """
{% macro greet() %}
  Good {{ "morning" if now.hour < 12 else "evening" }}, it is {{ now.weekday }} {{ now[:4] }}.
  {% if closed %} Back {{ variables.opens }}, hour {{ opens.hour }}. {% endif %}
{% endmacro %}
"""


def write(folder, task):
    (folder / "desk.task").write_text(task)
    return folder


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    folder = write(tmp_path_factory.mktemp("desk"), TASK)
    (folder / "desk.j2").write_text(TEMPLATES)
    with hubbub.System(folder, db=f"sqlite:///{folder}/calls.db") as running:
        yield running


def talk(system, now, *lines, **facts):
    with system.call(now=now, **facts) as call:
        return [call.greeting, *map(call.say, lines)]


def test_templates_know_the_hours_in_the_business_zone(system):
    assert talk(system, "2030-03-04T17:00+00:00")[0].say == "Good morning, it is Monday 2030. How many guests?"
    assert "Good evening, it is Saturday 2030. Back on Monday at eight" in talk(system, CLOSED)[0].say
    assert "hour 8" in talk(system, CLOSED)[0].say


def test_strings_know_the_hours_the_caller_and_the_variables(system):
    said = talk(system, OPEN, "two", caller="+13035550142", variables={"who": "Ada"})[-1].say
    assert "We close today at five" in said
    assert "three" in said.split("you are on")[1]
    assert said.endswith("Ada.")
    assert "you are on" not in talk(system, OPEN, "two", caller="anonymous")[-1].say


def test_slots_and_defaults_depend_on_the_hours(system):
    assert talk(system, OPEN, "two", "tomorrow")[-1].asks == "pin"
    assert talk(system, CLOSED, "two", "tomorrow")[-1].asks == "callback"
    assert talk(system, "2030-03-04T08:30", "two")[-1].state["day"] == "2030-03-04"


@pytest.mark.parametrize(
    ("now", "lines", "number"),
    [
        (OPEN, ["operator"], "555 0100"),
        (OPEN, ["billing", "operator"], "555 0111"),
        (OPEN, ["billing", "1 2 3 4"], "555 0111"),
        (OPEN, ["sixty", "operator"], "555 0199"),
        (CLOSED, ["sixty", "operator"], "555 0199"),
        (OPEN, ["blah"] * 7, "555 0100"),
    ],
)
def test_the_number_depends_on_the_frame_and_the_slots(system, now, lines, number):
    turns = talk(system, now, *lines)
    assert [(turn.done, turn.hand_over) for turn in turns[-2:]] == [(False, None), (True, number)]


WRONG_PINS = ["lookup", *["1 2 3 4 5 6", "9 9 9 9"] * 3]


@pytest.mark.parametrize("lines", [["operator"], ["blah"] * 7, WRONG_PINS, ["billing", "1 2 3 4"]])
def test_no_way_leads_to_a_closed_office(system, lines):
    *turns, offered, left = talk(system, CHRISTMAS, *lines, "please call me about the party")
    assert "we are closed for Christmas Day. We open again tomorrow at eight" in offered.say
    assert offered.asks == "note"
    assert "That is saved" in left.say
    assert left.done
    assert not any(turn.hand_over for turn in (*turns, offered, left))


def test_a_booking_that_was_begun_is_not_lost_to_the_message(system):
    turn = talk(system, CLOSED, "two", "operator", "please call me about the party")[-1]
    assert (turn.asks, turn.state) == ("day", {"guests": 2})


def test_a_fallback_earns_no_more_tries_at_a_pin(system):
    turn = talk(system, CLOSED, *WRONG_PINS, "start over", "lookup")[-1]
    assert "too many wrong tries" in turn.say
    assert (turn.done, turn.hand_over) == (True, None)


ORDER = 'Frame: Order\n[cups]+\nType: number\nPrompt: "How many?"\n'


def test_one_plain_line_serves_the_domain_wherever_it_stands(tmp_path):
    with hubbub.System(write(tmp_path, f'{ORDER}Frame: Other\n[day]\nType: date\nHand_Over: "555 0100"')) as system:
        assert talk(system, CLOSED, "operator")[-1].hand_over == "555 0100"
        assert talk(system, CLOSED, "two")[-1].hand_over is None


def test_lines_at_the_end_of_the_file_serve_the_domain(tmp_path):
    message = TASK[TASK.index("Frame: Message") :]
    with hubbub.System(write(tmp_path, f'{ORDER}{message}Hours: "Mon 8-17"\nHand_Over: "555" else Message')) as system:
        assert talk(system, OPEN, "operator")[-1].hand_over == "555"
        assert talk(system, CLOSED, "operator")[-1].asks == "note"


def test_hooks_are_given_the_hours(tmp_path):
    (tmp_path / "hooks.py").write_text(
        "def openings(call):\n"
        "    return [{'value': f'{call.hours.next_open(call.now):%a %H} {call.zone}'}]\n"
        "def book(action):\n"
        "    return {'open': f'{action.hours.is_open(action.now)} {action.zone}'}\n"
    )
    task = 'Zone: "UTC"\nHours: "Mon 8-17"\nFrame: Visit\nSend: book\n[start]+\nOptions: openings'
    with hubbub.System(write(tmp_path, task)) as system:
        offered, booked = talk(system, CLOSED, "yes")
    assert offered.results == [{"value": "Mon 08 UTC"}]
    assert booked.saved["result"] == {"open": "False UTC"}


def test_with_no_fallback_a_closed_line_goes_on_or_ends(tmp_path):
    with hubbub.System(write(tmp_path, f'Hours: Mon-Fri 9am-5pm\nHand_Over: "555 0100"\n{ORDER}')) as system:
        asked, stuck = talk(system, CLOSED, "operator")[-1], talk(system, CLOSED, *["blah"] * 7)[-1]
    assert (asked.asks, asked.hand_over, stuck.done, stuck.hand_over) == ("cups", None, True, None)
    assert "we are closed right now" in asked.say


def test_of_two_plain_numbers_the_later_counts_and_the_other_is_warned_of(tmp_path):
    folder = write(tmp_path, f'Hand_Over: "555 1"\nHand_Over: "555 2"\n{ORDER}')
    with hubbub.System(folder) as system:
        assert talk(system, OPEN, "operator")[-1].hand_over == "555 2"
    assert any("555 1 is never called" in finding.message for finding in check_domain(str(folder), None, None))


def test_frames_that_pass_to_each_other_come_to_an_end(tmp_path):
    task = f"{ORDER}Transfer: if [cups] > 8\nHand_Over: A\nFrame: A\nTransfer: yes\nHand_Over: B\n"
    with hubbub.System(write(tmp_path, f"{task}Frame: B\nTransfer: yes\nHand_Over: A")) as system:
        few, many = talk(system, OPEN, "two")[-1], talk(system, OPEN, "nine")[-1]
    assert (few.say, many.done) == ("Thank you. Goodbye.", True)
    assert "nobody to put you through to" in many.say


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('Hand_Over: "555 1"\nHand_Over: "555 2" if [cups] > 2', ":2: 555 2 is never reached: the Hand_Over: to 555 1"),
        ('Hand_Over: "555 1" if $[open] else Mesage', ":1: there is no frame Mesage"),
        ('Hand_Over: "555 1" if [cupz] > 2', "no slot .cupz.; did you mean .cups."),
        ('Hand_Over: "555 1" if open', "expected a condition"),
        ('Zone: "Denver"', "did you mean America/Denver"),
        ('Hours: "Mon-Fri 9-5"', ":1: 9-5 is unclear"),
        ("Holidays: US-XX", "US has no region XX"),
    ],
)
def test_a_mistake_is_named(tmp_path, lines, cause):
    with pytest.raises(hubbub.HubbubError, match=cause):
        hubbub.System(write(tmp_path, f"{lines}\n{ORDER}"))
