"""Twilio Media Streams, against a stand-in for Twilio."""

import base64
import json

import numpy as np
import pytest
from support import eventually
from web_support import closing, next_event, send, tone
from web_twilio import FORMAT, PUBLIC_URL, TOKEN, media, message, signed, start
from websockets.exceptions import InvalidStatus

from servers.audio.g711 import MU_LAW
from servers.audio.transports.web import call

pytestmark = pytest.mark.realtime


@pytest.fixture
def site(make_site):
    return make_site(twilio_token=TOKEN, public_url=PUBLIC_URL, token="for the page alone")


@pytest.fixture
def stream(site):
    socket = site.connect("/twilio", **signed())
    send(socket, {"event": "connected", "protocol": "Call", "version": "1.0.0"})
    send(socket, start())
    return socket, site.line()


def test_sound_keys_and_the_caller_arrive(stream):
    socket, line = stream
    assert (line.transport, line.rate, line.caller) == ("twilio", 8000, "+15550100")
    spoken = MU_LAW.encode(tone(440, 0.1, 8000))
    for sent in (media(spoken[:333]), media(bytes(160), "outbound"), {"event": "novel"}, media(spoken[333:])):
        send(socket, sent)
    for digit in "4A#":
        send(socket, message("dtmf", track="inbound_track", digit=digit))
    send(socket, message("stop", callSid="CA1"))
    assert closing(socket) == (1000, "the caller hung up")
    assert line.keys == "4#"
    assert np.array_equal(np.concatenate(line.heard), MU_LAW.decode(spoken))


def test_an_interruption_clears_the_queue(stream):
    socket, line = stream
    line.report({"type": "interrupted"})
    assert next_event(socket, "clear") == {"event": "clear", "streamSid": "MZ1"}


def test_a_burst_of_sound_is_not_answered_with_a_backlog_of_silence(stream):
    socket, line = stream
    send(socket, media(b"\xff" * 16000))
    eventually(lambda: len(line.heard) == 100)
    line.report({"type": "interrupted"})
    events = list(iter(lambda: json.loads(socket.recv(30))["event"], "clear"))
    assert 5 <= len(events) < 50 + line.unheard


@pytest.mark.parametrize("mark_returns", [True, False])
def test_the_goodbye_waits_for_its_mark(stream, monkeypatch, mark_returns):
    monkeypatch.setattr(call, "PLAY_OUT_SECONDS", 60 if mark_returns else 0.1)
    socket, line = stream
    goodbye, played = tone(440, 0.2, 8000), b""
    line.say(goodbye, goodbye=True)
    while (event := json.loads(socket.recv(30)))["event"] == "media":
        played += base64.b64decode(event["media"]["payload"])
    assert played.endswith(MU_LAW.encode(goodbye))
    assert event == {"event": "mark", "streamSid": "MZ1", "mark": {"name": "goodbye"}}
    if mark_returns:
        send(socket, message("mark", name="another"))
        assert socket.ping().wait(30) and line.reasons == []
        send(socket, event)
    assert closing(socket) == (1000, "goodbye")
    assert line.reasons == ["goodbye"]


@pytest.mark.parametrize(
    ("public_url", "signed_url"),
    [
        (PUBLIC_URL, "wss://voice.example/twilio/"),
        (PUBLIC_URL, "wss://voice.example:443/twilio"),
        ("https://voice.example:8443/hubbub/", "wss://voice.example/hubbub/twilio"),
        ("https://voice.example:8443/hubbub/", "wss://voice.example:8443/hubbub/twilio"),
    ],
)
def test_each_spelling_of_the_address_may_be_signed(make_site, public_url, signed_url):
    site = make_site(twilio_token=TOKEN, public_url=public_url)
    assert site.connect("/twilio", **signed(signed_url)).response.status_code == 101


@pytest.mark.parametrize(
    ("access", "options", "reason"),
    [
        ({}, {}, "signature is missing or wrong"),
        ({}, signed(token="other"), "signature is missing or wrong"),
        ({}, signed("wss://other.example/twilio"), "signature is missing or wrong"),
        ({"twilio_token": None}, signed(token=""), "need HUBBUB_TWILIO_TOKEN and --public-url"),
        ({"public_url": None}, signed(), "need HUBBUB_TWILIO_TOKEN and --public-url"),
        ({"allow": ("192.0.2.1",)}, signed(), "not on the allow-list"),
    ],
)
def test_who_is_not_twilio_is_refused(make_site, caplog, access, options, reason):
    site = make_site(**{"twilio_token": TOKEN, "public_url": PUBLIC_URL} | access)
    with pytest.raises(InvalidStatus, match="403"):
        site.connect("/twilio", **options)
    assert reason in caplog.text


@pytest.mark.parametrize(
    ("messages", "reason"),
    [
        ([start(mediaFormat=FORMAT | {"sampleRate": 16000})], "the media format must be mono mu-law at 8000 Hz"),
        ([start(mediaFormat=FORMAT | {"encoding": "audio/x-alaw"})], "the media format must be mono mu-law at 8000 Hz"),
        ([start(streamSid=None)], "the start message has no streamSid"),
        ([media(bytes(160))], "sound came before start"),
        ([start(), b"binary"], "a message is not a JSON object"),
        ([start(), message("media", payload="é!")], "a media payload is not base64"),
        ([start(), message("media", payload=5)], "a malformed Twilio message"),
        ([start(), *[media(bytes(20000))] * 2], "the peer sends sound faster than real time"),
    ],
)
def test_bad_streams_are_dropped(site, caplog, messages, reason):
    socket = site.connect("/twilio", **signed())
    for sent in messages:
        send(socket, sent)
    assert closing(socket) == (1008, reason)
    assert reason in caplog.text


@pytest.mark.parametrize(
    "parameters",
    [None, {}, {"caller": "+13035550100", "to": "+13035550100"}]
    + [{"caller": caller} for caller in (5, "a\nb", "1" * 65, "+266696687", "+7378742833", "client:user1")],
)
def test_an_unusable_caller_number_is_left_out(site, parameters):
    send(site.connect("/twilio", **signed()), start(customParameters=parameters))
    assert site.line().caller is None
