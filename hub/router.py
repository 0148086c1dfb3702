"""The hub's socket and poll loop."""

import logging
import queue
import threading
import time
from collections import Counter
from collections.abc import Callable, Collection
from pathlib import Path

import zmq

from hub import wire
from hub.endpoints import bind
from hub.errors import HubbubError, SourceError
from hub.journal import Journal
from hub.keyring import HubKeys
from hub.meter import PROBE_CALL, STATUS
from hub.observer import Observer
from hub.providers import Provider
from hub.released import KEYS, PROGRAMS, current_keys
from hub.script.check import Declaration, check_server
from hub.script.model import Script
from hub.switchboard import Switchboard
from hub.wire import BEAT, BYE, ERROR, HELLO, REPLY, REQUEST, WHO, Frame, FrameError, Keys

log = logging.getLogger("hubbub.hub")

# A hub that starts with calls holds their frames for this long, since a fan-out skips servers that have yet to rejoin.
GATHER_SECONDS = 0.25

# The hub itself answers this request. It is told the :instances that want to stop, and gives those to wait for.
LEAVE = "Builtin.leave"

_LOGGED = (REQUEST, REPLY, ERROR)
_READABLE = int(zmq.POLLIN)


class Hub:
    """Routes frames between servers by a script. It binds at once, and `run` goes on until `stop`.

    With a `journal`, a folder, it goes on with the calls of the last hub that used it.
    The servers named in `single` can have no replicas.
    """

    def __init__(
        self,
        script: Script,
        address: str,
        observer: Observer | None = None,
        journal: Path | None = None,
        standing_by: Collection[str] = (),
        single: Collection[str] = (),
    ) -> None:
        self._script, self._single = script, single
        self._observer = observer or Observer()
        self._board = Switchboard(script, self._transmit, self._observer, Journal(journal) if journal else None)
        self._held: list[tuple[bytes, Frame]] | None = [] if self._board.sessions else None
        self._board.providers.standing_by.update(standing_by)
        self._peers = self._board.providers.by_peer
        self._stopping, self._dismissing = False, True
        self._orders: queue.SimpleQueue[tuple[Callable[[], None], threading.Event]] = queue.SimpleQueue()
        self._socket = wire.open_socket(zmq.ROUTER)
        # Sending to a closed connection then fails, which is how a killed server shows at once.
        self._socket.router_mandatory = True
        try:
            self._socket.bind(address)
        except zmq.ZMQError as error:
            self._socket.close()
            raise HubbubError(f"the hub cannot listen on {address}: {error.strerror}") from None
        self.address = self._socket.getsockopt_string(zmq.LAST_ENDPOINT)

    def listen(self, address: str, keys: HubKeys | None) -> str:
        """Binds a second address, before `run`. The `keys` guard that one alone."""
        return bind(self._socket, address, keys)

    def stop(self, dismiss: bool = True) -> None:
        """End `run`, from another thread. Unless it is to `dismiss` the servers, they wait for the next hub."""
        self._dismissing, self._stopping = dismiss, True
        self._wake()

    def stand_by(self, instances: Collection[str]) -> None:
        """Let these instances join and be checked, but give them no calls. Call it from another thread."""
        self._order(lambda: self._board.providers.standing_by.update(instances))

    def replace(self, old: Collection[str], new: Collection[str]) -> None:
        """Puts instances that stood by in the place of others, which are sent away once no call needs them."""
        self._order(lambda: self._board.replace(old, new))

    def _order(self, action: Callable[[], None]) -> None:
        self._orders.put((action, done := threading.Event()))
        self._wake()
        while not done.wait(0.1):
            if self._stopping:
                raise HubbubError("the hub has stopped")

    def _wake(self) -> None:
        with wire.open_socket(zmq.DEALER) as waker:
            waker.connect(self.address)
            waker.send_multipart(wire.encode(wire.signal(BYE)))

    def run(self) -> None:
        board, sockets = self._board, [(self._socket, _READABLE)]
        next_beat = time.monotonic() + (0 if self._held is None else GATHER_SECONDS)
        with self._socket:
            while not self._stopping:
                wait = min(next_beat, board.next_deadline) - board.now
                readable = zmq.zmq_poll(sockets, max(0, int(wait * 1000) + 1))
                board.now = time.monotonic()
                if readable:
                    self._receive(*wire.receive_parts(self._socket))
                while not self._orders.empty():
                    action, done = self._orders.get()
                    action()
                    done.set()
                if board.now >= board.next_deadline:
                    board.expire_requests()
                if board.now >= next_beat:
                    next_beat = board.now + wire.HEARTBEAT_SECONDS
                    self._release_held()
                    self._beat()
                board.resume_ready()
            for peer in list(self._peers) if self._dismissing else ():
                self._transmit(peer, wire.signal(BYE))

    def _receive(self, peer: bytes, *parts: bytes) -> None:
        provider = self._peers.get(peer)
        if provider:
            provider.missed_beats = 0
        if parts == wire.KNOCK:
            return None if provider else self._ask_who(peer)
        try:
            frame = wire.decode(parts)
        except FrameError as error:
            return self._refuse(peer, provider, error)
        if frame.kind == REQUEST and self._held is not None:
            return self._held.append((peer, frame))
        return self._route(peer, provider, frame)

    def _route(self, peer: bytes, provider: Provider | None, frame: Frame) -> None:
        kind = frame.kind
        # Before the log sees it, since that keeps secrets out by these names.
        if kind == REQUEST and frame.name in PROGRAMS:
            frame = frame._replace(name=PROGRAMS[frame.name])
        if not KEYS.keys().isdisjoint(frame.keys):
            frame = frame._replace(keys=current_keys(frame.keys))
        if kind in _LOGGED and frame.call != PROBE_CALL:
            self._observer.frame(provider.server if provider else "client", True, frame)
        if kind == REQUEST and frame.name == STATUS:
            self._transmit(peer, frame._replace(kind=REPLY, keys=self._status()))
        elif kind == REQUEST and frame.name == LEAVE:
            waiting = self._board.providers.relieve(frame.keys.get("instances"))
            self._transmit(peer, frame._replace(kind=REPLY, keys={"instances": waiting}))
        elif kind == REQUEST:
            try:
                self._board.start(peer, frame)
            except FrameError as error:
                self._refuse(peer, provider, error, frame.call)
        elif kind == BEAT and "working" in frame.keys:
            self._board.providers.excuse(frame.keys["working"])
        elif provider is None:
            if kind == HELLO:
                self._welcome(peer, frame)
            elif kind == BEAT:
                self._ask_who(peer)
        elif kind in (REPLY, ERROR):
            self._board.answer(provider, frame)
        elif kind == BYE:
            self._board.lose(provider)

    def _ask_who(self, peer: bytes) -> None:
        self._transmit(peer, wire.signal(WHO))

    def _release_held(self) -> None:
        if self._held is None:
            return
        held, self._held = self._held, None
        for peer, frame in held:
            self._route(peer, self._peers.get(peer), frame)
        for provider in list(self._peers.values()):
            self._greet(provider)

    def _greet(self, provider: Provider) -> None:
        self._transmit(provider.peer, Frame(HELLO, 0, "", "", {"calls": self._board.calls_of(provider.server)}))

    def _status(self) -> Keys:
        idle = self._board.providers.standing_by | self._board.providers.replaced
        servers = Counter(provider.server for provider in self._peers.values() if provider.instance not in idle)
        return self._board.meter.keys() | {"servers": dict(servers), "observer": self._observer.status()}

    def _refuse(self, peer: bytes, provider: Provider | None, error: FrameError, call: str = "") -> None:
        self._board.meter.refused_frames += 1
        log.warning("refused a frame from %s: %s", provider.server if provider else "a client", error)
        refusal = Frame(ERROR, error.request, call, "", {"error": str(error)})
        self._transmit(peer, refusal)
        if provider and not call:
            # It may have been a reply, and then its token need not wait for the time-out.
            self._board.answer(provider, refusal)

    def _welcome(self, peer: bytes, hello: Frame) -> None:
        instance = str(hello.keys.get("instance") or hello.name)
        # One that has dialled again is back before its old connection is missed.
        for old in [p for p in self._peers.values() if p.instance == hello.keys.get("instance")]:
            self._board.lose(old)
        try:
            operations = self._check(hello)
        except HubbubError as error:
            self._observer.refused(instance, error)
            self._transmit(peer, Frame(BYE, 0, "", "", {"error": str(error)}))
        else:
            provider = Provider(peer, hello.name, instance, operations)
            if self._held is None:
                self._greet(provider)
            self._board.join(provider)
            self._observer.joined(instance)

    def _check(self, hello: Frame) -> dict[str, Declaration]:
        if hello.name not in self._script.servers:
            raise HubbubError(f"the hub script has no server {hello.name}")
        if hello.name in self._single:
            for other in (p.instance for p in self._peers.values() if p.server == hello.name):
                raise HubbubError(f"a hub has one {hello.name} server, and this one has {other}")
        if "error" in hello.keys:
            if hello.keys.get("explained"):
                raise HubbubError(str(hello.keys["error"]))
            raise SourceError(self._script.servers[hello.name].place, f"cannot start it: {hello.keys['error']}")
        try:
            return check_server(self._script, hello.name, hello.keys["operations"])
        except (KeyError, TypeError):
            raise HubbubError(f"the hello from {hello.name} does not describe its operations") from None

    def _beat(self) -> None:
        for provider in list(self._peers.values()):
            provider.count_beat()
            stuck = provider.seems_dead(self._board.now, self._board.deadlines_of(provider))
            if provider.alive and (stuck or not self._transmit(provider.peer, wire.signal(BEAT))):
                self._board.lose(provider)
        self._board.expire_calls()
        for provider in self._board.unneeded():
            self._transmit(provider.peer, wire.signal(BYE))
            self._board.lose(provider)

    def _transmit(self, peer: bytes, frame: Frame) -> bool:
        provider = self._peers.get(peer)
        try:
            wire.send_parts(self._socket, [peer, *wire.encode(frame)])
        except zmq.Again:
            if frame.kind == REQUEST and provider:
                raise FrameError(f"{provider.server} has {wire.QUEUE_LENGTH} frames waiting, the limit") from None
            return True  # A peer that reads nothing loses its own replies, and holds up nobody else.
        except zmq.ZMQError:
            return False
        if frame.kind in _LOGGED and frame.call != PROBE_CALL:
            self._observer.frame(provider.server if provider else "client", False, frame)
        return True
