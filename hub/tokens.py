"""What the hub remembers: calls, the tokens running in them, and the requests they wait for."""

import math
from collections import deque
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from hub.interpreter import Run
from hub.providers import Provider
from hub.script.model import Rule, Target
from hub.wire import Frame, Keys


class State(dict[str, Any]):
    """A call's keys. It notices the two ways in which a rule changes them, so that the journal is written only then."""

    changed = False

    def __setitem__(self, key: str, value: Any) -> None:
        super().__setitem__(key, value)
        self.changed = True

    def pop(self, key: str, default: Any = None) -> Any:
        self.changed |= key in self
        return super().pop(key, default)


@dataclass(slots=True, eq=False)
class Session:
    call: str
    last_used: float
    # The server that began the call, unless a client did.
    owner: str | None = None
    # What the observer was told as the call began.
    opening: Keys = field(default_factory=dict)
    state: State = field(default_factory=State)
    # Its first frame's sender, which may turn out to be a server that had yet to join.
    begun_by: bytes = b""
    # The replica of each server that this call sticks to.
    providers: dict[str, Provider] = field(default_factory=dict)
    # When each server was last sent a frame that wanted no reply, as the parts of a stream are.
    streamed: dict[str, float] = field(default_factory=dict)
    tokens: int = 0
    # For each lock its holder, then the tokens that wait for it.
    locks: dict[str, deque["Token"]] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class Token:
    sender: bytes
    origin: Frame
    keys: Keys
    session: Session
    run: Run
    held: list[str] = field(default_factory=list)

    def take(self, lock: str) -> bool:
        """Ask for a lock, and tell whether this token has it now. If not, the token is in line for it."""
        if lock not in self.held:
            self.session.locks.setdefault(lock, deque()).append(self)
        self.held.append(lock)
        return self.session.locks[lock][0] is self

    def give_back(self, lock: str) -> "Token | None":
        """Release a lock, and give the token whose turn it is now, if any."""
        self.held.remove(lock)
        if lock in self.held:
            return None
        line = self.session.locks[lock]
        line.popleft()
        return line[0] if line else None


class Outcome(IntEnum):
    """How a request ended, the most telling first."""

    REPLIED = 0
    REFUSED = 1
    UNANSWERED = 2
    NOT_RUNNING = 3


@dataclass(slots=True, eq=False)
class Step:
    """One firing of a rule. `outcomes` has a reply or an error for each of its `branches` that has finished."""

    token: Token
    rule: Rule
    message: Keys
    branches: int
    grace: float
    timeout: float
    outcomes: list[tuple[Outcome, int, Keys]] = field(default_factory=list)
    grace_ends: float = math.inf
    concluded: bool = False

    def conclude(self) -> tuple[Token, bool, Keys]:
        """What the token resumes with: the replies so far, or else the most telling error."""
        self.concluded, self.grace_ends = True, math.inf
        self.outcomes.sort()
        best, _, keys = self.outcomes[0]
        succeeded = best is Outcome.REPLIED
        if best is Outcome.NOT_RUNNING and len(self.outcomes) > 1:
            keys = {**keys, "error": f"none of {', '.join(own['server'] for *_, own in self.outcomes)} is running"}
        if succeeded and self.rule.join:
            keys = {**keys, self.rule.join: [reply for outcome, _, reply in self.outcomes if outcome is best]}
        return self.token, succeeded, keys


@dataclass(slots=True, eq=False)
class Request:
    """A step's message to one target. It has no provider while that server is down.

    It stays open after its step's grace has run out, since it is why the server is silent.
    """

    step: Step
    branch: int
    target: Target
    deadline: float
    retries: int
    provider: Provider | None = None
