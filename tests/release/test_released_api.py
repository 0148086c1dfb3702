"""A user's program, written against the first release's Python API. The caller is synthesized."""

import dataclasses
import json
import operator
import os
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
import soundfile
from release.live_calls import select
from release.released_surface import fields_of, flags_in, help_of, parameters_of
from support import make_domain, run

import hubbub

SURFACE = json.loads((Path(__file__).with_name("stored") / "surface.json").read_text())
ORDER = "can i get a large latte"
ORDERED = {"coffeeDrink": "latte", "size": "large"}


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    return tmp_path_factory.mktemp("api") / "calls.db"


@pytest.fixture(scope="module")
def coffee(database):
    options = {"hearing": True, "speaking": True, "log_audio": False, "whisper": None, "whisper_only": False}
    with hubbub.System("coffee", db=f"sqlite:///{database}", **options) as system:
        yield system


@pytest.fixture(scope="module")
def order(caller):
    return caller(ORDER, "rms")


@pytest.mark.parametrize("name", SURFACE["python"])
def test_each_released_name_takes_its_released_arguments(name):
    assert name.partition(".")[0] in hubbub.__all__
    member, released = operator.attrgetter(name)(hubbub), SURFACE["python"][name]
    assert callable(member)
    if not released:
        return
    today = parameters_of(member)
    positional = [one for one, kind, _ in released if kind.startswith("POSITIONAL")]
    assert [one for one, kind, _ in today if kind.startswith("POSITIONAL")][: len(positional)] == positional
    assert {one for one, _, _ in released} <= {one for one, _, _ in today}
    needed_then = {one for one, _, is_optional in released if not is_optional}
    assert {one for one, _, is_optional in today if not is_optional} <= needed_then


@pytest.mark.parametrize("name", SURFACE["fields"])
def test_each_released_field_is_still_there(name):
    assert set(SURFACE["fields"][name]) <= set(fields_of(name))


@pytest.mark.parametrize("command", SURFACE["commands"])
def test_each_released_command_has_its_released_flags(command):
    assert set(SURFACE["commands"][command]) <= set(flags_in(help_of(command)))


def test_a_spoken_call_is_heard_answered_and_recorded(coffee, database, order, tmp_path):
    with coffee.call(now=datetime(2019, 3, 1, 9), recording=tmp_path / "call.wav") as call:
        assert isinstance(call, hubbub.Call)
        assert isinstance(call.greeting, hubbub.Turn)
        assert (call.greeting.act, call.greeting.asks, call.greeting.heard) == ("prompt", "coffeeDrink", None)
        turn = call.play(order)
        assert call.say("yes").done
    released = {
        "say": "That's a large latte. Is that right?",
        "act": "confirm",
        "asks": None,
        "state": ORDERED,
        "results": [],
        "done": False,
        "frame": "Order",
        "hand_over": None,
        "heard": ORDER,
        "error": None,
    }
    assert dataclasses.asdict(turn).items() >= released.items()
    with pytest.raises(dataclasses.FrozenInstanceError):
        turn.say = ""
    recording = soundfile.info(tmp_path / "call.wav")
    assert (recording.samplerate, recording.channels) == (16000, 1)
    assert recording.duration > soundfile.info(order).duration + 3
    ((content,),) = select(database, "select content from hubbub_records where call_id = ?", call.id)
    assert json.loads(content)["state"] == ORDERED
    assert select(database, "select * from hubbub_sounds") == []


def test_listen_gives_a_hearing(coffee, order):
    hearing = coffee.listen(order, now="2019-03-01T09:00")
    assert isinstance(hearing, hubbub.Hearing)
    assert (hearing.file, hearing.text, hearing.slots) == (str(order), ORDER, ORDERED)
    assert (hearing.background, hearing.rejected, hearing.error) == ("quiet", False, None)
    assert hearing.decoder in ("female", "male", "independent", "telephone")
    assert hearing.slot_confidence.keys() == ORDERED.keys()
    assert all(0.5 < value <= 1 for value in (hearing.confidence, *hearing.slot_confidence.values()))
    assert [word["word"] for word in hearing.words] == ORDER.split()
    assert all(0 <= word["start"] < word["end"] and 0 < word["confidence"] <= 1 for word in hearing.words)
    with pytest.raises(dataclasses.FrozenInstanceError):
        hearing.text = ""


def test_silence_is_rejected_and_is_no_error(coffee, tmp_path):
    soundfile.write(tmp_path / "silence.wav", np.zeros(8000), 16000)
    hearing = coffee.listen(tmp_path / "silence.wav")
    assert (hearing.text, hearing.words, hearing.rejected, hearing.background) == ("", [], True, None)


def test_refused_input_raises_and_the_call_goes_on(coffee, tmp_path):
    call = coffee.call()
    with pytest.raises(hubbub.HubbubError, match=r"missing\.wav"):
        call.play(tmp_path / "missing.wav")
    with pytest.raises(hubbub.HubbubError, match="limit"):
        call.say("latte " * 1001)
    assert call.say("a latte").asks == "size"
    call.hang_up()
    with pytest.raises(hubbub.HubbubError, match="hung up"):
        call.say("large")


def test_the_servers_with_processes_have_their_released_names(coffee):
    assert coffee.process_ids().keys() >= {"audio", "synthesizer", "female", "male", "independent", "telephone"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "domain"),
        ({"domain": "no-such-domain"}, "no-such-domain"),
        ({"domain": "coffee", "hearing": True, "whisper_only": True}, "Whisper"),
        ({"domain": "coffee", "script": "no-such.pgm"}, "no-such.pgm"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(hubbub.HubbubError, match=cause):
        hubbub.System(**arguments)


def test_a_file_of_sentences_stands_in_for_a_domain(order, write):
    system = hubbub.System(sentences=write("sentences.txt", f"{ORDER}\nthe train is late\n"))
    try:
        hearing = system.listen(order)
    finally:
        system.close()
    assert (hearing.text, hearing.slots) == (ORDER, {})


def test_a_domain_in_processes_runs_on_its_data_for_many_threads_and_reloads(tmp_path, write):
    shop, data = make_domain(tmp_path / "shop"), write("fruit.csv", "Name,Price\nPlums,2\n")

    def buy(count):
        with system.call(now="2019-03-01T09:00") as call:
            call.say(f"i'd like {count} plums")
            return call.say("next Tuesday").state

    with hubbub.System(shop, data=data, processes=True) as system:
        processes = system.process_ids()
        assert processes.keys() >= {"hub", "parser", "dialogue", "backend", "generator"}
        assert os.getpid() not in [process for replicas in processes.values() for process in replicas]
        with ThreadPoolExecutor(3) as pool:
            states = list(pool.map(buy, (2, 3, 4)))
        assert states == [{"fruit": "Plums", "count": count, "day": "2019-03-05"} for count in (2, 3, 4)]
        assert system.reload() == []
        write("shop/shop.j2", "{% macro greet() %} Plums only. {% endmacro %}")
        assert [Path(file).name for file in system.reload()] == ["shop.j2"]
        assert system.call().greeting.say.startswith("Plums only.")


def test_the_command_line_prints_the_released_fields_of_a_turn():
    status, turns, _ = run("chat", "coffee", "--now", "2019-03-01T09:00", stdin="a large latte\nyes\n")
    assert status == 0
    assert all(turn.keys() >= {"say", "act", "frame", "asks", "state", "results", "done"} for turn in turns)
    assert [(turn["act"], turn["done"]) for turn in turns] == [("prompt", False), ("confirm", False), ("close", True)]
