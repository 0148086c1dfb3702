"""A scripted phone and a stand-in for the audio server. The phone shares no SIP or RTP code with the product."""

import asyncio
import contextlib
import hashlib
import re
import socket
import ssl
import struct
import threading
import time
import uuid

import numpy as np

from servers.audio.transports.base import Access, BusyError
from servers.audio.transports.sip.listener import listen

PATIENCE = 10


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return outcome


def udp_socket(host="127.0.0.1"):
    bound = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    bound.bind((host, 0))
    bound.settimeout(PATIENCE)
    return bound


def free_port():
    """One that is free for both TCP and UDP."""
    while True:
        with udp_socket() as udp, contextlib.suppress(OSError), socket.create_server(udp.getsockname()):
            return udp.getsockname()[1]


def arrivals(port, seconds=0.15):
    """All that is waiting at a socket after a while."""
    time.sleep(seconds)
    port.setblocking(False)
    packets = []
    try:
        while True:
            packets.append(port.recv(65536))
    except BlockingIOError:
        port.settimeout(PATIENCE)
    return packets


def rtp(payload, sequence=0, timestamp=None, kind=0, ssrc=7):
    return (
        struct.pack("!BBHII", 0x80, kind, sequence, 160 * sequence if timestamp is None else timestamp, ssrc) + payload
    )


def header(message, name):
    return re.search(rf"^{name}: (.*)\r$", message, re.M)[1]


def status(response):
    return int(response.split()[1])


class SteadyLine:
    """Plays one level, and notes all that happens to it."""

    call, collected = "test", None

    def __init__(self, caller, rate=8000):
        self.rate, self.block = rate, np.full(rate // 50, 0.25, np.float32)
        self.caller, self.finished, self.fault, self.hand_over = caller, False, None, None
        self.heard, self.keys, self.reasons = [], "", []

    def exchange(self, heard):
        self.heard.append(heard)
        return self.block

    def press(self, key):
        self.keys += key

    def take_back(self):
        self.finished, self.hand_over = False, None
        return True

    def hang_up(self, reason):
        self.reasons.append(reason)

    def levels(self):
        return [round(float(block[0]), 2) for block in list(self.heard) if block is not None]


class Exchange:
    """The SIP listener, on a thread of its own."""

    def __init__(self, most=4, is_tls=False, **access):
        self.lines, self.phones, self.errors, self._most = [], [], [], most
        self._loop = asyncio.new_event_loop()
        self._loop.set_exception_handler(lambda _, context: self.errors.append(context))
        self._listener = self._loop.run_until_complete(listen(self, Access(**access), 0, is_tls))
        self.address = ("127.0.0.1", int(self._listener.address.rpartition(":")[2]))
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def has_room(self):
        return sum(not line.reasons for line in self.lines) < self._most

    def open(self, transport, rate, caller=None):
        assert transport == "sip"
        if not self.has_room():
            raise BusyError("busy")
        self.lines.append(SteadyLine(caller, rate))
        return self.lines[-1]

    def dial(self, number, ring_seconds=PATIENCE):
        placing = self._listener.dial(number, ring_seconds, lambda transport, rate, _: self.open(transport, rate))
        return asyncio.run_coroutine_threadsafe(placing, self._loop)

    def phone(self):
        self.phones.append(Phone(self.address))
        return self.phones[-1]

    def connected_phone(self, tls=None, host="127.0.0.1"):
        """One that speaks TCP, or with a client's context TLS."""
        self.phones.append(phone := Phone(self.address))
        connection = socket.create_connection(self.address, PATIENCE, (host, 0))
        phone.use(tls.wrap_socket(connection, server_hostname="127.0.0.1") if tls else connection)
        return phone

    @property
    def registration(self):
        return self._listener.registration

    def between_ticks(self, function, *arguments):
        self._loop.call_soon_threadsafe(function, *arguments)

    def drain(self):
        self.between_ticks(self._listener.stop_answering, lambda: None)

    def stop_listening(self):
        return asyncio.run_coroutine_threadsafe(self._listener.close(), self._loop)

    def close(self):
        self.stop_listening().result(PATIENCE)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
        for phone in self.phones:
            phone.close()


class Wire:
    """A TCP or TLS connection that is used like a UDP socket."""

    def __init__(self, connection):
        connection.settimeout(PATIENCE)
        self.socket, self._file = connection, connection.makefile("rb")

    def sendto(self, packet, _):
        self.socket.sendall(packet)

    def recv(self, _):
        """A message, or a line end that stands between two. Raises `ConnectionError` at the end."""
        message = line = b""
        while line != b"\r\n":
            if not (line := self._file.readline()):
                raise ConnectionResetError
            message += line
        length = re.search(rb"Content-Length: (\d+)", message)
        return message + self._file.read(int(length[1])) if length else message

    def close(self):
        self._file.close()
        self.socket.close()


class Phone:
    transport = "UDP"

    def __init__(self, server):
        self.server, self.sip, self.media = server, udp_socket(), udp_socket()
        self.port = self.sip.getsockname()[1]
        self.call_id, self.to, self.sequence = uuid.uuid4().hex, "<sip:coffee@127.0.0.1>", 0
        self.media_address = None

    def close(self):
        self.sip.close()
        self.media.close()

    def use(self, connection):
        self.sip.close()
        self.sip, self.transport = Wire(connection), "TLS" if isinstance(connection, ssl.SSLSocket) else "TCP"

    def sdp(self, formats="0 8 96", direction="sendrecv", address=None):
        host, port = address or self.media.getsockname()
        return (
            f"v=0\r\no=- 1 1 IN IP4 {host}\r\ns=-\r\nc=IN IP4 {host}\r\nt=0 0\r\n"
            f"m=audio {port} RTP/AVP {formats}\r\na=rtpmap:96 telephone-event/8000\r\na={direction}\r\n"
        )

    def write(self, method, body="", *extra, kind="application/sdp"):
        self.sequence += method not in ("ACK", "CANCEL")
        branch = f"z9hG4bK{self.sequence}{'ack' * (method == 'ACK')}"
        lines = [
            f"{method} sip:coffee@127.0.0.1 SIP/2.0",
            f"Via: SIP/2.0/{self.transport} 127.0.0.1:{self.port};branch={branch};rport",
            'From: "Doe, <J>" <sip:+15550100@127.0.0.1>;tag=mine',
            f"To: {self.to}",
            f"Call-ID: {self.call_id}",
            f"CSeq: {self.sequence} {method}",
            f"Contact: <sip:phone@127.0.0.1:{self.port}>",
            *extra,
            *[f"Content-Type: {kind}"] * bool(body),
            f"Content-Length: {len(body)}",
        ]
        return "\r\n".join([*lines, "", body])

    def send(self, message):
        self.sip.sendto(message.encode(), self.server)

    def expect(self, text):
        """The next message with this text. Those before it may be retransmissions."""
        while text not in (message := self.sip.recv(65536).decode()):
            pass
        return message

    def ask(self, method, *parts, **options):
        self.send(self.write(method, *parts, **options))
        return self.expect(f"CSeq: {self.sequence} {method}")

    def acknowledge(self, answer, body=""):
        assert status(answer) == 200
        self.to = header(answer, "To")
        self.media_address = ("127.0.0.1", int(re.search(r"m=audio (\d+)", answer)[1]))
        self.send(self.write("ACK", body))
        return answer

    def dial(self, *extra, **offer):
        return self.acknowledge(self.ask("INVITE", self.sdp(**offer), *extra))

    def agree(self, request):
        self.reply(request, "200 OK")

    def reply(self, request, outcome):
        self.send(f"SIP/2.0 {outcome}\r\n" + request.partition("\r\n")[2])

    def respond(self, request, outcome, *extra, body="", tag="theirs"):
        echoed = [f"{name}: {header(request, name)}" for name in ("Via", "From", "Call-ID", "CSeq")]
        to = f"To: {header(request, 'To').partition(';tag')[0]};tag={tag}"
        lines = [f"SIP/2.0 {outcome}", *echoed, to, "Contact: <sip:ann@127.0.0.1:9>", *extra]
        self.send("\r\n".join([*lines, f"Content-Length: {len(body)}", "", body]))

    def notify(self, outcome, state="active;expires=60", event="Event: refer"):
        """Reports how the transfer is going, and gives the status of the response."""
        body = f"SIP/2.0 {outcome}\r\n"
        return status(self.ask("NOTIFY", body, event, f"Subscription-State: {state}", kind="message/sipfrag"))

    def speak(self, *packets):
        for packet in packets:
            self.media.sendto(packet, self.media_address)


def authorization(challenge, user, password, qop=True):
    def md5(text):
        return hashlib.md5(text.encode()).hexdigest()

    nonce, uri = re.search(r'nonce="(.*?)"', challenge)[1], "sip:coffee@127.0.0.1"
    proof = md5(f"{md5(f'{user}:hubbub:{password}')}:{nonce}:{'00000001:abc:auth:' * qop}{md5(f'INVITE:{uri}')}")
    fields = f'username="{user}", realm="hubbub", nonce="{nonce}", uri="{uri}", response="{proof}"'
    return f"Authorization: Digest {fields}" + ', qop=auth, nc=00000001, cnonce="abc"' * qop


def is_signed(request, name, algorithm="md5"):
    def digest(*parts):
        return hashlib.new(algorithm, ":".join(parts).encode()).hexdigest()

    got = dict(re.findall(r'(\w+)="?([^",]*)', header(request, name)))
    method, uri = request.split()[:2]
    middle = [got["nonce"], *(got[part] for part in ("nc", "cnonce", "qop") if "qop" in got)]
    return got["uri"] == uri and got["response"] == digest(digest("ann", "pbx", "secret"), *middle, digest(method, uri))
