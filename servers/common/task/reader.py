"""Reads a task file in the notation of the CU Communicator paper."""

import re
from pathlib import Path

from hub.errors import Place, SourceError, suggestion
from servers.common.task import directives
from servers.common.task.model import Child, Frame, Slot, Task, concept_key
from servers.common.task.phrases import NAME
from servers.common.task.references import link_frame, link_frames
from servers.common.task.statements import Statement, read_statements

_KNOWN = ("Frame", *directives.OF_TASK, *directives.OF_FRAME, *directives.OF_EITHER, *directives.OF_SLOT)
_DIRECTIVES = {name.lower(): name for name in _KNOWN}


def read_task(path: Path) -> Task:
    reader = _Reader()
    for statement in read_statements(path):
        reader.read(statement)
    if not reader.task.frames:
        raise SourceError(Place(str(path), 1), "the task has no Frame:")
    for frame in reader.task.frames.values():
        link_frame(frame)
    link_frames(reader.task)
    return reader.task


class _Reader:
    """Keeps track of the frame, slot and child that a directive belongs to."""

    def __init__(self) -> None:
        self.task = Task()
        self.frame: Frame | None = None
        self.slot: Slot | None = None
        self.child: Child | None = None

    def read(self, line: Statement) -> None:
        if not line.directive:
            return self.declare_slot(line)
        if not (directive := _DIRECTIVES.get(line.directive.lower())):
            line.fail(f"unknown directive {line.directive}{suggestion(line.directive, _DIRECTIVES.values())}")
        line = line._replace(directive=directive)
        if directive in directives.OF_TASK:
            return directives.describe_task(self.task, line)
        if directive == "Frame":
            return self.declare_frame(line)
        if directive in directives.OF_SLOT and not self.slot:
            line.fail(f"{directive}: belongs under a [slot]")
        if not self.frame:
            line.fail(f"{directive}: needs a Frame: above it")
        if self.child and directive in ("Confirm", "Sql"):
            return directives.set_once(self.child, line, line.phrase(sql=directive == "Sql"))
        if directive in directives.OF_EITHER:
            return directives.describe_either(self.slot or self.frame, line)
        if self.slot and directive in directives.OF_SLOT:
            return directives.describe_slot(self.slot, line)
        return directives.describe_frame(self.frame, line)

    def declare_frame(self, line: Statement) -> None:
        (written,) = line.texts("Name", rf"{NAME}\+?")
        if (name := written.rstrip("+")) in self.task.frames:
            line.fail(f"the frame {name} is already declared on line {self.task.frames[name].place.line}")
        self.frame = self.task.frames[name] = Frame(line.place, name, required=name != written)
        self.slot = self.child = None

    def declare_slot(self, line: Statement) -> None:
        written = "".join(argument.text for argument in line.arguments)
        if not (match := re.fullmatch(rf"(?:\[({NAME})\]\.)?\[({NAME})\]([+*]?)", written)):
            line.fail("expected a slot such as [City]+, or Directive: value, each on a line of its own")
        parent, name, mark = match.groups()
        if not self.frame:
            line.fail(f"[{name}] needs a Frame: above it")
        if not parent and mark != "*":
            if earlier := self.frame.slot(name):
                line.fail(f"[{name}] is already declared on line {earlier.place.line}")
            self.slot = self.frame.slots[name] = Slot(line.place, name, required=mark == "+")
            self.child = None
            return
        if not self.slot or (parent and concept_key(parent) != concept_key(self.slot.name)):
            line.fail(f"{written} is a child, and belongs under its slot; an optional slot has no mark")
        if mark == "+" or self.slot.child(name):
            line.fail(f"a child is declared once, as [{name}]* or [{self.slot.name}].[{name}]")
        self.child = Child(line.place, name, fills=mark == "*")
        self.slot.children.append(self.child)
