"""SIP and SDP as text. Nothing here opens a socket."""

import time
import timeit
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sip_phone import authorization

from servers.audio.transports.limits import Warnings, buckets_by_key
from servers.audio.transports.sip import log, messages, sdp, transactions
from servers.audio.transports.sip.dialog import contact_in
from servers.audio.transports.sip.digest import Authenticator
from servers.audio.transports.sip.keys import key_in_info
from servers.audio.transports.sip.messages import MalformedError, RefusalError

SOURCE = ("127.0.0.1", 4000)
OFFER = """v=0
c=IN IP4 127.0.0.5
a=sendonly
m=video 5000 RTP/AVP 31 34
m=audio 5002 RTP/AVP 111 97 0 100 101
c=IN IP6 0:0::1
a=rtpmap:111 opus/48000/2
a=rtpmap:97 pcma/8000/1
a=rtpmap:100 telephone-event/48000
a=rtpmap:101 telephone-event/8000
m=audio 5004 RTP/SAVP 0
"""
INVITE = f"""INVITE sip:coffee@here SIP/2.0
v: SIP/2.0/UDP proxy.invalid:5070;branch=z9hG4bKa ,
  SIP / 2.0 / UDP [::1];branch=z9hG4bKb
f: "A \\"<b>;tag=no\\", c" <sip:a@there;tag=neither> ; TAG = yes
t: sip:coffee@here
i: 1@there
m: "Doe, J" <sip:a,b@there;ob>;expires=5
CSEQ  :  7   INVITE
c: Application/SDP; charset=utf-8
l: {len(OFFER)}

""".replace("\n", "\r\n")


def read(text, source=SOURCE):
    return messages.parse(text.encode("latin-1"), source)


def test_compact_folded_and_quoted_headers():
    invite = read(INVITE + OFFER + "beyond the length")
    assert (invite.sequence, invite.branch, invite.tag("from"), invite.tag("to")) == (7, "z9hG4bKa", "yes", "")
    assert (contact_in(invite), invite.content_type, invite.body) == ("sip:a,b@there;ob", "application/sdp", OFFER)


@pytest.mark.parametrize(
    ("asked", "port", "stamp"),
    [("", 5070, ";received=127.0.0.1"), (";rport;received=127.0.0.9", 4000, ";received=127.0.0.1;rport=4000")],
)
def test_a_response_goes_back_by_the_top_via(asked, port, stamp):
    invite = read(INVITE.replace("bKa", "bKa" + asked) + OFFER)
    assert invite.way_back.address == ("127.0.0.1", port)
    lines = messages.write_response(invite, 486, "ours").decode().split("\r\n")
    assert lines[:3] == [
        "SIP/2.0 486 Busy Here",
        f"Via: SIP/2.0/UDP proxy.invalid:5070;branch=z9hG4bKa{stamp}",
        "Via: SIP / 2.0 / UDP [::1];branch=z9hG4bKb",
    ]
    assert lines[4] == "To: sip:coffee@here;tag=ours"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("here SIP/2.0", "here HTTP/1.1", "not SIP"),
        ("1@there", "1\rInjected: yes", "not SIP"),
        ("i: 1@there\r\n", "", "no Call-ID"),
        ("7   INVITE", "7 BYE", "CSeq"),
        ("l: ", "l: 9", "Content-Length"),
        (":5070", ":70000", "Via"),
        ("i: ", "i ", "no colon"),
        ("1@there", "1" * 9000, "too long"),
    ],
    ids=lambda text: text[:20],
)
def test_malformed_messages_name_their_fault(old, new, cause):
    with pytest.raises(MalformedError, match=cause):
        read(INVITE.replace(old, new) + OFFER)


@pytest.mark.parametrize("zone", ["eth0", "\0", "é" * 70], ids=["a name", "a null", "not ASCII"])
def test_the_zone_of_a_peers_address_is_left_off(zone):
    assert sdp.read_stream(OFFER.replace("0:0::1", f"::1%{zone}")).address == ("::1", 5002)


def handle(text):
    """All that reads a peer's text. It may refuse, but not fail."""
    with suppress(MalformedError):
        request = read(text)
        assert 0 < request.way_back.port < 65536
        assert messages.write_response(request, 200, "tag").count(b"\r\n\r\n") == 1
        for reader in (contact_in, key_in_info, Authenticator("a:b").check, transactions.transaction_of):
            with suppress(RefusalError):
                reader(request)
        with suppress(RefusalError):
            sdp.LocalSession(SOURCE).answer(sdp.read_stream(request.body))


@settings(max_examples=500)
@given(st.lists(st.tuples(st.integers(0, 800), st.integers(0, 9), st.text('09 \r\n:;,<>"\\=/²\x85\xa0')), max_size=3))
def test_mangled_messages_are_refused_or_read(edits):
    text = INVITE.replace("l: ", 'Authorization: Digest realm="hubbub", qop=auth, response="é"\r\nx: ') + OFFER
    for place, length, junk in edits:
        text = text[:place] + junk + text[place + length :]
    handle(text)


@pytest.mark.parametrize("filler", ['"', "<", " ", '\\"', ";", ",", "\n "])
def test_no_message_takes_long_to_read(filler):
    def read():
        for place in ("v: ", "f: ", "m: ", "7 ", "a=rtpmap:97 ", "m=video 5000 RTP/AVP "):
            handle((INVITE.replace("l: ", "x: ") + OFFER).replace(place, place + filler * (7000 // len(filler)), 1))

    # This thread's CPU time, with no garbage collection: only a quadratic pattern comes near it.
    assert min(timeit.repeat(read, timer=time.thread_time, repeat=2, number=1)) < 0.2


def test_the_answer_takes_one_law_and_declines_the_other_streams():
    stream = sdp.read_stream(OFFER)
    assert (stream.address, stream.is_held) == (("::1", 5002), True)
    assert sdp.LocalSession(("::1", 20000)).answer(stream).splitlines()[3:] == [
        "c=IN IP6 ::1",
        "t=0 0",
        "m=video 0 RTP/AVP 31",
        "m=audio 20000 RTP/AVP 97 101",
        "a=rtpmap:97 PCMA/8000",
        "a=rtpmap:101 telephone-event/8000",
        "a=fmtp:101 0-15",
        "a=ptime:20",
        "a=recvonly",
        "m=audio 0 RTP/SAVP 0",
    ]


@pytest.mark.parametrize(("host", "held"), [("0.0.0.0", True), ("224.2.1.1/127", False), ("phone.invalid", False)])
def test_only_a_unicast_address_is_a_destination(host, held):
    stream = sdp.read_stream(f"v=0\r\nc=IN IP4 {host}\r\nm=audio 4000 RTP/AVP 0\r\n")
    assert (stream.address, stream.is_held) == (None, held)


@pytest.mark.parametrize(("seconds", "host"), [(61, "127.0.0.1"), (0, "127.0.0.2")])
def test_a_nonce_is_for_one_host_and_one_minute(seconds, host):
    now = 0
    authenticator = Authenticator("a:b", lambda: now)
    with pytest.raises(RefusalError) as challenge:
        authenticator.check(read(INVITE + OFFER))
    now += seconds
    proof = authorization(challenge.value.headers[0][1], "a", "b")
    with pytest.raises(RefusalError) as refusal:
        authenticator.check(read(INVITE.replace("l: ", f"{proof}\r\nl: ") + OFFER, (host, 4000)))
    assert (refusal.value.status, refusal.value.reason) == (401, "the nonce is old or used")


def test_repeated_warnings_are_counted(caplog):
    times = iter([0, 1, 2, 6])
    warn = Warnings(log, lambda: next(times))
    for _ in range(4):
        warn("host", "junk")
    assert caplog.messages == ["host: junk", "host: junk (and 2 like it since the last report)"]


def test_only_so_many_peers_and_responses_are_remembered():
    bucket_of, responses = buckets_by_key(1, 1, lambda: 0), transactions.ResponseCache()
    for key in range(2000):
        assert [bucket_of(key).spend(), bucket_of(key).spend()] == [True, False]
        responses.remember(key, b"response")
    assert [bucket_of(1999).spend(), bucket_of(0).spend()] == [False, True]
    assert [responses.recall(1999), responses.recall(0)] == [b"response", None]
