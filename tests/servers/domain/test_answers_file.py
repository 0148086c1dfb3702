"""The file of an Answers: line, as people save it and as they get it wrong."""

import openpyxl
import pytest
from support import files_in, make_domain

from hub.errors import HubbubError
from hubbub.authoring.checks.domain import check_domain
from servers.domain.files import Domain
from servers.domain.phrases import fill_text

DENTIST = files_in("docs/reference/answers.md")
HEADER = "topic,question,answer,sql\n"
EXPECTED = {"hours": (["When are you open?", "When do you close?"], "Nine to five."), "café": (["Coffee?"], "Yes!")}


def domain_with(folder, faq, **files):
    make_domain(folder, DENTIST | files)
    (folder / "faq.csv").write_bytes(faq if isinstance(faq, bytes) else faq.encode())
    return folder


def topics_in(folder):
    return {
        name: ([question.name for question in topic.questions], fill_text(topic.answer.parts, lambda _: "X"))
        for name, topic in Domain(folder).answers.items()
    }


@pytest.mark.parametrize(
    "faq",
    [
        "topic,question,answer\nhours,When are you open?,Nine to five.\nhours,When do you close?,\ncafé,Coffee?,Yes!\n",
        "Our FAQ;March\r\n\r\nAnswer;Notes;Topic;Questions\r\nNine to five.;new;hours;When are you open?\r\n"
        ";;;When do you close?\r\n;;;\r\nYes!;;café;Coffee?\r\n".encode("cp1252"),
        "TOPIC\tQUESTION\tANSWER\nhours\tWhen are you open?\ncafé\tCoffee?\tYes!\ntopic\tquestion\tanswer\n"
        "Hours \tWhen do you close?\tNine to five.\n".encode("utf-16"),
        'topic,question,answer\nhours,"When are you open?\nWhen do you close?","Nine to\nfive."\ncafé,Coffee?,Yes!',
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, faq):
    assert topics_in(domain_with(tmp_path, faq)) == EXPECTED


def test_a_workbook_with_merged_cells_and_several_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheets = {
        "Hours": [["hours", "When are you open?", "Nine to five."], [None, "When do you close?"]],
        "Food": [["café", "Coffee?", "Yes!"]],
        "Old": [["gone", "Gone?", "Gone."]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [["Topic", "Question", "Answer"], *rows]:
            sheet.append(row)
    book["Hours"].merge_cells("C2:C3")
    book["Old"].sheet_state = "hidden"
    book.save(tmp_path / "faq.xlsx")
    assert topics_in(make_domain(tmp_path, {"desk.task": 'Answers: "faq.xlsx"'})) == EXPECTED


@pytest.mark.parametrize("answer", ["Yes! It's $20 [see our site] $(roughly).", "See [terms], or pay US$[1] :) $("])
def test_signs_in_a_plain_answer_are_text(tmp_path, answer):
    assert topics_in(domain_with(tmp_path, f'{HEADER}a,Why?,"{answer}"'))["a"][1] == answer


def test_signs_beside_a_slot_are_text(tmp_path):
    folder = domain_with(tmp_path, f"{HEADER}a,Why?,On [Day] it's $5! See [terms].")
    assert topics_in(folder)["a"][1] == "On X it's $5! See [terms]."


@pytest.mark.parametrize(
    ("faq", "mistake"),
    [
        ("", "1: the file is empty"),
        (HEADER, "1: there are no topics"),
        ("topic,question\na,Why?", "1: there is no column answer"),
        (f"{HEADER},Why?,Because.", "2: this row has no topic"),
        (f"{HEADER}a,Why?,Because.\nb,How?", "3: the topic b has no answer"),
        (f"{HEADER}a,,Because.", "2: the topic a has no question"),
        (f"{HEADER}a,Why?,Because.\n,How?,Thus.", "3: the topic a already has another answer on line 2"),
        (f"{HEADER}a,???,Because.", "2: the question ??? has no words"),
        (f"{HEADER}a,Why?,#REF!", "2: the answer is the spreadsheet's error"),
        (f"{HEADER}a,{'why ' * 300},Because.", "2: the question is longer than the limit"),
        (f"{HEADER}a,Why?,Yes, we do, always.", "2: the value always. is in a column that has no name"),
        (f"{HEADER}a,Why?,It's $[price].", "2: $[price] has no value"),
        (f"{HEADER}a,Why?,It's $[cost].,select price from prices", "2: the sql has no column cost; it has price"),
        (f"{HEADER}a,Why?,It's $[price].,select price from price", "2: no such table: price"),
        (f"{HEADER}a,Why?,So.,select [days]", "2: the task has no slot [days]; did you mean [day]?"),
        (f"{HEADER}a,Why?,So.,select 1 where $[where]", "2: an answer belongs to no frame"),
        (f"{HEADER}a,Why?,It's [treatment].price", "2: [treatment] has no column price"),
        (f"{HEADER}a,Why?,On [dya].", "2: [dya] is no slot, so it is said as it is written"),
        (f"{HEADER}a,Why?,So.\nb,why,So.", "3: line 2 has the same question"),
    ],
)
def test_a_mistake_is_named_by_its_line(tmp_path, faq, mistake):
    found = [f"{one.place}: {one.message}" for one in check_domain(str(domain_with(tmp_path, faq)))]
    line, _, cause = mistake.partition(": ")
    assert [one for one in found if f"faq.csv:{line}: " in one and cause in one], found


def test_an_answer_cannot_say_a_secret(tmp_path):
    task = DENTIST["dentist.task"] + "  [card]\n    Type: digits\n    Secret: yes\n"
    with pytest.raises(HubbubError, match=r"faq.csv:2: \[card\] is secret"):
        topics_in(domain_with(tmp_path, f"{HEADER}a,Which card?,It's [card].", **{"dentist.task": task}))
