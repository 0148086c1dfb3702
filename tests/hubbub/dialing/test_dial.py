"""Whole calls that go out: to a real softphone, and by a stand-in for Twilio. The callee's speech is synthesized."""

import contextlib
import json
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest
import soundfile
from clocked import RATE, speech_of
from reminders import REMINDERS
from sip_peers import Peers
from support import eventually, make_domain, run
from twilio_api import ACCOUNT, TwilioApi
from web_support import dial, send, tone
from web_twilio import PUBLIC_URL, TOKEN, media, signed, start
from websockets.exceptions import ConnectionClosed

from hubbub import Dialer
from servers.acoustics.pcm import block_levels, silence
from servers.audio.g711 import MU_LAW
from servers.storage import schema
from servers.storage.engines import open_store
from servers.web_service import fetch, service_url

pytestmark = [pytest.mark.realtime, pytest.mark.full]

ADA = {"name": "Ada Lovelace", "day": str(date.today() + timedelta(7)), "time": "14:30"}
REX = {"pet": "Rex", "day": "2099-03-05"}


@pytest.fixture(scope="module")
def vet(tmp_path_factory):
    return make_domain(tmp_path_factory.mktemp("dial") / "vet", REMINDERS)


@contextlib.contextmanager
def softphone(folder, *sounds):
    """Picks up, plays the sounds, and hangs up at their end. Gives its address."""
    soundfile.write(folder / "callee.wav", np.concatenate(sounds), RATE, "PCM_16")
    with Peers(folder).answering_baresip(folder / "callee.wav", folder) as address:
        yield address


def test_baresip_completes_a_reminder_and_is_not_called_twice(caller, tmp_path):
    # A file cannot wait for its turn, so it says yes more than once in case the machine is slow.
    yes = [silence(5, RATE), speech_of(caller("yes I will"))] * 5
    db = f"sqlite:///{tmp_path}/calls.db"
    with softphone(tmp_path, silence(0.5, RATE), speech_of(caller("hello")), silence(8, RATE), *yes) as address:
        (tmp_path / "list.csv").write_text(f"number,name,day,time\n{address},Ada Lovelace,{ADA['day']},2:30 PM\n")
        status, [result], errors = run("dial", "clinic", tmp_path / "list.csv", "--db", db)
        assert (status, result["result"], result["state"]) == (0, "done", ADA | {"coming": "yes"}), errors
        assert run("dial", "clinic", tmp_path / "list.csv", "--db", db)[1] == [result | {"earlier": True}]
    with (engine := open_store(db)).connect() as connection:
        [record] = connection.execute(schema.records.select())
    engine.dispose()
    assert (record.call_id, json.loads(record.content)["state"]) == (result["call"], result["state"])
    loud = block_levels(soundfile.read(next(tmp_path.glob("*-dec.wav")), dtype="float32")[0], 160) > 0.01
    assert not loud[:60].any()
    assert loud.sum() > 150


def test_a_machine_is_left_a_message_and_a_wish_said_while_hanging_up_is_honoured(vet, caller, tmp_path):
    greeting = speech_of(caller("You have reached the Smith family. Please leave a message after the tone."))
    wish = [speech_of(caller("hello")), silence(5, RATE), speech_of(caller("don't call me again")), silence(0.2, RATE)]
    with Dialer(vet, voicemail=True, db=f"sqlite:///{tmp_path}/calls.db") as dialer:
        with softphone(tmp_path, greeting, silence(1, RATE), tone(1000, 0.4, RATE), silence(30, RATE)) as address:
            machine = dialer.dial(address, REX)
        with softphone(tmp_path, *wish) as address:
            first, second = dialer.dial(address, REX), dialer.dial(address, REX)
    assert (machine.result, machine.detail) == ("machine", "a message was left")
    assert [(one.result, one.tries) for one in (first, second)] == [("opted_out", 1), ("opted_out", 0)]


def test_a_call_by_twilio_is_handed_over_with_what_it_was_about(vet, caller, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with contextlib.closing(TwilioApi()) as api, ThreadPoolExecutor() as pool:
        for name, value in {"API": api.url, "ACCOUNT": ACCOUNT, "TOKEN": TOKEN}.items():
            monkeypatch.setenv(f"HUBBUB_TWILIO_{name}", value)
        with Dialer(vet, twilio=True, public_url=PUBLIC_URL, port=port, caller_id="303 555 0100") as dialer:
            call = pool.submit(dialer.dial, "303 555 0199", REX)
            ticket = fromstring(eventually(lambda: api.posts, 120)[0][1]["Twiml"]).find(".//Parameter").get("value")
            with dial(f"http://127.0.0.1:{port}/twilio", **signed()) as stream, contextlib.suppress(ConnectionClosed):
                send(stream, start(customParameters={"ticket": ticket}))
                stream.recv(30)
                spoken = [speech_of(caller("hello")), *[silence(6, RATE), speech_of(caller("an operator please"))] * 4]
                sound = MU_LAW.encode(np.concatenate(spoken).astype(np.float32))
                for at in range(0, len(sound), 160):
                    send(stream, media(sound[at : at + 160]))
                    time.sleep(0.02)
            person = fromstring(api.posts[1][1]["Twiml"]).find("Dial/Number")
            briefing = fetch(service_url(person.get("url").replace(PUBLIC_URL, f"http://127.0.0.1:{port}")), 10)
            result = call.result(30)
    assert (result.result, result.detail, person.text) == ("done", "handed over", "5550100")
    assert fromstring(briefing).findtext("Say") == "Pet: Rex. Day: Thursday, March fifth."
