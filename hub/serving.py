"""Connects a server to the hub, and answers requests until told to stop."""

import contextlib
import importlib
import inspect
import logging
import runpy
import sysconfig
import threading
import time
import traceback
from pathlib import Path

import zmq

from hub import wire
from hub.errors import HubbubError, Place, SourceError
from hub.server import Server, describe
from hub.wire import BEAT, BYE, ERROR, HELLO, REPLY, REQUEST, WHO, Frame, FrameError, Keys

log = logging.getLogger("hubbub.server")


def build_server(start: str, settings: Keys, init: Keys) -> Server:
    """Makes `package.module:Class` or `file.py:Class`, with `init` and the settings that it asks for by name."""
    where, _, name = start.rpartition(":")
    try:
        names = runpy.run_path(where) if where.endswith(".py") else vars(importlib.import_module(where))
    except SyntaxError as error:
        raise SourceError(Place(error.filename or where, error.lineno or 0), error.msg) from None
    maker = names.get(name)
    if not (isinstance(maker, type) and issubclass(maker, Server)):
        raise LookupError(f"{where} has no subclass of Server named {name}")
    wanted = inspect.signature(maker).parameters
    return maker(**{key: value for key, value in settings.items() if key in wanted} | init)


def explain(error: Exception) -> str:
    """The cause in one line. A bug is given with the innermost line outside the installed libraries."""
    if isinstance(error, HubbubError):
        return str(error)
    libraries = ("<", sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"), str(Path(__file__).parent) + "/")
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(libraries)]
    where = f"{frames[-1].filename}:{frames[-1].lineno}: " if frames else ""
    return f"{where}{type(error).__name__}: {error}"


class Connection:
    """One server's link to the hub. `instance` tells the launcher which of its children this is."""

    def __init__(self, address: str, name: str, instance: str = "") -> None:
        self._name, self._instance = name, instance
        self._socket = wire.open_socket(zmq.DEALER)
        try:
            self._socket.connect(address)
        except zmq.ZMQError as error:
            self._socket.close()
            raise HubbubError(f"cannot reach a hub at {address}: {error.strerror}") from None

    def start_and_serve(self, start: str, settings: Keys, init: Keys, stop: threading.Event) -> None:
        """A failure to start is told to the hub, which knows the script's line."""
        try:
            server = build_server(start, settings, init)
        except Exception as error:
            log.debug("%s failed to start", self._name, exc_info=True)
            self._hello(error=explain(error), explained=isinstance(error, HubbubError))
            self._socket.poll(2000)
            self._socket.close()
            return
        # The hub has reported its refusal to the launcher.
        with contextlib.suppress(HubbubError):
            self.serve(server, stop)

    def serve(self, server: Server, stop: threading.Event) -> None:
        """Returns when the hub says goodbye or `stop` is set. Raises if the hub refuses the server."""
        operations = describe(server)
        server._outbox = lambda program, keys: self._send(Frame(REQUEST, 0, server.call, program, _present(keys)))
        self._hello(operations=operations)
        next_beat, sockets = 0.0, [(self._socket, int(zmq.POLLIN))]
        with self._socket, contextlib.closing(server):
            while not stop.is_set():
                if (now := time.monotonic()) >= next_beat:
                    next_beat = now + wire.HEARTBEAT_SECONDS
                    with contextlib.suppress(zmq.Again):
                        wire.send_parts(self._socket, wire.encode(wire.signal(BEAT)))
                if not zmq.zmq_poll(sockets, int((next_beat - now) * 1000) + 1):
                    continue
                frame = wire.decode(wire.receive_parts(self._socket))
                if frame.kind == REQUEST:
                    self._handle(server, operations[frame.name], frame)
                elif frame.kind == WHO:
                    self._hello(operations=operations)
                elif frame.kind == BYE:
                    if "error" in frame.keys:
                        raise HubbubError(frame.keys["error"])
                    return
            self._send(wire.signal(BYE))

    def _handle(self, server: Server, declared: dict[str, list[str]], request: Frame) -> None:
        server.call, target = request.call, f"{self._name}.{request.name}"
        try:
            if missing := [key for key in declared["needs"] if key not in request.keys]:
                raise HubbubError(f"{target} needs :{missing[0]}")
            keys = getattr(server, request.name)(**request.keys) or {}
            if not isinstance(keys, dict):
                raise HubbubError(f"{target} returned a {type(keys).__name__}, not a dict of keys")
            if undeclared := [key for key in keys if key not in declared["gives"]]:
                raise HubbubError(f"{target} gave :{undeclared[0]}, which its @operation does not declare")
            if request.id:
                self._send(request._replace(kind=REPLY, keys=_present(keys)))
        except Exception as error:
            log.debug("%s failed", target, exc_info=True)
            cause = explain(error)[:2000].encode(errors="replace").decode()
            if request.id:
                self._send(request._replace(kind=ERROR, keys={"error": cause}))
            else:
                log.warning("%s failed: %s", target, cause)

    def _hello(self, **keys: object) -> None:
        self._send(Frame(HELLO, 0, "", self._name, {"instance": self._instance, **keys}))

    def _send(self, frame: Frame) -> None:
        try:
            wire.send_parts(self._socket, wire.encode(frame))
        except zmq.Again:
            if frame.kind == REQUEST:
                raise FrameError(f"the hub has {wire.QUEUE_LENGTH} frames waiting, the limit") from None


def _present(keys: Keys) -> Keys:
    return {key: value for key, value in keys.items() if value is not None}
