"""Carries tokens through their programs: sends, fan-outs, joins, time-outs and retries."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator
from itertools import count

from hub.drafts import load_draft, save_draft
from hub.interpreter import Lock, RuleFailedError, Send, run_program
from hub.journal import Journal
from hub.meter import PROBE_CALL, Meter
from hub.observer import Observer
from hub.providers import Provider, Providers
from hub.script.model import BUILTIN, Rule, Script, Target
from hub.tokens import Outcome, Request, Session, Step, Token
from hub.wire import ERROR, REPLY, REQUEST, Frame, FrameError, Keys

MAX_CALLS = 10_000
MAX_TOKENS = 10_000
IDLE_CALL_SECONDS = 3600
# A stream that has paused for this long may go on with another replica.
STREAM_PAUSE_SECONDS = 2.0

log = logging.getLogger("hubbub.hub")

# Whether the peer is still connected. Raises `FrameError` for a frame that can't be sent.
Transmit = Callable[[bytes, Frame], bool]


class Switchboard:
    def __init__(self, script: Script, transmit: Transmit, observer: Observer, journal: Journal | None = None) -> None:
        self.script, self.transmit, self.observer, self._journal = script, transmit, observer, journal
        self.providers, self.meter = Providers(), Meter(script.programs)
        self.sessions: dict[str, Session] = {}
        self.requests: dict[int, Request] = {}
        self.now = time.monotonic()
        self.next_deadline = math.inf
        # From the clock, so that a late reply to an earlier hub is not taken for one to this.
        self._numbers = count(time.time_ns() // 1000)
        self._running = 0
        self._ready: deque[tuple[Token, bool, Keys | None]] = deque()
        for session in journal.sessions(self.now) if journal else ():
            self.sessions[session.call] = session
            observer.call_resumed(session.call, session.opening)

    def start(self, sender: bytes, frame: Frame) -> None:
        """Makes a token of a new frame."""
        if not (program := self.script.programs.get(frame.name)):
            raise FrameError(f"the hub script has no program {frame.name}", frame.id)
        if self._running >= MAX_TOKENS:
            raise FrameError(f"the hub is at its limit of {MAX_TOKENS} frames in progress", frame.id)
        if not (session := self.sessions.get(frame.call)):
            if len(self.sessions) >= MAX_CALLS:
                raise FrameError(f"the hub is at its limit of {MAX_CALLS} calls", frame.id)
            owner = self.providers.by_peer.get(sender)
            session = self.sessions[frame.call] = Session(frame.call, self.now, owner.server if owner else None)
            session.begun_by = sender
        session.last_used = self.now
        if self.providers.replaced:
            self._move_on(session)
        session.tokens += 1
        self.meter.programs[frame.name] += 1
        keys = frame.keys.copy()
        self._running += 1
        self._advance(Token(sender, frame, keys, session, run_program(self.script, program, keys, session.state)))

    def answer(self, provider: Provider, frame: Frame) -> None:
        """Takes a reply or an error. One that comes after its time-out or grace is dropped."""
        request = self.requests.get(frame.id)
        if request and request.provider is provider:
            self._settle(frame.id, Outcome.REPLIED if frame.kind == REPLY else Outcome.REFUSED, frame.keys)

    def join(self, provider: Provider) -> None:
        self.providers.add(provider)
        for session in self.sessions.values():
            if session.begun_by == provider.peer:
                session.owner, session.state.changed = provider.server, True
        self._dispatch_waiting()

    def calls_of(self, server: str) -> list[str]:
        """List the calls that a server began, and that have not ended."""
        return [s.call for s in self.sessions.values() if s.owner == server and s.opening]

    def replace(self, old: Collection[str], new: Collection[str]) -> None:
        """From now on calls go to the `new` instances, each as soon as it is between tokens and streams."""
        self.providers.standing_by.difference_update(new)
        self.providers.replaced.update(p.instance for p in self.providers.by_peer.values() if p.instance in old)
        self._dispatch_waiting()

    def unneeded(self) -> list[Provider]:
        """The replaced replicas that no call uses any longer."""
        if not self.providers.replaced:
            return []
        for session in self.sessions.values():
            self._move_on(session)
        used = {provider for session in self.sessions.values() for provider in session.providers.values()}
        idle = (p for p in self.providers.by_peer.values() if p not in used and not p.open_requests)
        return [provider for provider in idle if provider.instance in self.providers.replaced]

    def _move_on(self, session: Session) -> None:
        for server, provider in () if session.tokens else list(session.providers.items()):
            paused = self.now - session.streamed.get(server, -math.inf) >= STREAM_PAUSE_SECONDS
            if paused and provider.instance in self.providers.replaced:
                del session.providers[server]

    def _dispatch_waiting(self) -> None:
        for number, request in list(self.requests.items()):
            if request.provider is None:
                self._dispatch(number, request)

    def lose(self, provider: Provider) -> None:
        if provider.instance not in self.providers.replaced | self.providers.standing_by:
            self.meter.lost[provider.server] += 1
        self.providers.remove(provider)
        self.observer.lost(provider.instance)
        for number, request in list(self.requests.items()):
            if request.provider is not provider:
                continue
            if request.retries and not request.step.concluded:
                request.retries -= 1
                request.provider = None
                self._dispatch(number, request)
            else:
                cause = f"{provider.server} stopped during {request.target.operation}"
                self._settle(number, Outcome.UNANSWERED, {"error": cause})

    def expire_requests(self) -> None:
        for number, request in list(self.requests.items()):
            if request.step.grace_ends <= self.now:
                self._ready.append(request.step.conclude())
            if request.deadline <= self.now:
                if request.provider:
                    request.provider.overdue = True
                why = "did not answer" if request.provider else "was not running, and did not start"
                cause = f"{request.target} {why} within {request.step.timeout:g} s"
                self._settle(number, Outcome.UNANSWERED, {"error": cause})
        deadlines = (min(request.deadline, request.step.grace_ends) for request in self.requests.values())
        self.next_deadline = min(deadlines, default=math.inf)

    def deadlines_of(self, provider: Provider) -> Iterator[float]:
        return (request.deadline for request in self.requests.values() if request.provider is provider)

    def expire_calls(self) -> None:
        for session in [s for s in self.sessions.values() if s.last_used < self.now - IDLE_CALL_SECONDS]:
            self._end(session)

    def resume_ready(self) -> None:
        """Resume the tokens whose wait is over. They resume from here, never from inside one another."""
        while self._ready:
            self._advance(*self._ready.popleft())

    def _advance(self, token: Token, succeeded: bool = True, keys: Keys | None = None) -> None:
        while True:
            try:
                need = token.run.send(keys) if succeeded else token.run.throw(RuleFailedError(keys or {}))  # type: ignore[arg-type]
            except StopIteration:
                return self._finish(token, REPLY, token.keys)
            except RuleFailedError as failure:
                return self._finish(token, ERROR, failure.keys)
            succeeded, keys = True, {}
            if isinstance(need, Lock):
                if need.take and not token.take(need.name):
                    return self._remember(token.session)
                if not need.take and (waiting := token.give_back(need.name)):
                    self._ready.append((waiting, True, {}))
            elif need.targets[0].server == BUILTIN:
                keys = self._builtin(token.session, need.rule, need.message)
            elif need.rule.waits:
                self._remember(token.session)
                return self._ask(token, need)
            else:
                self._remember(token.session)
                for target in need.targets:
                    self._tell(token.session, target, need.message)

    def _remember(self, session: Session) -> None:
        """Journal a changed state. It precedes each send, so nobody hears of a state that the next hub would lack."""
        if session.state.changed:
            session.state.changed = False
            if self._journal and self.sessions.get(session.call) is session:
                self._journal.write(session)

    def _finish(self, token: Token, kind: str, keys: Keys) -> None:
        self._remember(token.session)
        self._running -= 1
        token.session.tokens -= 1
        _, number, call, name, _ = token.origin
        if kind == ERROR and call != PROBE_CALL:
            self.meter.failed_programs[name] += 1
        if number:
            try:
                self.transmit(token.sender, Frame(kind, number, call, name, keys))
            except FrameError as error:
                raised = Frame(ERROR, number, call, name, {"error": str(error)})
                self.transmit(token.sender, raised)
        elif kind == ERROR:
            log.warning("program %s failed: %s", name, keys.get("error"), extra={"call": call})

    def _builtin(self, session: Session, rule: Rule, message: Keys) -> Keys:
        operation = rule.targets[0].operation
        if operation == "new_session":
            session.opening, session.state.changed = session.opening | message, True
            self.meter.calls += 1
            log.info("call %s began", session.call)
            self.observer.call_began(session.call, message)
        elif operation == "end_session":
            self._end(session)
        elif operation == "save_draft":
            save_draft(session.state, message)
        elif operation == "load_draft":
            message = load_draft(session.state, message.get("attempt"))
        return {rule.join: [message]} if rule.join else message

    def _end(self, session: Session) -> None:
        if self.sessions.get(session.call) is session:
            del self.sessions[session.call]
            if self._journal:
                self._journal.forget(session.call)
            if session.call not in ("", PROBE_CALL):
                log.info("call %s ended", session.call)
            self.observer.call_ended(session.call)

    def _tell(self, session: Session, target: Target, message: Keys) -> None:
        """Send a message that nobody waits for. A server that is down just misses it."""
        session.streamed[target.server] = self.now
        try:
            self._deliver(session, target, 0, message)
        except FrameError as error:
            log.warning("dropped a frame for %s: %s", target, error, extra={"call": session.call})

    def _ask(self, token: Token, send: Send) -> None:
        step = Step(token, send.rule, send.message, len(send.targets), send.grace, send.timeout)
        deadline = self.now + step.timeout
        self.next_deadline = min(self.next_deadline, deadline)
        for branch, target in enumerate(send.targets):
            number = next(self._numbers)
            request = self.requests[number] = Request(step, branch, target, deadline, step.rule.retries)
            self._dispatch(number, request)

    def _dispatch(self, number: int, request: Request) -> None:
        step = request.step
        try:
            request.provider = self._deliver(step.token.session, request.target, number, step.message)
        except FrameError as error:
            return self._settle(number, Outcome.UNANSWERED, {"error": str(error)})
        if request.provider:
            request.provider.open_requests += 1
        elif step.rule.fans_out or self.script.servers[request.target.server].switched_off:
            # The other branches should not wait for a restart.
            self._settle(number, Outcome.NOT_RUNNING, {"error": f"{request.target.server} is not running"})
        return None

    def _deliver(self, session: Session, target: Target, number: int, message: Keys) -> Provider | None:
        while provider := self.providers.choose(target.server, session.providers):
            if not (declared := provider.operations.get(target.operation)):
                raise FrameError(f"{target.server} has no operation {target.operation}")
            if self.transmit(
                provider.peer, Frame(REQUEST, number, session.call, declared.name, declared.fitted(message))
            ):
                return provider
            self.lose(provider)
        return None

    def _settle(self, number: int, outcome: Outcome, keys: Keys) -> None:
        request = self.requests.pop(number)
        step = request.step
        if request.provider:
            request.provider.open_requests -= 1
        if step.token.session.call != PROBE_CALL:
            self.meter.settle(request, outcome, self.now)
        if step.concluded:
            return
        replied = outcome is Outcome.REPLIED
        if not replied or step.rule.join:
            keys = {**keys, "server": request.target.server}
        step.outcomes.append((outcome, request.branch, keys))
        if len(step.outcomes) == step.branches:
            self._ready.append(step.conclude())
        elif replied:
            step.grace_ends = min(step.grace_ends, self.now + step.grace)
            self.next_deadline = min(self.next_deadline, step.grace_ends)
