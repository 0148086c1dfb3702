"""One call's RTP: whom it is taken from, and where it is sent."""

import ipaddress
import secrets
import socket
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial

from servers.acoustics.pcm import NARROWBAND, Samples
from servers.audio.presses import Presses
from servers.audio.transports.base import BLOCK_SECONDS, Access
from servers.audio.transports.limits import Warnings
from servers.audio.transports.sip import ports, rtp
from servers.audio.transports.sip.codecs import WIDE, codec_for
from servers.audio.transports.sip.jitter import BLOCK, JitterBuffer
from servers.audio.transports.sip.keys import KeyEvents
from servers.audio.transports.sip.latch import Latch
from servers.audio.transports.sip.messages import Address, MalformedError
from servers.audio.transports.sip.sdp import FIRST_OFFER, Stream
from servers.audio.transports.sip.srtp import Encryption

_MAX_DATAGRAM_BYTES = 4096
# The sockets are read on the tick alone, so this caps what a flood can cost.
_MAX_PACKETS_PER_TICK = 64
_TICKS_BETWEEN_RTCP_READS = 25
_MOST_EARLY_PACKETS = 4096


class Media:
    """Receives and sends a call's RTP. The clock runs `receive` and then `send` on each tick."""

    def __init__(self, host: str, caller_hosts: set[str], access: Access, warn: Warnings) -> None:
        self._access, self._warn = access, warn
        self._rtp, self._rtcp = ports.bind_media(host, *access.rtp_ports)
        self.address: Address = self._rtp.getsockname()[:2]
        self.stream = FIRST_OFFER
        self.ticks_unheard = 0
        self.encryption = Encryption()
        self._sounds, self._key_types = self.stream.sounds, self.stream.key_types
        self._destination: Address | None = None
        self._latch, self._presses = Latch(caller_hosts, self._admits), Presses()
        self._now = 0.0
        self._keys = KeyEvents()
        self._ssrc, self._sequence, self._timestamp = secrets.randbits(32), secrets.randbits(15), secrets.randbits(31)
        self._is_sending = False
        self.use_rate(NARROWBAND)

    def use_rate(self, rate: int) -> None:
        """Give and take blocks at the line's rate, whatever the format."""
        self._buffer, self._codec = JitterBuffer(rate), cache(partial(codec_for, rate=rate))

    def follow(self, stream: Stream, is_answer: bool) -> None:
        """Takes up the peer's latest description."""
        self._latch.expect(stream.address)
        if stream.address != self.stream.address:
            self._destination = stream.address if stream.address and self._admits(stream.address[0]) else None
            if stream.address and not self._destination:
                self._warn(stream.address[0], "sending no RTP to an SDP address that is not allowed")
        # An answer may number a format its own way, and still send it under the number in our offer.
        self._key_types = stream.key_types | (self.stream.key_types if is_answer else set())
        self.stream, self._sounds = stream, stream.sounds
        self.encryption.follow(stream.crypto, is_answer)
        self.ticks_unheard = 0

    def receive(self) -> tuple[Samples | None, list[str]]:
        """The caller's next block, and the keys pressed since the last tick."""
        self.ticks_unheard += 1
        self._now += BLOCK_SECONDS
        self._latch.tick()
        if self.ticks_unheard % _TICKS_BETWEEN_RTCP_READS == 0:
            # A phone that suppresses silence still sends reports, which show that it is there.
            reporters = {source[0] for _, source in self._waiting(self._rtcp)}
            if self._destination and self._destination[0] in reporters:
                self.ticks_unheard = 0
        keys = []
        for datagram, source in self._waiting(self._rtp):
            try:
                packet = rtp.parse(self.encryption.unprotect(datagram))
                if (key := self._read(packet, source)) and self.is_new_press(key, "RTP"):
                    keys.append(key)
            except MalformedError as error:
                self._warn(source[0], f"dropped a media packet: {error}")
        return self._buffer.take(), keys

    def is_new_press(self, key: str, way: str) -> bool:
        """Tell whether a key counts, or has come another way already."""
        return self._presses.is_new(key, way, self._now)

    def send(self, block: Samples | None) -> None:
        """Send the caller a block, or with None let its time pass."""
        self._timestamp += BLOCK
        if block is None or self._destination is None:
            self._is_sending = False
            return
        payload_type, name = next(iter(self._sounds.items()))
        payload = self._codec(name).encode(block)
        self._sequence += 1
        marker, self._is_sending = not self._is_sending, True
        packet = rtp.Packet(payload_type, self._sequence, self._timestamp, self._ssrc, payload, marker)
        try:
            self._rtp.sendto(self.encryption.protect(packet.to_bytes()), self._destination)
        except OSError as error:
            self._warn(self._destination[0], f"cannot send RTP: {error.strerror}")

    def discard_early_sound(self) -> None:
        """Drop what came before the answer, such as a ringing tone or an announcement."""
        with suppress(OSError):
            for _ in range(_MOST_EARLY_PACKETS):
                self._rtp.recvfrom(_MAX_DATAGRAM_BYTES)

    def close(self) -> None:
        self._rtp.close()
        self._rtcp.close()

    def _waiting(self, port: socket.socket) -> Iterator[tuple[bytes, Address]]:
        with suppress(OSError):
            for _ in range(_MAX_PACKETS_PER_TICK):
                datagram, source = port.recvfrom(_MAX_DATAGRAM_BYTES)
                yield datagram, source[:2]
            self._warn(source[0], "media packets come faster than they are read")

    def _read(self, packet: rtp.Packet, source: Address) -> str | None:
        if not self._latch.takes(source, packet.ssrc):
            self._warn(source[0], "dropped RTP that is not from the call's peer")
            return None
        # Symmetric RTP: behind NAT, only the address that a phone sends from reaches it.
        self._destination, self.ticks_unheard = source, 0
        if name := self._sounds.get(packet.payload_type):
            # G.722 builds on what came before, so a packet out of turn would spoil those after it.
            if name != WIDE or self._buffer.is_newest(packet):
                self._buffer.put(packet, self._codec(name).decode(packet.payload))
        elif packet.payload_type in self._key_types:
            return self._keys.read(packet)
        return None

    def _admits(self, host: str) -> bool:
        return self._access.admits(host) and (not self._access.is_local or ipaddress.ip_address(host).is_loopback)
