"""Placing a SIP call, from a stand-in line to a scripted callee."""

import re

import pytest
from sip_phone import Exchange, Phone, arrivals, header, is_signed, rtp, status, wait_until

from servers.audio.transports.base import UnansweredError
from servers.audio.transports.sip import clock, listener, transactions

pytestmark = pytest.mark.realtime

NUMBER = "+13035550199"


class Trunk(Phone):
    def pick_up(self, invite, *extra, tag="theirs"):
        self.respond(invite, "200 OK", *extra, body=self.sdp("8 101"), tag=tag)
        return self.expect("ACK sip:ann@127.0.0.1:9 ")


@pytest.fixture
def trunk():
    phone = Trunk(None)
    yield phone
    phone.close()


@pytest.fixture
def exchange(monkeypatch, trunk):
    monkeypatch.setattr(listener, "CLOSING_SECONDS", 0.05)
    monkeypatch.setattr(clock, "PLAY_OUT_SECONDS", 0.04)
    monkeypatch.setattr(transactions, "FIRST_RETRY_SECONDS", 0.1)
    access = {"trunk": f"127.0.0.1:{trunk.port}", "trunk_credentials": "ann:secret", "caller_id": "+13035550100"}
    started = Exchange(takes_calls=False, **access)
    trunk.server = started.address
    yield started
    started.close()
    assert started.errors == []
    assert all(len(line.reasons) == 1 for line in started.lines)


def outcome_of(call):
    with pytest.raises(UnansweredError) as raised:
        call.result(10)
    return raised.value.outcome.result, raised.value.outcome.may_retry


def test_a_call_is_signed_answered_heard_and_hung_up(exchange, trunk):
    call = exchange.dial(NUMBER)
    first = trunk.expect("INVITE")
    assert first.startswith(f"INVITE sip:{NUMBER}@127.0.0.1:{trunk.port} ")
    assert header(first, "From").startswith("<sip:+13035550100@")
    assert trunk.expect("INVITE") == first
    trunk.respond(
        first, "407 Who", 'Proxy-Authenticate: Digest realm="pbx", nonce="a", qop="auth-int,auth", opaque="o"'
    )
    assert header(trunk.expect("CSeq: 1 ACK"), "Via") == header(first, "Via")
    second = trunk.expect("CSeq: 2 INVITE")
    assert is_signed(second, "Proxy-Authorization")
    assert 'opaque="o"' in second
    trunk.respond(second, "401 Who", 'WWW-Authenticate: Digest realm="pbx", nonce="b", algorithm=SHA-256')
    invite = trunk.expect("CSeq: 3 INVITE")
    assert is_signed(invite, "Authorization", "sha256")
    trunk.media_address = "127.0.0.1", int(re.search(r"m=audio (\d+)", invite)[1])
    trunk.respond(invite, "183 Progress", body=trunk.sdp())
    trunk.speak(*(rtp(b"\xaa" * 160, at, kind=8) for at in range(10)))

    ack = trunk.pick_up(invite, "Record-Route: <sip:far;lr>, <sip:near;lr>")
    assert (header(ack, "CSeq"), header(ack, "Route")) == ("3 ACK", "<sip:near;lr>")
    assert trunk.pick_up(invite) == ack
    call.result(10)
    [line] = exchange.lines
    assert trunk.media.recv(2000)[1] & 0x7F == 8
    trunk.speak(*(rtp(b"\xb5" * 160, at, kind=8) for at in range(10, 20)))
    assert max(wait_until(line.levels)) == 0.26  # Nothing of the louder sound before the answer.

    line.finished = True
    bye = trunk.expect("CSeq: 4 BYE")
    assert header(bye, "To").endswith(";tag=theirs")
    trunk.respond(bye, "407 Who", 'Proxy-Authenticate: Digest realm="pbx", nonce="c"')
    assert is_signed(trunk.expect("CSeq: 5 BYE"), "Proxy-Authorization")


def test_the_callee_hangs_up_and_a_second_phone_that_answers_is_let_go(exchange, trunk):
    exchange.dial(NUMBER)
    invite = trunk.expect("INVITE")
    trunk.pick_up(invite, tag="mine")
    trunk.pick_up(invite, tag="other")
    assert header(trunk.expect("BYE sip:"), "To").endswith(";tag=other")
    trunk.call_id, trunk.to = header(invite, "Call-ID"), header(invite, "From")
    assert status(trunk.ask("BYE")) == 200
    assert [line.reasons for line in exchange.lines] == [["the caller hung up"]]


@pytest.mark.parametrize(
    ("response", "outcome"),
    [
        ("486 Busy Here", ("busy", True)),
        ("603 Decline", ("busy", True)),
        ("480 Away", ("no_answer", True)),
        ("404 Not Found", ("failed", False)),
        ("503 Unavailable", ("failed", True)),
        ("200 No Sound", ("failed", False)),
    ],
)
def test_a_final_response_is_acknowledged_and_gives_the_result(exchange, trunk, response, outcome):
    call = exchange.dial(NUMBER)
    trunk.respond(trunk.expect("INVITE"), response)
    assert header(trunk.expect("CSeq: 1 ACK"), "To").endswith(";tag=theirs")
    assert (outcome_of(call), exchange.lines) == (outcome, [])


def test_a_wrong_password_is_tried_once(exchange, trunk):
    call = exchange.dial(NUMBER)
    for sequence in (1, 2):
        trunk.respond(trunk.expect(f"{sequence} INVITE"), "401 Who", 'WWW-Authenticate: Digest realm="pbx", nonce="a"')
    assert outcome_of(call) == ("failed", True)
    assert not any(b"3 INVITE" in packet for packet in arrivals(trunk.sip))


@pytest.mark.parametrize("crosses", [False, True])
def test_a_call_that_rings_out_is_cancelled(exchange, trunk, crosses):
    call = exchange.dial(NUMBER, ring_seconds=1)
    invite = trunk.expect("INVITE")
    trunk.respond(invite, "180 Ringing")
    cancel = trunk.expect("CANCEL sip:")
    assert [header(cancel, name) for name in ("Via", "To", "CSeq")] == [
        header(invite, "Via"),
        header(invite, "To"),
        "1 CANCEL",
    ]
    if crosses:
        trunk.pick_up(invite)
        trunk.expect("CSeq: 2 BYE")
    else:
        trunk.respond(invite, "487 Terminated")
        trunk.expect("CSeq: 1 ACK")
    assert (outcome_of(call), exchange.lines) == (("no_answer", True), [])


def test_a_silent_trunk_fails_the_call_and_a_late_ring_is_cancelled(exchange, trunk):
    call = exchange.dial(NUMBER, ring_seconds=0.2)
    invite = trunk.expect("INVITE")
    assert outcome_of(call) == ("failed", True)
    assert not any(packet.startswith(b"CANCEL") for packet in arrivals(trunk.sip))
    trunk.respond(invite, "180 Ringing")
    trunk.expect("CANCEL sip:")


def test_stopping_cancels_what_rings_and_no_call_is_taken(exchange, trunk):
    call = exchange.dial(NUMBER)
    trunk.respond(trunk.expect("INVITE"), "180 Ringing")
    assert status(exchange.phone().ask("INVITE", trunk.sdp())) == 403
    exchange.stop_listening()
    trunk.expect("CANCEL sip:")
    assert outcome_of(call) == ("no_answer", True)
