"""A conference programme, whatever file it came from."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Event:
    id: str  # The same at every import, because votes are kept by it.
    title: str
    start: datetime  # Local time, and aware if the programme's zone is known.
    end: datetime
    room: str
    speakers: tuple[str, ...]
    session: str
    kind: str  # "talk", "event", or "announcement", whose title is its text and whose start is when it is posted.
    abstract: str


@dataclass(frozen=True)
class Programme:
    name: str
    zone: str | None
    events: list[Event]  # By start, and then in the file's order.
    notes: list[str]  # What the person who imports it should know.
