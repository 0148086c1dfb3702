"""Reads a transcript."""

import re
from datetime import datetime
from pathlib import Path
from typing import NoReturn

from hub.errors import Place, SourceError, suggestion
from hub.mistakes import is_lost, report
from hub.sources import read_text
from hubbub.authoring.transcripts.model import FORMAT, NOTHING, SUFFIX, Conversation, Exchange, Expectation
from hubbub.authoring.transcripts.staging import FORMS, read_staged
from servers.domain.task import Task, concept_key

NEW_CALL = "/new"
_LABELS = (
    "System",
    "You",
    "Caller",
    "Audio",
    "Act",
    "Asks",
    "Frame",
    "Topic",
    "State",
    "Done",
    "Call",
    "Now",
    "Outgoing",
    "Service",
    "Format",
)


def transcripts_in(folder: Path) -> list[Path]:
    return [path for within in (folder, folder / "tests") for path in sorted(within.glob(f"*{SUFFIX}"))]


def read_transcript(path: Path) -> list[Conversation]:
    reader = _Reader(path)
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            reader.read(Place(str(path), number), line)
    for conversation in reader.conversations:
        # A chat that was ended at its prompt leaves an empty "You:".
        if conversation.exchanges[-1].words == "" and not conversation.exchanges[-1].expected:
            conversation.exchanges.pop()
        if not any(exchange.expected for exchange in conversation.exchanges):
            raise SourceError(conversation.place, "this call expects nothing, so it cannot fail; add a System: line")
    if not reader.conversations:
        raise SourceError(Place(str(path), 1), "there is no conversation in this file")
    return reader.conversations


def check_names(conversations: list[Conversation], task: Task) -> None:
    """Report a misspelt slot, which is always unfilled, so that an expectation about it might never fail."""
    slots = {slot.name for slot in task.slots()}
    for exchange in (exchange for conversation in conversations for exchange in conversation.exchanges):
        refused = (exchange.staged or {}).get("refusal", {}).get("slot")
        for place, slot in [(exchange.place, refused), *((one.place, one.slot) for one in exchange.expected)]:
            if slot and slot not in slots and not is_lost(("slot", concept_key(slot))):
                report(place, f"the task has no slot {slot}{suggestion(slot, slots)}")


class _Reader:
    def __init__(self, path: Path) -> None:
        self.folder, self.place = path.parent, Place(str(path), 0)
        self.conversations: list[Conversation] = []
        self.now: datetime | None = None
        # The label of the line above, and how far it is indented.
        self.label, self.indent = "", 0

    def fail(self, cause: str) -> NoReturn:
        raise SourceError(self.place, cause)

    def begin_call(self, name: str = "") -> None:
        self.conversations.append(Conversation(self.place, name, self.now, [Exchange(self.place)]))

    @property
    def exchanges(self) -> list[Exchange]:
        if not self.conversations:
            self.begin_call()
        return self.conversations[-1].exchanges

    def read(self, place: Place, line: str) -> None:
        self.place, indent = place, len(line) - len(line.lstrip())
        written, colon, text = (part.strip() for part in line.partition(":"))
        if colon and written.title() in _LABELS:
            self.label, self.indent = written.title(), indent
            return self.read_labelled(text)
        hint = suggestion(written, _LABELS) if colon else ""
        if self.label != "System" or indent <= self.indent or hint:
            self.fail(f"expected one of {', '.join(f'{label}:' for label in _LABELS)}{hint}")
        expected = self.exchanges[-1].expected
        expected[-1] = expected[-1]._replace(value=f"{expected[-1].value} {line.strip()}".strip())

    def read_labelled(self, text: str) -> None:
        if self.label == "Format":
            if text != str(FORMAT):
                self.fail(f"this version of Hubbub reads transcripts of format {FORMAT}, not {text}")
        elif self.label == "Now":
            self.set_clock(text)
        elif self.label == "Outgoing":
            if len(self.exchanges) > 1 or self.exchanges[0].expected:
                self.fail("Outgoing: goes before the first turn of its call")
            self.conversations[-1].outgoing = {} if text.lower() == "yes" else self.pairs(text, "name = value, or yes")
        elif self.label == "Call":
            self.begin_call(text)
        elif self.label == "You" and text == NEW_CALL:
            self.begin_call()
        elif self.label in ("You", "Caller"):
            self.exchanges.append(Exchange(self.place, words=text))
        elif self.label == "Audio":
            if not (audio := self.folder / text.strip('"')).is_file():
                self.fail(f"there is no file {audio}")
            self.exchanges.append(Exchange(self.place, audio=audio))
        elif self.label == "Service":
            self.exchanges[-1].staged = read_staged(text)
            if not self.exchanges[-1].staged or len(self.exchanges) == 1:
                self.fail(f"expected, below the caller's turn that sends an action, Service: {FORMS}")
        elif self.label == "State":
            self.expect_state(text)
        else:
            self.expect("say" if self.label == "System" else self.label.lower(), text)

    def set_clock(self, text: str) -> None:
        try:
            self.now = datetime.fromisoformat(text)
        except ValueError:
            self.fail("expected Now: and a date and time such as 2019-03-01T09:00")
        if self.conversations and len(self.exchanges) == 1 and not self.exchanges[0].expected:
            self.conversations[-1].now = self.now

    def expect(self, field: str, text: str) -> None:
        expected = self.exchanges[-1].expected
        if earlier := next((one for one in expected if one.field == field), None):
            self.fail(f"this turn already has its {self.label}: on line {earlier.place.line}")
        if field == "done" and text.lower() not in ("yes", "no"):
            self.fail("expected Done: yes or no")
        expected.append(Expectation(self.place, field, text))

    def expect_state(self, text: str) -> None:
        for slot, value in self.pairs(text, f"slot = value, other = {NOTHING}").items():
            self.exchanges[-1].expected.append(Expectation(self.place, "state", value, slot))

    def pairs(self, text: str, form: str) -> dict[str, str]:
        pairs = {}
        for pair in re.split(r"[,;]\s*(?=\w+\s*=)", text):
            if not (match := re.fullmatch(r"(\w+)\s*=\s*(\S.*)", pair.strip())):
                self.fail(f"expected {self.label}: {form}")
            pairs[match[1]] = match[2].strip('"“”')
        return pairs
