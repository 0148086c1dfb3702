"""Reads the file of an Answers: line: topics, the ways of asking about each, and their answers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from hub.errors import Place, SourceError, suggestion
from hub.mistakes import carrying_on, is_lost, lose, report, warn
from hub.sources import decode_text, read_bytes
from servers.domain.phrases import NAME, Group, Part, Phrase, Reference, parse_phrase
from servers.domain.references import require_row
from servers.domain.sql import WHERE
from servers.domain.task import Named, Slot, Task, concept_key
from servers.tables.reading import Line, from_header, split_rows
from servers.tables.workbook import NO_SAVED_VALUE, UNCALCULATED, is_workbook, read_workbook, refuse_old_workbook

MOST_ROWS = 50_000
LONGEST = {"topic": 200, "question": 1000, "answer": 5000, "sql": 5000}

_NEEDED = ("topic", "question", "answer")
_SPREADSHEET_ERROR = re.compile(r"#(?:REF!|NAME\?|VALUE!|DIV/0!|N/A)")
# A spreadsheet's mark for text that would otherwise be a formula.
_TEXT_MARK = re.compile(r"^'(?=[=+\-@])")


@dataclass
class Topic:
    """Something that callers ask about. `slots` are those that its `answer` and its `sql` refer to, by name."""

    place: Place
    name: str
    answer: Phrase
    sql: Phrase | None = None
    questions: list[Named] = field(default_factory=list)
    slots: dict[str, Slot] = field(default_factory=dict)


def label_of(topic: str) -> str:
    """Give a topic's name as it is said."""
    return " ".join(re.sub(r"[_/]|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", topic).split())


def read_answers(task: Task, folder: Path) -> dict[str, Topic]:
    """Read a task's topics, by name."""
    topics = []
    with carrying_on("answers"):
        for rows in _by_topic(folder / task.answers.name, task.answers.place) if task.answers else ():
            with carrying_on("answers"):
                topics.append(_topic(rows, task))
    return {topic.name: topic for topic in topics}


_Row = tuple[Place, dict[str, str]]


def _by_topic(path: Path, named_at: Place) -> list[list[_Row]]:
    """Gather the rows of each topic. One that names none continues the topic above, unless it has a new answer."""
    topics: dict[str, list[_Row]] = {}
    asked: dict[str, tuple[Place, str]] = {}
    key = ""
    for count, (place, row) in enumerate(_rows(path, named_at)):
        if count == MOST_ROWS:
            raise SourceError(place, f"there are more rows than the limit of {MOST_ROWS:,}")
        key = label_of(row["topic"]).casefold() or key
        if cause := _fault(row) or ("" if key else "this row has no topic"):
            report(place, cause)
            lose(("topic", key))
            continue
        topics.setdefault(key, []).append((place, row))
        if question := " ".join(re.findall(r"\w+", row["question"].casefold())):
            earlier, other = asked.setdefault(question, (place, key))
            if other != key:
                warn(place, f"line {earlier.line} has the same question under {other}, so callers are asked which")
    if not topics and not is_lost(("topic", key)):
        raise SourceError(Place(str(path), 1), "there are no topics under the header")
    return [rows for key, rows in topics.items() if not is_lost(("topic", key))]


def _rows(path: Path, named_at: Place) -> Iterator[_Row]:
    for lines in _tables(path, named_at):
        # Whatever stands above the header is a title.
        start = next((at for at, (_, cells) in enumerate(lines) if is_a_header(cells)), 0)
        (number, names), *rows = from_header(path, iter(lines[start:]))
        names = [name if name[:-1] in names else name.removesuffix("s") for name in names]
        if missing := [name for name in _NEEDED if name not in names]:
            cause = f"there is no column {missing[0]}; the first row should name topic, question and answer"
            raise SourceError(Place(str(path), number), cause)
        for number, cells in rows:
            row = {name: _TEXT_MARK.sub("", cell) for name, cell in zip(names, cells, strict=True) if name in LONGEST}
            if any(row.values()) and not is_a_header(cells):
                yield Place(str(path), number), {"sql": ""} | row


def _tables(path: Path, named_at: Place) -> list[list[Line]]:
    """Give the rows of a CSV file, or of each sheet of a workbook that has the header."""
    data = read_bytes(path, named_at)
    refuse_old_workbook(data, path)
    if not is_workbook(path):
        return [list(split_rows(path, decode_text(data, path)))]
    sheets = [sheet.rows for sheet in read_workbook(path) if sheet.rows]
    return [rows for rows in sheets if any(is_a_header(cells) for _, cells in rows)] or sheets[:1] or [[]]


def is_a_header(cells: list[str]) -> bool:
    return {cell.casefold().strip(" :*").removesuffix("s") for cell in cells}.issuperset(_NEEDED)


def _fault(row: dict[str, str]) -> str:
    for name, cell in row.items():
        if cell == UNCALCULATED:
            return NO_SAVED_VALUE
        if _SPREADSHEET_ERROR.fullmatch(cell):
            return f"the {name} is the spreadsheet's error {cell}"
        if len(cell) > LONGEST[name]:
            return f"the {name} is longer than the limit of {LONGEST[name]:,} characters"
        if cell and name in ("topic", "question") and not re.search(r"[^\W_]", cell):
            return f"the {name} {cell} has no words"
    return ""


def _topic(rows: list[_Row], task: Task) -> Topic:
    place, name = rows[0][0], " ".join(rows[0][1]["topic"].split())
    answer, sql = _only(rows, "answer", name), _only(rows, "sql", name)
    if not answer:
        raise SourceError(place, f"the topic {name} has no answer")
    # A cell may hold several questions, one to a line.
    lines = ((at, line.strip()) for at, row in rows for line in re.split(r"(?<=[?.])\s*\n", row["question"]))
    questions = [Named(at, " ".join(line.split())) for at, line in lines if line]
    if not questions:
        raise SourceError(place, f"the topic {name} has no question")
    slots = {concept_key(slot.name): slot for slot in reversed(list(task.slots()))}
    topic = Topic(place, name, _wording(answer, slots), questions=questions)
    topic.sql = sql and parse_phrase(sql.name, sql.place, sql=True)
    if topic.sql and WHERE in topic.sql.blanks():
        raise SourceError(topic.sql.place, "an answer belongs to no frame, so it has no $[where]; name its [slots]")
    for phrase in filter(None, (topic.answer, topic.sql)):
        for reference in phrase.references():
            slot = _link(reference, phrase.place, slots)
            if slot.is_secret and phrase is topic.answer:
                raise SourceError(phrase.place, f"[{slot.name}] is secret, so an answer cannot say it")
            topic.slots[slot.name] = slot
    return topic


def _only(rows: list[_Row], column: str, topic: str) -> Named | None:
    """Give what a topic has in a column. It may be written on any of the rows, or the same on several."""
    given = [Named(place, row[column]) for place, row in rows if row[column]]
    for place, text in given:
        if text.split() != given[0].name.split():
            raise SourceError(place, f"the topic {topic} already has another {column} on line {given[0].place.line}")
    return given[0] if given else None


def _wording(answer: Named, slots: dict[str, Slot]) -> Phrase:
    """Parse an answer. It is prose, so brackets are text unless they hold the name of a slot or follow a $."""
    text = " ".join(answer.name.split())
    names = re.findall(rf"(?<![$.])\[({NAME})\]", text)
    for name in names:
        hint = suggestion(f"[{name}]", (f"[{slot.name}]" for slot in slots.values()))
        if hint and concept_key(name) not in slots:
            warn(answer.place, f"[{name}] is no slot, so it is said as it is written{hint}")
    if not (re.search(rf"\$\[{NAME}\]", text) or any(concept_key(name) in slots for name in names)):
        return Phrase([text], answer.place)

    def as_meant(part: Part) -> Part:
        if isinstance(part, Group):
            return Group(list(map(as_meant, part.parts)))
        if isinstance(part, Reference) and concept_key(part.slot) not in slots:
            return f"[{part.slot}]" + f".[{part.child}]" * bool(part.child) + f".{part.column}" * bool(part.column)
        return part

    return Phrase(list(map(as_meant, parse_phrase(text, answer.place, sql=False).parts)), answer.place)


def _link(reference: Reference, place: Place, slots: dict[str, Slot]) -> Slot:
    if not reference.slot:
        raise SourceError(place, "! stands for a slot's own value, and an answer is under no slot; write [slot]")
    if not (slot := slots.get(concept_key(reference.slot))):
        hint = suggestion(f"[{reference.slot}]", (f"[{slot.name}]" for slot in slots.values()))
        raise SourceError(place, f"the task has no slot [{reference.slot}]{hint}")
    reference.slot = slot.name
    if reference.child:
        if not (child := slot.child(reference.child)):
            raise SourceError(place, f"[{slot.name}] has no child [{reference.child}]")
        reference.child = child.name
    require_row(slot, reference.column, place)
    return slot
