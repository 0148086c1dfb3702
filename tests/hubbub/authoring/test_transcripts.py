import os
import subprocess
from datetime import datetime
from pathlib import Path

import pytest
from support import HUBBUB, make_domain, run

from hub.errors import Place, SourceError
from hubbub.authoring.transcripts.matching import is_met
from hubbub.authoring.transcripts.model import Expectation
from hubbub.authoring.transcripts.reader import read_transcript
from hubbub.authoring.transcripts.references import References
from hubbub.turns import Turn


def turn(say="", **state):
    return Turn(say=say, act="prompt", asks=None, state=state, results=[], done=False)


@pytest.mark.parametrize(
    ("expected", "strictly", "loosely"),
    [
        ("that’s  TWO pears. anything else?", True, True),
        ("That's … Anything else?", True, True),
        ("... two ... pears...", True, True),
        ("Anything else?", False, True),
        ("That's two pears.", False, True),
        ("... ears ...", False, False),
        ("Anything else? That's two pears.", False, False),
        ("That's three pears. ...", False, False),
    ],
)
def test_wildcards_stand_for_whole_words(expected, strictly, loosely):
    expectation, said = Expectation(Place("", 1), "say", expected), turn("That's two pears. Anything else?")
    assert (is_met(expectation, said), is_met(expectation, said, loosely=True)) == (strictly, loosely)


def test_any_value_is_not_an_unfilled_slot():
    anything, nothing = (Expectation(Place("", 1), "state", value, "count") for value in ("...", "(none)"))
    assert [is_met(one, said) for one in (anything, nothing) for said in (turn(count=0), turn())] == [1, 0, 0, 1]


def test_a_written_reference_stands_for_the_real_one_and_no_other_number_does():
    references, said = References(), "It is nine, eight, seven, six, five, four. Or call 5550199."
    references.learn("It is one, two, three, four, five, six. Or call 5550100.", said, ["987654"])
    assert references.as_real("123456, not 5550100") == "987654, not 5550100"
    assert references.as_real("one two three four five six") == "nine eight seven six five four"
    written = references.as_written(turn(said, reference="987654"))
    assert written == turn("It is one, two, three, four, five, six. Or call 5550199.", reference="123456")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_calls_clocks_and_long_lines_are_read(tmp_path, encoding):
    text = "Now: 2019-03-01\nsystem: Café\n  here.\nYou: /new\nYou: hi\nState: a = x, y; b=2\n"
    text += "Call: late\nNow: 2020-01-01 10:00\nDone: no\nYou:   "
    (tmp_path / "a.chat").write_text(text, encoding, newline="\r\n")
    first, second, third = read_transcript(tmp_path / "a.chat")
    assert first.exchanges[0].expected[0].value == "Café here."
    assert [(one.slot, one.value) for one in second.exchanges[1].expected] == [("a", "x, y"), ("b", "2")]
    assert (second.now, third.now) == (datetime(2019, 3, 1), datetime(2020, 1, 1, 10))
    assert (third.name, len(third.exchanges)) == ("late", 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("System: a\n  Stat: b = c", ":2: expected one of .* did you mean State?"),
        ("System: a\nmore", ":2: expected one of"),
        ("System: a\nSystem: b", ":2: this turn already has its System: on line 1"),
        ("You: a", ":1: this call expects nothing"),
        ("# a", ":1: there is no conversation"),
        ("Now: 3/1/2019", ":1: expected Now:"),
        ("State: large", ":1: expected State: slot = value"),
        ("Done: maybe", ":1: expected Done: yes or no"),
        ("Audio: gone.wav", ":1: there is no file"),
        ("Format: 2", ":1: .* format 1, not 2"),
    ],
)
def test_mistakes_give_their_line(write, text, message):
    with pytest.raises(SourceError, match=f"a.chat{message}"):
        read_transcript(write("a.chat", text))


def test_a_pasted_chat_is_a_test_and_a_wrong_one_fails_at_its_line(tmp_path):
    shop = make_domain(tmp_path / "shop", j2=("That is", "{{ act.reference | spell }} is"))
    lines = "apples\n/new\nI'd like 3 apples\ntomorrow\nyes\n"
    pasted = subprocess.check_output([*HUBBUB, "chat", shop, "--now", "2019-03-01"], input=lines, text=True)
    (shop / "pasted.chat").write_text(f"Now: 2019-03-01\n{pasted}")
    (shop / "tests").mkdir()
    (shop / "tests/wrong.chat").write_text("You: apples\nSystem: Which?\nCall: b\nYou: apples\nState: count = 2\n")
    real = tmp_path / "real.db"
    url = f"sqlite:///{real}"
    status, results, _ = run("test", shop, "--db", url, env=os.environ | {"HUBBUB_DB": url})
    assert (status, real.exists()) == (1, False)
    assert [(Path(one["file"]).stem, one["line"], one.get("expected"), one.get("actual")) for one in results] == [
        ("pasted", 2, None, None),
        ("pasted", 5, None, None),
        ("wrong", 2, "Which?", "How many?"),
        ("wrong", 5, "2", "(none)"),
    ]


@pytest.mark.full
def test_spoken_turns_may_be_confirmed_but_not_misheard(tmp_path, caller):
    # The caller's voice says "piña" as the recognizer is told that "apples" sounds, so one of the two is misheard.
    same = "".join(f'Pronounce: {word} "AE1 P AH0 L Z"\n' for word in ("pina", "apples"))
    shop = make_domain(tmp_path, task=("\nFrame", f"Confirm_Below: 1\n{same}Frame"))
    (shop / "a.chat").write_text(
        "Call: synthesized\nYou: I'd like three star fruit.\nSystem: For what day?\n"
        f"Call: recorded\nAudio: {caller('star fruit')}\nSystem: How many?\nState: fruit = Star fruit\n"
        "Call: one\nYou: I'd like apples.\nAsks: count\nCall: other\nYou: I'd like piña.\nAsks: count\n"
    )
    status, results, _ = run("test", shop, "--spoken")
    assert (status, results[0]["passed"], results[1]["passed"]) == (1, True, True)
    failure = next(one for one in results if not one["passed"])
    assert failure["field"] == "state.fruit"
    assert {failure["expected"], failure["actual"]} == {"Apples", "Piña"}
