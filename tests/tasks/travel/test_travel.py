import json
import sqlite3
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from conftest import NOW
from support import talk

import hubbub

REQUEST = "from Boston to Denver on March 5th"


def test_a_return_trip_is_offered_chosen_and_saved(tmp_path):
    with hubbub.System("travel", db=f"sqlite:///{tmp_path}/db") as system, system.call(now=NOW) as call:
        assert "sample data" in call.greeting.say
        out = call.say(REQUEST).results[1]
        back = talk(call, "the second one", "yes", "the 9th").results[0]
        summary = talk(call, "the first flight", "that's all")
        assert (summary.act, summary.results) == ("confirm", [out, back])
        last = talk(call, "yes", "no pin")
    assert (last.act, last.done) == ("close", True)
    assert (out["origin"], out["date"], back["origin"], back["date"]) == ("BOS", "2019-03-05", "DEN", "2019-03-09")
    assert out["source"] == "sample data"
    ((kind, content),) = sqlite3.connect(tmp_path / "db").execute("select kind, content from hubbub_records")
    (saved,) = json.loads(content)["parts"]
    assert (kind, saved["state"], saved["rows"]["inbound"]) == ("itinerary", last.state, back)


@pytest.mark.parametrize(
    ("lines", "state"),
    [
        (["Boston", "Denver"], {"origin": "Boston", "destination": "Denver"}),
        (["to Denver", "Boston"], {"origin": "Boston", "destination": "Denver"}),
        (["Philly to São Paulo"], {"origin": "Philadelphia", "destination": "Sao Paulo"}),
        (["from JFK to St. Louis"], {"origin": "New York", "destination": "Saint Louis"}),
        (["Seattle Washington"], {"origin": "Seattle"}),
        (["tomorrow"], {"depart_date": "2019-03-02"}),
        (["a one way flight on the 5th"], {"depart_date": "2019-03-05", "trip_type": "one way"}),
        (["back on 3/9"], {"trip_type": "round trip", "return_date": "2019-03-09"}),
        (["from Boston to Denver", "no, Austin"], {"origin": "Boston", "destination": "Austin"}),
        (["from Boston", "start over"], {}),
        (["from Portland Texas"], {}),
        (["February 30th"], {}),
        (["leaving March 9th returning March 5th"], {"depart_date": "2019-03-09", "trip_type": "round trip"}),
    ],
)
def test_slots_are_filled_in_any_order(trip, lines, state):
    assert talk(trip, *lines).state == state


@pytest.mark.parametrize(
    ("answer", "airport"), [("Maine", "PWM"), ("the first one", "PDX"), ("to Portland, Maine", "PWM"), ("2", "PWM")]
)
def test_cities_of_one_name_are_clarified(trip, answer, airport):
    turn = trip.say("from Boston to Portland tomorrow")
    assert (turn.act, turn.asks, turn.state["destination"]) == ("clarify", "destination", "Portland")
    assert turn.say == "Do you mean Portland, Oregon, or Portland, Maine?"
    assert {row["destination"] for row in trip.say(answer).results} == {airport}


def test_a_state_that_is_also_a_city_answers_the_clarification(trip):
    assert talk(trip, "from Rochester", "New York").state == {"origin": "Rochester"}
    assert talk(trip, "start over", "from Rochester", "New Orleans").state == {"origin": "New Orleans"}


def test_a_named_airport_is_the_one_flown_from(trip):
    assert {row["origin"] for row in trip.say("from LaGuardia to Denver tomorrow").results} == {"LGA"}


def test_arrival_times_are_local(trip):
    for row in trip.say("from Boston to London on March 20th").results:  # Only Boston is on summer time.
        leaves = datetime.fromisoformat(f"{row['date']}T{row['departs']}").replace(tzinfo=ZoneInfo("America/New_York"))
        lands = datetime.fromisoformat(row["arrives"]).replace(tzinfo=ZoneInfo("Europe/London"))
        assert lands - leaves == timedelta(minutes=row["minutes"])


def test_flights_that_have_left_are_not_offered(travel_system):
    rows = travel_system.call(now=NOW.replace(hour=14)).say("from Boston to Denver today").results
    assert rows
    assert all(row["departs"] > "14:00" for row in rows)


def test_changing_the_date_drops_the_chosen_flight(trip):
    turn = talk(trip, REQUEST, "the first one", "no", "no", "no, on the 6th")
    assert (turn.act, turn.results[0]["date"]) == ("present", "2019-03-06")
    assert "outbound" not in turn.state


def test_an_airline_for_the_way_back_leaves_the_way_out(trip):
    offered = talk(trip, REQUEST + " returning on the 9th", "the first one")
    airline = offered.results[1]["airline"]
    turn = trip.say(airline)
    assert (turn.asks, turn.state["outbound"]) == ("inbound", offered.state["outbound"])
    assert {row["airline"] for row in turn.results} == {airline}


def test_a_wish_that_no_flight_meets_is_dropped_aloud(trip):
    turn = trip.say(REQUEST + " on Lufthansa")
    assert turn.say.startswith("I have no such flight on Lufthansa. I have nine flights")


def test_more_repeat_and_goodbye(trip):
    first = trip.say(REQUEST)
    assert trip.say("repeat that") == first
    assert not {row["value"] for row in trip.say("more").results} & {row["value"] for row in first.results}
    assert talk(trip, "goodbye", "goodbye").done
    assert trip.say("hello?").say == "This call has ended."


def test_calls_do_not_share_slots(travel_system):
    one, other = travel_system.call(), travel_system.call()
    one.say("from Boston")
    assert other.say("to Denver").state == {"destination": "Denver"}


@pytest.mark.parametrize(
    "answer", ["don't save it", "I'm not sure", "I don't think that's right", "yes, but wait", "yes no"]
)
def test_only_a_plain_yes_saves(trip, answer):
    turn = talk(trip, REQUEST + " one way", "the first one", "that's all", answer)
    assert (turn.done, turn.asks) == (False, None)


@pytest.mark.parametrize(
    ("correction", "changed"),
    [
        ("not Denver, Dallas", {"destination": "Dallas"}),
        ("Dallas, not Boston", {"origin": "Dallas"}),
        ("actually Saturday not Friday", {"depart_date": "2019-03-09"}),
        ("to Miami instead of Denver", {"destination": "Miami"}),
        ("not the first one", {}),
        ("not Delta", {}),
        ("to Boston", {}),
    ],
)
def test_what_is_denied_is_not_taken(trip, correction, changed):
    before = trip.say("Boston to Denver on Friday").state
    assert trip.say(correction).state == before | changed


def test_a_denial_answers_a_yes_or_no_question(trip):
    assert talk(trip, REQUEST, "the first one", "I don't need a return flight").state["trip_type"] == "one way"


def test_arrival_and_departure_windows(trip):
    arriving = trip.say(REQUEST + " arriving by 1 pm").results
    assert arriving
    assert all(row["arrives"] <= "2019-03-05T13:00" for row in arriving)
    leaving = talk(trip, "start over", REQUEST + " between 1 and 6 pm").results
    assert leaving
    assert all("13:00" <= row["departs"] <= "18:00" for row in leaving)


def test_a_slip_that_is_repaired_at_once_is_no_range(trip):
    state = talk(trip, "from Boston to Denver", "Tuesday, no, Wednesday").state
    assert (state["depart_date"], "return_date" in state) == ("2019-03-06", False)
