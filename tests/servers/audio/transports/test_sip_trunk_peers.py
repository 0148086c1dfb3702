"""TCP, TLS, SRTP, G.722, registration and session timers, against other people's SIP programs."""

import re
from contextlib import closing

import numpy as np
import pytest
import soundfile
from certificates import self_signed
from kamailio import registrar
from sip_peers import Peers, sipp_request
from sip_phone import Exchange, header, status, wait_until

pytestmark = [pytest.mark.realtime, pytest.mark.full]


@pytest.fixture(scope="module")
def peers(tmp_path_factory):
    return Peers(tmp_path_factory.mktemp("peers"))


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    return self_signed(tmp_path_factory.mktemp("certificate"))


def tone(hertz, seconds, rate):
    return (0.3 * np.sin(2 * np.pi * hertz * np.arange(seconds * rate) / rate)).astype(np.float32)


def pitch_of(sound, rate):
    return np.abs(np.fft.rfft(sound)).argmax() * rate / len(sound)


def exchange_tones(line, rate):
    """Play a tone near the top of the band for a while, and give the pitch that the line heard."""
    line.block = tone(rate * 3 // 8, 0.02, rate)
    before = len(line.levels())
    wait_until(lambda: len(line.levels()) > before + 40)
    line.finished = True
    wait_until(lambda: line.reasons)
    assert (line.rate, line.reasons) == (rate, ["goodbye"])
    return pitch_of(np.concatenate([block for block in line.heard if block is not None]), rate)


def pitch_heard_by_baresip(folder):
    sound, rate = soundfile.read(next(folder.glob("*-dec.wav")))
    return pitch_of(np.diff(sound), rate)


@pytest.mark.parametrize(
    ("transport", "codec", "rate", "encryption"),
    [("tls", "G722/16000", 16000, "srtp-mand"), ("tcp", "PCMA", 8000, "srtp")],
)
def test_baresip_calls_by_a_connection_with_srtp(peers, certificate, tmp_path, transport, codec, rate, encryption):
    soundfile.write(tmp_path / "tone.wav", tone(rate * 5 // 16, 30, rate), rate, "PCM_16")
    with closing(Exchange(is_tls=transport == "tls", srtp="always", **certificate.access)) as exchange:
        address = f"127.0.0.1:{exchange.address[1]};transport={transport}"
        with peers.baresip(address, tmp_path / "tone.wav", tmp_path, codec, encryption=encryption) as printed:
            [line] = wait_until(lambda: exchange.lines)
            assert exchange_tones(line, rate) == pytest.approx(rate * 5 / 16, abs=60)
            wait_until(lambda: "session closed" in printed.read_text())
    assert pitch_heard_by_baresip(tmp_path) == pytest.approx(rate * 3 / 8, abs=60)
    assert exchange.errors == []


def test_baresip_is_called_by_tcp_with_srtp_and_g722(peers, tmp_path):
    soundfile.write(tmp_path / "tone.wav", tone(5000, 30, 16000), 16000, "PCM_16")
    account = "audio_codecs=G722/16000;mediaenc=srtp-mand"
    with (
        closing(Exchange(takes_calls=False, srtp="always")) as exchange,
        peers.answering_baresip(tmp_path / "tone.wav", tmp_path, account) as address,
    ):
        exchange.dial(f"{address};transport=tcp").result(20)
        assert exchange_tones(exchange.lines[0], 16000) == pytest.approx(5000, abs=60)
    assert pitch_heard_by_baresip(tmp_path) == pytest.approx(6000, abs=60)


def test_sipp_is_told_our_least_interval_and_refreshes_its_calls_on_one_connection(peers, write):
    offer = "v=0\no=- 1 1 IN IP4 [media_ip]\ns=-\nc=IN IP4 [media_ip]\nt=0 0\nm=audio [media_port] RTP/AVP 9"
    asking = ["Supported: timer", "Content-Type: application/sdp"]
    agreed = (
        '<ereg regexp="90;refresher=uac" search_in="hdr" header="Session-Expires:" check_it="true" assign_to="it"/>'
    )
    steps = [
        sipp_request("INVITE", 1, *asking, "Session-Expires: 30", body=offer),
        '<recv response="422"/>',
        sipp_request("ACK", 1),
        sipp_request("INVITE", 2, *asking, "Session-Expires: 90", "Min-SE: 90", body=offer),
        f'<recv response="200"><action>{agreed}</action></recv>',
        sipp_request("ACK", 2),
        sipp_request("UPDATE", 3, "Require: timer", "Session-Expires: 90;refresher=uac"),
        f'<recv response="200"><action>{agreed}</action></recv>',
        sipp_request("BYE", 4),
        '<recv response="200"/>',
    ]
    scenario = write("call.xml", "\n".join(['<?xml version="1.0"?>', '<scenario name="call">', *steps, "</scenario>"]))
    with closing(Exchange(most=10)) as exchange:
        peers.sipp(f"127.0.0.1:{exchange.address[1]}", "-sf", scenario, "-t", "t1", "-m", 10, "-r", 100)
    assert [(line.rate, line.reasons) for line in exchange.lines] == [(16000, ["the caller hung up"])] * 10


@pytest.mark.parametrize(("algorithm", "transports"), [("MD5", ["udp"]), ("SHA-256", ["tcp", "tls"])])
def test_kamailio_takes_our_registration_and_sends_a_call_until_we_stop(certificate, algorithm, transports):
    def call(provider):
        phone = provider.phone()
        phone.target = f"sip:ann@127.0.0.1:{provider.address[1]}"
        return phone, phone.ask("INVITE", phone.sdp())

    with registrar(certificate, algorithm) as provider:
        for transport in transports:
            port = (provider.tls_address if transport == "tls" else provider.address)[1]
            access = {"register": f"{transport}://127.0.0.1:{port}", "sip_ca": str(certificate.file)}
            with closing(Exchange(trunk_credentials="ann:guess", **access)) as exchange:
                wait_until(lambda: exchange.registration != "registering")
                assert exchange.registration == "failed: SIP 401: HUBBUB_TRUNK_CREDENTIALS is missing or wrong"
            with closing(Exchange(trunk_credentials="ann:secret", **access)) as exchange:
                wait_until(lambda: exchange.registration == "registered")
                phone, answer = call(provider)
                phone.route = [f"Route: {route}" for route in re.findall("Record-Route: (.*)\r", answer)[::-1]]
                phone.acknowledge(answer)
                assert phone.media.recv(2000)
                exchange.drain()
                wait_until(lambda: "ann" not in provider.ask("ul.dump"))
                assert status(call(provider)[1]) == 404
                exchange.lines[0].finished = True
                assert header(phone.expect("BYE sip:"), "Call-ID") == phone.call_id
