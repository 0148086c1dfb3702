import doctest
import gzip
import inspect
import re
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import pytest
from support import files_in, make_domain

import hubbub
from hubbub import toolkit

PAGE = "docs/extending/toolkit.md"
TEXT = (Path(__file__).parents[2] / PAGE).read_text(encoding="utf-8")


def test_the_page_lists_exactly_the_public_names_with_their_parameters():
    listed = dict(re.findall(r"^\| `(\w+)\((.*?)\)` \|", TEXT, re.MULTILINE))
    own = [name for name, value in vars(toolkit).items() if getattr(value, "__module__", "") == toolkit.__name__]
    assert sorted(listed) == sorted(toolkit.__all__) == sorted([*own, "Hours"])
    for name, parameters in listed.items():
        assert re.findall(r"(?:^|, )(\w+)", parameters) == list(inspect.signature(getattr(toolkit, name)).parameters)


def test_the_pages_domain_answers_from_its_timetable(tmp_path):
    with hubbub.System(make_domain(tmp_path / "gym", files_in(PAGE))) as system:
        assert "Monday at 19:30 in room two fourteen" in system.call().say("when is yoga").say
        assert system.call().say("boxing").results == [{"label": "Tuesday at 09:00"}]


def test_the_pages_domain_refuses_a_bad_row_by_its_line(tmp_path):
    data = tmp_path / "summer.csv"
    data.write_text("Class,Date,Time,Room\nYoga,2030-07-01,9:00,\nYoga,2030-07-02,25:00,\n")
    with pytest.raises(hubbub.HubbubError) as refusal:
        hubbub.System(make_domain(tmp_path / "gym", files_in(PAGE)), data=data)
    assert re.search(r"^summer\.csv:3: .*", TEXT, re.MULTILINE)[0] in str(refusal.value)


def test_an_edit_to_a_file_that_the_hooks_read_is_taken_up(tmp_path):
    files = files_in(PAGE)
    files["hooks.py"] += re.search(r"`(DATA_VERSION = .*?)`", TEXT)[1]
    with hubbub.System(make_domain(tmp_path / "gym", files)) as system:
        (tmp_path / "gym/classes.csv").write_text(files["classes.csv"].replace("0900", "1000"))
        assert system.reload() == ["classes.csv"]
        assert system.call().say("boxing").results == [{"label": "Tuesday at 10:00"}]


def test_the_pages_examples_of_words_hold():
    results = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(TEXT, {}, PAGE, PAGE, 0))
    assert results.attempted and not results.failed


def test_a_file_is_read_at_every_level(tmp_path):
    text = "Prices\n\nItem Name;Price\nCafé;2,50\nTea\n"
    plain, packed = tmp_path / "menu.csv", tmp_path / "menu.gz"
    plain.write_text(text, encoding="utf-16")
    packed.write_bytes(gzip.compress(text.encode("cp1252")))
    assert toolkit.read_table(plain) == [{"item_name": "Café", "price": 2.5}, {"item_name": "Tea", "price": None}]
    assert list(toolkit.read_rows(packed)) == [(3, ["item_name", "price"]), (4, ["Café", "2,50"]), (5, ["Tea", ""])]
    assert list(toolkit.read_rows(packed, header=False))[:2] == [(1, ["Prices"]), (3, ["Item Name", "Price"])]
    assert toolkit.read_text(plain) == toolkit.read_text(packed, unpack=True) == text
    assert toolkit.encoding_of(toolkit.read_bytes(packed, 100)) == "cp1252"
    with pytest.raises(hubbub.HubbubError, match=r"menu\.gz: larger than the limit of 10 bytes"):
        toolkit.read_bytes(packed, 10)


def test_cells_are_read_or_refused_with_the_cause():
    assert toolkit.parse_date("3/4/2030", day_first=toolkit.day_comes_first(["3/25/2030"])) == date(2030, 3, 4)
    assert toolkit.parse_time("24:00") == timedelta(days=1)
    assert {toolkit.parse_duration(cell) for cell in ("95", "95.0", "1:35", "1h 35m")} == {timedelta(minutes=95)}
    with pytest.raises(ValueError, match="day or the month first"):
        toolkit.parse_date("3/4/2030")
    with pytest.raises(ValueError, match="one of cardinal, ordinal, pairs, not 'roman'"):
        toolkit.number_to_words(4, "roman")


def test_it_loads_no_heavy_library():
    code = "import sys, hubbub.toolkit; print({'numpy', 'sqlalchemy', 'zmq', 'jinja2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
