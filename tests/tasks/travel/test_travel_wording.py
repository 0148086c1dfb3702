"""How people word things, through the travel grammar and the library. The sentences are made up."""

from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from slot_values import resolve

from servers.dialogue.caller_turn import descendants
from servers.english.numbers import MONTHS, cardinal, clock, ordinal
from servers.parser.server import Parser

FRIDAY = datetime(2019, 3, 1, 9)
TABLE = {
    "table.task": 'Frame: Table\n  Confirm: "Book it?"\n'
    + "".join(f'  [on_{kind}]+\n    Type: {kind}\n    Prompt: "Which?"\n' for kind in ("date", "time", "number")),
    "table.gra": "[request]\n\t(*a table for [Number])\n;\n",
}


@pytest.fixture(scope="module")
def travel():
    return Parser("travel")


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """A domain with only the library's dates, times and numbers."""
    folder = tmp_path_factory.mktemp("table")
    for name, text in TABLE.items():
        (folder / name).write_text(text)
    return Parser(str(folder))


def names(parser, text):
    return {concept["name"] for concept in descendants(parser.parse(text).concepts)}


def values(parser, text):
    """Each date, time and number, resolved. A date counts from the one before it."""
    found, after = [], None
    for concept in descendants(parser.parse(text).concepts):
        if concept["name"] in ("Date", "Time", "Number"):
            result = resolve(concept["name"].lower(), concept["value"].split(), FRIDAY, after)
            found.append(result.get("value", result.get("problem")))
            after = result.get("value") if concept["name"] == "Date" else after
    return found


def meaning(parser, text):
    """The value of each outermost concept, or of the place that it is."""
    concepts = parser.parse(text).concepts
    return {c["name"]: (c["children"][0] if c["name"] in ("Origin", "Destination") else c)["value"] for c in concepts}


@pytest.mark.parametrize(
    "text",
    [
        "from the 3rd to the 9th of June",
        "the 3rd through the 9th of June",
        "June 3-9",
        "June 3 – 9, please",
        "3-9 June",
        "June 3rd to 9th",
        "Jun 3 to Jun 9",
        "6/3-6/9",
        "between the third and the ninth of june",
        "june third until the ninth",
        "June 3rd for six nights",
    ],
)
def test_a_range_stays_two_dates(travel, table, text):
    assert values(travel, text) == values(table, text) == ["2019-06-03", "2019-06-09"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("from the 3rd to the 9th", ["2019-03-03", "2019-03-09"]),
        ("the 30th to the 2nd of June", ["2019-05-30", "2019-06-02"]),
        ("March 5th 2 people", ["2019-03-05", 2]),
        ("March 5 20 people", ["2019-03-05", 20]),
        ("for 2 March 9th", [2, "2019-03-09"]),
        ("for 2 at 5", [2, "17:00"]),
        ("table for 7 tomorrow", [7, "2019-03-02"]),
        ("tomorrow, number 1920", ["2019-03-02", 1920]),
        ("at least 4", [4]),
        ("tonight at 7", ["2019-03-01", "19:00"]),
        ("this evening at 8", ["2019-03-01", "20:00"]),
        ("tomorrow evening at 7:30", ["2019-03-02", "19:30"]),
        ("evening 7:30", ["19:30"]),
        ("18:30", ["18:30"]),
        ("after 1830", ["after 18:30"]),
        ("830 am", ["08:30"]),
        ("1110 in the morning", ["11:10"]),
        ("7-9pm", ["19:00 to 21:00"]),
        ("close to 6:30 pm", ["18:30"]),
        ("early morning", ["early morning"]),
        ("good morning", []),
        ("March 21st", ["2019-03-21"]),
        ("9th", ["2019-03-09"]),
        ("on Sat", ["2019-03-02"]),
        ("in a couple of days", ["2019-03-03"]),
        ("Tuesday after next", ["2019-03-12"]),
        ("the last day of April", ["2019-04-30"]),
        ("half seven", ["07:30"]),
        ("at half six in the evening", ["18:30"]),
        ("a day earlier", ["unclear"]),
        ("wait a second", []),
        ("that's all for today", []),
    ],
)
def test_numbers_dates_and_times_are_told_apart(table, text, expected):
    assert values(table, text) == expected


@pytest.mark.parametrize("text", ["flight 1920", "flight nine thirty", "how much is it per night", "on second thought"])
def test_what_only_sounds_like_a_date_or_a_time(travel, text):
    assert not names(travel, text) & {"Date", "Time", "Number", "Digits"}


@pytest.mark.parametrize(
    ("text", "ends"),
    [("for three nights", True), ("till Friday", True), ("a week", True), ("in three days", False), ("today", False)],
)
def test_a_length_of_stay_ends_a_span(travel, text, ends):
    assert names(travel, text) == ({"Date", "Span_End"} if ends else {"Date"})


@pytest.mark.parametrize(
    ("text", "day"), [("the first flight from Boston to Reno", None), ("the first, from Boston to Reno", "2019-03-01")]
)
def test_the_first_flight_is_no_date(trip, text, day):
    state = trip.say(text).state
    assert (state["origin"], state["destination"], state.get("depart_date")) == ("Boston", "Reno", day)


def test_a_return_is_known_across_a_place(trip):
    trip.say("from Boston on the 5th")
    state = trip.say("and home from Reno on the 9th").state
    assert (state["destination"], state["depart_date"], state["return_date"]) == ("Reno", "2019-03-05", "2019-03-09")


@pytest.mark.parametrize(
    ("answer", "texts"),
    [
        ({"Yes"}, "yup|That’ll work.|OK, thanks|Lovely, go ahead and book it|it looks just right|I'm happy with that"),
        ({"No"}, "no, that's okay|of course not|not just yet|that won't work|No, change it|you misheard"),
        (
            set(),
            "maybe|I'm not really sure|is that right?|make sure it is|no idea|no problem|if that's okay|yes and no",
        ),
        (
            set(),
            "I can't decide|I'll book it later|good afternoon|okay, what about Sunday|perhaps that works|right now",
        ),
    ],
)
def test_only_a_yes_or_a_no_is_taken_for_one(travel, table, answer, texts):
    for text in texts.split("|"):
        for parser in (travel, table):
            assert names(parser, text) & {"Yes", "No", "Not", "Cancel"} == answer, text


@pytest.mark.parametrize(
    ("text", "command"),
    [
        ("Sorry, I didn't catch that", "Repeat"),
        ("what am I supposed to say", "Help"),
        ("can we go back", "Go_Back"),
        ("start from scratch", "Restart"),
        ("what have we got so far", "Status"),
        ("hang on a sec", "Hold"),
        ("never mind", "Cancel"),
        ("oh, forget about it", "Cancel"),
        ("we're all set", "Done"),
        ("let me speak with someone", "Operator"),
        ("have a nice evening", "Goodbye"),
    ],
)
def test_every_domain_has_the_commands(travel, table, text, command):
    assert names(travel, text) == names(table, text) == {command}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("No, to Boston", {"No": "no", "Destination": "Boston"}),
        ("Reno is my destination and I live in Tulsa", {"Destination": "Reno", "Origin": "Tulsa"}),
        ("out of Boise, ID into O’Hare", {"Origin": "Boise", "Destination": "ORD"}),
        ("to Reno via Denver", {"Destination": "Reno", "Stops": "one stop"}),
        ("first class, without any layovers", {"Cabin": "first", "Stops": "nonstop"}),
        ("coach for my husband and me", {"Cabin": "economy", "Passengers": "for my husband and me"}),
        ("a business trip", {}),
        ("the cheapest one way", {"Compare": "cheapest", "Trip_Type": "one way"}),
        ("for business class", {"Cabin": "business"}),
        ("is there enough room", {}),
        ("upgrade us to first class", {"Cabin": "first"}),
        ("I'd leave on the second flight", {"Choice": "second"}),
        ("the trip home should be around the 9th", {"Return_Date": "trip home should be around the ninth"}),
        ("to Reno by 5 pm", {"Destination": "Reno", "Arrive_Time": "by five p m"}),
        ("that's too pricey", {"Compare": "cheaper"}),
        ("a mid-sized one", {"Car_Size": "midsize"}),
        ("somewhere close to the airport", {"Area": "airport"}),
        ("I have to check something first", {}),
        ("no wait", {"No": "no", "Hold": "wait"}),
        ("I don't want a long wait", {"Not": "i don't want"}),
        ("I hate to ask", {}),
        ("I hate layovers", {"Stops": "nonstop"}),
        ("option 2", {"Choice": "second"}),
        ("when will the second one land", {"Question": "when does it arrive"}),
        ("are there any connections", {"Question": "how many stops"}),
    ],
)
def test_travel_wordings(travel, text, expected):
    assert meaning(travel, text) == expected


@pytest.mark.parametrize(
    ("text", "concept", "number"),
    [
        ("there are 4 of us", "Passengers", 4),
        ("two adults and one child", "Passengers", 3),
        ("for 2 adults, 2 kids and an infant", "Passengers", 5),
        ("nothing over $350", "Max_Price", 350),
        ("my budget is 90 a night", "Max_Price", 90),
        ("at about 329 dollars", "Max_Price", 329),
        ("a 4-star place", "Stars", 4),
    ],
)
def test_optional_numbers_have_their_own_concepts(travel, text, concept, number):
    assert resolve("number", meaning(travel, text)[concept].split(), FRIDAY) == {"value": number}


@pytest.mark.parametrize("text", ["two or three people", "two cups or three cups", "two boxes of six eggs", "two six"])
def test_only_counts_of_several_kinds_add_up(text):
    assert resolve("number", text.split(), FRIDAY) == {"problem": "unclear"}


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("change the departure to the 6th", (6, 9)),
        ("move my outbound flight to the 4th", (4, 9)),
        ("leave a day earlier", (4, 9)),
        ("leave two days later", (7, 9)),
        ("come back two days sooner", (5, 7)),
        ("come back a day later", (5, 10)),
    ],
)
def test_one_date_of_a_round_trip_is_moved(trip, text, days):
    trip.say("from Boston to Denver on the 5th, back on the 9th")
    state = trip.say(text).state
    assert (state["depart_date"], state["return_date"]) == tuple(f"2019-03-{day:02}" for day in days)


def test_a_corrected_length_of_stay_counts_from_the_departure(trip):
    trip.say("from Boston to Denver on the 5th, back three days later")
    assert trip.say("no, two days later").state["return_date"] == "2019-03-07"


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("be in Denver by noon", {"arrive_time": "before 12:00"}),
        ("I need a flight from Boston arriving in Denver before noon", {"arrive_time": "before 12:00"}),
        ("land in Denver on Friday at 5 pm", {"arrive_time": "17:00"}),
        ("to Denver on Friday at 5 pm", {"depart_time": "17:00"}),
    ],
)
def test_an_arrival_is_known_across_a_place(trip, text, times):
    state = trip.say(text).state
    assert state["destination"] == "Denver"
    assert {name: value for name, value in state.items() if name.endswith("_time")} == times


def test_first_is_a_cabin_only_when_that_is_asked(trip):
    assert "cabin" not in trip.say("first").state
    trip.say("from Boston to Denver on the 5th")
    trip.say("change the cabin")
    state = trip.say("first").state
    assert (state["cabin"], state["depart_date"]) == ("first", "2019-03-05")


@pytest.mark.parametrize("text", ["I hate Delta", "I never fly Delta", "I can't stand Delta", "I hate flying on Delta"])
def test_a_dislike_is_no_wish(trip, text):
    assert "airline" not in trip.say(f"from Boston to Denver, {text}").state
    assert trip.say("on Delta").state["airline"] == "Delta"
    assert "airline" not in trip.say(text).state


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    day=st.dates(date(2019, 3, 2), date(2019, 3, 1) + timedelta(days=360)),
    time=st.times(),
    people=st.integers(2, 9),
    written_day=st.sampled_from(["{0:%B} {0.day}", "{0:%b}. {0.day}", "{0.day} {0:%B}", "{0:%m/%d}", "{0:%Y-%m-%d}"]),
    written_time=st.sampled_from(["{:%I:%M %p}", "{:%I.%M%p}", "{:%H:%M}"]),
    case=st.sampled_from([str, str.upper, str.lower]),
    quote=st.sampled_from("'’ʼ"),
    stop=st.sampled_from(["", ",", ";", " —", "…"]),
)
def test_typed_input_means_the_same_as_spoken(travel, day, time, people, written_day, written_time, case, quote, stop):
    typed = f"I{quote}m going to “São Paulo”{stop} on {written_day.format(day)}{stop} at {written_time.format(time)}"
    typed = case(f"{typed}{stop} for {people} people!")
    spoken = f"i'm going to sao paulo on {MONTHS[day.month - 1]} {ordinal(day.day)} at {clock(time.hour, time.minute)}"
    spoken += f" for {cardinal(people)} people"
    assert values(travel, typed) == values(travel, spoken) == [day.isoformat(), f"{time:%H:%M}"]
    assert meaning(travel, typed).keys() == {"Destination", "Date", "Time", "Passengers"}
    assert all(meaning(travel, typed)[name] == meaning(travel, spoken)[name] for name in ("Destination", "Passengers"))
