"""SIP calls over real sockets, from a scripted phone to a stand-in line."""

import asyncio
import re
import struct
import time

import numpy as np
import psutil
import pytest
from sip_phone import arrivals, authorization, header, rtp, status, udp_socket, wait_until

from hub.errors import HubbubError
from servers.audio.transports.base import Access
from servers.audio.transports.sip import clock, listener, transactions

pytestmark = pytest.mark.realtime


@pytest.fixture
def exchange(sip_exchange):
    return sip_exchange()


@pytest.fixture
def phone(exchange):
    return exchange.phone()


@pytest.fixture
def quick_retries(monkeypatch):
    monkeypatch.setattr(transactions, "FIRST_RETRY_SECONDS", 0.02)


@pytest.mark.parametrize(
    ("formats", "kind", "quarter", "half"), [("0 8 96", 0, 0x9F, 0x8F), ("3 8 0 96", 8, 0x8A, 0xA5)]
)
def test_a_call_carries_sound_both_ways(exchange, phone, formats, kind, quarter, half):
    answer = phone.dial(formats=formats)
    [line] = exchange.lines
    assert f" RTP/AVP {kind} 96\r\n" in answer
    assert line.caller == "+15550100"
    packets = [phone.media.recv(2000) for _ in range(5)]
    kinds, sequences, timestamps = zip(*(struct.unpack_from("!xBHI", packet) for packet in packets), strict=True)
    assert kinds == (0x80 | kind, kind, kind, kind, kind)
    assert [sequence - sequences[0] for sequence in sequences] == [0, 1, 2, 3, 4]
    assert [timestamp - timestamps[0] for timestamp in timestamps] == [0, 160, 320, 480, 640]
    assert {packet[12:] for packet in packets} == {bytes([quarter]) * 160}
    phone.speak(rtp(bytes([half]) * 480, kind=kind))
    wait_until(lambda: len(line.levels()) >= 3)
    assert line.levels()[:3] == pytest.approx([0.5] * 3, abs=0.03)
    assert status(phone.ask("BYE")) == 200
    assert line.reasons == ["the caller hung up"]


def test_the_clock_makes_up_for_a_stall(exchange, phone):
    began = time.monotonic()
    phone.dial()
    [line] = exchange.lines
    steady, times = line.exchange, []

    def stalling(heard):
        time.sleep(0.8 * (not times))
        times.append(time.monotonic())
        return steady(heard)

    line.exchange = stalling
    wait_until(lambda: len(times) > 50)
    # The 40 blocks that were due come at once, and then it keeps time again.
    assert np.median(np.diff(times[:35])) < 0.01 and times[50] - began >= 1.0


def test_keys_come_by_rtp_and_by_info(exchange, phone):
    phone.dial()
    [line] = exchange.lines
    phone.speak(*(rtp(bytes([4, 0x8A, 3, 32]), sequence, 800, kind=96) for sequence in range(3)))
    wait_until(lambda: line.keys)
    info = phone.write("INFO", "Signal=#\r\nDuration=160\r\n", kind="application/dtmf-relay")
    for _ in range(2):
        phone.send(info)
        assert status(phone.expect("2 INFO")) == 200
    assert status(phone.ask("INFO", "10", kind="application/dtmf")) == 200
    assert status(phone.ask("INFO", "5", kind="text/plain")) == 415
    assert line.keys == "4#*"


def test_a_key_that_comes_by_rtp_and_by_info_counts_once(exchange, phone):
    phone.dial()
    [line] = exchange.lines
    for number, key in enumerate("11234"):
        phone.speak(rtp(bytes([int(key), 0x8A, 3, 32]), number, 2000 * number, kind=96))
        phone.ask("INFO", key, kind="application/dtmf")
    phone.speak(rtp(bytes([11, 0x8A, 3, 32]), 5, 10000, kind=96))
    wait_until(lambda: "#" in line.keys)
    assert line.keys == "11234#"


def test_the_answer_is_repeated_and_nothing_plays_until_it_is_acknowledged(quick_retries, exchange, phone):
    invite = phone.write("INVITE", phone.sdp())
    phone.send(invite)
    phone.send(invite)
    [answer] = {phone.expect("200 OK") for _ in range(4)}
    phone.send(phone.write("ACK"))  # Without our tag, as from someone who never saw the answer.
    assert arrivals(phone.media) == []
    assert [line.heard for line in exchange.lines] == [[]]
    phone.acknowledge(answer)
    phone.media.recv(2000)
    arrivals(phone.sip, 0)
    assert arrivals(phone.sip, 0.4) == []


def test_an_unacknowledged_call_is_ended(monkeypatch, exchange, phone):
    monkeypatch.setattr(transactions, "GIVE_UP_SECONDS", 0.1)
    phone.ask("INVITE", phone.sdp())
    phone.expect("BYE sip:")
    assert exchange.lines[0].reasons == ["the peer never acknowledged the call"]
    assert arrivals(phone.media) == []


def test_an_invite_without_an_offer_gets_ours(exchange, phone):
    offer = phone.acknowledge(phone.ask("INVITE"), phone.sdp("8 96"))
    assert " RTP/AVP 0 8 9 101\r\n" in offer
    assert phone.media.recv(2000)[1] == 0x88
    phone.speak(rtp(bytes([1, 10, 0, 160]), 1, kind=101), rtp(bytes([2, 10, 0, 160]), 9, kind=96))
    wait_until(lambda: exchange.lines[0].keys == "12")


def test_an_offer_that_gets_no_answer_ends_the_call(exchange, phone):
    phone.acknowledge(phone.ask("INVITE"))
    phone.expect("BYE sip:")
    assert exchange.lines[0].reasons == ["the peer did not take our offer of sound"]


def test_hold_stops_the_line_and_a_new_offer_moves_it(exchange, phone):
    answers = [phone.dial(), phone.dial(), phone.dial(direction="sendonly")]
    assert [re.search(r"o=\S+ \d+ (\d+)", answer)[1] for answer in answers] == ["1", "1", "2"]
    assert "a=recvonly" in answers[-1]
    [line] = exchange.lines
    arrivals(phone.media, 0)
    blocks = len(line.heard)
    assert (arrivals(phone.media), len(line.heard)) == ([], blocks)
    with udp_socket() as other:
        assert "a=sendrecv" in phone.dial(formats="8", address=other.getsockname())
        assert other.recv(2000)[1] == 0x88
        phone.ask("BYE")


def test_a_refused_reinvite_leaves_the_call_up(exchange, phone):
    phone.dial()
    assert status(phone.ask("INVITE", phone.sdp("3"))) == 488
    for method, expected in (("OPTIONS", 200), ("INVITE", 500)):
        phone.sequence = -1
        assert status(phone.ask(method, phone.sdp())) == expected
    arrivals(phone.media, 0)
    assert phone.media.recv(2000)[1] & 0x7F == 0
    assert exchange.lines[0].reasons == []


@pytest.mark.parametrize("has_offer", [True, False])
def test_a_reinvite_may_overtake_the_ack(quick_retries, exchange, phone, has_offer):
    phone.to = header(phone.ask("INVITE", phone.sdp() * has_offer), "To")
    late_ack = phone.write("ACK", phone.sdp() * (not has_offer))
    answer = phone.ask("INVITE", phone.sdp("8"))
    phone.send(late_ack)
    phone.acknowledge(answer)
    assert phone.media.recv(2000)[1] == 0x88
    phone.ask("OPTIONS")
    assert arrivals(phone.sip, 0.2) == []


def test_bye_ends_the_call_whatever_it_requires(exchange, phone):
    phone.dial()
    assert status(phone.ask("BYE", "", "Require: sec-agree")) == 200
    assert exchange.lines[0].reasons == ["the caller hung up"]


def test_the_goodbye_plays_out_and_bye_is_repeated_along_the_route(quick_retries, exchange, phone):
    answer = phone.dial("Record-Route: <sip:near.invalid;lr>, <sip:far.invalid;lr>")
    assert "Record-Route: <sip:near.invalid;lr>\r\nRecord-Route: <sip:far.invalid;lr>\r\n" in answer
    phone.media.recv(2000)
    exchange.lines[0].finished = True
    [bye] = {phone.expect("BYE sip:") for _ in range(2)}
    assert [packet[12] for packet in arrivals(phone.media, 0)][-20:] == [0xFF] * 20
    assert bye.startswith(f"BYE sip:phone@127.0.0.1:{phone.port} SIP/2.0")
    assert "Route: <sip:near.invalid;lr>\r\nRoute: <sip:far.invalid;lr>\r\n" in bye
    assert (header(bye, "From"), header(bye, "To")) == (header(answer, "To"), header(answer, "From"))
    phone.agree(bye)
    assert status(phone.ask("BYE")) == 481
    assert arrivals(phone.sip, 0.3) == []
    assert exchange.lines[0].reasons == ["goodbye"]


def test_both_ends_hang_up_at_once(exchange, phone):
    phone.dial()
    exchange.lines[0].finished = True
    bye = phone.expect("BYE sip:")
    assert status(phone.ask("BYE")) == 200
    phone.agree(bye)
    phone.agree(bye)
    assert status(exchange.phone().ask("OPTIONS")) == 200
    assert exchange.lines[0].reasons == ["goodbye"]


def test_a_cancel_that_crosses_the_answer(exchange, phone):
    answer = phone.ask("INVITE", phone.sdp())
    cancelled = phone.ask("CANCEL")
    assert (status(cancelled), header(cancelled, "To")) == (200, header(answer, "To"))
    phone.acknowledge(answer)
    assert status(phone.ask("BYE")) == 200
    assert exchange.lines[0].reasons == ["the caller hung up"]


@pytest.mark.parametrize(
    ("limit", "direction", "reason"),
    [
        ("MEDIA_TIMEOUT_SECONDS", "sendrecv", "the peer stopped sending RTP"),
        ("MAX_HOLD_SECONDS", "inactive", "the call was on hold for too long"),
    ],
)
def test_a_peer_that_vanished_is_hung_up_on(monkeypatch, exchange, phone, limit, direction, reason):
    monkeypatch.setattr(clock, limit, 0.1)
    phone.dial(direction=direction)
    phone.expect("BYE sip:")
    assert exchange.lines[0].reasons == [reason]


def test_a_failing_line_ends_only_its_call(exchange, phone):
    other = exchange.phone()
    phone.dial()
    other.dial()
    exchange.lines[0].exchange = lambda _: 1 / 0
    phone.expect("BYE sip:")
    assert [line.reasons for line in exchange.lines] == [["an internal error"], []]


def test_closing_says_bye_and_takes_no_more_calls(monkeypatch, exchange, phone):
    monkeypatch.setattr(listener, "CLOSING_SECONDS", 60)
    phone.dial()
    closing = exchange.stop_listening()
    bye = phone.expect("BYE sip:")
    for refusal in map(exchange.phone().ask, ("INVITE", "OPTIONS")):
        assert (status(refusal), header(refusal, "Retry-After")) == (503, "5")
    phone.agree(bye)
    closing.result(10)
    assert exchange.lines[0].reasons == ["the server is stopping"]


@pytest.mark.parametrize(
    ("method", "old", "new", "expected"),
    [
        ("OPTIONS", "", "", "200 OK"),
        ("REGISTER", "", "", "Allow: INVITE, ACK, BYE, CANCEL, OPTIONS, INFO, NOTIFY"),
        ("REFER", "", "", "405 Method"),
        ("BYE", "", "", "481 Call"),
        ("CANCEL", "", "", "481 Call"),
        ("NOTIFY", "", "", "481 Call"),
        ("INVITE", "127.0.0.1>\r\nCall", "127.0.0.1>;tag=old\r\nCall", "481 Call"),
        ("INVITE", "AVP 0 8", "AVP 3 4", "488 Not"),
        ("INVITE", "RTP/AVP 0 8", "RTP/SAVP 0 ", "488 Not"),
        ("INVITE", "v=0", "v=?", "400 Bad"),
        ("INVITE", "Contact:", "Subject:", "400 Bad"),
        ("INVITE", "application/sdp", "text/plain", "415 Unsupported"),
        ("INVITE", "INVITE sip:", "INVITE sips:", "416 Unsupported"),
        ("INVITE", "Contact:", "Require: 100rel\r\nContact:", "Unsupported: 100rel"),
    ],
)
def test_requests_that_open_no_line(exchange, phone, method, old, new, expected):
    phone.send(phone.write(method, phone.sdp()).replace(old, new))
    assert expected in phone.expect(method)
    assert exchange.lines == []


def test_a_forked_invite_opens_one_line(exchange, phone):
    invite = phone.write("INVITE", phone.sdp())
    phone.send(invite)
    phone.send(invite.replace("z9hG4bK1", "z9hG4bKfork"))
    assert status(phone.expect("z9hG4bKfork")) == 482
    assert len(exchange.lines) == 1


def test_one_call_too_many_is_sent_elsewhere_and_nothing_leaks(sip_exchange, caplog):
    exchange = sip_exchange(most=1)
    first, second, third = (exchange.phone() for _ in range(3))
    files = psutil.Process().num_fds()
    first.dial()
    for refusal in (second.ask("INVITE", second.sdp()), second.ask("OPTIONS")):
        assert (status(refusal), header(refusal, "Retry-After")) == (503, "5")
    assert status(first.ask("OPTIONS")) == 200
    assert caplog.messages == ["127.0.0.1: refused a request with 503: every line is taken"]
    first.ask("BYE")
    assert status(second.ask("OPTIONS")) == 200
    third.dial()
    third.ask("BYE")
    assert psutil.Process().num_fds() <= files


def test_a_flood_is_dropped_and_a_call_does_not_notice(exchange, phone, caplog):
    phone.dial()
    flooder = exchange.phone()
    for index in range(1500):
        flooder.send(flooder.write("OPTIONS"))
        flooder.send("\x01 not SIP")
        if index % 20 == 0:
            assert status(phone.ask("INFO", "1", kind="application/dtmf")) == 200
    assert status(phone.ask("BYE")) == 200
    assert exchange.lines[0].keys == "1" * 75
    assert {message.partition(" (")[0] for message in caplog.messages} == {
        "127.0.0.1: dropped a packet: it is not SIP",
        "127.0.0.1: dropped a packet: too many are coming",
    }
    assert len(caplog.messages) < 8


@pytest.mark.parametrize("qop", [True, False])
def test_credentials_are_required_and_good_for_one_call(sip_exchange, caplog, qop):
    exchange = sip_exchange(sip_credentials="pbx:sé:cret")
    phone, eavesdropper = exchange.phone(), exchange.phone()
    challenge = phone.ask("INVITE", phone.sdp())
    assert status(challenge) == 401
    for user, password in [("pbx", "guess"), ("root", "sé:cret")]:
        assert status(phone.ask("INVITE", phone.sdp(), authorization(challenge, user, password, qop))) == 403
    assert status(phone.ask("INVITE", phone.sdp(), authorization('nonce="1.2.3"', "pbx", "sé:cret", qop))) == 401
    assert exchange.lines == []
    proof = authorization(challenge, "pbx", "sé:cret", qop)
    phone.dial(proof)
    assert "stale=true" in eavesdropper.ask("INVITE", eavesdropper.sdp(), proof)
    assert len(exchange.lines) == 1
    assert caplog.messages[0] == "127.0.0.1: refused a request with 403: the user or password is wrong"


def test_the_allow_list_holds_beside_credentials(sip_exchange, caplog):
    shut, open_ = (
        sip_exchange(allow=(network,), sip_credentials="a:b").phone() for network in ("127.0.0.2", "127.0.0.0/8")
    )
    assert status(open_.ask("INVITE")) == 401
    shut.send(shut.write("INVITE"))
    wait_until(lambda: caplog.messages == ["127.0.0.1: dropped a packet from an address that is not allowed"])
    assert arrivals(shut.sip) == []


@pytest.mark.parametrize(
    ("access", "cause"),
    [(Access("0.0.0.0", token="for the web"), "allow-list or SIP credentials"), (Access(sip_credentials="x"), "user:")],
)
def test_unguarded_listening_is_refused(monkeypatch, access, cause):
    monkeypatch.delattr(listener.ports, "bind")
    with pytest.raises(HubbubError, match=cause):
        asyncio.run(listener.listen(None, access, 0))


def test_a_taken_port_is_named():
    with udp_socket() as taken, pytest.raises(HubbubError, match=f"SIP on 127.0.0.1 port {taken.getsockname()[1]}"):
        asyncio.run(listener.listen(None, Access(), taken.getsockname()[1]))
