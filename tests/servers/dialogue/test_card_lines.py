"""The Card: line, and what else a turn tells a screen."""

import contextlib

import pytest
from support import make_domain
from web_support import START, dial, next_event, send

from hub.errors import HubbubError
from hubbub import System
from hubbub.runtime import Runtime

INNS = {
    "inns.task": """\
Table: inns "inns.csv"

Frame: Stay
  Confirm: "Shall I book it?"
  [inn]+
    Prompt: "Which inn?"
    Options: "select id as value, name as label, price, town from inns"
    Card: label price "A night ($)" town
""",
    "inns.csv": "id,name,price,town\n6cf152a53316,The Owl,59,Ely\n7df152a53317,The Fox,69,Bath\n",
    "inns.pgm": "#include main.pgm\nSERVER: synthesizer\nRUN: never\n",
}


@pytest.mark.full
@pytest.mark.realtime
def test_a_page_is_told_the_card_of_the_rows_and_the_label_of_the_chosen_one(tmp_path):
    settings = {"speaking": True, "live": {"transports": {"web": 0}, "most": 1}}
    with contextlib.closing(Runtime(str(make_domain(tmp_path, INNS)), settings, None, None, False)) as runtime:
        address = runtime.client.request("reopen_lines", "", {})["addresses"]["web"]
        with dial(f"{address}call") as socket:
            send(socket, START)
            offered = next_event(socket, "turn")
            send(socket, {"type": "text", "text": "the second one"})
            chosen = next_event(socket, "turn")
    card = {"columns": ["label", "price", "town"], "labels": {"price": "A night ($)"}}
    assert offered["cards"] == chosen["cards"] == [card]
    assert (chosen["state"], chosen["labels"]) == ({"inn": "7df152a53317"}, {"inn": "The Fox"})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (('" town', '" twon'), r"inns.task:8: .*twon"),
        (('" town', '" "Town"'), r"inns.task:8: expected Card: heading column \"label\" column, but found 'Town'"),
        (('label price "', 'label, price "'), r"inns.task:8: expected Card: .* but found 'label,'"),
        (("  Confirm:", "  Card: label\n  Confirm:"), r"inns.task:4: this is about rows"),
    ],
)
def test_a_mistake_in_the_line_shows_at_the_start(tmp_path, change, cause):
    with pytest.raises(HubbubError, match=cause):
        System(make_domain(tmp_path, INNS, task=change))
