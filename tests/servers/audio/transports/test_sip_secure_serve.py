"""A whole encrypted call through the shipped Kamailio configuration to `hubbub serve`. The speech is synthesized."""

import contextlib
import json
import os
import signal
import subprocess

import numpy as np
import pytest
import soundfile
from certificates import self_signed
from kamailio import kamailio, registrar
from sip_peers import Peers
from support import HUBBUB, eventually, fetch, make_domain, select

from servers.acoustics import pcm
from servers.storage.engines import open_store

pytestmark = [pytest.mark.realtime, pytest.mark.full]

ROOMS = {
    "rooms.task": """\
Frame: Booking
  Save: booking
  Confirm: "Is that right?"
  [room]+
    Prompt: "Which room?"
""",
    "rooms.gra": "[Room]\n\t(garden)\n\t(attic)\n;\n",
    "rooms.j2": "{% macro saved() %} It is booked. {% endmacro %}\n",
}


@contextlib.contextmanager
def serving(*arguments):
    command = [*HUBBUB, "serve", *map(str, arguments), "--port", "0", "--monitor", "0", "--json"]
    environment = os.environ | {"HUBBUB_TRUNK_CREDENTIALS": "ann:secret"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as server:
        try:
            yield json.loads(server.stdout.readline())
        finally:
            server.send_signal(signal.SIGINT)
            try:
                server.wait(20)
            finally:
                server.kill()


def test_baresip_books_by_tls_and_srtp_through_kamailio_while_the_node_is_registered(caller, tmp_path, capfd):
    def spoken(text):
        return [
            pcm.silence(3, pcm.WIDEBAND),
            pcm.resample(*soundfile.read(caller(text), dtype="float32"), pcm.WIDEBAND),
        ]

    # A file cannot wait for its turn, so it says it all more than once in case the machine is slow.
    sound = np.concatenate([*spoken("the garden room please"), *spoken("yes that's right")] * 5)
    soundfile.write(tmp_path / "booking.wav", sound, pcm.WIDEBAND, "PCM_16")
    certificate, db = self_signed(tmp_path), f"sqlite:///{tmp_path}/calls.db"
    with registrar(certificate, "SHA-256") as provider:
        secure = ["--sip-tls", 0, "--srtp", "always", *certificate.flags]
        registered = ["--register", f"tls://127.0.0.1:{provider.tls_address[1]}", "--sip-ca", certificate.file]
        with serving(make_domain(tmp_path / "rooms", ROOMS), "--db", db, *secure, *registered) as addresses:
            node = addresses["sip_tls"].removeprefix("sips:127.0.0.1:")
            with kamailio([f"{node};transport=tls"], certificate=certificate) as proxy:
                address = f"127.0.0.1:{proxy.tls_address[1]};transport=tls"
                phone = Peers(tmp_path).baresip(
                    address, tmp_path / "booking.wav", tmp_path, "G722/16000", encryption="srtp-mand"
                )
                with phone as printed:
                    eventually(lambda: "terminated" in printed.read_text(), 90)
            assert json.loads(fetch(addresses["monitor"] + "readyz")[-1])["registration"] == "registered"
            assert "ann" in provider.ask("ul.dump")
        assert "ann" not in provider.ask("ul.dump")

    engine = open_store(db)
    records = [json.loads(content) for (content,) in select(engine, "select content from hubbub_records")]
    frames = [(name, content) for name, content in select(engine, "select name, content from hubbub_frames")]
    engine.dispose()
    assert [record["state"]["room"] for record in records] == ["garden"]
    assert {json.loads(content)["rate"] for name, content in frames if name == "speech"} == {pcm.WIDEBAND}
    assert next(json.loads(content)["reason"] for name, content in frames if name == "hang_up") == "goodbye"
    assert "SRTP is Enabled" in printed.read_text()
    heard, _ = soundfile.read(next(tmp_path.glob("*-dec.wav")), dtype="float32")
    assert (pcm.block_levels(heard, 320) > 0.01).sum() > 50
    assert "ann:secret" not in str(frames) + capfd.readouterr().err
