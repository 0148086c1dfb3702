"""SIP over TCP and TLS, and behind NAT, between a scripted phone and a stand-in line."""

import re
import socket
import ssl
from contextlib import closing, suppress

import pytest
from certificates import self_signed
from hypothesis import given
from hypothesis import strategies as st
from sip_phone import PATIENCE, Phone, free_port, header, status, wait_until

from hub.errors import HubbubError
from hubbub.hearing import sip_settings
from servers.audio.transports.base import UnansweredError
from servers.audio.transports.sip import connections, network, ports
from servers.audio.transports.sip.framing import PING, Framer
from servers.audio.transports.sip.messages import MalformedError

pytestmark = pytest.mark.realtime

MESSAGES = [b"A\r\nl: 0\r\n\r\n", b"B\r\nCONTENT-LENGTH :\r\n 6\r\nX-l: 9\r\n\r\n\r\n\r\nxy", PING]


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    return self_signed(tmp_path_factory.mktemp("certificate"))


def is_closed(phone):
    with pytest.raises(ConnectionError):
        phone.expect("nothing more")
    return True


@given(st.lists(st.sampled_from(MESSAGES), max_size=6), st.integers(1, 40))
def test_it_makes_no_difference_how_the_bytes_are_cut(messages, size):
    data, framer = b"\r\n" + MESSAGES[0] + b"".join(messages), Framer()
    pieces = [piece for at in range(0, len(data), size) for piece in framer.feed(data[at : at + size])]
    assert pieces == [MESSAGES[0], *messages]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"A\r\nX: 1\r\n\r\n", "Content-Length"),
        (b"A\r\nl: 1\r\nl: 2\r\n\r\n", "Content-Length"),
        (b"A\r\nl: -1\r\n\r\n", "Content-Length"),
        (b"A\r\nl: 9000\r\n\r\n", "too long"),
        (b"A" * 9000, "too long"),
    ],
    ids=range(5),
)
def test_a_message_with_no_clear_end_is_refused_at_once(data, cause):
    with pytest.raises(MalformedError, match=cause):
        list(Framer().feed(data))


@pytest.mark.parametrize("transport", ["TCP", "TLS"])
def test_a_whole_call_goes_by_the_callers_connection(sip_exchange, certificate, transport):
    exchange = sip_exchange(is_tls=transport == "TLS", **certificate.access)
    phone = exchange.connected_phone(certificate.trusted() if transport == "TLS" else None)
    answer = phone.dial()
    assert header(answer, "Contact") == f"<sip:hubbub@127.0.0.1:{exchange.address[1]};transport={transport.lower()}>"
    assert phone.media.recv(2000)
    exchange.lines[0].hand_over, exchange.lines[0].finished = "100", True
    refer = phone.expect("REFER sip:")
    assert header(refer, "Via").startswith(f"SIP/2.0/{transport} 127.0.0.1:{exchange.address[1]};")
    assert header(refer, "Refer-To") == f"<sip:100@127.0.0.1:{phone.port};transport={transport.lower()}>"
    assert phone.notify("200 OK", "terminated") == 200
    phone.agree(phone.expect("BYE sip:"))


def test_sips_is_taken_over_tls_and_answered_in_kind(sip_exchange, certificate):
    phone = sip_exchange(is_tls=True, **certificate.access).connected_phone(certificate.trusted())
    phone.send(phone.write("INVITE", phone.sdp()).replace("sip:", "sips:"))
    assert header(phone.expect("200 OK"), "Contact").startswith("<sips:hubbub@")


def test_a_call_outlives_its_connection_and_bye_opens_another(sip_exchange):
    exchange = sip_exchange()
    phone = exchange.connected_phone()
    with socket.create_server(("127.0.0.1", 0)) as listening:
        listening.settimeout(PATIENCE)
        phone.port = listening.getsockname()[1]
        phone.dial()
        phone.media.recv(2000)
        phone.sip.socket.shutdown(socket.SHUT_WR)
        assert is_closed(phone)
        exchange.lines[0].finished = True
        phone.use(listening.accept()[0])
    phone.agree(phone.expect("BYE sip:"))


def test_a_bad_message_is_dropped_and_one_with_no_end_closes_only_its_connection(sip_exchange, caplog):
    exchange = sip_exchange()
    phone, other = exchange.connected_phone(), exchange.connected_phone()
    phone.send("not SIP\r\nl: 0\r\n\r\n\r\n\r\n")
    assert phone.sip.recv(0) == b"\r\n"
    assert status(phone.ask("OPTIONS")) == 200
    phone.send(phone.write("OPTIONS", "x" * 9000))
    assert is_closed(phone)
    assert status(other.ask("OPTIONS")) == 200
    assert caplog.messages[-1] == "127.0.0.1: a TCP connection failed: a message is too long"


def test_an_idle_connection_is_closed_and_that_of_a_call_is_kept_alive(sip_exchange, monkeypatch):
    monkeypatch.setattr(network, "KEEP_ALIVE_SECONDS", 0.02)
    exchange = sip_exchange()
    calling, idle = exchange.connected_phone(), exchange.connected_phone()
    calling.dial()
    idle.send("INVITE sip:slowly")
    monkeypatch.setattr(connections, "IDLE_SECONDS", 0)
    assert is_closed(idle)
    while calling.sip.recv(0) != b"\r\n":
        pass
    assert status(calling.ask("BYE")) == 200


def test_at_the_limit_the_host_with_most_connections_loses_one_that_has_no_call(sip_exchange, monkeypatch):
    monkeypatch.setattr(connections, "MAX_CONNECTIONS", 4)
    exchange = sip_exchange()
    quiet, calling = exchange.connected_phone(host="127.0.0.2"), exchange.connected_phone()
    calling.dial()
    crowd = [exchange.connected_phone() for _ in range(5)]
    assert all(map(is_closed, crowd[:3]))
    assert [status(phone.ask("OPTIONS")) for phone in (quiet, calling, *crowd[3:])] == [200] * 4


def test_a_peer_that_does_not_read_is_cut_off(sip_exchange, monkeypatch):
    monkeypatch.setattr("servers.audio.transports.sip.listener.REQUEST_BURST", 10**6)
    phone = sip_exchange().connected_phone()
    request = phone.write("OPTIONS").replace("Doe", "Doe" * 2000)
    with pytest.raises(ConnectionError):
        for _ in range(20_000):
            phone.send(request)


def test_strangers_plain_text_and_silence_get_nothing_from_the_tls_port(sip_exchange, certificate, monkeypatch):
    exchange = sip_exchange(is_tls=True, allow=("127.0.0.1",), **certificate.access)
    with pytest.raises(OSError):
        exchange.connected_phone(certificate.trusted(), host="127.0.0.2")
    plain = exchange.connected_phone()
    plain.send(plain.write("INVITE", plain.sdp()))
    assert is_closed(plain)
    assert status(exchange.connected_phone(certificate.trusted()).ask("OPTIONS")) == 200
    monkeypatch.setattr(connections, "OPENING_SECONDS", 0.05)
    assert is_closed(exchange.connected_phone())
    assert exchange.lines == []


@pytest.mark.parametrize("is_trusted", [True, False])
def test_a_trunk_by_tls_must_prove_its_name_and_is_offered_srtp(sip_exchange, certificate, is_trusted):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=certificate.file)
    context.load_cert_chain(*certificate)
    context.verify_mode = ssl.CERT_REQUIRED
    with socket.create_server(("127.0.0.1", 0)) as listening, closing(Phone(None)) as trunk:
        listening.settimeout(PATIENCE)
        domain, authority = f"localhost:{listening.getsockname()[1]}", str(certificate.file) if is_trusted else None
        call = sip_exchange(trunk=f"tls://{domain}", sip_ca=authority, **certificate.access).dial("+13035550199")
        with suppress(OSError):
            trunk.use(context.wrap_socket(listening.accept()[0], server_side=True))
        if is_trusted:
            invite = trunk.expect(f"INVITE sip:+13035550199@{domain};transport=tls ")
            assert re.search(
                r"RTP/SAVP 0 8 9 101\r.*\na=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:\S{40}\r", invite, re.S
            )
            trunk.respond(invite, "200 OK", body=trunk.sdp())
            trunk.expect("BYE sip:")
        with pytest.raises(UnansweredError) as raised:
            call.result(PATIENCE)
    assert ("over SRTP" if is_trusted else "certificate is not trusted") in raised.value.outcome.detail


def test_a_caller_from_the_trunks_address_is_not_taken_for_the_trunk(sip_exchange, certificate):
    with socket.socket() as outgoing, closing(Phone(None)) as caller:
        outgoing.bind(("127.0.0.1", 0))
        exchange = sip_exchange(is_tls=True, trunk=f"tls://127.0.0.1:{outgoing.getsockname()[1]}", **certificate.access)
        outgoing.connect(exchange.address)
        caller.use(certificate.trusted().wrap_socket(outgoing, server_hostname="localhost"))
        assert status(caller.ask("OPTIONS")) == 200
        assert "no TLS connection" in exchange.dial("+13035550199").exception(PATIENCE).outcome.detail


def test_udp_goes_on_alone_if_another_program_has_the_tcp_port(caplog):
    with socket.create_server(("127.0.0.1", free_port())) as taken:
        udp, tcp = ports.bind_udp_and_tcp(taken.getsockname())
        with udp:
            assert (udp.getsockname(), tcp) == (taken.getsockname(), None)
    assert "SIP takes only UDP" in caplog.text


def test_a_call_that_cannot_connect_or_would_lose_its_encryption_says_so(sip_exchange):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        exchange = sip_exchange(trunk=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
        for number, cause in [("+13035550199", "connection refused"), ("sips:ann@127.0.0.1", "asks for TLS")]:
            assert cause in exchange.dial(number).exception(PATIENCE).outcome.detail


def test_sound_keeps_to_its_range_of_ports_and_a_call_beyond_it_is_refused(sip_exchange):
    rtp, rtcp = ports.bind_media("127.0.0.1", 24000, 24999)
    with rtp, rtcp:
        port = rtp.getsockname()[1]
    exchange = sip_exchange(rtp_ports=(port - 1, port + 2))
    first, second = exchange.phone(), exchange.phone()
    first.dial()
    assert first.media_address[1] == port
    assert status(second.ask("INVITE", second.sdp())) == 503


@pytest.mark.parametrize("text", ["20000", "20001-20002", "21000-20000", "0-9", "65000-66000", "20000:20099"])
def test_a_range_with_no_pair_of_ports_is_refused(text):
    with pytest.raises(HubbubError, match=f"--rtp-ports takes a range .* not {text}"):
        sip_settings(None, "auto", None, [], text)


def test_the_public_address_is_in_contact_via_and_sdp(sip_exchange):
    exchange = sip_exchange(public_address="127.0.0.77")
    phone, public = exchange.phone(), f"127.0.0.77:{exchange.address[1]}"
    answer = phone.dial()
    assert header(answer, "Contact") == f"<sip:hubbub@{public}>"
    assert re.findall(r"IN IP4 (\S+)", answer) == ["127.0.0.77"] * 2
    wait_until(lambda: exchange.lines[0].heard)
    exchange.lines[0].finished = True
    assert header(phone.expect("BYE sip:"), "Via").startswith(f"SIP/2.0/UDP {public};")
    exchange.dial(f"sip:ann@127.0.0.1:{phone.port}")
    invite = phone.expect("INVITE sip:")
    assert (header(invite, "Contact"), invite.count("IN IP4 127.0.0.77")) == (f"<sip:hubbub@{public}>", 2)
