"""Other people's SIP programs, calling a stand-in line."""

import numpy as np
import pytest
import soundfile
from sip_peers import Peers, sipp_request
from sip_phone import Exchange, wait_until

from servers.audio.tones import ToneDetector

pytestmark = [pytest.mark.realtime, pytest.mark.full]

SIPP_OFFER = "v=0\no=- 1 1 IN IP4 [media_ip]\ns=-\nc=IN IP4 [media_ip]\nt=0 0\nm=audio [media_port] RTP/AVP 8"


@pytest.fixture(scope="module")
def peers(tmp_path_factory):
    return Peers(tmp_path_factory.mktemp("peers"))


@pytest.fixture
def exchange(request):
    started = Exchange(most=20, sip_credentials=getattr(request, "param", None), extensions=("ann", "sipp"))
    yield started
    started.close()
    assert started.errors == []


def address_of(exchange):
    return f"127.0.0.1:{exchange.address[1]}"


def test_sipp_holds_twelve_calls_and_echoes_their_sound(peers, exchange):
    peers.sipp(address_of(exchange), "-sn", "uac", "-m", 12, "-l", 12, "-r", 50, "-d", 1500)
    assert [(line.caller, line.reasons) for line in exchange.lines] == [("sipp", ["the caller hung up"])] * 12
    assert all(line.levels().count(0.25) > 20 for line in exchange.lines)


@pytest.mark.parametrize("exchange", ["pbx:secret"], indirect=True)
def test_sipp_authenticates_and_presses_a_key(peers, exchange, write):
    offer = {"body": SIPP_OFFER, "sent": '<send retrans="500">'}
    steps = [
        sipp_request("INVITE", 1, "Content-Type: application/sdp", **offer),
        '<recv response="401" auth="true"/>',
        sipp_request("ACK", 1),
        sipp_request("INVITE", 2, "[authentication]", "Content-Type: application/sdp", **offer),
        '<recv response="200"/>',
        sipp_request("ACK", 2),
        sipp_request("INFO", 3, "Content-Type: application/dtmf-relay", body="Signal=7\nDuration=100"),
        '<recv response="200"/>',
        sipp_request("BYE", 4),
        '<recv response="200"/>',
    ]
    scenario = write("call.xml", "\n".join(['<?xml version="1.0"?>', '<scenario name="call">', *steps, "</scenario>"]))
    peers.sipp(address_of(exchange), "-sf", scenario, "-m", 1, "-au", "pbx", "-ap", "secret")
    assert [(line.keys, line.reasons) for line in exchange.lines] == [("7", ["the caller hung up"])]


@pytest.mark.parametrize("exchange", ["ann:secret"], indirect=True)
def test_baresip_authenticates_sends_a_tone_and_takes_our_bye(peers, exchange, tmp_path):
    time = np.arange(8000 * 30) / 8000
    five = 0.2 * (np.sin(2 * np.pi * 770 * time) + np.sin(2 * np.pi * 1336 * time))
    soundfile.write(tmp_path / "five.wav", five, 8000, "PCM_16")
    with peers.baresip(address_of(exchange), tmp_path / "five.wav", tmp_path, "PCMA", "secret") as printed:
        [line] = wait_until(lambda: exchange.lines)
        wait_until(lambda: len(line.levels()) > 40)
        line.finished = True
        wait_until(lambda: "session closed" in printed.read_text())
    detector = ToneDetector(8000)
    assert {detector.feed(block).key for block in line.heard if block is not None} == {None, "5"}
    assert (line.caller, line.reasons) == ("ann", ["goodbye"])
    heard, _ = soundfile.read(next(tmp_path.glob("*-dec.wav")))
    assert np.isclose(heard, 0.25, atol=0.01).sum() > 30 * 160


def test_baresip_follows_a_transfer(peers, exchange, tmp_path, caplog):
    soundfile.write(tmp_path / "quiet.wav", np.zeros(8000 * 30), 8000, "PCM_16")
    with peers.baresip(address_of(exchange), tmp_path / "quiet.wav", tmp_path):
        [line] = wait_until(lambda: exchange.lines)
        wait_until(line.levels)
        line.hand_over, line.finished = f"sip:desk@{address_of(exchange)}", True
        wait_until(lambda: line.reasons and len(exchange.lines) == 2 and exchange.lines[1].levels())
        desk = exchange.lines[1]
        assert (desk.caller, desk.reasons, caplog.messages) == ("ann", [], [])
