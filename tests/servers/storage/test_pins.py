"""Records under a PIN: the hash, the limit on attempts, and what the call log keeps."""

import re
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import NOW
from support import talk

import hubbub
from servers.storage import pins
from servers.storage.pins import Guard
from servers.storage.records import find_record, save_record


def save(store, pin="0042", caller=None, call="call"):
    return save_record(store, call, 0, "shop", "basket", {"call": call}, Guard(pin, caller) if pin else None)


def opened(store, reference, pin="0042", caller=None):
    result = find_record(store, "shop", "basket", reference, Guard(pin, caller))
    return result.get("problem") or result["content"]["call"]


def test_only_the_right_reference_and_pin_open_a_record(store):
    reference, unguarded = save(store), save(store, pin=None, call="other")
    assert opened(store, reference) == "call"
    assert [opened(store, reference, "42"), opened(store, "1"), opened(store, unguarded)] == ["wrong"] * 3
    assert [opened(store, "7" * 500), opened(store, "7\0")] == ["wrong"] * 2


@pytest.mark.parametrize("caller", ["+1" + "5" * 500, "+1555\0", "+1555\ud83d"], ids=["long", "NUL", "surrogate"])
def test_any_callers_number_is_kept_and_known_again(store, caller):
    save(store, caller=caller)
    assert [opened(store, None, pin, caller) for pin in ("0042", "1111")] == ["call", "wrong"]


def test_a_known_caller_needs_no_reference_but_a_withheld_number_does(store):
    save(store, caller="+15550100")
    save(store, caller="anonymous", call="other")
    assert [opened(store, None, caller=c) for c in ("+15550100", "+15550101", "anonymous")] == [
        "call",
        "wrong",
        "wrong",
    ]


def test_wrong_pins_lock_a_record_for_a_day_even_when_tried_at_once(store, monkeypatch):
    reference = save(store)
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda pin: opened(store, reference, str(pin)), range(1000, 1012)))
    assert answers.count("wrong") <= pins.MOST_WRONG
    while opened(store, reference, "1111") == "wrong":
        answers.append("wrong")
    assert (answers.count("wrong"), opened(store, reference)) == (pins.MOST_WRONG, "locked")
    monkeypatch.setattr(pins, "LOCKED_SECONDS", 0)
    assert opened(store, reference) == "call"


def test_equal_pins_have_different_hashes():
    one, other = pins.hash_pin("1234"), pins.hash_pin("1234")
    assert one != other
    assert pins.matches("1234", one)


def test_a_pin_is_nowhere_in_the_database_and_a_call_gets_three_tries(tmp_path):
    with hubbub.System("travel", db=f"sqlite:///{tmp_path}/db") as system:
        call = system.call(now=NOW)
        talk(call, "one way from Boston to Denver on March 5th", "the first one", "no", "yes")
        assert call.say("123").say.startswith("The PIN has four to eight digits.")
        assert call.say("eight oh double seven three nine five one").done
        (reference,) = sqlite3.connect(tmp_path / "db").execute("select reference from hubbub_records").fetchone()
        call = system.call()
        assert talk(call, "find my itinerary", reference, "80773951").act == "found"
        assert talk(call, "yes", "to Tulsa").state == {"destination": "Tulsa"}
        guesser = system.call()
        assert not talk(guesser, "find my itinerary", reference, "1111", reference, "2222", "start over").done
        assert talk(guesser, "find my itinerary", reference, "3333").done
    dump = "\n".join(sqlite3.connect(tmp_path / "db").iterdump())
    assert not re.search(r"80773951|double|nine.{1,4}five.{1,4}one|eighty million", dump)
    assert "to Tulsa" in dump
