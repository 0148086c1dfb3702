"""Whole spoken calls, through the command line and the Python API."""

import pytest
import soundfile
from secret_shop import CARD, CARD_IN_WORDS, FILES, SECRETS
from support import make_domain, run
from wyoming_servers import WyomingServer, share_of_tone

import hubbub

ORDER, OFF_TOPIC = "can i get a large mocha", "what time does the library open"


def test_a_call_hears_and_speaks_by_the_servers(caller, tmp_path):
    files = caller(OFF_TOPIC, "rms"), caller(ORDER, "rms")
    with WyomingServer("What time does the library open?", "Can I get a large mocha?") as ear, WyomingServer() as voice:
        flags = "--recognizer", f"{ear.address}?model=big&timeout=15", "--voice", f"{voice.address}?timeout=15"
        status, (_, asked, ordered), errors = run("call", "coffee", *files, "--out", tmp_path / "call.wav", *flags)
    assert (status, errors) == (0, "")
    # No grammar of the domain has these words.
    assert (asked["heard"], asked["state"]) == (OFF_TOPIC, {})
    assert {"mocha", "large"} <= set(ordered["state"].values())
    assert ear.got("transcribe")[0].data["name"] == "big"
    samples, rate = soundfile.read(tmp_path / "call.wav", always_2d=True)
    assert share_of_tone(samples[:rate].mean(axis=1), rate) > 0.9


def test_a_call_goes_on_with_both_servers_failing(caller, tmp_path):
    files = caller(OFF_TOPIC, "rms"), caller(OFF_TOPIC, "rms"), caller(ORDER, "rms")
    with WyomingServer(OFF_TOPIC) as ear, WyomingServer() as voice:
        ear.behave("stalls")
        voice.behave("down")
        flags = "--recognizer", ear.address, "--voice", voice.address
        status, turns, errors = run("call", "coffee", *files, "--out", tmp_path / "call.wav", *flags)
    assert status == 0
    assert not any(turn.get("error") for turn in turns)
    assert "mocha" in turns[-1]["state"].values()
    assert [line.split(" failed: ")[0] for line in errors.splitlines()] == [
        f"hubbub: the voice at {voice.address}",
        f"hubbub: the recognizer at {ear.address}",
    ]
    samples, rate = soundfile.read(tmp_path / "call.wav", always_2d=True)
    assert share_of_tone(samples[:rate].mean(axis=1), rate) < 0.5


@pytest.mark.parametrize("flag", ["--recognizer", "--voice"])
def test_a_bad_address_stops_the_command(flag, tmp_path):
    soundfile.write(tmp_path / "quiet.wav", [0.0] * 8000, 8000)
    status, turns, errors = run(
        "call", "coffee", tmp_path / "quiet.wav", "--out", tmp_path / "a.wav", flag, "tcp://gpu"
    )
    assert (status, turns) == (2, [])
    assert f"tcp://gpu is not the address of a Wyoming {flag[2:]}" in errors


def test_a_secret_that_crosses_the_servers_is_not_kept(caller, tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("HUBBUB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("HUBBUB_DEBUG", "1")
    shop, database = make_domain(tmp_path / "shop", FILES), tmp_path / "calls.db"
    script = tmp_path / "always.pgm"
    script.write_text("#include main.pgm\n\nSERVER: confidence\nINIT: :doubt_below 2\n")
    with WyomingServer(" ".join(CARD)) as ear, WyomingServer() as voice:
        engines = {"recognizer": f"{ear.address}?timeout=15", "voice": f"{voice.address}?timeout=15"}
        with (
            hubbub.System(
                shop, hearing=True, speaking=True, db=f"sqlite:///{database}", script=script, **engines
            ) as system,
            system.call() as call,
        ):
            for line in ("i'd like apples", "tomorrow", "bag"):
                turn = call.say(line)
            assert turn.asks == "card"
            assert call.play(caller(CARD_IN_WORDS)).act == "confirm"
    assert ear.got("audio-stop")
    assert any("eight" in event.data["text"] for event in voice.got("synthesize"))
    kept = [*tmp_path.glob("calls.db*"), *tmp_path.rglob("*.phrase")]
    assert len(kept) > 1
    for written in (capfd.readouterr().err.encode(), *(file.read_bytes() for file in kept)):
        assert not SECRETS.search(written)
        assert b"4 8 0 7" not in written
