"""Reads a task file in the notation of the CU Communicator paper."""

import re
from collections.abc import Hashable
from difflib import get_close_matches
from pathlib import Path

from hub.errors import Place, SourceError
from hub.mistakes import carrying_on, lose, report
from servers.domain import directives, endpoints, feeds, sends
from servers.domain.finders import add_finders
from servers.domain.inheritance import make_like, read_like
from servers.domain.line_rules import link_hand_overs, read_hand_overs
from servers.domain.phrases import NAME
from servers.domain.references import link_frame, link_frames
from servers.domain.slot_types import SlotTypes
from servers.domain.statements import Statement, read_statements
from servers.domain.task import Child, Frame, Named, Slot, Task, concept_key

_KNOWN: tuple[str, ...] = (
    "Frame",
    *directives.OF_TASK,
    *directives.OF_FRAME,
    *directives.OF_EITHER,
    *directives.OF_SLOT,
)
_KNOWN += ("Service", *endpoints.SETTINGS, *feeds.SETTINGS, *sends.ACTIONS, *sends.SETTINGS)
_DIRECTIVES = {name.lower(): name for name in _KNOWN}
# The kind of name that each of these lines would have declared.
_DECLARES = {"": "slot", "Frame": "frame", "Table": "table", "Set": "set"}
_DECLARES |= dict.fromkeys(("List", "Typed_List", "Type"), "net")


def read_task(path: Path, types: SlotTypes | None = None) -> Task:
    """Read a task file. Without `types`, it can use only built-in and installed slot types."""
    reader = _Reader(types or SlotTypes())
    for statement in read_statements(path):
        reader.read(statement)
    if reader.task.answers and all(frame.outgoing for frame in reader.task.frames.values()):
        reader.task.frames["Questions"] = Frame(reader.task.answers.place, "Questions", True, called=["question"])
    if not reader.task.frames:
        raise SourceError(Place(str(path), 1), "the task has no Frame:")
    for slot, (model, frame) in reader.likes.items():
        make_like(slot, model, frame)
    add_finders(reader.task)
    for frame in reader.task.frames.values():
        link_frame(frame)
    link_frames(reader.task)
    link_hand_overs(reader.task)
    for endpoint in (endpoint for subject in reader.task.subjects() for endpoint in subject.endpoints):
        for service in reader.task.services:
            endpoint.inherit(service)
    return reader.task


def _understood(line: Statement) -> Statement:
    """Spell a line's directive as the manual does. A misspelt one is reported, and read as what was meant."""
    if not line.directive and line.arguments[1:] and (meant := _DIRECTIVES.get(line.arguments[0].text.lower())):
        report(line.place, f"a colon is missing: write {meant}:")
        return Statement(line.place, meant, line.arguments[1:])
    if line.directive.lower() in _DIRECTIVES:
        return line._replace(directive=_DIRECTIVES[line.directive.lower()])
    for close in get_close_matches(line.directive.lower(), _DIRECTIVES, n=1, cutoff=0.7):
        report(line.place, f"unknown directive {line.directive}; did you mean {_DIRECTIVES[close]}?")
        return line._replace(directive=_DIRECTIVES[close])
    return line


class _Reader:
    """Keeps track of the frame, slot and child that a directive belongs to."""

    def __init__(self, types: SlotTypes) -> None:
        self.types = types
        self.task = Task()
        self.frame: Frame | None = None
        self.slot: Slot | None = None
        self.child: Child | None = None
        self.likes: dict[Slot, tuple[Slot, Frame]] = {}

    def read(self, line: Statement) -> None:
        line = _understood(line)
        with carrying_on(*self.declared_by(line)):
            self.obey(line)

    def declared_by(self, line: Statement) -> list[Hashable]:
        """List what goes missing if the line can't be read."""
        keys: list[Hashable] = [line.directive, (self.slot, line.directive), (self.frame, line.directive)]
        if kind := _DECLARES.get(line.directive):
            names = re.findall(NAME, line.written)[:2]
            keys += [(kind, concept_key(name) if kind in ("slot", "net") else name.lower()) for name in names]
        return keys

    def obey(self, line: Statement) -> None:
        if not (directive := line.directive):
            return self.declare_slot(line)
        if directive not in _KNOWN:
            line.fail(f"unknown directive {directive}; the task file's reference lists them")
        if directive == "Hand_Over":
            return (self.frame or self.task).hand_overs.extend(read_hand_overs(line))
        if directive in directives.OF_TASK:
            return directives.describe_task(self.task, line)
        if directive == "Service":
            return self.task.services.append(endpoints.read_endpoint(line))
        if directive in endpoints.SETTINGS:
            return self.endpoint_above(line).describe(line)
        if directive in feeds.SETTINGS:
            return self.describe_rows(line)
        if directive == "Frame":
            return self.declare_frame(line)
        if directive in directives.OF_SLOT and not self.slot:
            line.fail(f"{directive}: belongs under a [slot]")
        frame = self.frame_for(line, f"{directive}:")
        if directive in sends.ACTIONS:
            return self.declare_send(line, frame)
        if directive in ("Body", "Form") and (feed := self.feed_above(frame)):
            return feed.describe_body(line)
        if directive in sends.SETTINGS:
            if not frame.all_sends():
                line.fail(f"{directive}: belongs below a Send:, Change: or Cancel: line that sends something")
            return frame.all_sends()[-1].describe(line)
        if self.child and directive in ("Confirm", "Sql"):
            return directives.set_once(self.child, line, line.phrase(sql=directive == "Sql"))
        if directive in directives.OF_EITHER:
            return directives.describe_either(self.slot or frame, line)
        if self.slot and directive == "Like":
            return self.declare_like(line, frame, self.slot)
        if self.slot and directive == "Type":
            return self.declare_type(line, self.slot)
        if self.slot and directive in directives.OF_SLOT:
            return directives.describe_slot(self.slot, line)
        return directives.describe_frame(frame, line)

    def endpoint_above(self, line: Statement) -> endpoints.Endpoint:
        """Find the nearest line with a URL: in this slot or frame, or else a Service:."""
        found = [one for subject in (self.frame, self.slot) if subject for one in subject.endpoints]
        begins = self.frame.place.line if self.frame else 0
        found += [service for service in self.task.services if service.place.line > begins]
        if not found:
            line.fail(f"{line.directive}: belongs below a line with a URL")
        return max(found, key=lambda endpoint: endpoint.place.line)

    def feed_above(self, frame: Frame) -> feeds.Feed | None:
        """Find this slot's or frame's URL for rows, unless an action has come since."""
        feed = (self.slot and self.slot.feed) or frame.feed
        return feed if feed and all(send.place.line < feed.place.line for send in frame.all_sends()) else None

    def describe_rows(self, line: Statement) -> None:
        """Give a line to the nearest source of rows above it in this slot or frame."""
        for subject in filter(None, (self.slot, self.frame)):
            if subject.feed:
                return subject.feed.describe_rows(line)
            if subject.fetch and line.directive == "Fresh":
                subject.fetch = subject.fetch._replace(fresh=feeds.read_seconds(line))
                return None
        line.fail(f"{line.directive}: belongs below an Options:, Lookup: or Query: line with a URL")

    def declare_send(self, line: Statement, frame: Frame) -> None:
        verb, send = sends.ACTIONS[line.directive], sends.read_send(line)
        if verb not in frame.sends:
            frame.sends[verb] = send
        elif send:
            frame.follow_ups.setdefault(verb, []).append(send)
        else:
            line.fail(f"only the first {line.directive}: of a frame can be yes")
        if send and send.endpoint:
            frame.endpoints.append(send.endpoint)

    def declare_type(self, line: Statement, slot: Slot) -> None:
        name = line.texts("the name of a slot type, such as date", NAME)[0]
        slot.type = self.types.find(Named(line.place, name))

    def declare_like(self, line: Statement, frame: Frame, slot: Slot) -> None:
        if slot in self.likes:
            line.fail(f"{slot.name} already has a Like:")
        with carrying_on(slot):
            if model := read_like(line, self.task, frame, slot):
                self.likes[slot] = model, frame
            else:
                lose(slot)

    def frame_for(self, line: Statement, what: str) -> Frame:
        if not self.frame:
            report(line.place, f"{what} needs a Frame: above it, such as Frame: Order")
            self.frame = self.task.frames["unnamed"] = Frame(line.place, "unnamed", required=True)
        return self.frame

    def declare_frame(self, line: Statement) -> None:
        # A frame that is wrongly declared still takes its slots, so that they are not reported too.
        name = "_".join(re.findall(NAME, line.written)) or "unnamed"
        self.frame = Frame(line.place, name, required=line.written.endswith("+"))
        self.slot = self.child = None
        if (earlier := self.task.frames.setdefault(name, self.frame)) is not self.frame:
            line.fail(f"the frame {name} is already declared on line {earlier.place.line}")
        line.texts("Name", rf"{NAME}\+?")

    def declare_slot(self, line: Statement) -> None:
        written = "".join(argument.text for argument in line.arguments)
        if not (match := re.fullmatch(rf"(?:\[({NAME})\]\.)?\[({NAME})\]([+*]?)", written)):
            if self.slot and any(argument.quoted for argument in line.arguments):
                lose(self.slot)
            elif written.startswith("[") or written.endswith(("]", "+")):
                # The lines below go to a slot that is thrown away.
                self.slot, self.child = Slot(line.place, written, required=False), None
            line.fail("expected a slot such as [City]+, or Directive: value, each on a line of its own")
        parent, name, mark = match.groups()
        frame = self.frame_for(line, f"[{name}]")
        if not parent and (mark != "*" or not self.slot):
            self.slot, self.child = Slot(line.place, name, required=mark == "+"), None
            if earlier := frame.slot(name):
                lose(earlier)
                line.fail(f"[{name}] is already declared on line {earlier.place.line}")
            frame.slots[name] = self.slot
            if mark == "*":
                line.fail(f"{written} is a child, and belongs under its slot; an optional slot has no mark")
            return
        if not self.slot or (parent and concept_key(parent) != concept_key(self.slot.name)):
            line.fail(f"{written} is a child, and belongs under its slot; an optional slot has no mark")
        if mark == "+" or self.slot.child(name):
            line.fail(f"a child is declared once, as [{name}]* or [{self.slot.name}].[{name}]")
        self.child = Child(line.place, name, fills=mark == "*")
        self.slot.children.append(self.child)
