import logging
import time
from contextlib import closing

import numpy as np
import pytest
from support import at_once, eventually, run_here
from wyoming_servers import FAULTS, WyomingServer, share_of_tone, tone

from servers.domain.files import Domain
from servers.synthesizer.phrases import Phrases
from servers.synthesizer.stand_in import speaker_for

LOCAL_VOICE = """
import numpy as np
from hubbub import Voice

class Hum(Voice):
    is_thread_safe = True

    def render(self, phrase):
        return np.sin(np.arange(8000) / 20), 16000

    def render_phones(self, phones, slowness):
        return self.render("")
"""


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBBUB_CACHE", str(tmp_path / "cache"))
    with WyomingServer() as server:
        yield server


@pytest.fixture
def domain(write):
    write("lift/hooks.py", LOCAL_VOICE)
    write("lift/lift.gra", "[Floor]\n\t(roof)\n;\n")
    return Domain(str(write("lift/lift.task", 'Voice: Hum\n\nFrame: Ride\n  [floor]+\n    Prompt: "Which floor?"\n')))


@pytest.fixture
def speaker(server, domain):
    with closing(speaker_for(f"{server.address}?timeout=0.6", domain)) as speaker:
        yield speaker


def is_the_servers(speech):
    return share_of_tone(speech.samples) > 0.95


def test_the_server_is_asked_once_for_a_phrase_in_each_voice(server):
    for options in ("voice=amy&speaker=3", "voice=amy&speaker=3&timeout=5", "voice=bob", "voice=bob&version=2", ""):
        assert is_the_servers(speaker_for(f"{server.address}?{options}").phrase("Hello there."))
    asked = server.got("synthesize")
    voices = [{"name": "amy", "speaker": "3"}, {"name": "bob"}, {"name": "bob"}, None]
    assert [event.data.get("voice") for event in asked] == voices
    assert asked[0].data["text"] == "Hello there."


@pytest.mark.parametrize("shape", [(8000, 1, 1), (11025, 2, 2), (16000, 2, 1), (44100, 3, 2), (96000, 4, 6)])
def test_any_rate_width_and_channels_sound_the_same(server, speaker, shape):
    server.shape = shape
    speech = speaker.phrase("Hello.")
    assert is_the_servers(speech)
    assert speech.seconds == pytest.approx(0.53, abs=0.03)


def test_eight_bits_may_be_unsigned(server, speaker):
    server.shape, server.sound = (8000, 1, 1), (np.frombuffer(tone(8000, 1), np.uint8) ^ 128).tobytes()
    assert is_the_servers(speaker.phrase("Hello."))


@pytest.mark.parametrize(
    ("shape", "sound"), [((0, 2, 1), b"ab"), ((8000, -2, 1), b"ab"), ((8000, 2, 1), b""), ((8000, 2, 1), bytes(800))]
)
def test_impossible_or_silent_sound_is_not_used(server, speaker, shape, sound):
    server.shape, server.sound = shape, sound
    assert speaker.phrase("Hello.").seconds == pytest.approx(0.5, abs=0.01)
    assert not speaker.inventory.get("Hello.")


@pytest.mark.parametrize("fault", FAULTS)
def test_the_local_voice_stands_in_until_the_server_is_back(server, speaker, domain, fault, caplog):
    server.behave(fault)
    began = time.monotonic()
    assert not any(is_the_servers(speaker.phrase(f"Phrase {name}.")) for name in "abcdefghij")
    # Only the first waits for the time-out.
    assert time.monotonic() - began < 3
    assert [record.message.endswith("the local voice speaks until it answers again") for record in caplog.records] == [
        1
    ]
    assert Phrases(str(domain.path), server.address).fetch("Phrase a.") is None

    server.behave()
    eventually(lambda: is_the_servers(speaker.phrase("Phrase a.")))
    assert Phrases(str(domain.path), server.address).fetch("Phrase a.")
    eventually(lambda: caplog.records[-1].message.endswith("answers again"))


def test_a_slow_server_is_used_again_though_nobody_waited_for_it(server, domain):
    speaker = speaker_for(server.address, domain)
    server.behave("down")
    speaker.phrase("Hello.")
    server.delay = 0.5
    server.behave()
    assert not is_the_servers(speaker.phrase("Hello."))
    eventually(lambda: is_the_servers(speaker.phrase("Hello.")))


def test_calls_do_not_wait_for_each_other(server, domain):
    speaker, server.delay = speaker_for(server.address, domain), 1
    began = time.monotonic()
    assert all(map(is_the_servers, at_once(speaker.phrase, ["One.", "Two.", "Three.", "Four."])))
    assert time.monotonic() - began < 3


def test_the_tutor_has_the_local_voice_for_what_the_server_cannot_say(server, speaker):
    assert share_of_tone(speaker.narrate("A cat sat.")[0]) > 0.9
    assert share_of_tone(speaker.pronounce([["K"], ["AE1", "T"]])[0]) < 0.1
    server.behave("down")
    assert share_of_tone(speaker.narrate("A cat sat.")[0]) < 0.1


@pytest.mark.parametrize("fault", [None, "error", "wrong types", "not wyoming"])
def test_a_secret_is_neither_stored_nor_logged(server, speaker, fault, caplog, tmp_path):
    caplog.set_level(logging.DEBUG)
    server.behave(fault)
    assert is_the_servers(speaker.phrase("It is marmalade.", is_secret=True)) == (fault is None)
    assert "marmalade" not in caplog.text
    assert not list(tmp_path.rglob("*.phrase"))


def test_say_takes_the_address_from_a_configuration_file(server, write, tmp_path):
    config = write("hubbub.toml", f'voice = "{server.address}?voice=amy"\n')
    status, (line,) = run_here("say", "Hello.", "--out", tmp_path / "hello.wav", "--config", config)
    assert (status, line["words"][0]["word"]) == (0, "Hello")
    assert server.got("synthesize")[0].data["voice"] == {"name": "amy"}
