"""Reads a task file in the notation of the CU Communicator paper."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from hub.errors import Place, SourceError, suggestion
from servers.common.lexicon.dictionary import PHONES, unstressed
from servers.common.task.model import TYPES, Child, Frame, Named, Slot, Task, Test, concept_key
from servers.common.task.phrases import NAME, Phrase, parse_phrase
from servers.common.task.references import link_frame
from servers.common.task.statements import Statement, read_statements
from servers.common.text.normalise import spoken_words

_FILES = ("Grammar", "Templates", "Script", "Database")
_OF_TASK = (*_FILES, "Table", "List", "Pronounce", "Set", "Reject_Below", "Confirm_Below")
_OF_FRAME = ("Frame", "Query", "Save")
_OF_SLOT = tuple("Prompt Confirm Sql Lookup Options Type When Implies After Differs Yes No Called Keys".split())
_DIRECTIVES = {name.lower(): name for name in (*_OF_TASK, *_OF_FRAME, *_OF_SLOT)}
_SQL = ("Sql", "Lookup", "Options", "Query")


def read_task(path: Path) -> Task:
    reader = _Reader()
    for statement in read_statements(path):
        reader.read(statement)
    if not reader.task.frames:
        raise SourceError(Place(str(path), 1), "the task has no Frame:")
    for frame in reader.task.frames.values():
        link_frame(frame)
    next(iter(reader.task.frames.values())).required = True
    return reader.task


class _Reader:
    statement: Statement

    def __init__(self) -> None:
        self.task = Task()
        self.frame: Frame | None = None
        self.slot: Slot | None = None
        self.child: Child | None = None

    def fail(self, cause: str) -> NoReturn:
        raise SourceError(self.statement.place, cause)

    def arguments(self, shape: str, *patterns: str) -> list[str]:
        texts = [argument.text for argument in self.statement.arguments]
        if len(texts) != len(patterns) or not all(map(re.fullmatch, patterns, texts)):
            self.fail(f"expected {self.statement.directive}: {shape}")
        return texts

    def read(self, statement: Statement) -> None:
        self.statement = statement
        if not statement.directive:
            return self.declare_slot()
        if not (directive := _DIRECTIVES.get(statement.directive.lower())):
            known = _DIRECTIVES.values()
            self.fail(f"unknown directive {statement.directive}{suggestion(statement.directive, known)}")
        if directive in _OF_TASK:
            return self.describe_task(directive)
        if directive in _OF_FRAME or (directive == "Confirm" and not self.slot):
            return self.describe_frame(directive)
        if not self.slot:
            self.fail(f"{directive}: belongs under a [slot]")
        return self.describe_slot(self.slot, directive)

    def describe_task(self, directive: str) -> None:
        task, place = self.task, self.statement.place
        if directive in _FILES:
            task.files[directive.lower()] = Named(place, self.arguments('"file"', ".+")[0])
        elif directive == "Table":
            name, file = self.arguments('name "file.csv"', NAME, ".+")
            task.tables[name] = Named(place, file)
        elif directive == "List":
            net, sql = self.arguments('[Net] "select ..."', r"\[\w+\]", ".+")
            phrase = parse_phrase(sql, place, sql=True)
            if next(phrase.blanks(), None):
                self.fail("a List: is read before any call, so it cannot refer to slots or variables")
            task.lists.append((net[1:-1], phrase))
        elif directive == "Pronounce":
            self.add_pronunciation(*self.arguments('word "P H O N E S"', ".+", r".*\S.*"))
        elif directive == "Set":
            name, value = self.arguments("name value", NAME, ".*")
            task.variables[name] = value
        else:
            (number,) = self.arguments("a number from 0 to 1", r"0|1|0?\.\d+|1\.0+")
            setattr(task, directive.lower(), float(number))

    def add_pronunciation(self, written: str, phones: str) -> None:
        if len(words := spoken_words(written)) != 1:
            self.fail(f"{written} is said as {len(words)} words; give each its own Pronounce:")
        way = tuple(phones.upper().split())
        for phone in unstressed(way):
            if phone not in PHONES:
                self.fail(f"{phone} is not a phone; use {' '.join(sorted(PHONES))}")
        self.task.pronunciations.setdefault(words[0], []).append(way)

    def describe_frame(self, directive: str) -> None:
        if directive == "Frame":
            (written,) = self.arguments("Name", rf"{NAME}\+?")
            if (name := written.rstrip("+")) in self.task.frames:
                self.fail(f"the frame {name} is already declared on line {self.task.frames[name].place.line}")
            self.frame = self.task.frames[name] = Frame(self.statement.place, name, required=name != written)
            self.slot = self.child = None
        elif not self.frame:
            self.fail(f"{directive}: needs a Frame: above it")
        elif directive == "Save":
            self.frame.save = self.arguments("name", NAME)[0]
        else:
            self.set_once(self.frame, directive, self.phrase)

    def declare_slot(self) -> None:
        written = "".join(argument.text for argument in self.statement.arguments)
        if not (match := re.fullmatch(rf"(?:\[({NAME})\]\.)?\[({NAME})\]([+*]?)", written)):
            self.fail("expected a slot such as [City]+, or Directive: value, each on a line of its own")
        parent, name, mark = match.groups()
        if not self.frame:
            self.fail(f"[{name}] needs a Frame: above it")
        if not parent and mark != "*":
            if earlier := self.frame.slot(name):
                self.fail(f"[{name}] is already declared on line {earlier.place.line}")
            self.slot = self.frame.slots[name] = Slot(self.statement.place, name, required=mark == "+")
            self.child = None
            return
        if not self.slot or (parent and concept_key(parent) != concept_key(self.slot.name)):
            self.fail(f"{written} is a child, and belongs under its slot; an optional slot has no mark")
        if mark == "+" or self.slot.child(name):
            self.fail(f"a child is declared once, as [{name}]* or [{self.slot.name}].[{name}]")
        self.child = Child(self.statement.place, name, fills=mark == "*")
        self.slot.children.append(self.child)

    def describe_slot(self, slot: Slot, directive: str) -> None:
        if directive in ("Confirm", "Sql"):
            self.set_once(self.child or slot, directive, self.phrase)
        elif directive in ("Prompt", "Lookup", "Options"):
            self.set_once(slot, directive, self.phrase)
        elif directive in ("When", "Implies", "After", "Differs"):
            self.set_once(slot, directive, self.test)
        elif directive == "Type":
            slot.type = self.arguments(" or ".join(TYPES), "|".join(TYPES))[0]
        elif directive == "Keys":
            pairs = self.arguments('1 "words" 2 "words"', *[r"\d+", ".+"] * max(1, len(self.statement.arguments) // 2))
            slot.keys |= dict(zip(pairs[::2], pairs[1::2], strict=True))
        elif directive == "Called":
            slot.called += self.arguments('"name" "other name"', *[".+"] * max(1, len(self.statement.arguments)))
        else:
            slot.answers[directive.lower()] = self.arguments('"value"', ".+")[0]

    def set_once(self, node: Frame | Slot | Child, directive: str, read: Callable[[str], Phrase | Test]) -> None:
        if earlier := getattr(node, directive.lower()):
            self.fail(f"{node.name} already has a {directive}: on line {earlier.place.line}")
        setattr(node, directive.lower(), read(directive))

    def phrase(self, directive: str) -> Phrase:
        (text,) = self.arguments('"text in quotes"', r".*\S.*")
        return parse_phrase(text, self.statement.place, sql=directive in _SQL)

    def test(self, directive: str) -> Test:
        signs = {
            "When": ("", "=", "!="),
            "Implies": ("=",),
        }.get(directive, ("",))
        written = " ".join(argument.text for argument in self.statement.arguments)
        match = re.fullmatch(rf"\[({NAME})\]\s*(?:(!?=)\s*(\S.*))?", written)
        if not match or (match[2] or "") not in signs:
            self.fail("expected " + " or ".join(f'[slot] {sign} "value"' if sign else "[slot]" for sign in signs))
        return Test(self.statement.place, match[1], match[2] or "", match[3] or "")
