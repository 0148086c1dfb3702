"""What every format's reader fills in, and how that becomes a programme: zone, ends, kinds and ids."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

from hubbub import HubbubError
from hubbub.toolkit import FileError

from .kinds import kind_of
from .programme import Event, Programme
from .prose import folded, is_somebody, one_line, plain_text, printable
from .times import after, fixed_zone, on_the_clock

MAX_BYTES = 32 << 20
MAX_EVENTS = 20_000
MAX_TITLE_LENGTH = 1000
MAX_MISTAKES_SHOWN = 10

# A conference's day runs on past midnight, but not past this.
DAWN = timedelta(hours=6)
DAY = timedelta(days=1)

_USUAL_LENGTH = timedelta(hours=1)
_LONGEST_GUESS = timedelta(hours=2)
_NO_SESSION = {"no track", "none", "n a"}


@dataclass
class Entry:
    """An event as the file has it. A naive time is in the programme's zone."""

    title: str
    start: datetime
    end: datetime | timedelta | None
    id: str = ""
    room: str = ""
    speakers: Sequence[str] = ()
    session: str = ""
    label: str = ""
    abstract: str = ""


@dataclass
class Draft:
    """A programme that is being read. `assumed` and `left_out` count entries by the reason."""

    path: Path
    name: str = ""
    zone: ZoneInfo | None = None
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    assumed: Counter[str] = field(default_factory=Counter)
    left_out: Counter[str] = field(default_factory=Counter)
    mistakes: list[str] = field(default_factory=list)

    def error(self, cause: str, line: int = 0) -> FileError:
        return FileError(self.path, cause, line)

    @contextmanager
    def reading(self, line: int, within: str = "") -> Iterator[None]:
        """Keep a ValueError as a mistake at that place, so that one import shows several."""
        try:
            yield
        except (ValueError, OverflowError) as error:
            cause = str(error) if len(str(error)) < 300 else f"{str(error)[:100]}...{str(error)[-100:]}"
            self.mistakes.append(str(self.error(f"{within}: {cause}" if within else cause, line)))
            if len(self.mistakes) == MAX_MISTAKES_SHOWN:
                raise HubbubError("\n".join([*self.mistakes, "The rest of the file was not read."])) from None

    def add(self, entry: Entry) -> None:
        if not printable(entry.title):
            raise ValueError("the event has no title")
        if len(entry.title) > MAX_TITLE_LENGTH:
            raise ValueError(f"the title is longer than the limit of {MAX_TITLE_LENGTH:,} characters")
        if not 1900 < entry.start.year < 2200:
            raise ValueError(f"the year {entry.start.year} cannot be right")
        start, end = entry.start, entry.end
        if isinstance(end, datetime):
            if not (start.tzinfo and end.tzinfo):
                start, end = (each.replace(tzinfo=each.tzinfo or self.zone) for each in (start, end))
            if bool(start.tzinfo) != bool(end.tzinfo):
                raise ValueError("only one of the start and the end has a time zone")
            end = end - start
        if end is not None and not timedelta() <= end <= 366 * DAY:
            raise ValueError("the event " + ("ends before it starts" if end < timedelta() else "lasts over a year"))
        if len(self.entries) == MAX_EVENTS:
            raise self.error(f"more events than the limit of {MAX_EVENTS:,}")
        self.entries.append(entry)

    def take_commonest_zone(self) -> None:
        """Choose the zone of a file that names one with each time, and none for the whole."""
        zones = Counter(entry.start.tzinfo for entry in self.entries if isinstance(entry.start.tzinfo, ZoneInfo))
        if zones and not self.zone:
            self.zone = zones.most_common(1)[0][0]

    def finish(self) -> Programme:
        if self.mistakes:
            raise HubbubError("\n".join(self.mistakes))
        if not self.entries:
            raise self.error(" ".join(["there are no events in it.", *self._omissions()]).removesuffix("."))
        zone = self.zone or self._zone_of_offsets()
        events = [_event(entry, zone) for entry in self.entries]
        open_ended = [at for at, entry in enumerate(self.entries) if entry.end is None]
        guessed = _guess_ends(events, open_ended)
        self.assumed["Events with no end, taken to last until the next in the room, or else an hour"] = guessed
        self.notes += [f"{what}: {count:,}." for what, count in self.assumed.items() if count]
        distinct = list(dict.fromkeys(events))
        self.left_out["they repeat another"] += len(events) - len(distinct)
        distinct.sort(key=lambda event: event.start.astimezone(UTC) if zone else event.start)
        name = one_line(self.name)
        return Programme(name, zone.key if zone else None, _with_ids(distinct), self.notes + self._omissions())

    def _omissions(self) -> list[str]:
        return [f"Entries left out because {reason}: {count:,}." for reason, count in self.left_out.items() if count]

    def _zone_of_offsets(self) -> ZoneInfo | None:
        offsets = {offset for entry in self.entries if (offset := entry.start.utcoffset()) is not None}
        if len(offsets) == 1 and (name := fixed_zone(offset := offsets.pop())):
            hours = f"{offset // timedelta(hours=1):+}" if offset else ""
            self.notes.append(f"The file names no time zone, and its times are in UTC{hours}, so that is used.")
            return ZoneInfo(name)
        self.notes.append("The file names no time zone, so its times are taken as local time.")
        return None


def _event(entry: Entry, zone: ZoneInfo | None) -> Event:
    start = on_the_clock(entry.start, zone)
    end = on_the_clock(entry.end, zone) if isinstance(entry.end, datetime) else after(start, entry.end or timedelta())
    if zone is None:
        start, end = start.replace(tzinfo=None), end.replace(tzinfo=None)
    speakers = tuple(dict.fromkeys(filter(is_somebody, map(one_line, entry.speakers))))
    session = "" if folded(entry.session) in _NO_SESSION else one_line(entry.session)
    kind = kind_of(entry.title, entry.label, session, bool(speakers))
    title, room = printable(entry.title), printable(entry.room)
    return Event(entry.id.strip(), title, start, end, room, speakers, session, kind, plain_text(entry.abstract))


def _guess_ends(events: list[Event], open_ended: list[int]) -> int:
    starts = defaultdict(set)
    for event in events:
        if event.kind != "announcement":
            starts[event.room].add(event.start)
    following = {(room, start): later for room, times in starts.items() for start, later in pairwise(sorted(times))}
    open_ended = [at for at in open_ended if events[at].kind != "announcement"]
    for at in open_ended:
        start = events[at].start
        later = following.get((events[at].room, start))
        end = later if later and later - start <= _LONGEST_GUESS else after(start, _USUAL_LENGTH)
        events[at] = replace(events[at], end=end)
    return len(open_ended)


def _with_ids(events: list[Event]) -> list[Event]:
    """Give each event an id. Namesakes differ by speakers before order, so that moving one doesn't move its votes."""
    ids = [event.id or _digest(event.title) for event in events]
    shared = Counter(ids)
    seen: Counter[str] = Counter()
    named = []
    for key, event in zip(ids, events, strict=True):
        if shared[key] > 1 and (event.id or event.speakers):
            key += "-" + _digest(" ".join([event.title, *sorted(event.speakers)]))
        seen[key] += 1
        named.append(replace(event, id=key if seen[key] == 1 else f"{key}-{seen[key]}"))
    return named


def _digest(text: str) -> str:
    return hashlib.sha256((folded(text) or text).encode()).hexdigest()[:12]
