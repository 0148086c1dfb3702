"""A hub script, as read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from hub.errors import Place
from hub.wire import Keys

BUILTIN = "Builtin"
BUILTIN_OPERATIONS = ("nop", "new_session", "end_session", "save_draft", "load_draft")
DEFAULT_TIMEOUT = 10.0

# Called with the token and the call's state.
Condition = Callable[[Keys, Keys], bool]


class Key(NamedTuple):
    """`:name`, or `$in(:name session)` for a key in the call's state."""

    name: str
    in_session: bool = False

    def __str__(self) -> str:
        return f"$in(:{self.name} session)" if self.in_session else f":{self.name}"

    def value(self, token: Keys, state: Keys) -> Any:
        return (state if self.in_session else token).get(self.name)


class Copy(NamedTuple):
    """Sets `target` from `source`, or to `literal` where there is no source."""

    target: Key
    source: Key | None
    literal: Any = None


class Target(NamedTuple):
    server: str
    operation: str

    def __str__(self) -> str:
        return f"{self.server}.{self.operation}"


@dataclass(slots=True)
class Rule:
    """Sends to `targets`, or runs `program` on the same token. `named` is the targets as written, with groups."""

    place: Place
    condition: Condition | None
    named: tuple[Target, ...] = ()
    program: str = ""
    when: str = ""  # The condition as written.
    targets: tuple[Target, ...] = ()
    fans_out: bool = False
    only: Key | None = None
    grace: float | Key | None = None
    inputs: list[Copy] = field(default_factory=list)
    outputs: list[Copy] = field(default_factory=list)
    optional: list[str] = field(default_factory=list)  # Keys that a target need not take or give.
    on_error: list[Copy] | None = None
    deletes: list[Key] = field(default_factory=list)
    sets: list[Copy] = field(default_factory=list)
    join: str = ""
    waits: bool = True
    ends: bool = False
    timeout: float | Key = DEFAULT_TIMEOUT
    retries: int = 0


@dataclass(slots=True)
class Program:
    place: Place
    name: str
    lock: str = ""
    rules: list[Rule] = field(default_factory=list)


@dataclass(slots=True)
class ServerBlock:
    place: Place
    name: str
    operations: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    start: str = ""
    run: str = "process"
    replicas: int = 1
    spares: int = 0
    nice: int = 0
    init: Keys = field(default_factory=dict)
    condition: Condition | None = None

    @property
    def switched_off(self) -> bool:
        return self.run == "never"

    @property
    def located_start(self) -> str:
        """What START: names. A file is relative to the script that declares the server."""
        where, _, name = self.start.rpartition(":")
        return f"{Path(self.place.file).parent / where}:{name}" if where.endswith(".py") else self.start


@dataclass(slots=True)
class Script:
    servers: dict[str, ServerBlock] = field(default_factory=dict)
    programs: dict[str, Program] = field(default_factory=dict)
    # Where each was first named. A group outlasts its members' being replaced.
    groups: dict[str, Place] = field(default_factory=dict)

    def servers_for(self, settings: Keys) -> list[ServerBlock]:
        """List the servers whose CONDITIONS: hold for a launcher's settings."""
        return [block for block in self.servers.values() if not block.condition or block.condition(settings, {})]
