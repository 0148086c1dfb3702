"""Placing calls and handing them over by Twilio's REST API, against stand-ins for that and for its streams."""

from contextlib import closing as closed_after
from xml.etree.ElementTree import fromstring

import pytest
from support import eventually
from twilio_api import ACCOUNT, TwilioApi
from web_support import closing, next_event, send, tone
from web_twilio import PUBLIC_URL, TOKEN, signed, start

from servers.audio.transports.base import UnansweredError
from servers.audio.transports.web import twilio_account

pytestmark = pytest.mark.realtime


@pytest.fixture
def api(monkeypatch):
    monkeypatch.setattr(twilio_account, "POLL_SECONDS", 0.02)
    with closed_after(TwilioApi()) as started:
        yield started


@pytest.fixture
def site(api, make_site, request):
    account = {"twilio_account": ACCOUNT, "twilio_token": TOKEN, "twilio_api": api.url, "caller_id": "+13035550100"}
    return make_site(public_url=PUBLIC_URL, takes_calls="hand" in request.node.name, **account)


def stream(site, **changes):
    socket = site.connect("/twilio", **signed())
    send(socket, start(**changes))
    return socket


def test_only_the_stream_with_a_calls_ticket_gets_its_line(api, site):
    call = site.dial("+13035550199")
    [(path, fields)] = eventually(lambda: api.posts)
    assert (path, fields["To"], fields["From"], fields["Timeout"]) == (".json", "+13035550199", "+13035550100", "20")
    connect = fromstring(fields["Twiml"]).find("Connect/Stream")
    assert connect.get("url") == "wss://voice.example/twilio"
    ticket = {parameter.get("name"): parameter.get("value") for parameter in connect}
    assert closing(stream(site, customParameters={"ticket": "a guess"}))[0] == 1008
    stream(site, customParameters=ticket)
    call.result(10)
    assert closing(stream(site, customParameters=ticket))[0] == 1008
    assert ([line.caller for line in site.lines.opened], len(api.posts)) == (["+13035550199"], 1)
    assert site.get("/")[0] == 403


@pytest.mark.parametrize(
    ("status", "refusal", "outcome"),
    [
        ("busy", None, ("busy", True)),
        ("no-answer", None, ("no_answer", True)),
        ("failed", None, ("failed", True)),
        ("in-progress", None, ("failed", False)),
        ("queued", 400, ("failed", True)),
        ("queued", 500, ("unknown", False)),
    ],
)
def test_a_call_that_brings_no_stream_has_a_result(api, site, monkeypatch, status, refusal, outcome):
    monkeypatch.setattr(twilio_account, "STREAM_SECONDS", 0.05)
    api.status, api.refusal = status, refusal
    with pytest.raises(UnansweredError) as raised:
        site.dial("+13035550199").result(10)
    assert (raised.value.outcome.result, raised.value.outcome.may_retry) == outcome
    assert api.posts[1:] == ([] if refusal else [("/CA1.json", {"Status": "completed"})])


def hand_over(site, target):
    socket, line = stream(site), site.line()
    line.hand_over, line.collected, line.briefing = target, {"name": "Ada"}, "Name: </Say><Dial>Ada\x07."
    line.say(tone(440, 0.04, 8000), goodbye=True)
    send(socket, next_event(socket, "mark"))
    return socket


@pytest.mark.parametrize(
    ("target", "noun", "address"),
    [
        ("+1 (303) 555-0100", "Number", "+13035550100"),
        ("sip:desk@pbx", "Sip", "sip:desk@pbx?X-Hubbub-Call=call-0&X-Hubbub-Collected=name%3DAda"),
    ],
)
def test_the_person_that_a_call_is_handed_to_hears_what_was_collected(api, site, target, noun, address):
    assert closing(hand_over(site, target)) == (1000, "goodbye")
    [(path, fields)] = api.posts
    [person] = fromstring(fields["Twiml"]).find("Dial")
    assert (path, person.tag, person.text) == ("/CA1.json", noun, address)
    briefing = person.get("url").removeprefix(PUBLIC_URL)
    assert site.get(briefing[:-1])[0] == 404
    assert [said.text for said in fromstring(site.get(briefing)[2])] == ["Name: </Say><Dial>Ada ."]
    eventually(lambda: site.get(briefing)[0] == 404)


def test_a_hand_over_that_is_refused_is_reported_and_the_call_goes_on(api, site, caplog):
    api.refusal = 400
    socket, line = hand_over(site, "555 0100"), site.line()
    eventually(lambda: "may not have reached 555 0100: status 400 It cannot be." in caplog.text)
    eventually(lambda: not line.finished)
    line.say(tone(440, 0.04, 8000), goodbye=True)
    send(socket, next_event(socket, "mark"))
    assert (closing(socket), len(api.posts)) == ((1000, "goodbye"), 1)
