"""Registering with a scripted provider."""

import socket
from contextlib import closing, suppress

import pytest
from sip_phone import PATIENCE, Phone, header, is_signed, wait_until
from support import run_here

from hub.errors import HubbubError
from servers.audio.transports.sip import messages, network, registration, transactions
from servers.audio.transports.sip.registration import registrar_of, seconds_granted

pytestmark = pytest.mark.realtime

CHALLENGE = 'WWW-Authenticate: Digest realm="pbx", nonce="a", qop="auth"'


@pytest.fixture
def provider(monkeypatch):
    monkeypatch.setattr(registration, "LEAST_SECONDS_BETWEEN", 0.01)
    monkeypatch.setattr(registration, "FIRST_RETRY_SECONDS", 0.01)
    with closing(Phone(None)) as phone:
        yield phone


@pytest.fixture
def register(sip_exchange, provider):
    def start(address=None):
        exchange = sip_exchange(
            register=address or f"5550100@127.0.0.1:{provider.port}", trunk_credentials="ann:secret"
        )
        provider.server = exchange.address
        return exchange

    return start


def test_it_signs_refreshes_and_withdraws(register, provider):
    exchange = register()
    first = provider.expect(f"REGISTER sip:127.0.0.1:{provider.port} ")
    assert header(first, "To") == f"<sip:5550100@127.0.0.1:{provider.port}>"
    assert header(first, "Contact") == f"<sip:5550100@127.0.0.1:{exchange.address[1]}>"
    provider.respond(
        first, "401 Who", f"{CHALLENGE}, algorithm=AKAv1-MD5", f"{CHALLENGE}, algorithm=SHA-256", CHALLENGE
    )
    signed = provider.expect("2 REGISTER")
    assert is_signed(signed, "Authorization", "sha256")
    provider.respond(signed, "423 Brief", "Min-Expires: 900")
    longer = provider.expect("3 REGISTER")
    assert header(longer, "Expires") == "900"
    provider.respond(longer, "200 OK", f"Contact: {header(first, 'Contact')};expires=1")

    refresh = provider.expect("4 REGISTER")
    assert (exchange.registration, header(refresh, "Call-ID")) == ("registered", header(first, "Call-ID"))
    provider.respond(refresh, "200 OK")
    exchange.drain()
    provider.respond(provider.expect("Expires: 0"), "401 Who", CHALLENGE)
    last = provider.expect("6 REGISTER")
    assert is_signed(last, "Authorization") and header(last, "Contact") == f"{header(first, 'Contact')};expires=0"


def test_a_wrong_password_is_reported_and_not_tried_again_soon(register, provider, caplog):
    exchange = register()
    for sequence in (1, 2):
        provider.respond(provider.expect(f"{sequence} REGISTER"), "401 Who", CHALLENGE)
    cause = "SIP 401: HUBBUB_TRUNK_CREDENTIALS is missing or wrong"
    name = f"sip:5550100@127.0.0.1:{provider.port}"
    assert wait_until(lambda: caplog.messages) == [f"cannot register as {name}: {cause}; the next try is in 300 s"]
    assert exchange.registration == f"failed: {cause}"


def test_it_outlasts_a_provider_that_is_down(register, provider, monkeypatch, caplog):
    monkeypatch.setattr(transactions, "GIVE_UP_SECONDS", 0.05)
    monkeypatch.setattr(registration, "LONGEST_RETRY_SECONDS", 0.05)
    register()
    wait_until(lambda: "no response from 127.0.0.1; the next try is in 0.02 s" in caplog.text)
    monkeypatch.setattr(transactions, "GIVE_UP_SECONDS", 32)
    provider.sip.settimeout(0.01)

    def answer():
        with suppress(TimeoutError):
            provider.respond(provider.expect("REGISTER sip:"), "200 OK")
        return "registered as sip:5550100@" in caplog.text

    wait_until(answer)


def test_the_way_from_the_provider_is_kept_open_and_its_calls_are_signed(register, provider, monkeypatch):
    monkeypatch.setattr(network, "KEEP_ALIVE_SECONDS", 0.02)
    exchange = register()
    provider.respond(provider.expect("REGISTER sip:"), "200 OK")
    wait_until(lambda: provider.sip.recv(2000) == b"\r\n\r\n")
    provider.dial()
    exchange.lines[0].finished = True
    provider.respond(provider.expect("1 BYE"), "401 Who", CHALLENGE, tag="mine")
    assert is_signed(provider.expect("2 BYE"), "Authorization")


def test_a_lost_connection_is_replaced_with_its_binding(register, provider):
    with socket.create_server(("127.0.0.1", 0)) as listening:
        listening.settimeout(PATIENCE)
        exchange = register(f"tcp://127.0.0.1:{listening.getsockname()[1]}")
        connection, (_, port) = listening.accept()
        provider.use(connection)
        first = provider.expect("1 REGISTER")
        assert header(first, "Contact") == f"<sip:ann@127.0.0.1:{port};transport=tcp>"
        provider.respond(first, "200 OK")
        wait_until(lambda: exchange.registration == "registered")
        provider.sip.close()
        provider.use(listening.accept()[0])
    assert f"Contact: {header(first, 'Contact')};expires=0" in provider.expect("2 REGISTER")


@pytest.mark.parametrize(
    ("lines", "seconds"),
    [
        ("m: <sip:b@x>;expires=5, <sip:a@here;ob>;expires=60\r\nExpires: 90", 60),
        ("m: <sip:b@x>;expires=70, <sip:a@elsewhere>;expires=50", 50),
        ("m: <sip:a@here>\r\nExpires: 90", 90),
        ("m: <sip:a@here>;expires=never", 300),
    ],
)
def test_the_time_granted_is_that_of_our_own_binding(lines, seconds):
    text = f"SIP/2.0 200 OK\r\nv: SIP/2.0/UDP h\r\nf: a\r\nt: a\r\ni: 1\r\nCSeq: 1 REGISTER\r\n{lines}\r\n\r\n"
    assert seconds_granted(messages.parse(text.encode(), ("127.0.0.1", 1)), "sip:a@here", 300) == seconds


@pytest.mark.parametrize("written", ["tls://h.example", "sips:h.example", "sip:h.example;transport=TLS"])
def test_a_provider_may_be_written_as_its_own_pages_do(written):
    assert registrar_of(written, "ann@h.example:secret")[1:] == ("ann", "h.example", None, "TLS")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--sip 0 --register ann:secret@127.0.0.1", "--register is a host"),
        ("--sip 0 --register 127.0.0.1", "HUBBUB_TRUNK_CREDENTIALS"),
        ("--register ann@127.0.0.1", "needs --sip"),
        ("--sip 0 --codec g.722 --codec opus", "not OPUS"),
        ("--sip-tls 0", "needs --certificate"),
        ("--sip 0 --public-address 127.0.0.1:5060", "with no port"),
        ("--sip 0 --sip-ca missing.pem", "missing.pem: cannot read it"),
    ],
)
def test_a_wrong_setting_is_named_before_anything_starts(flags, cause):
    with pytest.raises(HubbubError, match=cause) as raised:
        run_here("serve", "coffee", *flags.split())
    assert "secret" not in str(raised.value)
