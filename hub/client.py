"""Starts programs on a hub and waits for their tokens."""

import contextlib
import threading
import time

import zmq

from hub import wire
from hub.endpoints import connect
from hub.errors import HubbubError
from hub.keyring import ServerKeys
from hub.wire import BEAT, ERROR, REQUEST, Frame, Keys


class Client:
    """Runs programs on a hub. Threads can share it, since each request borrows a socket of its own."""

    def __init__(self, address: str, keys: ServerKeys | None = None) -> None:
        self._address, self._keys = address, keys
        self._idle: list[zmq.Socket[bytes]] = []
        self._lock = threading.Lock()
        self._closed = False
        self._hubs_lost = 0

    def request(self, program: str, call: str, keys: Keys, timeout: float = 300) -> Keys:
        parts = wire.encode(Frame(REQUEST, 1, call, program, {k: v for k, v in keys.items() if v is not None}))
        socket = self._borrow()
        try:
            wire.send_parts(socket, parts)
            self._wait(socket, program, timeout)
            reply = wire.decode(wire.receive_parts(socket))
        except BaseException as error:
            # The reply may still come, and must not be taken for the next request's.
            socket.close(linger=0)
            if isinstance(error, zmq.Again):
                # ZeroMQ does not dial again after a refusal.
                raise HubbubError("the hub has refused this connection") from None
            raise
        self._give_back(socket)
        if reply.kind == ERROR:
            raise HubbubError(reply.keys.get("error", f"{program} failed"))
        return reply.keys

    def vouch_for(self, instances: list[str]) -> None:
        """Beat on behalf of servers that are computing. Nothing comes back, and nothing is waited for."""
        with contextlib.suppress(HubbubError, zmq.Again):
            socket = self._borrow()
            try:
                wire.send_parts(socket, wire.encode(Frame(BEAT, 0, "", "", {"working": instances})))
            finally:
                self._give_back(socket)

    def abandon(self) -> None:
        """Fails the requests that are under way, for a hub that has died. Later ones wait for the next."""
        self._hubs_lost += 1

    def close(self) -> None:
        with self._lock:
            self._closed = True
            while self._idle:
                self._idle.pop().close(linger=0)

    def _wait(self, socket: zmq.Socket[bytes], program: str, timeout: float) -> None:
        deadline, hubs_lost = time.monotonic() + timeout, self._hubs_lost
        while not socket.poll(200):
            if self._closed:
                raise HubbubError("the hub has stopped")
            if self._hubs_lost != hubs_lost:
                raise HubbubError(f"the hub stopped during {program}, and is being restarted; please try again")
            if time.monotonic() > deadline:
                raise HubbubError(f"the hub did not answer {program} within {timeout:g} s")

    def _give_back(self, socket: zmq.Socket[bytes]) -> None:
        with self._lock:
            self._idle.append(socket)
        if self._closed:
            self.close()

    def _borrow(self) -> zmq.Socket[bytes]:
        with self._lock:
            if self._closed:
                raise HubbubError("the hub has stopped")
            if self._idle:
                return self._idle.pop()
        socket = wire.open_socket(zmq.DEALER)
        connect(socket, self._address, self._keys)
        return socket
