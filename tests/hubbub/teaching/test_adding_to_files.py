"""Adding to files of examples and answers as people really save them."""

import zipfile

import numpy as np
import openpyxl
import pytest
import surgery
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Font
from support import make_domain

from hub.errors import HubbubError
from hubbub.teaching.answer_files import add_question
from hubbub.teaching.editing import edit
from hubbub.teaching.example_files import add_example
from hubbub.teaching.grouping import clusters
from servers.domain.files import Domain
from servers.folders import TASKS
from servers.learning.encoder import unit

SAID = "- café: [Friday](day) #2"
# The line that is expected to be added starts with a +.
EXAMPLE_FILES = [
    (
        "a.yml",
        f"# Ours\nnlu:\n- intent: book\n  examples: |\n    - hi\n+    - {SAID}\n\n# Next\n- intent: b\n  examples: x\n",
    ),
    ("a.yml", f'nlu:\n  - intent: book\n    examples:\n      - "hi"  # Short\n+      - "{SAID}"\n'),
    (
        "a.yaml",
        "nlu:\n  - intent: book\n    examples:\n    - text: |\n        hi\n      metadata: {}\n"
        f"+\n+  - intent: book\n+    examples: |\n+      - {SAID}\n\n# Replies\nresponses: {{}}\n",
    ),
    ("a.yml", f"nlu:\n- synonym:\xa0a\n  examples: |\n    - b\n+\n+- intent: book\n+  examples: |\n+    - {SAID}\n"),
    ("a.txt", f"## intent: book\n* hi\n+* {SAID}\n# Lists\n## lookup: day\n* today\n"),
    ("a.txt", f"## intent: book\nhi\n+- {SAID}\n"),
    ("a.txt", f"hi\n## lookup: day\ntoday\n+\n+## intent: book\n+- {SAID}\n"),
]
ASKED = '=A1; "café", or @home'
ANSWER_FILES = [
    'topic,question,answer\nhours,When?,"Nine,\nto five."\n+hours,"\'=A1; ""café"", or @home",\n',
    'Our FAQ;;;\n\nAnswer;Notes;Questions;Topic\nNine.;;When?;hours\n+;;"\'=A1; ""café"", or @home";hours\n',
    'sep=|\n"topic"|"question"|"answer"\n"hours"|"When?"|"Nine."\n+"hours"|"\'=A1; ""café"", or @home"|""\n',
]
SAVED = [
    lambda text: text.encode(),
    lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    lambda text: ("\ufeff" + text.replace("\n", "\r")).encode("utf-16-be"),
    lambda text: text.encode("utf-16"),
]


def before_and_after(marked):
    lines = marked.splitlines(keepends=True)
    return "".join(line for line in lines if line[0] != "+"), "".join(line.removeprefix("+") for line in lines)


@pytest.fixture
def task(tmp_path):
    return Domain(make_domain(tmp_path / "surgery", surgery.FILES)).task


@pytest.mark.parametrize(("name", "marked"), [*EXAMPLE_FILES, *(("a.csv", text) for text in ANSWER_FILES)])
def test_a_file_gains_one_entry_and_keeps_every_byte(tmp_path, task, name, marked):
    before, after = before_and_after(marked)
    path = tmp_path / name
    cases = [(saved(before), saved(after)) for saved in SAVED]
    if marked.splitlines()[-1].startswith("+"):
        cases.append((before.removesuffix("\n").encode(), after.encode()))
    for old, new in cases:
        path.write_bytes(old)
        add_question(task, path, "hours", ASKED) if name == "a.csv" else add_example(path, "book", SAID)
        assert path.read_bytes() == new


def test_a_windows_file_keeps_its_encoding_and_a_link_its_target_and_mode(tmp_path):
    (target := tmp_path / "real").write_bytes("café\r\n".encode("cp1252"))
    target.chmod(0o640)
    (link := tmp_path / "a.txt").symlink_to(target)
    add_example(link, "", "Zoë in Łódź")
    assert target.read_bytes() == "café\r\nZoë in Lódz\r\n".encode("cp1252")
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o640)


def test_a_workbook_gains_a_row_of_text_and_keeps_all_else(tmp_path, task):
    book = openpyxl.Workbook()
    book.active.append(["Calls", 3, "=B1*2"])
    (chart := BarChart()).add_data(Reference(book.active, 2, 1))
    book.active.add_chart(chart)
    for name in ("parking", "hours"):
        sheet = book.create_sheet(name)
        sheet.append([None, "Question", "Topic", "Answer"])
        sheet.append([None, f"And {name}?", name, "Yes."])
    sheet["B2"].font = sheet["C3"].font = sheet["B9"].font = Font(italic=True)
    book.save(path := tmp_path / "faq.xlsx")

    def parts():
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist() if not name.endswith("sheet3.xml")}

    others = parts()
    add_question(task, path, "hours", "=SUM(A1) <b> & café")
    add_question(task, path, "hours", "till when")
    assert parts() == others
    sheet = openpyxl.load_workbook(path)["hours"]
    assert [cell.value for cell in sheet["B"][2:4]] == ["=SUM(A1) <b> & café", "till when"]
    assert (sheet["B3"].data_type, sheet["B3"].font.italic, sheet["C3"].value) == ("s", True, "hours")


def test_a_file_that_cannot_be_changed_safely_is_left_alone(tmp_path):
    (path := tmp_path / "a.yml").write_text(text := "nlu: [{intent: a, examples: [hi]}]\n")
    with pytest.raises(HubbubError, match=r"nothing was added to a\.yml"):
        add_example(path, "a", "hello")
    assert (path.read_text(), list(tmp_path.iterdir())) == (text, [path])
    with pytest.raises(HubbubError, match="saved by someone else"):
        edit(path, lambda _: [b"ours"], lambda _: path.write_text("theirs"))
    path.chmod(0o444)
    with pytest.raises(HubbubError, match="read-only"):
        edit(path, lambda _: [b"ours"], lambda _: True)
    assert path.read_text() == "theirs"
    (link := tmp_path / "linked").symlink_to(TASKS / "travel/travel.task")
    with pytest.raises(HubbubError, match="part of Hubbub"):
        edit(link, lambda _: [], lambda _: False)


def test_clusters_are_those_of_merging_the_likest_pair_each_time():
    vectors = unit(np.random.default_rng(1).normal(size=(40, 5)))
    groups = [[at] for at in range(len(vectors))]
    while True:
        likeness, one, other = max(((vectors[a] @ vectors[b].T).mean(), a, b) for a in groups for b in groups if a < b)
        if likeness < 0.4:
            break
        groups = [group for group in groups if group not in (one, other)] + [one + other]
    assert sorted(map(sorted, clusters(vectors, 0.4))) == sorted(map(sorted, groups))
    assert clusters(vectors[:1]) == [[0]]
