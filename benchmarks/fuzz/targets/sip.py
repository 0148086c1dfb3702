"""A run of SIP packets through the listener: messages, SDP, digest, dialogs and transfers."""

import hashlib
import re
from collections.abc import Iterator

from benchmarks.fuzz.calls import CheckedLines, PaperSocket, instant_loop, sip_server
from servers.audio.transports.base import Access
from servers.audio.transports.sip import messages, sdp
from servers.audio.transports.sip.digest import REALM, Authenticator
from servers.audio.transports.sip.listener import _Server

MAX_BYTES = 2500
NEXT_PACKET = b"\f"
# In place of a packet: the dialogue ends by handing the caller over.
HAND_OVER = b"$PERSON"
WORDS = [
    *b"INVITE ACK BYE CANCEL OPTIONS INFO NOTIFY REFER SIP/2.0 sip: tel: ;tag= ;branch= ;rport ;received=".split(),
    *b'$TAG $BRANCH $NONCE $PROOF < > " \\" , [::1] :65536 0.0.0.0 224.0.0.1 ::1 %eth0 IP6 RTP/AVP PCMA/8000'.split(),
    *(b"\r\n" + name + b": " for name in b"v f t i m l c o Require Record-Route Authorization Event".split()),
    *(b"\r\n" + name + b": " for name in b"P-Asserted-Identity Remote-Party-ID Privacy".split()),
    *b";privacy=full ;party=called ;id=1 id anonymous +266696687 +13035550142 201 %2B %00 %D9%A1 %E2%80%90".split(),
    *(b"\r\n" + line for line in (b"", b" ", b"a=inactive", b"a=sendonly", b"a=rtpmap:0 ", b"m=video 9 RTP/AVP 31")),
    *b"UPDATE sips: timer ;refresher=uac RTP/SAVP G722/8000 AEAD_AES_128_GCM AEAD_AES_256_GCM |1:1 WSH=".split(),
    *(b"\x85", b"\xa0", b"\xb2", b"\x1c", b"\r", b"\n", NEXT_PACKET, HAND_OVER),
]
_PEER = ("127.0.0.1", 4000)
_SDP = "v=0\r\nc=IN IP4 127.0.0.1\r\nm=audio 4002 RTP/AVP 0 8 101\r\na=rtpmap:101 telephone-event/8000\r\n"
_SECURE_SDP = _SDP.replace("AVP", "SAVP 9") + f"a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:{'A' * 40}|2^31\r\n"
_SDP6 = _SDP.replace("IP4 127.0.0.1", "IP6 ::1")
_AUTHORIZATION = f'Authorization: Digest realm="{REALM}", nonce="$NONCE", uri="sip:h", response="$PROOF"'


def _request(method: str, sequence: int, tag: str, *headers: str, body: str = "") -> bytes:
    via = f"v: SIP/2.0/UDP p:4000;branch=z{sequence};rport, SIP/2.0/UDP q;received=127.0.0.2"
    parties = ['f: "A" <sip:+1555@p>;tag=a', f"t: sip:h{tag}", "i: 1", "m: <sip:a@p>"]
    return "\r\n".join(
        [f"{method} sip:h SIP/2.0", via, *parties, f"CSeq: {sequence} {method}", *headers, "", body]
    ).encode()


def seeds() -> Iterator[bytes]:
    ours, of_sdp = ";tag=$TAG", "c: application/sdp"
    invite = _request("INVITE", 1, "", of_sdp, "Record-Route: <sip:p;lr>", f"l: {len(_SDP)}", body=_SDP)
    call = [invite, _request("ACK", 1, ours)]
    accepted = (
        b"SIP/2.0 202 OK\r\nv: SIP/2.0/UDP h;branch=$BRANCH\r\nf: h;tag=$TAG\r\nt: p;tag=a\r\ni: 1\r\nCSeq: 1 REFER"
    )
    for packets in (
        [_request("OPTIONS", 1, "")],
        [_request("INVITE", 1, "", 'P-Asserted-Identity: "A" <sip:201@p>, <tel:+1-303-555-0142>', "Privacy: none")],
        [_request("INVITE", 1, "", "Remote-Party-ID: <sip:%2B442079460958@p>;party=calling;privacy=off")],
        [invite, _request("INVITE", 2, ours, of_sdp, body=_SDP), _request("BYE", 3, ours, "Require: a")],
        [*call, HAND_OVER, _request("NOTIFY", 2, ours, "o: refer;id=1", body="SIP/2.0 486 Busy"), HAND_OVER],
        [invite, _request("CANCEL", 1, "")],
        [_request("INVITE", 1, ""), _request("ACK", 1, ours, of_sdp, body=_SDP6), _request("BYE", 2, ours)],
        [*call, _request("INFO", 2, ours, "c: application/dtmf-relay", body="Signal=5\r\nDuration=160\r\n")],
        [*call, _request("INVITE", 2, ours, of_sdp, body=_SDP + "a=sendonly\r\nm=video 9 RTP/AVP 31\r\n")],
        [*call, HAND_OVER, accepted, _request("NOTIFY", 2, ours, "o: refer", body="SIP/2.0 200 OK"), accepted],
        [_request("INVITE", 1, "", of_sdp, "k: timer", "x: 90;refresher=uas", body=_SECURE_SDP), call[1]],
        [*call, _request("UPDATE", 2, ours, of_sdp, "Require: timer", "x: 89", "Min-SE: 90", body=_SECURE_SDP)],
        [invite, _request("INVITE", 2, "", _AUTHORIZATION, of_sdp, body=_SDP)],
    ):
        yield NEXT_PACKET.join(packets)


def run(data: bytes) -> None:
    lines = CheckedLines()
    authenticator = Authenticator("user:password") if b"Authorization" in data else None
    access = Access(trust=(_PEER[0],), extensions=("2XX",))
    with instant_loop() as loop, sip_server(lines, access, authenticator) as (server, socket):
        for packet in data.split(NEXT_PACKET)[:20]:
            if packet == HAND_OVER and lines.opened:
                lines.opened[0].finished, lines.opened[0].hand_over = True, "+1 555 0100"
                loop.pass_time(0.5)
                lines.opened[0].finished = False
            else:
                server._network.datagram_received(_in_answer(packet, socket, server), _PEER)
                loop.pass_time(0.02)
    lines.check_all_free()
    for packet, address in socket.sent:
        assert address[0] == _PEER[0], "it wrote to another host"
        if len(packet) <= messages.MAX_MESSAGE_BYTES and (body := messages.parse(packet, _PEER).body):
            assert sdp.read_stream(body).address == ("127.0.0.1", 20000), "our own SDP reads wrongly"


def _in_answer(packet: bytes, socket: PaperSocket, server: _Server) -> bytes:
    """With what a real peer would take from our packets, and no fuzzer could guess."""
    sent = b"".join(packet for packet, _ in socket.sent[::-1])
    branch, nonce = (re.search(pattern, sent) for pattern in (rb"z9hG4bK\w{16}", rb'nonce="([\w.]+)'))
    tag = next((dialog.tag for dialog in server._dialogs.values()), "")
    packet = packet.replace(b"$TAG", tag.encode()).replace(b"$BRANCH", branch[0] if branch else b"")
    if not nonce:
        return packet
    proof = _md5(_md5(b"user", REALM.encode(), b"password"), nonce[1], _md5(b"INVITE", b"sip:h"))
    return packet.replace(b"$NONCE", nonce[1]).replace(b"$PROOF", proof)


def _md5(*parts: bytes) -> bytes:
    return hashlib.md5(b":".join(parts)).hexdigest().encode()
