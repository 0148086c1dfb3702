"""A provider's bytes, as a connection carries them, while a node registers with it and places a call through it.

They pass the framing, and reach challenges, bindings, answers with keys, and session timers.
"""

import asyncio
import re
from collections.abc import Iterator
from contextlib import suppress
from unittest.mock import patch

from benchmarks.fuzz.calls import CheckedLines, PaperSocket, instant_loop, sip_server
from servers.audio.transports.base import Access, UnansweredError
from servers.audio.transports.sip import clock, messages
from servers.audio.transports.sip.framing import PING, Framer
from servers.audio.transports.sip.messages import UDP, MalformedError
from servers.audio.transports.sip.registration import Registration, registrar_of

MAX_BYTES = 2500
WORDS = [
    *b"INVITE UPDATE REGISTER BYE $VIA $TAG $CALL 100 180 200 401 403 405 407 422 423 481 491 9999999999".split(),
    *b'Digest realm= nonce= opaque= qop= auth stale=true algorithm=SHA-256 " \\" , ;expires= ;refresher=uas'.split(),
    *b"RTP/AVP RTP/SAVP AES_CM_128_HMAC_SHA1_32 AEAD_AES_128_GCM inline: |2^20 |1:4 WSH= = a=inactive".split(),
    *(b"\r\n" + name + b": " for name in b"l m x Min-SE Min-Expires Expires Allow Proxy-Authenticate".split()),
    *(b"\r\n", b"\r\n ", PING, b"\x85", b"\xb2", b"\n"),
]
_PROVIDER = ("127.0.0.1", 4000)
_PASSWORD = "n0t-t0-be-sh0wn"
_ACCESS = Access(trunk="127.0.0.1:4000", trunk_credentials=f"ann:{_PASSWORD}", srtp="always")
_SDP = f"v=0\nc=IN IP4 127.0.0.1\nm=audio 4002 RTP/SAVP 9 0\na=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:{'A' * 40}\n"
# What passes for each ping, which is enough for the shortest session timer to want a refresh.
_PAUSE_SECONDS = 46


def _response(method: str, status: int, *headers: str, body: str = "") -> bytes:
    parties = ["v: $VIA", "f: h;tag=$TAG", "t: p;tag=a", "i: $CALL", f"CSeq: 1 {method}"]
    return "\r\n".join([f"SIP/2.0 {status}", *parties, *headers, f"l: {len(body)}", "", body]).encode()


def seeds() -> Iterator[bytes]:
    challenge = 'WWW-Authenticate: Digest realm="r", nonce="n", qop="auth,auth-int", algorithm=MD5, opaque="o"'
    bound = _response("REGISTER", 200, "m: <sip:ann@127.0.0.1:5060>;expires=60, <sip:b@c>", "Expires: 90")
    answer = _response("INVITE", 200, "m: <sip:a@p>", "x: 90;refresher=uac", body=_SDP)
    for pieces in (
        [_response("REGISTER", 401, challenge), _response("REGISTER", 423, "Min-Expires: 600"), bound, PING, bound],
        [_response("INVITE", 407, challenge.replace("WWW", "Proxy")), _response("INVITE", 180), b"\r\n", answer],
        [_response("INVITE", 422, "Min-SE: 120"), answer, PING, _response("INVITE", 491), answer],
        [answer, PING, _response("INVITE", 401, challenge), answer.replace(b"AAAA", b"BBBB"), PING],
        [answer.replace(b"\r\nx:", b"\r\nAllow: UPDATE\r\nx:"), PING, _response("UPDATE", 422, "Min-SE: 100")],
    ):
        yield b"".join(pieces)


def run(data: bytes) -> None:
    pieces = _framed(data, len(data) + 1)
    assert pieces == _framed(data, 1 + len(data) % 13), "it matters how the bytes are cut"
    lines = CheckedLines()
    # One tick of sound a second, so that minutes pass quickly.
    with (
        instant_loop() as loop,
        sip_server(lines, _ACCESS) as (server, socket),
        patch.multiple(clock, BLOCK_SECONDS=1.0, MEDIA_TIMEOUT_SECONDS=1000),
    ):
        registrar = registrar_of("127.0.0.1:4000", _ACCESS.trunk_credentials)
        registration = server._registration = Registration(registrar, _ACCESS, server._network)
        call = loop.create_task(server.dial("100", 30, lambda transport, rate, _: lines.open(transport, rate)))
        loop.pass_time(0.1)
        for piece in pieces[:12]:
            if piece != PING:
                server._take(_in_answer(piece, socket), _PROVIDER, UDP)
            loop.pass_time(_PAUSE_SECONDS if piece == PING else 0.1)
        is_still_trying = not registration.is_settled
        for invitation in server._invitations.values():
            invitation.give_up(UnansweredError("no_answer"))
        stopping: asyncio.Task[None] = loop.create_task(registration.stop())
        loop.pass_time(0.1)
        stopping.result()
        with suppress(UnansweredError):
            call.result()
    assert is_still_trying, "it gave up registering"
    lines.check_all_free()
    assert len(socket.sent) < 1000, "it floods the provider"
    for packet, address in set(socket.sent):
        assert address[0] == _PROVIDER[0] and _PASSWORD.encode() not in packet, "it gave something away"
        if len(packet) <= messages.MAX_MESSAGE_BYTES:
            messages.parse(packet, _PROVIDER)
            assert _framed(packet, len(packet)) == [packet], "our own message is framed wrongly"


def _framed(data: bytes, size: int) -> list[bytes]:
    framer, pieces = Framer(), list[bytes]()
    with suppress(MalformedError):
        for at in range(0, len(data), size):
            pieces.extend(framer.feed(data[at : at + size]))
    return pieces


def _in_answer(piece: bytes, socket: PaperSocket) -> bytes:
    """With what it has to repeat of our latest request by the same method."""
    method = re.search(rb"CSeq: \d+ (\w+)", piece)
    request = next((sent for sent, _ in socket.sent[::-1] if method and sent.startswith(method[1] + b" ")), b"")
    for name, pattern in ((b"$VIA", rb"Via: (.*)\r"), (b"$TAG", rb";tag=(\w+)"), (b"$CALL", rb"Call-ID: (.*)\r")):
        if found := re.search(pattern, request):
            piece = piece.replace(name, found[1])
    return piece
