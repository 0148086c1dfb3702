"""Whole spoken calls, with every server in a process of its own. The caller is synthesized."""

import os
import signal
import sqlite3
import subprocess
import sys

import pytest
import soundfile
from conftest import NOW, ROOT
from support import disk_full, eventually, talk

import hubbub


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    return tmp_path_factory.mktemp("calls") / "calls.db"


@pytest.fixture(scope="module")
def system(database):
    with hubbub.System("travel", hearing=True, speaking=True, processes=True, db=f"sqlite:///{database}") as running:
        yield running


def test_a_whole_booking(system, database, caller, tmp_path):
    lines = {
        "I want to fly from Boston to Portland": ("clarify", "destination"),
        "Portland Maine": ("prompt", "depart_date"),
        "next Tuesday morning": ("present", "outbound"),
        "the second one": ("prompt", "trip_type"),
        "yes please": ("prompt", "return_date"),
        "March ninth in the evening": ("present", "inbound"),
        "I'll take the first one": ("add", None),
        "no that's all": ("confirm", None),
        "yes that's right": ("prompt", "pin"),
        "no thank you": ("close", None),
    }
    files = [caller(line) for line in lines]
    with system.call(now=NOW, recording=tmp_path / "call.wav") as call:
        turns = [call.play(file) for file in files]
    assert [(turn.act, turn.asks) for turn in turns] == list(lines.values())
    assert [(row["origin"], row["date"]) for row in turns[-1].results] == [("BOS", "2019-03-05"), ("PWM", "2019-03-09")]
    saved = sqlite3.connect(database).execute("select kind from hubbub_records where call_id = ?", [call.id])
    assert saved.fetchall() == [("itinerary",)]
    system_words = sum(len(turn.say.split()) for turn in (call.greeting, *turns))
    system_seconds = soundfile.info(tmp_path / "call.wav").duration - sum(soundfile.info(f).duration for f in files)
    assert 0.2 < system_seconds / system_words < 0.7
    assert len({pid for pids in system.process_ids().values() for pid in pids}) == 13


@pytest.mark.full
@pytest.mark.parametrize("server", ["parser", "dialogue", "backend", "generator", "confidence", "female"])
def test_a_call_keeps_its_slots_when_a_server_is_killed_between_turns(system, caller, server):
    with system.call(now=NOW) as call:
        call.play(caller("I am leaving from Chicago"))
        (killed,) = system.process_ids()[server]
        os.kill(killed, signal.SIGKILL)
        turn = call.play(caller("I want to fly to Denver"))
    assert (turn.error, turn.state) == (None, {"origin": "Chicago", "destination": "Denver"})
    eventually(lambda: system.process_ids().get(server, [killed]) != [killed])


@pytest.mark.full
def test_on_a_full_disk_a_caller_is_still_heard_and_has_an_apology_for_the_save(system, database, caller):
    agreeing, declining = caller("yes that's right"), caller("no thank you")
    with system.call(now=NOW) as call:
        assert talk(call, "one way from Boston to Denver tomorrow morning", "the first", "that's all").act == "confirm"
        with disk_full(system):
            assert call.play(agreeing).asks == "pin"
            refusal = call.play(declining)
        assert (refusal.act, "cannot save the itinerary" in refusal.error) == ("trouble", True)
        assert "Your itinerary is saved" in call.play(declining).say
    saved = sqlite3.connect(database).execute("select kind from hubbub_records where call_id = ?", [call.id])
    assert saved.fetchall() == [("itinerary",)]


def test_a_recording_that_cannot_be_added_to_is_reported_and_goes_on_afterwards(system, caller, tmp_path):
    origin, recording = caller("I am leaving from Chicago"), tmp_path / "call.wav"
    with system.call(now=NOW, recording=recording) as call:
        greeting = soundfile.info(recording).duration
        with disk_full(system):
            try:
                error = call.play(origin).error
            except hubbub.HubbubError as refusal:
                error = str(refusal)
        assert f"cannot add to {recording}" in error
        assert call.play(origin).state == {"origin": "Chicago"}
    assert soundfile.info(recording).duration > greeting + 1


@pytest.mark.full
def test_the_demo_books_a_trip_and_says_that_its_caller_is_synthesized(tmp_path):
    command = [sys.executable, ROOT / "tasks/travel/demo.py", tmp_path / "demo.wav"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "synthesized" in printed
    assert "Your itinerary is saved" in printed
    assert soundfile.info(tmp_path / "demo.wav").duration > 30
