"""The running replicas of each server, and which of them are still alive."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from hub.script.check import Declaration

# Heartbeats are counted, not timed, so a hub that was itself stalled blames nobody.
MISSED_BEATS_WHEN_IDLE = 12
# One that is silent but still computing has this many, a minute's worth. After that it is taken to be going in circles.
MISSED_BEATS_WHEN_WORKING = 240


@dataclass(slots=True, eq=False)
class Provider:
    peer: bytes
    server: str
    instance: str
    # By the names that the script's rules use.
    operations: dict[str, Declaration] = field(default_factory=dict)
    alive: bool = True
    missed_beats: int = 0
    open_requests: int = 0
    last_chosen: int = 0
    # Whether it has let a request time out since it was last heard, and then until when it may stay silent.
    overdue: bool = False
    excused_until: float | None = None
    # How many of its missed beats had passed when its launcher last saw it computing.
    worked_at: int = 0

    def count_beat(self) -> None:
        if not self.missed_beats:
            self.overdue, self.excused_until, self.worked_at = False, None, 0
        self.missed_beats += 1

    def seems_dead(self, now: float, deadlines: Iterable[float]) -> bool:
        """Tell whether to give the server up. A busy one can't beat, so it has until its requests' `deadlines`.

        Once it is overdue as well, new requests add no time, or a steady flow of them would hide it for ever.
        """
        if self.missed_beats - self.worked_at <= MISSED_BEATS_WHEN_IDLE:
            return False
        if self.overdue and self.excused_until is None:
            self.excused_until = max(deadlines, default=now)
        return not self.open_requests or (self.excused_until is not None and now >= self.excused_until)


class Providers:
    def __init__(self) -> None:
        self.by_peer: dict[bytes, Provider] = {}
        # The instances that get no new calls: those on trial, and those that have been replaced.
        self.standing_by: set[str] = set()
        self.replaced: set[str] = set()
        self._choices = 0

    def add(self, provider: Provider) -> None:
        self.by_peer[provider.peer] = provider

    def remove(self, provider: Provider) -> None:
        provider.alive = False
        del self.by_peer[provider.peer]
        self.replaced.discard(provider.instance)

    def excuse(self, instances: object) -> None:
        """Takes the word of a launcher that these `instances` are computing, and so may be unable to beat."""
        for provider in self.by_peer.values():
            is_named = isinstance(instances, list) and provider.instance in instances
            if is_named and provider.missed_beats <= MISSED_BEATS_WHEN_WORKING:
                provider.worked_at = provider.missed_beats

    def relieve(self, instances: object) -> list[str]:
        """Gives no new calls to those of the `instances` that another replica can stand in for, and names them."""
        leaving = [p for p in self.by_peer.values() if isinstance(instances, list) and p.instance in instances]
        withheld = self.standing_by | self.replaced
        staying = {p.server for p in self.by_peer.values() if p not in leaving and p.instance not in withheld}
        self.replaced.update(p.instance for p in leaving if p.server in staying)
        return [p.instance for p in leaving if p.instance in self.replaced]

    def choose(self, server: str, sticky: dict[str, Provider]) -> Provider | None:
        """The replica that a call already uses, or else the least busy one."""
        provider = sticky.get(server)
        if provider and provider.alive:
            return provider
        withheld = self.standing_by | self.replaced
        replicas = [p for p in self.by_peer.values() if p.server == server and p.instance not in withheld]
        if not replicas:
            return None
        provider = sticky[server] = min(replicas, key=lambda replica: (replica.open_requests, replica.last_chosen))
        self._choices += 1
        provider.last_chosen = self._choices
        return provider
