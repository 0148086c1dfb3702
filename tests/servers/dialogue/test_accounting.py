"""What the words around a value do to it, typed through the hub. The sentences are model-written."""

from datetime import datetime

import pytest
from support import make_domain, talk

import hubbub

TUESDAY = datetime(2030, 5, 14, 10, 40)
ROUTE = "from Boston to Denver"
TRIP = f"{ROUTE} on Friday"
FRIDAY, SATURDAY, MONDAY = "2030-05-17", "2030-05-18", "2030-05-20"

# Every place is closed on Mondays.
DINING = {
    "dining.task": """\
Table: places "places.csv"
List: [Cuisine] "select distinct cuisine from places"
List: [Area] "select distinct area from places"

Frame: Table
  Confirm: "[place] on [day], is that right?"
  Save: table
  [cuisine]
    Sql: "cuisine = '!'"
  [area]
  [rating]
    Type: number
    Sql: "rating = !"
  [people]+
    Type: number
    Prompt: "For how many?"
  [day]+
    Type: date
    Prompt: "What day?"
  [time]+
    Type: time
    Prompt: "What time?"
  [place]+
    Options: "select name as value, name as label from places where $[where] $(and area = [area])
              and strftime('%w', [day]) != '1' and [people] <= seats and [time] is not null"
""",
    "dining.gra": "[Rating]\n\t([Number] stars)\n;\n",
    "places.csv": """\
name,cuisine,area,seats,rating
Golden Wok,Chinese,Soho,8,3
Luigi's Table,Italian,Soho,6,4
Blue Elephant,Thai,Camden,10,5
Corner House,,Camden,12,2
""",
}
TABLE = "for 4 on Friday at 7pm"


@pytest.fixture
def fly(travel_system):
    with travel_system.call(now=TUESDAY) as call:
        yield call


@pytest.fixture(scope="module")
def coffee_system():
    with hubbub.System("coffee") as system:
        yield system


@pytest.fixture
def order(coffee_system):
    with coffee_system.call() as call:
        yield call


@pytest.fixture(scope="module")
def dining_system(tmp_path_factory):
    with hubbub.System(make_domain(tmp_path_factory.mktemp("homes") / "dining", DINING)) as system:
        yield system


@pytest.fixture
def dine(dining_system):
    with dining_system.call(now=TUESDAY) as call:
        yield call


def relations(turn, slot):
    return [(one["relation"], one["value"]) for one in turn.constraints.get(slot, [])]


def places(turn):
    return [row["value"] for row in turn.results]


@pytest.mark.parametrize(
    "words",
    [
        "any day but Friday",
        "anytime other than Friday",
        "Friday doesn't work",
        "Friday is out",
        "Friday's no good",
        "Friday is too early",
        "Friday I can't",
        "I can't make Friday",
        "I'm not free on Friday",
        "I'm busy on Friday",
        "I'd rather not go on Friday",
        "neither Thursday nor Friday",
        "Friday and Saturday won't work",
    ],
)
def test_a_day_that_is_turned_down_is_excluded(fly, words):
    turn = talk(fly, ROUTE, words)
    assert ("not", FRIDAY) in relations(turn, "depart_date")
    assert turn.state == {"origin": "Boston", "destination": "Denver"}
    assert "ot on Friday, May seventeenth" in turn.say


@pytest.mark.parametrize(
    "words",
    [
        "I don't mind Friday",
        "why not Friday",
        "Friday if possible",
        "I don't know, maybe Friday",
        "Friday isn't bad",
        "I'm not busy on Friday",
        "Friday, for my nephew's bar mitzvah",
        "sorry, my parrot is squawking, make it Friday",
        "Monday won't work so Friday",
        "Friday instead of Monday",
        "not Monday but Friday",
        "Monday, no wait, Saturday, no, Friday",
        "I was going to say Monday but let's do Friday",
    ],
)
def test_a_day_that_is_asked_for_costs_no_question(fly, words):
    turn = talk(fly, ROUTE, words)
    assert (turn.act, turn.state) == ("present", {"origin": "Boston", "destination": "Denver", "depart_date": FRIDAY})
    assert "didn't understand" not in turn.say


@pytest.mark.parametrize(
    "words",
    [
        "Friday would be a disaster",
        "I'm not sure about Friday",
        "I work on Friday",
        "Friday is my surgery",
        "Friday, actually no",
    ],
)
def test_a_day_beside_words_that_may_turn_it_down_is_checked(fly, words):
    turn = talk(fly, ROUTE, words)
    assert (turn.act, turn.asks) == ("confirm", "depart_date")
    assert "depart_date" not in fly.say("no").state


@pytest.mark.parametrize(
    ("words", "slot", "expected"),
    [
        ("no first class", "cabin", [("not", "first")]),
        ("not Delta, United or Alaska", "airline", [("not", "Delta"), ("not", "United"), ("not", "Alaska")]),
        ("no Delta no United", "airline", [("not", "Delta"), ("not", "United")]),
        ("I refuse to fly United", "airline", [("not", "United")]),
        ("on Delta or United", "airline", [("one_of", ["Delta", "United"])]),
        ("at least $300", "max_price", [("at_least", 300)]),
        ("over 300 dollars", "max_price", [("more_than", 300)]),
        ("not less than $300", "max_price", [("at_least", 300)]),
        ("from $300 up", "max_price", [("at_least", 300)]),
        ("keep me off United", "airline", [("not", "United")]),
        ("United is a hard no", "airline", [("not", "United")]),
        ("don't show me business class", "cabin", [("not", "business")]),
    ],
)
def test_a_wish_comes_with_its_relation(fly, words, slot, expected):
    turn = fly.say(f"{TRIP}, {words}")
    assert (relations(turn, slot), slot in turn.state, turn.act) == (expected, False, "present")
    assert turn.state["depart_date"] == FRIDAY


def test_a_range_for_a_limit_fills_it_and_adds_a_floor(fly):
    turn = fly.say(f"{TRIP} between $200 and $300")
    assert (turn.state["max_price"], relations(turn, "max_price")) == (300, [("at_least", 200)])


@pytest.mark.parametrize(
    "words",
    [
        f"happy Monday! {TRIP}",
        f"how are you today I'd like to go {TRIP}",
        "my cousin in Houston recommended you. Boston to Denver on Friday",
        f"I meant to call yesterday. {TRIP}",
        f"{TRIP}, for our tenth anniversary",
        f"I'm teaching on Thursday, so {TRIP}",
        f"{TRIP}, I have to be in Denver",
    ],
)
def test_a_value_in_small_talk_is_left_out(fly, words):
    turn = fly.say(words)
    assert (turn.act, turn.state) == ("present", {"origin": "Boston", "destination": "Denver", "depart_date": FRIDAY})


def test_a_negation_falls_on_the_wish_and_not_on_the_route(fly):
    turn = fly.say(f"I don't want to fly Delta {TRIP}")
    assert (turn.act, turn.constraints) == ("present", {"airline": [{"relation": "not", "value": "Delta"}]})


def test_what_need_not_be_is_neither_wanted_nor_excluded(fly):
    turn = talk(fly, f"{TRIP}, nonstop", "it doesn't have to be nonstop")
    assert ("stops" in turn.state, turn.constraints) == (False, {})


@pytest.mark.parametrize(
    ("lines", "time"),
    [
        (["no flights before noon"], "after 12:00"),
        (["anytime past five in the afternoon"], "after 17:00"),
        (["not in the morning but in the evening"], "evening"),
        (["I can't leave before 10am"], "after 10:00"),
        (["leaving after 1pm", "before 6pm"], "13:00 to 18:00"),
    ],
)
def test_a_time_takes_its_relation_into_its_value(fly, lines, time):
    assert talk(fly, TRIP, *lines).state["depart_time"] == time


@pytest.mark.parametrize(
    ("words", "state"),
    [
        (f"{ROUTE}, sorry, Dallas", {"origin": "Boston", "destination": "Dallas"}),
        (f"{ROUTE} no Dallas", {"origin": "Boston", "destination": "Dallas"}),
        ("to Denver from Boston, I mean Austin", {"origin": "Austin", "destination": "Denver"}),
        ("from Boston to Denver, no wait, from Austin", {"origin": "Austin", "destination": "Denver"}),
        ("from Boston, sorry, to Boston", {"destination": "Boston"}),
        ("Boston, sorry, Austin to Denver", {"origin": "Austin", "destination": "Denver"}),
        ("I'm in Boston but flying out of Providence", {"origin": "Providence"}),
        ("for two, no, three people", {"passengers": 3}),
        ("to Denver, ugh, not Denver, Phoenix", {"destination": "Phoenix"}),
        ("on June 15th uh 16th", {"depart_date": "2030-06-16"}),
        ("leaving at 7 pm, no, 8", {"depart_time": "20:00"}),
        ("under 300 dollars, well let's say 400", {"max_price": 400}),
        ("from Boston to LAX, sorry, Denver", {"origin": "Boston", "destination": "Denver"}),
        ("no not correct in business class", {"cabin": "business"}),
        ("in business, oops, economy", {"cabin": "economy"}),
    ],
)
def test_a_correction_in_mid_sentence_wins(fly, words, state):
    assert fly.say(words).state == state


def test_exclusions_reach_the_query_add_up_and_are_lifted(dine):
    assert places(dine.say(f"{TABLE}, anything but Italian")) == ["Golden Wok", "Blue Elephant", "Corner House"]
    assert places(dine.say("and not in Camden")) == ["Golden Wok"]
    assert places(dine.say("Italian is fine")) == ["Golden Wok", "Luigi's Table"]
    assert "no Camden" in dine.say("where were we").say.replace("No", "no")
    assert dine.say("any area").constraints == {}


@pytest.mark.parametrize(
    ("words", "found"),
    [
        ("at least 4 stars", ["Luigi's Table", "Blue Elephant"]),
        ("more than 4 stars", ["Blue Elephant"]),
        ("no more than 3 stars", ["Golden Wok", "Corner House"]),
        ("4 stars or better", ["Luigi's Table", "Blue Elephant"]),
        ("3 to 4 stars", ["Golden Wok", "Luigi's Table"]),
        ("Thai or Chinese", ["Golden Wok", "Blue Elephant"]),
    ],
)
def test_bounds_and_alternatives_reach_the_query(dine, words, found):
    assert places(talk(dine, TABLE, words)) == found


def test_constraints_that_leave_nothing_are_given_up_aloud(dine):
    turn = talk(dine, TABLE, "not in Soho or Camden")
    assert turn.say.startswith("I found nothing that fits this: no Soho, no Camden.")
    assert (turn.constraints, len(turn.results)) == ({}, 3)


def test_going_back_takes_a_constraint_back(dine):
    assert talk(dine, TABLE, "not Thai", "go back").constraints == {}


def test_a_value_given_later_lifts_what_it_contradicts(dine):
    turn = talk(dine, TABLE, "not Thai", "Thai after all")
    assert (turn.state["cuisine"], turn.constraints) == ("Thai", {})


@pytest.mark.parametrize("words", ["skip the first one", "the first one is no good", "I don't like the Golden Wok"])
def test_a_row_that_is_turned_down_is_not_offered_again(dine, words):
    assert places(talk(dine, TABLE, words)) == ["Luigi's Table", "Blue Elephant", "Corner House"]
    assert places(dine.say("in Soho")) == ["Luigi's Table"]


def test_one_row_is_turned_down_and_another_chosen_in_one_breath(dine):
    assert talk(dine, TABLE, "not the first one, the second one").state["place"] == "Luigi's Table"


@pytest.mark.parametrize(
    "words", ["I loathe the Golden Wok", "I loathe the first one", "the first one or the second one"]
)
def test_a_doubtful_choice_is_checked(dine, words):
    turn = talk(dine, TABLE, words)
    assert (turn.act, turn.asks) == ("confirm", "place")


@pytest.mark.parametrize(("words", "expected"), [("3 or 4", ("one_of", [3, 4])), ("at least 5", ("at_least", 5))])
def test_a_slot_that_needs_one_value_is_asked_for_it(dine, words, expected):
    turn = dine.say(words)
    assert (turn.asks, turn.state, relations(turn, "people")) == ("people", {}, [expected])


def test_an_optional_slot_that_needs_one_value_is_asked_for_it(fly):
    assert fly.say(f"{TRIP} for 3 or 4 people").asks == "passengers"


def test_bare_numbers_are_the_time_that_was_asked_for(dine):
    assert relations(talk(dine, "4", "Friday", "any time but 1"), "time") == [("not", "13:00")]
    assert dine.say("2, no, 3").state == {"people": 4, "day": FRIDAY, "time": "15:00"}


def test_a_range_is_searched_day_by_day_and_is_no_value_until_a_row_is_chosen(dine):
    turn = dine.say("for 4 at 7pm next week")
    assert ("day" in turn.state, relations(turn, "day")) == (False, [("between", [MONDAY, "2030-05-26"])])
    assert "Tuesday, May twenty first" in turn.say
    assert "Wednesday, May twenty second" in talk(dine, "more", "more").say
    assert "Thursday, May twenty third" in dine.say("not Wednesday or Tuesday").say
    assert dine.say("the first one").state["day"] == "2030-05-23"


@pytest.mark.parametrize(
    ("lines", "day"),
    [
        (["Monday won't work so Wednesday"], "2030-05-22"),
        (["Friday is no good, Monday then"], MONDAY),
        (["Wednesday is out, Monday then"], MONDAY),
        (["June 10th", "no, make it Wednesday"], "2030-06-12"),
    ],
)
def test_a_weekday_that_replaces_a_day_is_the_one_near_it(dine, lines, day):
    assert talk(dine, "4", *lines).state["day"] == day


def test_a_date_that_contradicts_a_bound_lifts_it(dine):
    turn = talk(dine, "4", "after June 20th", "June 10th")
    assert (turn.state["day"], turn.constraints) == ("2030-06-10", {})


def test_a_weekday_is_sought_within_the_range(dine):
    assert talk(dine, "4", "next week", "Thursday").state["day"] == "2030-05-23"


def test_a_range_with_no_rows_is_given_up_and_the_day_asked_for(dine):
    turn = dine.say("for 4 at 7pm, after Sunday and before the 21st")
    assert (turn.asks, "day" in turn.state, "I found nothing" in turn.say) == ("day", False, True)


@pytest.mark.parametrize(
    ("words", "day"),
    [
        ("the soonest", "2030-05-14"),
        ("any day after the 20th", "2030-05-21"),
        ("not until Friday", FRIDAY),
        ("Saturday or later", SATURDAY),
        ("Monday or Saturday", SATURDAY),
    ],
)
def test_the_first_day_of_a_range_is_offered(fly, words, day):
    turn = talk(fly, ROUTE, words)
    assert ({row["date"] for row in turn.results}, "depart_date" in turn.state) == ({day}, False)


def test_a_weekday_that_contradicts_its_date_is_asked_about(dine):
    assert talk(dine, "4", "Friday May 18th").act == "clarify"
    assert dine.say("Saturday").state["day"] == SATURDAY


@pytest.mark.parametrize(("lines", "day"), [(["tonight", "1 am"], "2030-05-15"), (["in 20 minutes"], "2030-05-14")])
def test_a_time_can_settle_its_day(dine, lines, day):
    assert talk(dine, "4", *lines).state["day"] == day


@pytest.mark.parametrize(
    ("words", "unknown"),
    [("a large oat latte", "oat"), ("a large iced latte", "iced"), ("a large latte, decaf", "decaf")],
)
def test_an_unknown_word_beside_a_value_is_named_and_the_value_checked(order, words, unknown):
    turn = order.say(words)
    assert (turn.say, turn.asks) == (f"I didn't understand {unknown}. Do you want latte?", "coffeeDrink")


@pytest.mark.parametrize(("words", "unknown"), [("and a muffin", "muffin"), ("with caramel", "caramel")])
def test_a_request_of_its_own_is_named_with_no_question(order, words, unknown):
    assert (
        order.say(f"a large latte {words}").say
        == f"I didn't understand {unknown}. That's a large latte. Is that right?"
    )


@pytest.mark.parametrize(
    "words", ["I'm allergic to almond milk", "no almond milk", "I don't want any milk", "hold the milk"]
)
def test_a_value_that_is_denied_later_is_taken_out(order, words):
    turn = talk(order, "a large latte with some almond milk", words)
    assert (turn.act, turn.state) == ("confirm", {"size": "large", "coffeeDrink": "latte"})


@pytest.mark.parametrize("words", ["no cream or sugar", "neither cream nor sugar", "sugar free, and hold the cream"])
def test_a_negation_covers_a_list_of_several_slots(order, words):
    assert order.say(f"a large latte, {words}").constraints.keys() == {"milkAmount", "sugarAmount"}


def test_two_orders_in_one_breath_are_both_taken(order):
    assert order.say("a large latte and a small mocha").state == {"size": "large", "coffeeDrink": "latte"}
    assert order.say("yes").say == "Your latte is on its way. That's a small mocha. Is that right?"
    assert order.say("yes").done


def test_an_order_with_an_unknown_word_is_not_lost_beside_another(order):
    assert order.say("a large decaf latte and a small mocha").state["coffeeDrink"] == "latte"
    assert talk(order, "yes", "yes").state["coffeeDrink"] == "mocha"


@pytest.mark.parametrize("words", ["okay thanks anyway", "ok bye"])
def test_taking_leave_is_no_yes(order, words):
    assert "on its way" not in talk(order, "a large latte", words).say


def test_a_count_that_goes_on_with_an_unknown_word_is_checked(fly):
    turn = fly.say(f"{TRIP} for me and my wife and Ezekiel")
    assert (turn.act, turn.asks) == ("confirm", "passengers")


def test_cancelling_a_booking_begins_none(fly):
    turn = fly.say("cancel my flight to Denver")
    assert (turn.state, turn.frame) == ({}, "Cancel_Itinerary")


@pytest.mark.parametrize("words", ["I'm on vacation next week", "I'm away after the 20th"])
def test_a_range_in_doubt_is_not_searched(dine, words):
    turn = talk(dine, "4", words)
    assert (turn.asks, turn.constraints) == ("day", {})


@pytest.mark.parametrize("words", ["no, 5", "make it 5"])
def test_a_bare_number_corrects_the_one_just_given(dine, words):
    assert talk(dine, "4", words).state == {"people": 5}


def test_a_refusal_of_something_unknown_is_named(dine):
    assert "I didn't understand smith" in talk(dine, "4", "Friday but not Smith").say


def test_a_whole_order_is_corrected_in_mid_sentence(order):
    assert order.say("a latte, no, a small mocha").state == {"size": "small", "coffeeDrink": "mocha"}


def test_words_that_may_be_a_secret_are_not_said_back(fly):
    assert "mango" not in fly.say(f"{ROUTE} with mango, pin 4821").say


def test_a_long_turn_of_operators_is_answered(fly):
    assert fly.say("not Delta or blah, sorry, after Friday but " * 100).error is None
