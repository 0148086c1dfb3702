"""The browser's WebSocket."""

import socket as sockets
import time
from contextlib import suppress

import numpy as np
import pytest
from support import eventually
from web_support import GREETING, START, closing, next_event, send, tone
from websockets.exceptions import ConnectionClosed

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.audio.transports.web import call, connection, listener

pytestmark = pytest.mark.realtime


@pytest.fixture
def site(make_site):
    return make_site()


def still_works(socket, line):
    send(socket, {"type": "key", "key": "7"})
    return eventually(lambda: line.keys) == "7" and line.reasons == []


def test_sound_text_keys_and_events_cross(site):
    socket, line = site.call()
    assert (line.transport, line.rate, line.captions) == ("browser", 16000, True)
    assert next_event(socket, "turn") == GREETING
    spoken = pcm.to_bytes(tone(440, 0.2, 16000))
    for piece in (spoken[:100], spoken[100:5000], spoken[5000:]):
        socket.send(piece)
    send(socket, {"type": "text", "text": "a café \ud800"})
    send(socket, {"type": "key", "key": "#"})
    assert eventually(lambda: line.keys) == "#"
    assert line.texts == ["a café ?"]
    assert pcm.to_bytes(np.concatenate(line.heard)) == spoken
    line.report({"type": "caption", "text": "a ca"})
    assert next_event(socket, "caption")["text"] == "a ca"
    socket.close()
    assert eventually(lambda: line.reasons) == ["the caller hung up"]


@pytest.mark.parametrize("answers", [True, False])
def test_the_goodbye_is_sent_whole_and_given_time_to_play(site, monkeypatch, answers):
    monkeypatch.setattr(call, "PLAY_OUT_SECONDS", 60 if answers else 0.1)
    socket, line = site.call()
    next_event(socket, "turn")
    goodbye = tone(440, 0.1, 16000)
    line.say(goodbye, goodbye=True)
    played = b"".join(iter(lambda: socket.recv(30), '{"type": "finished"}'))
    assert played.endswith(pcm.to_bytes(goodbye))
    if answers:
        assert socket.ping().wait(30) and line.reasons == []
        socket.close()
    else:
        assert closing(socket) == (1000, "goodbye")
    assert eventually(lambda: line.reasons) == ["goodbye"]


def test_one_call_too_many_is_busy(make_site, caplog):
    site = make_site(most=1)
    first, second = site.call(), site.connect()
    send(second, START)
    assert closing(second) == (1013, "every line is taken")
    assert caplog.messages == ["refused 127.0.0.1: every line is taken"]
    assert still_works(*first)


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        ({"type": "start", "rate": 48000}, "the rate must be 16000"),
        ({"type": "start"}, "the rate must be 16000"),
        ({"type": "text", "text": "hi"}, "the first message must be start"),
        ({"type": "key", "key": "1"}, "the first message must be start"),
        (bytes(640), "sound came before start"),
    ],
    ids=range(5),
)
def test_a_bad_start_takes_no_line(site, caplog, message, reason):
    socket = site.connect()
    send(socket, message)
    assert closing(socket) == (1008, reason)
    assert caplog.messages == [f"refused 127.0.0.1: {reason}"]
    assert site.lines.opened == []


BAD_MESSAGES = {
    "not json": (["{"], "not a JSON object"),
    "a list": (["[1]"], "not a JSON object"),
    "deep": (["[" * 30000], "not a JSON object"),
    "unknown": ([{"type": "dance"}], "not a well-formed"),
    "number as text": ([{"type": "text", "text": 5}], "not a well-formed"),
    "two keys": ([{"type": "key", "key": "12"}], "not a well-formed"),
    "no key": ([{"type": "key", "key": ""}], "not a well-formed"),
    "second start": ([START], "started twice"),
    "half a sample": ([bytes(641)], "whole 16-bit samples"),
    "long text": ([{"type": "text", "text": "a" * 1001}], "longer than 1000"),
    "oversized": ([bytes(40000)], "exceeds limit of 32768"),
    "sound flood": ([bytes(32000)] * 10, "faster than real time"),
    "text flood": ([{"type": "text", "text": "a"}] * 50, "types too fast"),
    "key flood": ([{"type": "key", "key": "1"}] * 200, "keys too fast"),
    "empty flood": ([b""] * 20000, "too many messages"),
}


@pytest.mark.parametrize(("messages", "reason"), BAD_MESSAGES.values(), ids=BAD_MESSAGES)
def test_bad_messages_end_that_call_alone(site, caplog, messages, reason):
    other = site.call()
    socket, line = site.call()
    with suppress(ConnectionClosed):
        for message in messages:
            send(socket, message)
    assert reason in eventually(lambda: line.reasons)[0]
    assert f"dropped 127.0.0.1: {line.reasons[0]}" in caplog.messages
    assert still_works(*other)


def test_a_flood_of_pings_is_dropped(site):
    socket, line = site.call()
    with suppress(OSError):
        socket.socket.sendall(b"\x89\x80\0\0\0\0" * 20000)
    assert eventually(lambda: line.reasons) == ["the peer sends too many messages"]


def test_a_client_that_never_starts_is_refused(site, monkeypatch):
    monkeypatch.setattr(call, "START_SECONDS", 0.1)
    assert closing(site.connect()) == (1008, "the peer never started the call")


def test_a_client_that_does_not_read_is_dropped(site, monkeypatch):
    monkeypatch.setattr(call, "MAX_UNSENT_MESSAGES", 20)
    monkeypatch.setattr(call, "CLOSE_SECONDS", 0.1)
    socket, line = site.call(max_queue=1)
    line.report({"type": "caption", "text": "first, enough to stop the client's reader"})
    for _ in range(4):
        line.report({"type": "caption", "text": "a" * 900_000})
    assert eventually(lambda: line.reasons) == ["the peer does not read what it is sent"]
    socket.socket.close()


def test_a_client_that_stops_answering_is_dropped(make_site, monkeypatch):
    monkeypatch.setattr(listener, "PING_SECONDS", 0.3)
    monkeypatch.setattr(listener, "CLOSE_SECONDS", 0.1)
    site = make_site()
    send(site.connect(max_queue=1), START)
    assert eventually(lambda: site.line().reasons) == ["keepalive ping timeout"]


def test_a_lost_connection_frees_the_line(site):
    socket, line = site.call()
    socket.socket.shutdown(sockets.SHUT_RDWR)
    assert eventually(lambda: line.reasons) == ["the connection was lost"]


@pytest.mark.parametrize(
    ("error", "closed"), [(HubbubError("é" * 99), (1008, "é" * 61)), (KeyError("secret"), (1011, "the server failed"))]
)
def test_a_failing_line_is_hung_up(site, error, closed):
    def fail(text):
        raise error

    socket, line = site.call()
    line.type = fail
    send(socket, {"type": "text", "text": "hi"})
    assert closing(socket) == closed


def test_idle_connections_cannot_keep_a_caller_out(site, monkeypatch, caplog):
    monkeypatch.setattr(connection, "MAX_WAITING", 3)
    earlier = site.call()
    idle = [sockets.create_connection(("127.0.0.1", site.port)) for _ in range(5)]
    assert still_works(*site.call()) and still_works(*earlier)
    assert caplog.messages == ["dropped 127.0.0.1: too many connections have not started a call"] * 3
    for socket in idle:
        socket.close()


def test_what_is_not_http_or_not_a_handshake_is_logged(site, caplog):
    with sockets.create_connection(("127.0.0.1", site.port)) as socket:
        socket.sendall(b"\x16\x03\x01 hello\r\n\r\n")
    assert eventually(lambda: caplog.messages) == ["dropped 127.0.0.1: a malformed or unfinished HTTP request"]
    assert site.get("/call")[0] == 426
    assert caplog.messages[1:] == ["refused 127.0.0.1: not a WebSocket handshake"]


def test_closing_ends_calls_and_does_not_wait_for_idle_connections(site):
    with sockets.create_connection(("127.0.0.1", site.port)):
        socket, line = site.call()
        began = time.monotonic()
        site.stop_listening()
        assert time.monotonic() - began < call.START_SECONDS - 1
    assert closing(socket) == (1001, "the server is stopping")
    assert line.reasons == ["the server is stopping"]
