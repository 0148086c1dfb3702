"""Whole spoken calls through `hubbub serve`, from Chromium and from a stand-in for Twilio."""

import base64
import json
import time

import numpy as np
import pytest
import soundfile
from support import eventually
from web_browser import chromium
from web_support import closing, dial, hubbub_serve, send
from web_twilio import PUBLIC_URL, TOKEN, media, message, signed, start

from servers.acoustics import pcm
from servers.audio.g711 import MU_LAW

pytestmark = [pytest.mark.realtime, pytest.mark.full]


@pytest.fixture(scope="module")
def address(private_folders):
    with hubbub_serve("coffee", "--public-url", PUBLIC_URL, HUBBUB_TOKEN="sesame", HUBBUB_TWILIO_TOKEN=TOKEN) as web:
        yield web


@pytest.fixture(scope="module")
def order(caller):
    samples, rate = soundfile.read(caller("I would like a large mocha please"), dtype="float32")
    return pcm.resample(samples, rate, 16000)


def test_an_order_spoken_to_the_page(address, order, tmp_path):
    with chromium(tmp_path) as page:
        page.open(f"{address}?token=sesame", microphone=np.concatenate([pcm.silence(2, 16000), order]))
        page.click("#call")
        page.wait_for(".system .words", "Is that right?")
        eventually(page.playing)
        assert "large mocha" in page.texts(".caller .words")[0]
        assert page.texts("#slots dd") == ["mocha", "large"]
        page.type("yes")
        page.wait_for("#status", "Call ended")
        assert page.texts("#transcript .words")[-2:] == ["yes", "Your mocha is on its way. Goodbye."]
        assert page.texts("#notice") == [""]
        assert page.errors() == []


def test_an_order_spoken_over_the_greeting_by_twilio_and_confirmed_by_key(address, order):
    events, loud = [], []

    def exchange(block=bytes([0xFF] * 160)):
        """Sends 20 ms and takes whatever has come."""
        send(socket, media(block))
        time.sleep(0.02)
        try:
            while not events or events[-1]["event"] != "mark":
                event = json.loads(socket.recv(0))
                if event["event"] == "media":
                    loud.append(MU_LAW.decode(base64.b64decode(event["media"]["payload"])).std() > 0.01)
                else:
                    events.append(event)
        except TimeoutError:
            pass

    def wait(condition):
        for _ in range(1500):
            if condition():
                return
            exchange()
        pytest.fail("it never happened")

    with dial(f"{address}twilio", **signed()) as socket:
        send(socket, start())
        wait(lambda: sum(loud) > 40)
        spoken = MU_LAW.encode(pcm.resample(order, 16000, 8000))
        for at in range(0, len(spoken), 160):
            exchange(spoken[at : at + 160])
        assert events[0] == {"event": "clear", "streamSid": "MZ1"}
        loud.clear()
        wait(lambda: sum(loud) > 40 and not any(loud[-50:]))
        send(socket, message("dtmf", track="inbound_track", digit="1"))
        wait(lambda: events[-1]["event"] == "mark")
        send(socket, events[-1])
        assert closing(socket) == (1000, "goodbye")
