"""Whole phone calls through `hubbub serve`."""

import json
import os
import signal
import sqlite3
import subprocess
from contextlib import closing

import numpy as np
import pytest
import soundfile
from sip_peers import Peers
from sip_phone import Phone, arrivals, authorization, rtp, status
from support import HUBBUB, eventually

from servers.acoustics import pcm
from servers.audio.g711 import MU_LAW
from servers.storage import schema

pytestmark = [pytest.mark.realtime, pytest.mark.full]


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    return tmp_path_factory.mktemp("sip") / "calls.db"


@pytest.fixture(scope="module")
def address(database):
    command = [*HUBBUB, "serve", "coffee", "--port", "0", "--sip", "0", "--lines", "1", "--json"]
    environment = os.environ | {"HUBBUB_SIP_CREDENTIALS": "ann:secret", "HUBBUB_DB": f"sqlite:///{database}"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as server:
        try:
            yield json.loads(server.stdout.readline())["sip"].removeprefix("sip:")
        finally:
            server.send_signal(signal.SIGINT)
            try:
                server.wait(20)
            finally:
                server.kill()


def logged(database, name):
    """The keys of each frame of this name that the audio server sent in the latest call."""
    query = f"""select content from {schema.frames.name} where name = ? and sender like 'audio%'
        and call_id = (select id from {schema.calls.name} order by started desc limit 1) order by id"""
    with closing(sqlite3.connect(database)) as connection:
        return [json.loads(content) for (content,) in connection.execute(query, [name])]


def prompts(database):
    return [keys["turn"]["say"] for keys in logged(database, "prompt_began")]


def test_baresip_speaks_an_order_and_hears_the_goodbye_whole(address, database, caller, tmp_path):
    def spoken(text):
        return pcm.resample(*soundfile.read(caller(text), dtype="float32"), 8000)

    # A file cannot wait for its turn, so it says yes more than once in case the machine is slow.
    agreement = [pcm.silence(5.5, 8000), spoken("yes that's right")] * 4
    sound = np.concatenate([pcm.silence(4.5, 8000), spoken("I would like a large mocha please"), *agreement])
    soundfile.write(tmp_path / "order.wav", sound, 8000, "PCM_16")
    with Peers(tmp_path).baresip(address, tmp_path / "order.wav", tmp_path, password="secret") as printed:
        eventually(lambda: "terminated" in printed.read_text(), 60)
    assert eventually(lambda: logged(database, "hang_up"))[0]["reason"] == "goodbye"
    assert "That's a large mocha. Is that right?" in prompts(database)
    assert prompts(database)[-1] == "Your mocha is on its way. Goodbye."
    heard, _ = soundfile.read(next(tmp_path.glob("*-dec.wav")), dtype="float32")
    loud = pcm.block_levels(heard, 160) > 0.01
    assert loud[-100:].sum() > 25
    assert not loud[-5:].any()


def test_an_order_by_keys_of_all_three_kinds_while_a_second_call_is_busy(address, database):
    def invite(phone):
        challenge = phone.ask("INVITE", phone.sdp())
        return phone.ask("INVITE", phone.sdp(), authorization(challenge, "ann", "secret"))

    def hear(phone, words):
        """Waits for a prompt to begin, and then for a second of silence."""
        eventually(lambda: words in "".join(prompts(database)[-1:]))
        arrivals(phone.media, 0)
        quiet = 0
        while quiet < 50:
            quiet = quiet + 1 if MU_LAW.decode(phone.media.recv(2000)[12:]).std() < 0.003 else 0

    time = np.arange(800) / 8000
    three = MU_LAW.encode(0.2 * (np.sin(2 * np.pi * 697 * time) + np.sin(2 * np.pi * 1477 * time)))
    server = ("127.0.0.1", int(address.rpartition(":")[2]))
    with closing(Phone(server)) as phone, closing(Phone(server)) as second:
        phone.acknowledge(invite(phone))
        assert status(invite(second)) == 503
        eventually(lambda: "What would you like to drink?" in "".join(prompts(database)[-1:]))
        phone.speak(*(rtp(bytes([5, 0x8A, 3, 32]), sequence, 0, kind=96) for sequence in range(3)))
        eventually(lambda: "What size" in prompts(database)[-1])
        phone.speak(rtp(three, 3))
        hear(phone, "That's a large mocha.")
        assert status(phone.ask("INFO", "Signal=1", kind="application/dtmf-relay")) == 200
        eventually(lambda: prompts(database)[-1] == "Your mocha is on its way. Goodbye.")
        phone.agree(phone.expect("BYE sip:"))
    assert eventually(lambda: logged(database, "hang_up"))[0]["reason"] == "goodbye"
