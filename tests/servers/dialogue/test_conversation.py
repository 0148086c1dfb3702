"""The skills that every domain gets from the engine, typed through the hub."""

import pytest
from support import make_domain, run, talk

import hubbub

REQUEST = "from Boston to Denver on March 5th"
CHOSEN = REQUEST, "the first one"


@pytest.mark.parametrize("domain", ["travel", "coffee"])
def test_the_built_in_domains_pass_their_own_conversations(domain):
    status, rows, errors = run("test", domain)
    assert (status, errors) == (0, ""), rows
    assert len(rows) > 1


@pytest.mark.parametrize(
    ("lines", "state"),
    [
        (["from Boston", "no, Austin"], {"origin": "Austin"}),
        (["Boston", "Denver", "no, Austin"], {"origin": "Boston", "destination": "Austin"}),
        (["Tuesday", "not Tuesday, Wednesday"], {"depart_date": "2019-03-06"}),
        (["March 5th", "from Boston", "not Tuesday, Wednesday"], {"origin": "Boston", "depart_date": "2019-03-06"}),
        (["March 5th", "change the date", "the 7th"], {"depart_date": "2019-03-07"}),
        (
            ["from Boston to Denver", "change the departure city", "Austin"],
            {"origin": "Austin", "destination": "Denver"},
        ),
        (["from Boston to Denver", "no, from Denver to Boston"], {"origin": "Denver", "destination": "Boston"}),
        (["on Delta", "any airline"], {}),
        (["on Delta", "not Delta"], {}),
    ],
)
def test_corrections(trip, lines, state):
    assert talk(trip, *lines).state == state


@pytest.mark.parametrize(
    "lines",
    [
        ["change the date", "never mind"],
        ["change the date", "no"],
        ["change the date", "go back"],
        ["change the date", "February 30th", "never mind"],
        ["change the date", "xyzzy", "help", "never mind"],
        ["change the date", *["xyzzy"] * 5],
        ["change the flight", "more", "never mind"],
        ["something later", "never mind"],
        ["change", "nothing"],
    ],
)
def test_an_abandoned_correction_keeps_the_old_value_and_what_hangs_on_it(trip, lines):
    before = talk(trip, *CHOSEN)
    after = talk(trip, *lines)
    assert (after.state, after.asks) == (before.state, "trip_type")


@pytest.mark.parametrize("answer", ["maybe", "I'm not sure", "I don't know", "yes no", "Delta?"])
def test_what_is_neither_yes_nor_no_is_taken_for_neither(trip, answer):
    assert "trip_type" not in talk(trip, *CHOSEN, answer).state


def test_a_new_time_keeps_the_half_of_the_day(trip):
    assert talk(trip, "leaving at 7 pm", "no, at 8:15").state == {"depart_time": "20:15"}


def test_of_two_wishes_that_clash_the_newer_stands(trip):
    turn = talk(trip, REQUEST + " arriving by 10 am", "leaving in the evening")
    assert turn.say.startswith("Leaving in the evening. I have no such flight that arrives before ten A M.")


def test_thats_all_does_not_throw_away_a_trip_at_once(trip):
    assert not talk(trip, "from Boston to Denver", "that's all").done
    assert trip.say("that's all").done


def test_a_wish_can_be_dropped_at_the_read_back(trip):
    turn = talk(trip, REQUEST + " one way in business class", "the first one", "no", "any cabin")
    assert (turn.say.startswith("Okay, I've dropped the cabin."), "cabin" in turn.state) == (True, False)


@pytest.mark.parametrize("words", ["don't save it", "wait, cancel that", "never mind"])
def test_drawing_back_at_the_pin_saves_nothing(trip, words):
    turn = talk(trip, *CHOSEN, "no", "no", "yes", words)
    assert (turn.act, turn.say.startswith("Okay, nothing is saved yet.")) == ("confirm", True)


def test_a_yes_on_a_condition_is_no_yes(trip):
    assert talk(trip, *CHOSEN, "no", "no", "yes if it's refundable").act == "confirm"


def test_a_new_range_of_dates_replaces_both_ends(trip):
    state = talk(trip, REQUEST + " returning on the 9th", "no, from the 6th to the 10th").state
    assert (state["depart_date"], state["return_date"]) == ("2019-03-06", "2019-03-10")


def test_instead_corrects_the_leg_and_does_not_add_one(trip):
    state = talk(trip, *CHOSEN, "no", "actually fly to Seattle instead").state
    assert (state["origin"], state["destination"]) == ("Boston", "Seattle")


def test_a_refused_return_date_is_asked_for_at_once(trip):
    state = talk(trip, REQUEST + " returning March 3rd", "the 9th").state
    assert (state["depart_date"], state["return_date"]) == ("2019-03-05", "2019-03-09")


def test_a_part_can_be_added_at_the_read_back(trip):
    assert talk(trip, *CHOSEN, "no", "no", "no, I need a hotel too").asks == "check_out"


def test_a_question_that_cannot_be_answered_chooses_nothing(trip):
    turn = talk(trip, REQUEST, "does the second one have wifi")
    assert (turn.say.startswith("I don't have that information."), "outbound" in turn.state) == (True, False)


@pytest.mark.parametrize("lines", [["how much is the second one", "I'll take it"], ["the {}"], ["the one at {}"]])
def test_a_row_is_chosen_as_it_or_by_its_time(trip, lines):
    row = trip.say(REQUEST).results[1]
    assert talk(trip, *(line.format(row["departs"].lstrip("0")) for line in lines)).state["outbound"] == row["value"]


def test_the_flight_that_was_chosen_is_offered_again_for_a_larger_party(trip):
    chosen = talk(trip, REQUEST, "the third one").state["outbound"]
    assert [row["value"] for row in trip.say("for two people").results] == [chosen]


def test_no_hotel_is_not_a_wish_for_one(trip):
    assert talk(trip, *CHOSEN, "no", "no hotel, just a car").frame == "Car"
    assert talk(trip, "for two days", "the first one", "no hotel").act == "confirm"


def test_a_value_that_was_not_asked_for_is_acknowledged(trip):
    assert trip.say("on Tuesday").say == "On Tuesday, March fifth. Where are you flying from?"
    assert trip.say("the third option").say == "Sorry, I can't use that here. Where are you flying from?"


def test_a_no_can_come_with_a_value(trip):
    state = talk(trip, *CHOSEN, "No, in business class").state
    assert (state["trip_type"], state["cabin"]) == ("one way", "business")


@pytest.mark.parametrize(
    ("lines", "changed"),
    [
        (["from Boston to Denver", "7"], {"depart_date": "2019-03-07"}),
        (["from Boston to Denver", "for 7 people"], {"passengers": 7}),
        (["from Boston to Denver", "7 suitcases"], {}),
        (["from Boston to Denver", "March 5th, 2 people"], {"depart_date": "2019-03-05", "passengers": 2}),
        (["from Boston to Denver", "2020"], {}),
        ([REQUEST, "change the time", "7"], {"depart_time": "07:00"}),
        ([REQUEST, "change the number of passengers", "7"], {"passengers": 7}),
        ([REQUEST, "2 tickets"], {"passengers": 2}),
    ],
)
def test_a_number_is_what_was_asked_for_or_what_it_counts(trip, lines, changed):
    before = trip.say(lines[0]).state
    assert talk(trip, *lines[1:]).state == before | changed


@pytest.mark.parametrize(
    ("lines", "said", "asks"),
    [
        (["from Boston to Denver", "February 30th"], "There is no such date.", "depart_date"),
        ([*CHOSEN, "yes", "March 2nd"], "Saturday, March second is before the departure date.", "return_date"),
        (["from Boston", "to Boston"], "Boston is already the departure city.", "destination"),
        (["today at 7 am"], "That is in the past.", "depart_time"),
        (["for twelve people"], "I can take from one to nine.", "passengers"),
    ],
)
def test_what_cannot_be_is_questioned(trip, lines, said, asks):
    turn = talk(trip, *lines)
    assert (turn.say[: len(said)], turn.asks) == (said, asks)
    assert asks not in turn.state


def test_a_later_departure_questions_the_return(trip):
    turn = talk(trip, REQUEST + " returning on the 9th", "leave on the 12th")
    assert "is before the departure date" in turn.say
    assert (turn.state["depart_date"], "return_date" in turn.state) == ("2019-03-12", False)


def test_going_back_undoes_one_turn_at_a_time(trip):
    states = [trip.say(line).state for line in ("Boston", "Denver", "March 5th", "the first one")]
    talk(trip, "help", "xyzzy")
    assert [trip.say("go back").state for _ in range(4)] == [*states[-2::-1], {}]
    assert trip.say("go back").say.startswith("There is nothing to go back to.")


def test_going_back_turns_a_page_back_and_undoes_starting_over(trip):
    first = trip.say(REQUEST)
    assert talk(trip, "more", "go back").results == first.results
    assert talk(trip, "start over", "go back").state == first.state


def test_where_were_we(trip):
    assert trip.say("where were we").say == "I have nothing yet. Where are you flying from?"
    turn = talk(trip, "to Denver on Delta", "where were we")
    assert turn.say == "So far: to Denver, on Delta. Where are you flying from?"


def test_after_a_wait_okay_is_no_yes(trip):
    assert talk(trip, *CHOSEN, "hold on").act == "hold"
    turn = trip.say("okay")
    assert (turn.say, "trip_type" in turn.state) == ("Do you need a return flight?", False)


def test_asides_never_use_up_the_callers_tries(trip):
    turn = talk(trip, *["help", "repeat", "what can I say", "where were we"] * 3)
    assert (turn.done, turn.asks) == (False, "origin")


def test_recovery_escalates_and_ends(trip):
    assert [trip.say("xyzzy").say.removeprefix("Sorry, I didn't understand that. ") for _ in range(7)] == [
        "Where are you flying from?",
        "Which city are you leaving from?",
        "Which city are you leaving from? For example, say Boston or San Diego.",
        "Which city are you leaving from? Please spell it, letter by letter.",
        "Let's come back to that. Where are you flying to?",
        "Where are you flying to?",
        "I'm sorry, I can't seem to understand you today. Goodbye.",
    ]


def test_a_skipped_question_comes_back(trip):
    turn = talk(trip, *["xyzzy"] * 5, "Denver", "Tuesday")
    assert (turn.asks, "spell" in turn.say) == ("origin", True)


@pytest.mark.parametrize("letters", ["B-O-S-T-O-N", "p o s d o m", "b as in boy, o, s, t", "bravo oscar sierra tango"])
def test_a_spelled_name_is_matched_loosely_and_checked(trip, letters):
    turn = talk(trip, *["xyzzy"] * 4, letters)
    assert (turn.act, turn.state) == ("confirm", {"origin": "Boston"})


def test_a_name_spelled_unasked_must_be_exact(trip):
    assert trip.say("t u l s o").state == {}
    assert trip.say("t u l s a").state == {"origin": "Tulsa"}


def test_a_caller_is_handed_over_on_request_or_when_all_fails(tmp_path):
    with hubbub.System(make_domain(tmp_path, task=("Frame:", 'Hand_Over: "555 0100"\nFrame:'))) as system:
        for lines in (["apples", "I want to talk to a person"], ["xyzzy"] * 7):
            turn = talk(system.call(), *lines)
            assert (turn.done, turn.hand_over) == (True, "555 0100")
            assert turn.say.endswith("please call five, five, five, zero, one, zero, zero.")


def test_earlier_later_and_cheaper_are_beside_what_was_just_heard(trip):
    morning = trip.say(REQUEST + " in the morning").results
    later = trip.say("later").results
    assert min(row["departs"] for row in later) > max(row["departs"] for row in morning)
    assert max(row["price"] for row in trip.say("cheaper").results) < min(row["price"] for row in later)
    (first,) = trip.say("the earliest").results
    assert first == morning[0]
    turn = trip.say("earlier")
    assert (turn.say.startswith("There is nothing earlier."), turn.results) == (True, [first])


def test_the_cheapest_can_be_asked_for_before_there_are_rows(trip):
    (cheapest,) = talk(trip, "the cheapest flight from Boston to Denver", "March 5th").results
    assert all(row["price"] >= cheapest["price"] for row in trip.say("no").results)
    assert talk(trip, "the cheapest", "yes").state["outbound"] == cheapest["value"]


def test_a_row_is_chosen_by_its_number(trip):
    row = talk(trip, REQUEST, "more").results[1]
    assert trip.say(f"flight {row['number']}").state["outbound"] == row["value"]
