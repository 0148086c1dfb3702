"""A table's cells are read as their writer meant them, or refused by line and value."""

import re

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import make_domain, talk

import hubbub
from hub.errors import SourceError
from hub.mistakes import collecting
from hubbub.adapting.recordings import read_recordings
from hubbub.authoring.checks.domain import check_domain
from servers.domain.building import build_database
from servers.domain.compared import compared_columns
from servers.domain.files import Domain
from servers.domain.reader import read_task
from servers.tables.numbers import read_number
from servers.tables.table import read_table


@pytest.mark.parametrize(
    "text",
    [
        "Name,Unit price,Code\nFig,1.5,007\nPlum,2,\n",
        "sep=;\nName;Unit price;Code\nFig;1,5;007\nPlum;2;\n",
        "Price list,,\n\n NAME , Unit Price ,Code,\nFig , 1.5,007,\n,,\nPlum,2\n",
        '"Name"\t"Unit price"\t"Code"\n"Fig"\t"1,5"\t"007"\nPlum\t2\t',
    ],
)
def test_tables_as_spreadsheets_save_them(write, text):
    assert read_table(write("t.csv", text)) == (
        ["name", "unit_price", "code"],
        [("Fig", 1.5, "007"), ("Plum", 2, None)],
    )


def test_an_ambiguous_number_is_not_guessed(write):
    with pytest.raises(SourceError, match=r"t\.csv:2: 1,200 could be a decimal or a thousand"):
        read_table(write("t.csv", "a;b\nx;1,200\ny;30\n"))


@pytest.mark.parametrize(
    ("cells", "stored"),
    [
        (["7:30 pm", "9:00", "N/A", "5 P.M."], ["19:30", "09:00", None, "17:00"]),
        (["25/3/2030", "1/4/2030", "Fri 8 March 2030"], ["2030-03-25", "2030-04-01", "2030-03-08"]),
        (["3/25/2030 7:30 PM", "2030-03-08 09:00:00"], ["2030-03-25T19:30", "2030-03-08T09:00"]),
        (["1.2.10", "1.2.11"], ["1.2.10", "1.2.11"]),
        (["1:02:30", "0:45:00"], ["1:02:30", "0:45:00"]),
        (["9:00", "closed"], ["9:00", "closed"]),
    ],
)
def test_a_column_of_dates_or_times_is_stored_as_sql_gets_the_callers(write, cells, stored):
    assert [row[1] for row in read_table(write("t.csv", "a,b\n" + "".join(f"x,{c}\n" for c in cells))).rows] == stored


def test_an_ambiguous_date_is_not_guessed(write):
    with pytest.raises(SourceError, match=r"t\.csv:3: 3/4/2030 could have the day or the month first"):
        read_table(write("t.csv", "a,b\nx,3/3/2030\ny,3/4/2030\n"))


def test_a_column_of_numbers_stays_numbers_or_names_its_odd_cell(write):
    assert read_table(write("t.csv", "a,b\n$1.50,12\nN/A,12a\n2E+01,3\n")).rows == [
        (1.5, "12"),
        (None, "12a"),
        (20, "3"),
    ]
    with pytest.raises(SourceError, match=r"t\.csv:3: ask is not a number"):
        read_table(write("t.csv", "a,b\nx,1.5\ny,ask\nz,2\n"))


@pytest.fixture
def column(write):
    """Reads cells, parted by bars, as a file's last column. `beside` fills the other one."""

    def read(cells, name="b", separator=";", beside="x", compared=()):
        rows = [("a", name), *((beside, cell) for cell in cells.split("|"))]
        text = "".join(f'"{first}"{separator}"{last}"\n' for first, last in rows)
        return [last for _, last in read_table(write("t.csv", text), compared=compared).rows]

    return read


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ("1 200|50", [1200, 50]),
        ("1\u202f200,50|1\xa0300", [1200.5, 1300.0]),
        ("1'200.50|1’300|5.-", [1200.5, 1300.0, 5.0]),
        ("1.200|3,50", [1200.0, 3.5]),
        ("1.200|3.50", [1.2, 3.5]),
        ("1.200|0.125", [1.2, 0.125]),
        ("1,200|3.50", [1200.0, 3.5]),
        ("1,200|3,50", [1.2, 3.5]),
        ("0,125|0,250", [0.125, 0.25]),
        ("1.200|1.200.000", [1200, 1200000]),
        ("1,200|1,00,000", [1200, 100000]),
        ("1.5|2,5", [1.5, 2.5]),
        ("$1,200|$950", [1200, 950]),
        ("1.200,00 €|Free", [1200.0, 0.0]),
        ("−5|+3|-$2|($1.50)|.5", [-5.0, 3.0, -2.0, -1.5, 0.5]),
        ("１２|'13|14 EUR", [12, 13, 14]),
    ],
)
def test_numbers_that_are_clear_are_read(column, cells, numbers, separator):
    assert repr(column(cells, separator=separator)) == repr(numbers)


@pytest.mark.parametrize(
    ("cells", "setting", "numbers"),
    [
        ("50|Free|950", {"name": "Ticket price (€)"}, [50, 0, 950]),
        ("₹500|₹50", {"name": "fee"}, [500, 50]),
        ("05|30", {"name": "minutes"}, [5, 30]),
        ("05|300", {"compared": ["b"]}, [5, 300]),
        ("1.250|2.375|2", {"separator": ","}, [1.25, 2.375, 2]),
        ("1.250|2.375", {"separator": "\t"}, [1.25, 2.375]),
        ("1.250|2.375", {"beside": "3.50"}, [1.25, 2.375]),
        ("1,250|2,375", {"beside": "3,50"}, [1.25, 2.375]),
        ("1,250|950", {"beside": "3.50"}, [1250, 950]),
    ],
)
def test_a_columns_name_use_and_neighbours_can_make_it_clear(column, cells, setting, numbers):
    assert column(cells, **setting) == numbers


@pytest.mark.parametrize(
    ("cells", "setting", "message"),
    [
        ("950|1.200", {}, "3: 1.200 could be a decimal or a thousand; write 1200, or 1.2000 for the decimal"),
        ("1.234|2.345", {}, "2: 1.234 could be"),
        ("950|1.200", {"separator": ","}, "3: 1.200 could be"),
        ("950|1.200", {"beside": "9.30"}, "3: 1.200 could be"),
        ("1.200 €|2.500 €", {"separator": "\t"}, "2: 1.200 € could be"),
        ("1.200|2.500", {"separator": "\t", "name": "price"}, "2: 1.200 could be"),
        ("52.520|48.137", {"beside": "3,50", "separator": ","}, "2: 52.520 could be"),
        ("1.5|2,5|1.200", {}, "4: 1.200 could be"),
        ("50|ask", {"name": "price"}, "3: ask is not a number, which the column price needs; write a number"),
        ("50|1O0|20", {"name": "Weight (kg)"}, "3: 1O0 is not a number"),
        ("50|Free|20", {"name": "stock"}, "3: Free is not a number"),
        ("50|10²|20", {"name": "stock"}, "3: 10² is not a number"),
        ("50|lots|many", {"compared": ["b"]}, "3: lots is not a number, which the column b needs, since the task"),
        ("5%|10%", {"compared": ["b"]}, "2: 5% is not a number"),
        ("9:00|7:30 pm|TBA", {"compared": ["b"]}, "4: TBA is not a date or time"),
    ],
)
def test_what_is_not_clear_is_refused_with_its_line_and_value(column, cells, setting, message):
    with pytest.raises(SourceError, match=re.escape(f"t.csv:{message}")):
        column(cells, **setting)


@pytest.mark.parametrize(
    ("cells", "setting"),
    [
        ("12|14|Lobby", {"name": "room"}),
        ("12|15|PG", {"name": "rating"}),
        ("1917|300|Up", {"name": "title"}),
        ("02134|10001", {"name": "zip"}),
        ("0100|0200", {"name": "cost_center"}),
        ("+15550100|5550101", {}),
        ("+1|+44", {}),
        ("612 345 678|698 765 432", {}),
        ("192.168.100.200|192.168.100.201|10.0.0.1", {}),
        ("12|(14)|2E1", {}),
        ("$|$$|$$$", {"name": "price"}),
        ("50 USD|5000 JPY", {"name": "price"}),
        ("Free|Free", {"name": "price"}),
        ("0930|1700", {"compared": ["b"]}),
        ("09:30|17:00|closed", {"compared": ["b"]}),
    ],
)
def test_codes_and_names_stay_as_they_are_written(column, cells, setting):
    assert column(cells, **setting) == cells.split("|")


@settings(derandomize=True, deadline=None)
@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", " .", "'."]), st.sampled_from(["", "€"]))
def test_an_amount_with_cents_reads_the_same_in_any_countrys_form(cents, marks, sign):
    written = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks)) + sign
    number = read_number(written)
    assert (number.mark, number.value(number.mark)) == (marks[1], cents / 100)


def test_a_repeated_header_and_a_markdown_fence_are_no_rows(write):
    text = "```csv\nname,price\nfig,2\nname,price\nplum,3\n```\n"
    assert read_table(write("t.csv", text)).rows == [("fig", 2), ("plum", 3)]


def test_dates_that_lost_their_format_are_dates_in_a_column_named_so(column):
    assert column("47550|47551", name="Start date") == ["2030-03-08", "2030-03-09"]
    assert column("47550|47551", name="Visitors per day") == [47550, 47551]


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("a,b\nx,1\ny,2\nTotal,3", ["4: this looks like a row of totals"]),
        ("a,b\nx,1\ny,(2)\nz,3", ["3: (2) is not a number"]),
        ("a,b\nx,8/3/2030\ny,31/2/2030\nz,25/3/2030", ["3: 31/2/2030 is not a date"]),
        ("a\tb\nx\t1.200", ["2: 1.200 could be a decimal or a thousand"]),
        ("a,b\nx,12\ny,12a\nz,14", []),
    ],
)
def test_check_warns_of_what_loads_but_may_not_be_meant(write, text, warnings):
    with collecting() as mistakes:
        read_table(write("t.csv", text))
    found = [f"{warning.place.line}: {warning.cause}" for warning in mistakes.warnings]
    assert len(found) == len(warnings) and all(map(str.startswith, found, warnings))


def test_the_columns_that_a_task_compares_are_found(write):
    task = """Frame: A
      Query: "select * from t where t.Cost<=[a] and 3 > \\"size\\" and name <> 'x < y' $(and age between [a] and 9)"
      Less: miles "nearer" "nearest"
      [a]+
        Sql: "stars >= ! and 1 < max(rank)"
    """
    assert compared_columns(read_task(write("a.task", task))) == ["age", "cost", "miles", "size", "stars"]


def test_a_word_among_numbers_is_a_warning_until_the_task_compares_them(tmp_path):
    csv = ("Price\nApples,0.5\nPiña,2.25\nStar fruit,3", "Price,Points\nApples,1,50\nPiña,2,lots\nStar fruit,3,950")
    found = [f for f in check_domain(str(make_domain(tmp_path, csv=csv))) if "lots" in f.message]
    assert [(f.severity, f.place.line) for f in found] == [("warning", 3)]
    assert build_database(Domain(tmp_path))
    make_domain(tmp_path, csv=csv, task=("name = '!'", "name = '!' and points < 100"))
    with pytest.raises(SourceError, match=r"fruit\.csv:3: lots is not a number"):
        build_database(Domain(tmp_path))


def workbook_with(path, *sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_is_a_table_whose_numbers_compare_as_numbers(tmp_path):
    make_domain(tmp_path, task=("fruit.csv", "fruit.xlsx"), j2=("count * fruit.price", "fruit.price"))
    task = tmp_path / "shop.task"
    task.write_text(task.read_text().replace("name = '!'", "name = '!' and price < 100"))
    rows = [["Price list"], ["Name", "Price"], ["Apples", 50], ["Piña", "1 200"], ["Star fruit", "Free"]]
    workbook_with(tmp_path / "fruit.xlsx", [["Prices include tax."], ["Ask the owner before you edit."]], rows)
    with hubbub.System(tmp_path) as system, system.call() as call:
        assert "fifty dollars" in talk(call, "i'd like two apples", "tomorrow", "yes").say


def test_a_workbook_that_is_not_one_plain_table_is_refused(tmp_path):
    with pytest.raises(SourceError, match="a table is one sheet, and this has Sheet1, Sheet2"):
        read_table(workbook_with(tmp_path / "t.xlsx", [["a"]], [["b"]]))
    with pytest.raises(SourceError, match=r"t\.xlsx:2: a formula has no saved value"):
        read_table(workbook_with(tmp_path / "t.xlsx", [["a", "b"], [1, "=A2*2"]]))
    (tmp_path / "t.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    with pytest.raises(SourceError, match="an old or password-protected workbook"):
        read_table(tmp_path / "t.xls")


def test_a_manifest_may_be_a_workbook(tmp_path):
    path = workbook_with(tmp_path / "calls.xlsx", [["Audio", "Text"], ["a.wav", "Two, please"]])
    assert read_recordings(path) == [(tmp_path / "a.wav", ["two", "please"], None)]
