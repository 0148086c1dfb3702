"""Questions about the row in mind, and answers that stay with their question, in a bus line with no Tells: lines."""

import pytest
from support import make_domain, talk

import hubbub

NOW = "2030-05-14T10:40"
BUS = {
    "bus.task": """\
Table: trips "trips.csv"
List: [Route_Name] "select distinct cast(route as text) from trips"
List: [Stop] "select distinct stop from trips"
Frame: Buses
  Prompt: "How can I help?"
  Called: "bus times" "timetable"
  Query: "select 'Route ' || route || ' to ' || goes_to as label, departs, arrives, stop, fare, driver
          from trips where $[where] order by departs"
  [stop]
    Sql: "stop = '!'"
    [Stop]*
Frame: Booking
  Called: "book a seat"
  Confirm: "Shall I book it?"
  Save: seat
  [day]+
    Prompt: "What day?"
    Type: date
  [seats]+
    Prompt: "How many seats?"
    Type: number
  [trip]+
    Less: fare "cheaper" "cheapest"
    Options: "select 'Route ' || route || ' to ' || goes_to as label, departs, stop, fare from trips
              where [seats] > 0 and [day] is not null order by departs"
Frame: Lost
  Called: "lost property"
  Confirm: "Shall I report it?"
  Save: lost
  [route]+
    Prompt: "Which route?"
    [Route_Name]*
  [item]+
    Prompt: "What did you lose?"
    [Words]*
  [name]+
    Prompt: "What is your name?"
    [Words]*
""",
    "trips.csv": """\
route,goes_to,stop,departs,arrives,fare,driver
14,the Zoo,Central Park,09:05,09:40,2,Ann Lee
5,the Docks,Central Park,12:45,13:30,3,Bo Chan
22,the Airport,Central Park,13:30,14:15,7,Cy Ross
14,the Zoo,Central Park,16:00,16:35,2,Ann Lee
5,the Docks,May Street,10:00,10:30,3,Bo Chan
""",
    "bus.gra": "[Item]\n\t(i lost ...)\n;\n[Name]\n\t(you can call me ...)\n;\n",
}
UNKNOWN = "I don't have that information."
AT_ROUTE, AT_ITEM, AT_NAME = ["lost property"], ["lost property", "14"], ["lost property", "14", "a hat"]


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    folder = make_domain(tmp_path_factory.mktemp("bus") / "bus", BUS)
    with hubbub.System(folder, db=f"sqlite:///{folder}/calls.db") as system:
        yield system


@pytest.fixture
def call(system):
    with system.call(now=NOW) as call:
        yield call


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        ("who drives it", "The driver is Cy Ross."),
        ("who?", "The driver is Cy Ross."),
        ("where?", "The stop is Central Park."),
        ("which stop", "The stop is Central Park."),
        ("where does it leave from", "The stop is Central Park."),
        ("can you tell me where it is", "The stop is Central Park."),
        ("when?", "It departs at one thirty P M."),
        ("what time does it get there", "It arrives at two fifteen P M."),
        ("how much?", "The fare is seven."),
        ("what does it cost", "The fare is seven."),
        ("and the fare?", "The fare is seven."),
        ("how much is it and when does it leave", "The fare is seven. It departs at one thirty P M."),
        ("does it have wifi", UNKNOWN),
        ("which platform", UNKNOWN),
        ("how long does it take", UNKNOWN),
        ("who cleans it", UNKNOWN),
        ("how much does it weigh", UNKNOWN),
    ],
)
def test_a_question_is_about_the_row_in_mind_and_leaves_it_there(call, question, answer):
    assert talk(call, "Central Park", "the third one", question).say == f"{answer} Would you like to hear more?"
    assert call.say("who is the driver").say.startswith("The driver is Cy Ross.")


@pytest.mark.parametrize(
    ("said", "fare"),
    [("the one thirty", "seven"), ("1:30", "seven"), ("the 12:45 please", "three"), ("the four o'clock one", "two")],
)
def test_a_row_is_picked_by_when_it_begins(call, said, fare):
    assert talk(call, "Central Park", said, "how much is it").say.startswith(f"The fare is {fare}.")


def test_the_rows_after_and_before(call):
    assert talk(call, "Central Park", "what's after the 12:45").say.startswith("Route 22")
    assert call.say("what's after that").say.startswith("Route 14")
    assert call.say("and after that?").say.startswith("There is nothing later.")
    assert call.say("the one before it").results[0]["departs"] == "13:30"


def test_stopping_keeps_the_rows_in_mind(call):
    assert talk(call, "Central Park", "stop").say == "Okay. What else can I do for you?"
    assert call.say("how much is the second one").say.startswith("The fare is three.")
    assert [row["departs"] for row in call.say("more").results] == ["16:00"]


def test_options_are_asked_about_before_and_after_choosing(call):
    turn = talk(call, "book a seat", "friday", "two", "how much is the 12:45")
    assert turn.say.startswith("The fare is three.")
    assert "trip" not in turn.state
    assert talk(call, "the one thirty", "how much is it").say == "The fare is seven. Shall I book it?"


def test_a_row_chosen_for_other_values_does_not_outlast_a_comparison(call):
    assert "trip" in talk(call, "book a seat", "friday", "two", "the second one").state
    turn = call.say("the cheapest on Saturday")
    assert (turn.state["day"], "trip" in turn.state, turn.results[0]["fare"]) == ("2030-05-18", False, 2)


@pytest.mark.parametrize(
    ("before", "said", "slot", "value"),
    [
        (AT_ROUTE, "on the 14", "route", "14"),
        (AT_ROUTE, "it was on the 22", "route", "22"),
        (AT_ITEM, "my bag, left at Central Park on Friday, bye", "item", "my bag left at central park on friday bye"),
        (AT_ITEM, "a timetable", "item", "a timetable"),
        (AT_ITEM, "it's a red hat", "item", "a red hat"),
        (AT_ITEM, "my help desk pass", "item", "my help desk pass"),
        (AT_ITEM, "two tickets", "item", "two tickets"),
        (AT_NAME, "April Jones", "name", "april jones"),
        (AT_NAME, "April", "name", "april"),
        (AT_NAME, "um, my name is May Park", "name", "may park"),
        (AT_NAME, "you can call me Jane May", "name", "jane may"),
        (AT_NAME, "Bill Bye", "name", "bill bye"),
    ],
)
def test_an_answer_stays_with_its_question(call, before, said, slot, value):
    assert talk(call, *before, said).state[slot] == value


@pytest.mark.parametrize("said", ["on the 14th", "Central Park", "April Smith"])
def test_a_bare_value_of_another_frame_does_not_change_the_subject(call, said):
    assert talk(call, *AT_ROUTE, said).asks == "route"


@pytest.mark.parametrize(
    ("said", "asks"),
    [("help", "name"), ("um", "name"), ("change the route", "route"), ("actually I want to book a seat", "day")],
)
def test_a_plain_request_is_not_a_name(call, said, asks):
    turn = talk(call, *AT_NAME, said)
    assert (turn.asks, turn.state.get("name")) == (asks, None)
