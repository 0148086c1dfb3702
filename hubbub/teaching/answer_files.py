"""Adds a way of asking to a file of answers, which is CSV or a workbook."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.sax.saxutils import escape

from hubbub.teaching.editing import TextFile, edit
from hubbub.teaching.grouping import words_of
from servers.domain.answers import is_a_header, read_answers
from servers.domain.task import Named, Task
from servers.tables.reading import separator_of, split_rows
from servers.tables.workbook import is_workbook, read_workbook
from servers.tables.writing import as_text

_ROW = re.compile(r'<(?P<prefix>(?:\w+:)?)row\b[^<>]*?\br="(?P<number>\d+)"[^<>]*?(?:/>|>.*?</(?P=prefix)row>)', re.S)


def add_question(task: Task, path: Path, topic: str, question: str, answer: str = "") -> None:
    """Add a row under the last. Only a new topic takes an `answer`."""
    before = _contents(task, path)

    def is_right(draft: Path) -> bool:
        after = _contents(task, draft)
        added = [entry for entry in after if entry not in before]
        is_kept = [entry for entry in after if entry not in added] == list(before)
        return is_kept and [words_of(question) for _, question, _ in added] == [words_of(question)]

    row = {"topic": topic, "question": question, "answer": answer}
    drafts = _workbook_drafts if is_workbook(path) else _csv_drafts
    edit(path, lambda data: drafts(path, data, row), is_right)


def _contents(task: Task, path: Path) -> dict[tuple[str, str, str], None]:
    """Read a file as the domain would, and give each question in order, with its topic and its answer."""
    topics = read_answers(replace(task, answers=Named(task.first.place, path.name)), path.parent).values()
    return {(topic.name, asked.name, str(topic.answer.parts)): None for topic in topics for asked in topic.questions}


def _under(header: list[str], row: dict[str, str]) -> list[str]:
    return [row.get(name.casefold().strip(" :*").removesuffix("s"), "") for name in header]


def _csv_drafts(path: Path, data: bytes, row: dict[str, str]) -> Iterator[bytes]:
    file = TextFile(data, path)
    text = file.text
    for number, header in split_rows(path, text):
        if is_a_header(header):
            is_quoted, line = text.split("\n")[number - 1].startswith('"'), io.StringIO()
            writer = csv.writer(
                line, delimiter=separator_of(text), quoting=csv.QUOTE_ALL if is_quoted else csv.QUOTE_MINIMAL
            )
            writer.writerow(as_text(file.storable(cell)) for cell in _under(header, row))
            yield file.with_lines([line.getvalue().removesuffix("\r\n")], len(file.lines))
            return


def _workbook_drafts(path: Path, data: bytes, row: dict[str, str]) -> Iterator[bytes]:
    """Write into the XML of a sheet. A library's saving would lose charts, pictures and the values of formulas."""
    import openpyxl  # Late, because it is slow to import.

    tables = [(sheet, cells) for sheet in read_workbook(path) for _, cells in sheet.rows if is_a_header(cells)]
    # The topic's own sheet is best, and then the first.
    for sheet, header in sorted(tables, key=lambda table: all(row["topic"] not in cells for _, cells in table[0].rows)):
        part = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[sheet.name]._worksheet_path
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(draft := io.BytesIO(), "w") as new:
            for entry in old.infolist():
                content = old.read(entry)
                if entry.filename == part:
                    xml = content.decode(errors="surrogateescape")
                    content = _with_row(xml, sheet.rows[-1][0] + 1, _under(header, row)).encode(
                        errors="surrogateescape"
                    )
                new.writestr(entry, content)
        yield draft.getvalue()


def _with_row(xml: str, number: int, cells: list[str]) -> str:
    """Fill the row of this number, in the style of the one above. A spreadsheet never runs an inline string."""
    from openpyxl.utils.cell import get_column_letter

    rows = {int(row["number"]): row for row in _ROW.finditer(xml)}
    if not (above := rows.get(number - 1)):
        return xml
    styles = dict(re.findall(r'\br="([A-Z]+)\d+"[^<>]*?( s="\d+")', above[0]))
    x, added = above["prefix"], ""
    for at, text in enumerate(cells, 1):
        column = get_column_letter(at)
        value = f"<{x}is><{x}t>{escape(text)}</{x}t></{x}is>"
        added += f'<{x}c r="{column}{number}"{styles.get(column, "")} t="inlineStr">{value}</{x}c>' if text else ""
    # A row that has only a format is in the file already.
    start, end = rows[number].span() if number in rows else (above.end(), above.end())
    xml = f'{xml[:start]}<{x}row r="{number}">{added}</{x}row>{xml[end:]}'
    return re.sub(r'(dimension ref="\w+:[A-Z]+)(\d+)', lambda old: f"{old[1]}{max(int(old[2]), number)}", xml, count=1)
