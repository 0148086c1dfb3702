"""Connects a server to the hub, and answers requests until told to stop."""

import atexit
import contextlib
import gc
import inspect
import logging
import sysconfig
import threading
import time
import traceback
from collections.abc import Awaitable, Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import zmq

from hub import wire
from hub.backlog import Backlog
from hub.endpoints import connect
from hub.errors import HubbubError
from hub.keyring import ServerKeys
from hub.logs import current_call, current_server
from hub.messages import Message, keys_of
from hub.operations import describe, operations_of
from hub.server import Reply, Server, server_class
from hub.wire import BEAT, BYE, ERROR, HELLO, REPLY, REQUEST, WHO, Frame, FrameError, Keys

if TYPE_CHECKING:
    import asyncio

log = logging.getLogger("hubbub.server")

_READABLE = int(zmq.POLLIN)
_LOOK_AHEAD = 256


def build_server(start: str, settings: Keys, init: Keys) -> Server:
    """Makes `package.module:Class` or `file.py:Class`, with `init` and the settings that it asks for by name."""
    maker = server_class(start)
    wanted = inspect.signature(maker).parameters
    return maker(**{key: value for key, value in settings.items() if key in wanted} | init)


def settle_in() -> None:
    """Have the garbage collector pass over what has been loaded so far, or it holds up calls for 0.1 s at a time."""
    gc.freeze()
    # Or libraries report leaks.
    atexit.register(gc.unfreeze)


def explain(error: BaseException) -> str:
    """The cause in one line. A bug is given with the innermost line outside the installed libraries."""
    if isinstance(error, HubbubError):
        return str(error)
    libraries = ("<", sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"), str(Path(__file__).parent) + "/")
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(libraries)]
    where = f"{frames[-1].filename}:{frames[-1].lineno}: " if frames else ""
    return f"{where}{type(error).__name__}: {error}"


class Connection:
    """One server's link to the hub. `instance` tells the launcher which of its children this is."""

    def __init__(self, address: str, name: str, instance: str = "", keys: ServerKeys | None = None) -> None:
        self._name, self._instance = name, instance
        self._next_beat = 0.0
        self._replying: set[asyncio.Task[None]] = set()
        self._after_send: Callable[[], None] | None = None
        self._socket = wire.open_socket(zmq.DEALER)
        # So that a new hub asks who this is at once.
        self._socket.probe_router = True
        connect(self._socket, address, keys)

    def start_and_serve(self, start: str, settings: Keys, init: Keys, stop: threading.Event) -> None:
        """Make the server and serve it. A failure to start is told to the hub, which knows the script's line."""
        current_server.set(self._name)
        try:
            server = build_server(start, settings, init)
        except Exception as error:
            log.debug("%s failed to start", self._name, exc_info=True)
            self._hello(error=explain(error), explained=isinstance(error, HubbubError))
            while self._socket.poll(2000) and wire.decode(wire.receive_parts(self._socket)).kind == WHO:
                pass
            self._socket.close()
            return
        if threading.current_thread() is threading.main_thread():
            settle_in()
        # The hub has reported its refusal to the launcher.
        with contextlib.suppress(HubbubError):
            self.serve(server, stop)

    def serve(self, server: Server, stop: threading.Event) -> None:
        """Answer requests until the hub says goodbye or `stop` is set. Raise if the hub refuses the server."""
        with self._joined(server, stop):
            if server.loop:
                server.loop.run_until_complete(self._serve_on_loop())
            else:
                self._serve_in_turn()

    async def serve_beside(self, server: Server, stop: threading.Event) -> None:
        """Do as `serve` does, on a loop that another server is running."""
        with self._joined(server, stop):
            await self._serve_on_loop()

    @contextlib.contextmanager
    def _joined(self, server: Server, stop: threading.Event) -> Iterator[None]:
        self._server = server
        self._operations = operations_of(type(server))
        self._stop = stop
        server._outbox = lambda call, program, keys: self._send(Frame(REQUEST, 0, call, program, _present(keys)))
        self._hello(operations=describe(type(self._server)))
        with self._socket, contextlib.closing(server):
            yield
            self._send(wire.signal(BYE))

    def _serve_in_turn(self) -> None:
        sockets = [(self._socket, _READABLE)]
        backlog = Backlog()
        while not self._stop.is_set():
            wait = int(self._beat_if_due() * 1000) + 1
            while len(backlog) < _LOOK_AHEAD and zmq.zmq_poll(sockets, 0 if backlog else wait):
                backlog.add(wire.decode(wire.receive_parts(self._socket)))
            if backlog:
                frame = backlog.pop()
                self._take(frame)
                if frame.id:
                    backlog.note_answer(frame.call)

    async def _serve_on_loop(self) -> None:
        import asyncio

        loop, stirred = asyncio.get_running_loop(), asyncio.Event()
        # ZeroMQ's descriptor signals only changes, and a send can use one up, so each send looks again.
        self._after_send = stirred.set
        loop.add_reader(self._socket.fileno(), stirred.set)
        while not self._stop.is_set():
            alarm = loop.call_later(self._beat_if_due(), stirred.set)
            while zmq.zmq_poll([(self._socket, _READABLE)], 0):
                if unfinished := self._take(wire.decode(wire.receive_parts(self._socket))):
                    await unfinished
            stirred.clear()
            await stirred.wait()
            alarm.cancel()
        for replying in self._replying:
            replying.cancel()
        await asyncio.gather(*self._replying, return_exceptions=True)
        loop.remove_reader(self._socket.fileno())

    def _beat_if_due(self) -> float:
        """Send a heartbeat if one is due, and give the seconds until the next."""
        if (now := time.monotonic()) >= self._next_beat:
            self._next_beat = now + wire.HEARTBEAT_SECONDS
            self._send(wire.signal(BEAT))
        return self._next_beat - now

    def _take(self, frame: Frame) -> Awaitable[None] | None:
        if frame.kind == REQUEST:
            return self._handle(frame)
        if frame.kind == WHO:
            self._hello(operations=describe(type(self._server)))
        elif frame.kind == HELLO:
            self._server.connected(frame.keys["calls"])
        elif frame.kind == BYE:
            if "error" in frame.keys:
                raise HubbubError(frame.keys["error"])
            self._stop.set()
        return None

    def _handle(self, request: Frame) -> Awaitable[None] | None:
        self._server.call = request.call
        with self._errors_replied(request):
            messages, named = self._operations[request.name].arguments(request.keys, f"{self._name}.{request.name}")
            keys = getattr(self._server, request.name)(*messages, **named)
            if self._server.loop and inspect.iscoroutine(keys):
                return self._reply_later(request, keys)
            if self._server.loop and inspect.isawaitable(keys):
                replying = self._server.loop.create_task(self._reply_later(request, keys))
                self._replying.add(replying)
                replying.add_done_callback(self._replying.discard)
            else:
                self._reply(request, keys)
        return None

    async def _reply_later(self, request: Frame, keys: Awaitable[Reply]) -> None:
        with self._errors_replied(request):
            self._reply(request, await keys)

    def _reply(self, request: Frame, reply: Reply) -> None:
        target = f"{self._name}.{request.name}"
        keys = keys_of(reply) if isinstance(reply, Message) else reply or {}
        if not isinstance(keys, dict):
            raise HubbubError(f"{target} returned a {type(keys).__name__}, not a dict of keys")
        if undeclared := [key for key in keys if key not in self._operations[request.name].gives]:
            raise HubbubError(f"{target} gave :{undeclared[0]}, which its @operation does not declare")
        if request.id:
            self._send(request._replace(kind=REPLY, keys=_present(keys)))

    @contextlib.contextmanager
    def _errors_replied(self, request: Frame) -> Iterator[None]:
        earlier = current_call.set(request.call)
        try:
            yield
        except Exception as error:
            log.debug("%s.%s failed", self._name, request.name, exc_info=True)
            cause = explain(error)[:2000].encode(errors="replace").decode()
            if request.id:
                self._send(request._replace(kind=ERROR, keys={"error": cause}))
            else:
                log.warning("%s.%s failed: %s", self._name, request.name, cause)
        finally:
            current_call.reset(earlier)

    def _hello(self, **keys: object) -> None:
        self._send(Frame(HELLO, 0, "", self._name, {"instance": self._instance, **keys}))

    def _send(self, frame: Frame) -> None:
        try:
            wire.send_parts(self._socket, wire.encode(frame))
        except zmq.Again:
            if frame.kind == REQUEST:
                raise FrameError(f"the hub has {wire.QUEUE_LENGTH} frames waiting, the limit") from None
        if self._after_send:
            self._after_send()


def _present(keys: Keys) -> Keys:
    return {key: value for key, value in keys.items() if value is not None}
