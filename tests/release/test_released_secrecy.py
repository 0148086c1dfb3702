"""A PIN reaches neither the database nor standard error, by any way in.

The call log censors frames by their programs' names, so a rename that it misses fails here. The caller is synthesized.
"""

import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from release.live_calls import Phone, select, serving
from release.stored_outputs import console_outputs
from support import run

import hubbub

LOCKER = Path(__file__).with_name("locker")
DIGITS = "zero one two three four five six seven eight nine".split()
PIN = "73958264"
PIN_WORDS = [DIGITS[int(digit)] for digit in PIN]
SPOKEN_PIN = " ".join(PIN_WORDS)
ORDER = "a large locker please"


def leaks(content: bytes, shortest_part=1):
    """Where the PIN stands in digits or words. A part counts too, since each key and pause makes a draft."""
    patterns = [PIN, r"\W{1,4}".join(PIN)]
    patterns += [rf"""["']{PIN[:length]}["']""" for length in range(shortest_part, len(PIN))]
    patterns += [r"\W+".join(PIN_WORDS[at : at + 3]) for at in range(len(PIN) - 2)]
    found = re.finditer("|".join(patterns).encode(), content, re.IGNORECASE)
    return [content[max(match.start() - 80, 0) : match.end()] for match in found]


def leaks_in_database(database):
    """Searches the files, with their free pages and any write-ahead log, and the rows, which may span pages."""
    # Compressed sound may have a digit or two between quotes by chance.
    files = database.parent.glob(f"{database.name}*")
    found = [leak for file in files for leak in leaks(file.read_bytes(), shortest_part=4)]
    for (table,) in select(database, "select name from sqlite_master where type = 'table'"):
        cells = [cell for row in select(database, f'select * from "{table}"') for cell in row]
        found += leaks(repr([cell for cell in cells if not isinstance(cell, bytes)]).encode())
    return found


def sizes_opened_by_the_pin(database):
    sizes = []
    with hubbub.System(LOCKER, db=f"sqlite:///{database}") as system:
        for reference, size in select(database, "select reference, content ->> '$.state.size' from hubbub_records"):
            with system.call() as call:
                call.say("find my booking")
                call.say(reference)
                if call.say(PIN).act == "found":
                    sizes.append(size)
    return sorted(sizes)


@pytest.fixture(scope="module")
def live(tmp_path_factory, caller):
    """Two live calls: one that is all spoken, whose PIN is read back, and one that is all keyed."""
    database = tmp_path_factory.mktemp("live") / "calls.db"
    order, pin, yes = (caller(text, "rms") for text in (ORDER, SPOKEN_PIN, "yes"))
    with serving(LOCKER, database, "--log-level", "debug") as server:
        with Phone(server, database) as phone:
            phone.until_prompt_ends(1)
            phone.say(order)
            phone.until_prompt_ends(2)
            phone.say(pin)
            phone.until_prompt_ends(3)
            phone.say(yes)
            phone.until_goodbye()
        with Phone(server, database) as phone:
            phone.until_prompt_ends(1)
            phone.press("1")
            phone.until_prompt_ends(2)
            phone.press(PIN + "#")
            phone.until_goodbye()
    assert select(database, "select count(*) from hubbub_pins") == [(2,)]
    return SimpleNamespace(database=database, errors=server.errors, pin=pin)


@pytest.mark.parametrize("text", [PIN, '{"keys":"7"}', "7, 3, 9, 5, 8, 2, 6, 4", '["Two","six","four"]'])
def test_the_search_finds_a_pin_however_it_is_written(text):
    assert leaks(text.encode())


@pytest.mark.realtime
def test_a_live_pin_is_nowhere_in_the_database(live):
    assert leaks_in_database(live.database) == []
    assert select(live.database, "select 1 from hubbub_frames where content like ?", f"%{ORDER}%")


@pytest.mark.realtime
def test_a_live_pin_is_not_on_standard_error(live):
    assert live.errors
    assert leaks(live.errors.encode()) == []


@pytest.mark.realtime
def test_the_stored_sound_has_the_order_and_none_of_the_pin(live, tmp_path):
    stored = []
    for number, (audio,) in enumerate(select(live.database, "select audio from hubbub_sounds")):
        stored.append(tmp_path / f"{number}.flac")
        stored[-1].write_bytes(audio)
    sentences = tmp_path / "sentences.txt"
    sentences.write_text(f"{ORDER}\n{SPOKEN_PIN}\n")
    status, hearings, errors = run("listen", "--sentences", sentences, live.pin, *stored)
    assert status == 0, errors
    # The first is the caller's own file, which shows that this listener would hear a PIN.
    assert [hearing["text"] for hearing in hearings] == [SPOKEN_PIN, ORDER]


@pytest.mark.realtime
def test_the_console_shows_each_live_turn_and_withholds_those_with_the_pin(live):
    shown = console_outputs(live.database)
    assert leaks(repr(shown).encode()) == []
    calls = [call for call in shown["calls"]["calls"] if call["channel"] == "audiosocket"]
    keyed, spoken = (shown[f"calls/{call['id']}"]["turns"][1:] for call in calls)
    assert [(turn["source"], turn["withheld"]) for turn in keyed] == [("keys", False), ("keys", True)]
    assert [(turn["source"], turn["withheld"]) for turn in spoken] == [("speech", False), *[("speech", True)] * 2]
    assert spoken[0]["rivals"][0]["text"] == ORDER


@pytest.mark.realtime
def test_both_live_pins_were_taken_whole(live):
    assert sizes_opened_by_the_pin(live.database) == ["large", "small"]


def test_a_typed_or_recorded_pin_is_taken_and_leaves_no_trace(tmp_path, caller, capfd):
    database = tmp_path / "calls.db"
    with hubbub.System(LOCKER, hearing=True, db=f"sqlite:///{database}") as system:
        with system.call() as call:
            assert call.say("small").asks == "pin"
            assert call.say(PIN).done
        with system.call() as call:
            assert call.play(caller(ORDER, "rms")).asks == "pin"
            assert call.play(caller(SPOKEN_PIN, "rms")).act == "confirm"
            assert call.say("yes").done
    assert sizes_opened_by_the_pin(database) == ["large", "small"]
    assert leaks_in_database(database) == []
    assert leaks(capfd.readouterr().err.encode()) == []
    assert select(database, "select count(*) from hubbub_sounds") == [(1,)]
