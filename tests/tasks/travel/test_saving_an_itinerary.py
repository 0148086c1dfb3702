"""The end of a booking: asking to save, questions at the read-back, the PIN, and hanging up."""

import pytest
from release.live_calls import Page, select, serving
from support import eventually, run, talk

import hubbub

REQUEST = "from Boston to Denver tomorrow"
CHOSEN = (REQUEST + " one way", "the first one")
AGREED = (*CHOSEN, "no", "yes")
RECORDS = "select count(*) from hubbub_records"


@pytest.fixture(scope="module")
def count_saves(tmp_path_factory):
    """Gives how many records a call leaves that ends after these lines."""
    database = tmp_path_factory.mktemp("saves") / "calls.db"
    with hubbub.System("travel", db=f"sqlite:///{database}") as system:

        def count(*lines):
            with system.call(now="2030-05-14T10:40") as call:
                talk(call, *lines)
            return select(database, f"{RECORDS} where call_id = '{call.id}'")[0][0]

        yield count


@pytest.mark.parametrize(
    "after", [(), ("hold on",), ("banana",), ("1234",), ("no pin",), ("no, just save it",), ("goodbye",)]
)
def test_a_yes_saves_once_however_the_call_ends(count_saves, after):
    assert count_saves(*AGREED, *after) == 1


@pytest.mark.parametrize(
    "after", ["don't save it", "cancel that", "wait, that's wrong", "actually make it Saturday", "start over"]
)
def test_a_yes_that_was_taken_back_is_not_saved_at_hanging_up(count_saves, after):
    assert count_saves(*AGREED, after) == 0


def test_hanging_up_at_the_read_back_saves_nothing(count_saves):
    assert count_saves(*CHOSEN, "save it") == 0


def test_a_new_call_and_the_end_of_input_both_keep_a_yes(tmp_path):
    run("chat", "travel", "--db", f"sqlite:///{tmp_path}/calls.db", stdin="\n".join([*AGREED, "/new", *AGREED]))
    assert select(tmp_path / "calls.db", RECORDS) == [(2,)]
    calls = run("metrics", "--db", f"sqlite:///{tmp_path}/calls.db")[1]
    assert [call["task_completion"] for call in calls] == [1, 1]


@pytest.mark.full
@pytest.mark.realtime
def test_a_live_line_that_drops_at_the_pin_keeps_its_yes(tmp_path):
    with serving("travel", tmp_path / "calls.db") as server:
        with Page(server) as page:
            turn = page.next("turn")
            for line in AGREED:
                page.send("text", text=line)
                turn = page.next("turn")
            assert "PIN" in turn["say"]
        eventually(lambda: select(tmp_path / "calls.db", RECORDS) == [(1,)])


@pytest.mark.parametrize("words", ["save it", "please save my itinerary", "yes, save that", "book it"])
def test_asking_to_save_leads_to_the_read_back_and_answers_it(trip, words):
    assert talk(trip, *CHOSEN, words).say.endswith("Shall I save this itinerary?")
    assert trip.say(words).asks == "pin"


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        ("how long is it", " takes "),
        ("yes, what does it cost", " dollars. The total"),
        ("is there wifi", "I don't have"),
    ],
)
def test_a_question_is_answered_and_the_read_back_resumes(trip, question, answer):
    turn = talk(trip, *CHOSEN, "no", question)
    assert (answer in turn.say, turn.act, turn.asks) == (True, "confirm", None)
    assert trip.say("yes").asks == "pin"


@pytest.mark.parametrize(
    "lines",
    [
        (REQUEST, "the first one", "I need a return flight"),
        (REQUEST, "the first one", "I believe so"),
        ("I need a return flight " + REQUEST, "the first one"),
    ],
)
def test_a_return_flight_makes_a_round_trip(trip, lines):
    assert talk(trip, *lines).asks == "return_date"


@pytest.mark.parametrize("answer", ["I don't want a return flight", "not a round trip"])
def test_a_denied_return_flight_makes_it_one_way(trip, answer):
    assert talk(trip, REQUEST, "the first one", answer).state["trip_type"] == "one way"


@pytest.mark.parametrize(
    ("answer", "chooses"),
    [
        ("spot on", True),
        ("sounds good, I also need a hotel", True),
        ("yes, and does it have wifi", True),
        ("I guess so", True),
        ("I doubt that works", False),
        ("yeah I don't know", False),
        ("yes if there is wifi", False),
    ],
)
def test_an_offer_takes_a_yes_beside_a_request_but_not_beside_a_doubt(trip, answer, chooses):
    assert ("outbound" in talk(trip, REQUEST, "the cheapest", answer).state) == chooses


def test_cancelling_a_draft_never_suggests_that_a_saved_booking_is_gone(trip):
    assert "I haven't cancelled anything" in talk(trip, REQUEST, "cancel my flight").say


def test_a_saved_itinerary_is_changed_and_then_cancelled(tmp_path):
    with hubbub.System("travel", db=f"sqlite:///{tmp_path}/calls.db") as system:

        def last(*lines):
            with system.call(now="2030-05-14T10:40") as call:
                return talk(call, *lines)

        reference = last(*AGREED, "4 3 2 1").saved["reference"]
        assert "don't match" in last("cancel my itinerary", reference, "9 9 9 9").say
        moved = last("move my flight to Friday", reference, "4 3 2 1", "the first one", "yes")
        assert moved.saved["reference"] == reference and moved.state["depart_date"] == "2030-05-17"
        added = last("change my itinerary", reference, "4 3 2 1", "I need a hotel")
        assert added.frame == "Hotel"
        found = last("find my itinerary", reference, "4 3 2 1", "cancel it")
        assert "Friday" in found.say and found.say.endswith("Shall I cancel it?")
        assert "is cancelled" in last("cancel my itinerary", reference, "4 3 2 1", "yes").say
        assert "don't match" in last("find my itinerary", reference, "4 3 2 1").say
