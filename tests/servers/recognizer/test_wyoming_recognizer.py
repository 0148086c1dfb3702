import logging
import time
from contextlib import closing

import numpy as np
import pytest
import soundfile
from support import eventually
from wyoming_servers import FAULTS, WyomingServer

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.messages.hypotheses import text_of
from servers.recognizer.wyoming import WyomingRecognizer

WRITTEN, SPOKEN = " A 12-ounce latte, [BLANK_AUDIO] please.", "a twelve ounce latte please"


@pytest.fixture(scope="module")
def speech(caller):
    samples, rate = soundfile.read(caller("a twelve ounce latte please"), dtype="float32")
    return np.concatenate([pcm.silence(1, 8000), pcm.resample(samples, rate, 8000), pcm.silence(1, 8000)])


@pytest.fixture
def server():
    with WyomingServer(WRITTEN) as server:
        yield server


@pytest.fixture
def recognizer(server):
    with closing(WyomingRecognizer(f"{server.address}?model=large-v3&timeout=0.6")) as recognizer:
        yield recognizer


def begin(recognizer, samples, call="a"):
    recognizer.call = call
    recognizer.forget()
    recognizer.feed("one", pcm.to_bytes(samples), 8000, 10.0)
    recognizer.advance("one")
    return recognizer.finish("one")


def hear(recognizer, samples):
    try:
        return recognizer.loop.run_until_complete(begin(recognizer, samples))["words"]
    except HubbubError as error:
        return str(error)


def test_the_transcript_becomes_spoken_words_timed_within_the_speech(server, recognizer, speech):
    words = hear(recognizer, speech)
    assert text_of(words) == SPOKEN
    starts = [word["start"] for word in words]
    assert starts == sorted(set(starts))
    assert 11 <= starts[0] < 11.4
    assert words[-1]["end"] == pytest.approx(9 + len(speech) / 8000, abs=0.4)
    assert server.got("transcribe")[0].data == {"name": "large-v3", "language": "en"}
    chunks = server.got("audio-chunk")
    assert {(chunk.data["rate"], chunk.data["width"], chunk.data["channels"]) for chunk in chunks} == {(16000, 2, 1)}
    assert sum(len(chunk.payload) for chunk in chunks) == len(speech) * 4


def test_words_are_brought_to_the_spellings_that_are_expected(server, speech, write):
    server.texts = ["A red eye, please."]
    sentences = write("sentences.txt", "a redeye please\n")
    with closing(WyomingRecognizer(server.address, sentences=str(sentences))) as recognizer:
        assert text_of(hear(recognizer, speech)) == "a redeye please"


def test_the_server_is_not_asked_about_silence_or_noise(server, recognizer):
    assert hear(recognizer, pcm.silence(2, 8000)) == []
    assert hear(recognizer, np.random.default_rng(0).normal(0, 0.05, 16000).astype(np.float32)) == []
    assert not server.events


@pytest.mark.parametrize("text", ["", " ...", "(coughs)"])
def test_a_transcript_may_have_no_words(server, recognizer, speech, text):
    server.texts = [text]
    assert hear(recognizer, speech) == []


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_costs_one_wait_and_one_line_until_the_server_is_back(server, recognizer, speech, fault, caplog):
    caplog.set_level(logging.DEBUG, "hubbub")
    server.behave(fault)
    began = time.monotonic()
    errors = [hear(recognizer, speech) for _ in range(10)]
    assert time.monotonic() - began < 5
    assert all(error.startswith(f"the recognizer at {server.address} failed") for error in errors)
    assert len(caplog.records) == 1
    # What was heard may be a secret.
    assert "latte" not in caplog.text + "".join(errors)

    server.behave()
    eventually(lambda: isinstance(hear(recognizer, speech), list))
    assert text_of(hear(recognizer, speech)) == SPOKEN


def test_a_stalled_request_blocks_no_other_call(server, speech):
    with closing(WyomingRecognizer(f"{server.address}?timeout=15")) as recognizer:
        server.behave("stalls")
        stalled = begin(recognizer, speech, call="b")
        eventually(lambda: server.got("audio-stop"))
        server.behave()
        assert text_of(hear(recognizer, speech)) == SPOKEN
        assert not stalled.done()
        stalled.cancel()
