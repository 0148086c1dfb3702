"""Counts, extremes and paging where a query has more rows than are sent at once."""

import pytest
from support import make_domain, talk

import hubbub
from servers.backend import server as backend

PRICES = [1000 - number for number in range(250)]
STORE = {
    "store.task": """\
Table: lamps "lamps.csv"
Frame: Lamps
  Prompt: "What colour?"
  Query: "select name as label, price, case colour when 'blue' then hex(zeroblob(15000)) end as story
          from lamps where $[where] order by price desc"
  Page: 5
  Less: price "cheaper" "cheapest"
  More: price "dearer" "dearest"
  [colour]
    Sql: "colour = '!'"
""",
    "store.gra": "[Colour]\n\t(red)\n\t(green)\n\t(blue)\n;\n",
    "lamps.csv": "name,colour,price\n"
    + "".join(f"{colour} {price},{colour},{price}\n" for colour in ("red", "green", "blue") for price in PRICES),
    "hooks.py": "def complete(about, row):\n    return 'green' not in row['label'] or 760 <= row['price'] < 800\n",
}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = make_domain(tmp_path_factory.mktemp("store") / "store", STORE)
    with hubbub.System(folder, db=f"sqlite:///{folder}/calls.db") as system:
        yield system


def prices(turn):
    return [row["price"] for row in turn.results]


@pytest.mark.parametrize("colour", ["red", "blue"])
def test_the_count_and_the_extreme_are_of_all_rows(store, colour):
    with store.call() as call:
        assert "two hundred fifty matches" in call.say(colour).say
        assert prices(call.say("the cheapest")) == [751]
        assert prices(call.say("dearer")) == [752, 753, 754, 755, 756]


def test_every_row_is_read_before_there_are_no_others(store):
    with store.call() as call:
        turns = [call.say("red"), *(call.say("more") for _ in range(49))]
        assert [price for turn in turns for price in prices(turn)] == PRICES
        assert not any("no others" in turn.say or "I found" in turn.say for turn in turns[1:])
        assert "no others" in call.say("more").say


def test_rows_that_a_hook_drops_hide_no_others(store):
    with store.call() as call:
        assert "forty matches" in call.say("green").say
        assert prices(talk(call, "the cheapest")) == [760]


def test_rows_past_counting_are_owned_up_to(tmp_path, monkeypatch):
    monkeypatch.setattr(backend, "MAX_COUNTED", 10)
    server = backend.Backend(str(make_domain(tmp_path / "store", STORE)), f"sqlite:///{tmp_path}/calls.db")
    query = {"sql": "select name as label, price from lamps", "parameters": {}, "place": "", "about": "Lamps"}
    result = server.loop.run_until_complete(server.select(query)).result
    server.close()
    assert (result["total"], result["cut_short"]) == (10, True)
