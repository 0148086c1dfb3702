"""Session timers, on a clock that the test moves and with no sockets."""

from unittest.mock import patch

import pytest
from sip_phone import header, status

from benchmarks.fuzz.calls import CheckedLines, instant_loop, sip_server
from servers.audio.transports.base import Access
from servers.audio.transports.sip import dialog

SDP = "v=0\r\nc=IN IP4 127.0.0.1\r\nm=audio 4002 RTP/AVP 0\r\n"
KNOWS = "Supported: timer"


class Peer:
    def __init__(self, loop, server, socket):
        self.wait, self._network, self._socket = loop.pass_time, server._network, socket
        self._to, self._sequence = "<sip:h>", 0

    def send(self, *lines, body=""):
        packet = "\r\n".join([*lines, "Content-Type: application/sdp", "", body])
        self._network.datagram_received(packet.encode(), ("127.0.0.1", 4000))

    def received(self):
        packets = [packet.decode() for packet, _ in self._socket.sent]
        self._socket.sent.clear()
        return list(dict.fromkeys(packets))

    def ask(self, method, *extra, body=""):
        self._sequence += method != "ACK"
        via = f"Via: SIP/2.0/UDP p;branch=z{self._sequence}{method};rport"
        parties = ["From: <sip:a@p>;tag=a", f"To: {self._to}", "Call-ID: 1", "Contact: <sip:a@p>"]
        self.send(f"{method} sip:h SIP/2.0", via, *parties, f"CSeq: {self._sequence} {method}", *extra, body=body)
        return "".join(self.received())

    def call(self, *extra):
        answer = self.ask("INVITE", *extra, body=SDP)
        if status(answer) == 200:
            self._to = header(answer, "To")
            self.ask("ACK")
        return answer

    def reply(self, request, outcome, *extra, body=""):
        echoed = [f"{name}: {header(request, name)}" for name in ("Via", "From", "To", "Call-ID", "CSeq")]
        self.send(f"SIP/2.0 {outcome} x", *echoed, *extra, body=body)

    def next_after(self, seconds):
        """The one request that comes at this time, with none before it."""
        self.wait(seconds - 0.1)
        assert self.received() == []
        self.wait(0.2)
        [request] = self.received()
        return request


@pytest.fixture
def peer():
    with instant_loop() as loop, sip_server(CheckedLines(), Access()) as parts, patch.object(dialog, "MediaClock"):
        yield Peer(loop, *parts)


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ([KNOWS, "x: 1800"], "Session-Expires: 1800;refresher=uac\r\nRequire: timer\r\n"),
        (["Require: timer", "Session-Expires: 90 ; Refresher=UAS"], "90;refresher=uas\r\nRequire: timer\r\n"),
        (["Session-Expires: 600"], "Session-Expires: 600;refresher=uas\r\nContent-Type"),
        ([KNOWS], "Supported: timer\r\nContent-Type"),
        ([KNOWS, "Session-Expires: 89"], "Min-SE: 90"),
        ([KNOWS, "Session-Expires: soon"], "400 Bad"),
        (["Require: timer, 100rel"], "Unsupported: 100rel\r\n"),
    ],
)
def test_the_interval_and_the_refresher_are_agreed(peer, asked, expected):
    assert expected in peer.call(*asked)


def test_a_call_lasts_while_the_peer_refreshes_it_and_no_longer(peer):
    peer.call(KNOWS, "Session-Expires: 90")
    peer.wait(45)
    assert "m=audio" not in peer.ask("UPDATE", KNOWS, "Session-Expires: 90;refresher=uac")
    peer.wait(45)
    assert "m=audio" in peer.call(KNOWS, "Session-Expires: 300;refresher=uac")
    assert peer.next_after(300 - 32).startswith("BYE ")


def test_we_refresh_by_update_then_by_an_invite_that_changes_nothing(peer):
    answer = peer.call(KNOWS, "Allow: INVITE, UPDATE", "Session-Expires: 100;refresher=uas")
    update = peer.next_after(50)
    assert update.startswith("UPDATE sip:a@p ") and header(update, "Session-Expires") == "100;refresher=uac"
    peer.reply(update, 200, "Session-Expires: 100;refresher=uac")
    peer.reply(peer.next_after(50), 405)
    peer.wait(0.1)
    [invite] = peer.received()
    assert invite.partition("\r\n\r\n")[2] == answer.partition("\r\n\r\n")[2]
    for _ in range(2):
        peer.reply(invite, 200, "Session-Expires: 120;refresher=uas", body=SDP)
        assert [header(ack, "CSeq") for ack in peer.received()] == ["3 ACK"]
    assert peer.next_after(120 - 32).startswith("BYE ")


def test_a_refresh_that_crosses_the_peers_or_is_too_short_is_sent_again(peer):
    peer.call("Session-Expires: 90")
    invite = peer.next_after(45)
    assert status(peer.ask("INVITE", body=SDP)) == 491
    peer.reply(invite, 491)
    assert [header(ack, "Via") for ack in peer.received()] == [header(invite, "Via")]
    peer.wait(2.1)
    [second] = peer.received()
    peer.reply(second, 422, "Min-SE: 600")
    peer.wait(0.1)
    third = peer.received()[-1]
    assert (header(third, "Session-Expires"), header(third, "Min-SE")) == ("600;refresher=uac", "600")
    peer.reply(third, 200, "Session-Expires: 600;refresher=uac", body=SDP)
    peer.received()
    assert peer.next_after(300).startswith("INVITE ")


@pytest.mark.parametrize(("outcome", "seconds"), [(481, 1), (None, 32), (500, 300)])
def test_a_refresh_that_fails_ends_the_call(peer, outcome, seconds):
    peer.call("Allow: UPDATE", "Session-Expires: 600")
    sent = [peer.next_after(300)]
    for _ in range(seconds):
        assert not any(request.startswith("BYE") for request in sent)
        for request in sent if outcome else ():
            peer.reply(request, outcome)
        peer.wait(1)
        sent = peer.received()
    assert sent[-1].startswith("BYE ")
