"""SRTP and G.722 in a call, from a scripted phone to a stand-in line."""

import base64
import os
import re

import numpy as np
import pytest
from G722 import G722
from pylibsrtp import Policy, Session
from sip_phone import rtp, status, wait_until

from servers.audio.transports.sip import sdp
from servers.audio.transports.sip.codecs import PCMA, WIDE, codec_for
from servers.audio.transports.sip.srtp import read_crypto

pytestmark = pytest.mark.realtime

USUAL = "AES_CM_128_HMAC_SHA1_80"
SUITES = {
    USUAL: (Policy.SRTP_PROFILE_AES128_CM_SHA1_80, 30),
    "AES_CM_128_HMAC_SHA1_32": (Policy.SRTP_PROFILE_AES128_CM_SHA1_32, 30),
    "AEAD_AES_128_GCM": (Policy.SRTP_PROFILE_AEAD_AES_128_GCM, 28),
    "AEAD_AES_256_GCM": (Policy.SRTP_PROFILE_AEAD_AES_256_GCM, 44),
}
KEY = "A" * 40


def secure(phone, suite=USUAL, profile="RTP/SAVP"):
    """A description with a new key, and what encrypts with that."""
    kind, size = SUITES[suite]
    key = os.urandom(size)
    lines = (
        f"a=crypto:1 F8_128_HMAC_SHA1_80 inline:{KEY}\r\na=crypto:7 {suite} inline:{base64.b64encode(key).decode()}\r\n"
    )
    sending = Session(Policy(key, Policy.SSRC_ANY_OUTBOUND, srtp_profile=kind))
    return phone.sdp().replace("RTP/AVP", profile) + lines, sending.protect


def key_in(description):
    return re.search(r"a=crypto:\d+ (\w+) inline:(\S+)", description).groups()


def decrypter(description):
    suite, key = key_in(description)
    return Session(Policy(base64.b64decode(key), Policy.SSRC_ANY_INBOUND, srtp_profile=SUITES[suite][0])).unprotect


def press(key, sequence):
    return rtp(bytes([key, 0x8A, 3, 32]), sequence, 8000 * sequence, kind=96)


def tone(hertz, rate, blocks=25):
    return (0.3 * np.sin(2 * np.pi * hertz * np.arange(blocks * rate // 50) / rate)).astype(np.float32)


def strength(sound, hertz, rate):
    """The amplitude of one pitch in the last tenth of a second."""
    end = sound[-rate // 10 :]
    return 2 * abs(np.mean(end * np.exp(2j * np.pi * hertz * np.arange(len(end)) / rate)))


@pytest.mark.parametrize(("suite", "profile"), [*((suite, "RTP/SAVP") for suite in SUITES), (USUAL, "RTP/AVP")])
def test_sound_and_keys_are_encrypted_and_nothing_else_is_taken(sip_exchange, suite, profile):
    exchange = sip_exchange()
    phone = exchange.phone()
    offer, protect = secure(phone, suite, profile)
    answer = phone.acknowledge(phone.ask("INVITE", offer))
    assert f" {profile} 0 96\r\n" in answer and f"a=crypto:7 {suite} " in answer
    assert decrypter(answer)(phone.media.recv(2000))[12:] == b"\x9f" * 160
    altered = protect(press(2, 2))[:-1] + b"no"
    phone.speak(press(1, 1), altered, bytes(2000), secure(phone, suite)[1](press(3, 3)), protect(press(4, 4)))
    assert wait_until(lambda: exchange.lines[0].keys) == "4"


def test_a_key_is_kept_until_the_peer_changes_its_own(sip_exchange):
    exchange = sip_exchange()
    phone = exchange.phone()
    (offer, old), (second_offer, new) = secure(phone), secure(phone)
    first = phone.acknowledge(phone.ask("INVITE", offer))
    assert key_in(phone.acknowledge(phone.ask("INVITE", offer))) == key_in(first)
    assert key_in(phone.acknowledge(phone.ask("INVITE"), offer)) == key_in(first)
    assert key_in(phone.acknowledge(phone.ask("INVITE", second_offer))) != key_in(first)
    phone.speak(old(press(1, 1)), new(press(2, 2)))
    assert wait_until(lambda: exchange.lines[0].keys) == "2"


def test_srtp_can_be_required_or_turned_off(sip_exchange):
    always, never = sip_exchange(srtp="always").phone(), sip_exchange(srtp="never").phone()
    assert status(always.ask("INVITE", always.sdp())) == 488
    offer = always.acknowledge(always.ask("INVITE"), secure(always)[0])
    assert decrypter(offer)(always.media.recv(2000))[12:] == b"\x9f" * 160
    assert status(always.ask("INVITE", always.sdp())) == 488
    assert status(never.ask("INVITE", secure(never)[0])) == 488
    assert "crypto" not in never.acknowledge(never.ask("INVITE", secure(never, profile="RTP/AVP")[0]))


@pytest.mark.parametrize(
    ("rest", "is_usable"),
    [
        (f"{KEY}|2^31 WSH=64 -PRIVATE=1", True),
        (f"{KEY}|2^31|1:1", False),
        (f"{KEY} UNENCRYPTED_SRTP", False),
        (f"{KEY} KDR=1", False),
        (f"{KEY};inline:{KEY}", False),
        (KEY[:-1], False),
        (KEY + "A", False),
    ],
    ids=range(7),
)
def test_a_crypto_line_that_asks_for_more_than_we_do_is_passed_over(rest, is_usable):
    assert bool(read_crypto(f"a=crypto:1 {USUAL} inline:{rest}")) == is_usable


def test_a_key_is_not_shown_with_its_stream():
    stream = sdp.read_stream(f"v=0\nc=IN IP4 127.0.0.1\nm=audio 9 RTP/SAVP 0\na=crypto:1 {USUAL} inline:{KEY}")
    assert stream.crypto.key == bytes(30) and "x00" not in repr(stream)


@pytest.mark.parametrize("name", [PCMA, WIDE])
@pytest.mark.parametrize(("sent_at", "heard_at"), [(8000, 16000), (16000, 8000)])
def test_a_format_serves_a_line_of_either_rate(name, sent_at, heard_at):
    sending, hearing = codec_for(name, sent_at), codec_for(name, heard_at)
    sound = tone(1000, sent_at) + tone(5500, sent_at) * (sent_at == 16000)
    payloads = [sending.encode(block) for block in np.split(sound, 25)]
    heard = np.concatenate([hearing.decode(payload) for payload in [*payloads, b""]])
    assert ({len(payload) for payload in payloads}, len(heard)) == ({160}, heard_at // 2)
    assert strength(heard, 1000, heard_at) == pytest.approx(0.3, abs=0.02)
    assert strength(heard, 2500 if heard_at == 8000 else 7000, heard_at) < 0.01


def test_g722_gives_a_wideband_line_which_goes_on_in_g711(sip_exchange):
    exchange = sip_exchange(codecs=("G722", "PCMU"))
    phone = exchange.phone()
    assert " RTP/AVP 9 96\r\na=rtpmap:9 G722/8000\r\n" in phone.dial(formats="9 0 96")
    [line] = exchange.lines
    first, second = phone.media.recv(2000), phone.media.recv(2000)
    assert (line.rate, len(first), int.from_bytes(second[4:8]) - int.from_bytes(first[4:8])) == (16000, 172, 160)

    coded = G722(16000, 64000).encode((tone(6000, 16000, 12) * 32768).astype(np.int16))
    # Repeats must not reach the decoder. The packets come between two ticks, however busy the machine is.
    packets = [rtp(coded[480 * at :][:480], at, 480 * at, kind=9) for at in (0, 1, 1, 0, 2, 3, 2)]
    exchange.between_ticks(phone.speak, *packets)
    wait_until(lambda: len(line.levels()) >= 12)
    heard = np.concatenate([block for block in list(line.heard) if block is not None][:12])
    assert np.array_equal(heard * 32768, G722(16000, 64000).decode(coded))

    phone.dial(formats="0")
    phone.speak(rtp(b"\x8f" * 800, 4, 1920))
    wait_until(lambda: any(abs(level - 0.5) < 0.03 for level in line.levels()))
    while (packet := phone.media.recv(2000))[1] & 0x7F:
        pass
    assert (len(packet), packet[-1]) == (172, 0x9F)


@pytest.mark.parametrize(("offered", "taken", "rate"), [("9 8 0 96", 8, 8000), ("9 96", 9, 16000)])
def test_g722_is_the_last_resort_unless_it_is_asked_for(sip_exchange, offered, taken, rate):
    exchange = sip_exchange()
    assert f" RTP/AVP {taken} 96\r\n" in exchange.phone().dial(formats=offered)
    assert exchange.lines[0].rate == rate


def test_the_codecs_can_be_limited_and_put_in_order(sip_exchange):
    narrow, wide = sip_exchange(codecs=("PCMA", "PCMU")).phone(), sip_exchange(codecs=("G722", "PCMU")).phone()
    assert " RTP/AVP 0 96\r\n" in narrow.dial(formats="9 0 8 96")
    assert status(wide.ask("INVITE", wide.sdp("8"))) == 488
    assert " RTP/AVP 9 0 101\r\n" in wide.ask("INVITE")
