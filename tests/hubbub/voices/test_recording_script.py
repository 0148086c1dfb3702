"""What a domain can say, and the script that a speaker reads for it."""

import json
import random
import re
import signal

import pytest

from hubbub.authoring.new import new_domain
from hubbub.cli.main import main
from hubbub.voices.script import ScriptWriter
from hubbub.voices.script_cover import cover
from hubbub.voices.script_folder import ScriptFolder
from hubbub.voices.script_units import Reader
from servers.domain.files import Domain
from servers.english.numbers import MONTHS, WEEKDAYS, cardinal, ordinal
from servers.generator.repertoire import repertoire
from servers.generator.server import Generator
from servers.messages.wording import Repertoire

TEMPLATES = """
{% macro greet() %} Welcome{{ " back" if sample_data }}. {% endmacro %}
{% macro cost(row) %} {{ row.price | price }} {{ {1: "each"}.get(row.size, "in all") }} {% endmacro %}
{% macro saved() %} {{ item }} is {{ cost(item) }}. That makes {{ act.total | counted("box", "boxes") }}. {% endmacro %}
{% macro tell() %}
  {{ "It" if act.column == "price" }} {{ "They" if act.column != "price" }}
  {% if act.column in ("price",) %} costs little. {% else %} cost more. {% endif %}
{% endmacro %}
{% macro status() %}
  You have {% for row in act.rows %} {{ "and" if not loop.first }} this{{ "." if loop.last }} {% endfor %}
{% endmacro %}
"""


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("domains") / "shop"
    new_domain(folder)
    (folder / "shop.j2").write_text(TEMPLATES)
    (folder / "items.csv").write_text("name,price\nbread,3\napple pie,12\n7 Up,2\nlemon cake,15\nlemon cake,9\n")
    return folder


@pytest.fixture(scope="module")
def said(shop):
    return repertoire(Domain(shop))


@pytest.fixture(scope="module")
def script(said):
    return ScriptWriter(said, ["Mind the gap.", "I don't know zzyzxq."], {}, 200).write()


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr("gc.freeze", lambda: None)

    def run_script(*arguments):
        status, (out, errors) = main(["voice", "script", *map(str, arguments), "--json"]), capsys.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], errors

    return run_script


def test_sentences_come_from_every_branch_that_can_be_taken(said):
    assert {"Welcome.", "Welcome back.", "For what day?", "It costs little.", "They cost more."} <= {*said.sentences}
    assert {"You have this.", "You have this and this."} == {s for s in said.sentences if s.startswith("You have")}
    assert not {"Hello.", "It cost more.", "They costs little.", "That reference and PIN don't match."} & {
        *said.sentences
    }


def test_gaps_have_the_kind_of_their_filter_slot_or_column(said):
    assert ["That's ", "items.name", " for ", "date", ", is that right?"] in said.carriers
    assert ["", "items.name", " is ", "price", " each."] in said.carriers
    assert ["", "items.name", " is ", "price", " in all."] in said.carriers
    assert ["That makes ", "count", " boxes."] in said.carriers
    assert said.values["items.name"] == ["lemon cake", "bread", "apple pie", "7 Up"]


def test_values_come_from_the_grammar_where_there_is_no_data():
    found = Generator("coffee").repertoire()
    assert {"soy milk", "a little bit of cream"} <= set(found.values["[milkAmount]"])
    assert ["Your ", "[coffeeDrink]", " is on its way."] in found.carriers


def test_script_holds_the_sentences_and_names_as_they_are_said(said, script):
    text = " ".join(script.lines)
    assert {"For what day?", "Welcome back.", "Mind the gap."} <= set(script.lines)
    assert all(name in text.lower() for name in ("lemon cake", "apple pie", "seven up"))
    assert not re.search(r"[^A-Za-z',.?! ]|zzyzxq", text)
    assert re.search(r"That makes [\w ]+ boxes\.", text) and re.search(r" dollars? each\.", text)
    assert script.coverage["diphones"] > 0.94
    assert sum(bool(re.match(r"(Did|Is|Have|Should|Was|Are|Will|Could) .*\?", line)) for line in script.lines) >= 6
    assert {Reader({}).aloud(line) for line in script.lines} == set(script.lines)


def test_numbers_and_dates_come_in_mid_sentence_and_at_the_end(script):
    text = " ".join(script.lines).lower()
    numbers = [word for n in (*range(21), *range(30, 100, 10)) for word in (cardinal(n), ordinal(min(n or 1, 30)))]
    assert [word for word in numbers if not re.search(rf"\b{word}[.?]", text)] == []
    assert [word for word in (*numbers, *MONTHS, *WEEKDAYS) if not re.search(rf"\b{word},? ", text)] == []


def test_one_line_holds_a_carrier_and_its_values():
    carriers = [["From ", "town", " to ", "town", "."], ["From ", "town", "."], ["I see a ", "fruit", "."]]
    said = Repertoire([], carriers, {"town": ["Paris", "Rome", "Oslo", "Lima", "😀"], "fruit": ["apple"]})
    script = ScriptWriter(said, [], {}, 2).write()
    assert script.lines[:2] == ["From Paris to Rome.", "I see an apple."]
    assert sum("Paris" in line for line in script.lines) == 1
    assert script.left_out == {"town": ["Oslo", "Lima"]}


def test_cover_is_whole_and_has_nothing_to_spare():
    chance = random.Random(8)
    for _ in range(100):
        offers = {name: set(chance.sample(range(20), chance.randint(0, 6))) for name in range(15)}
        taken = cover(offers, {name: chance.randint(1, 5) for name in offers})
        assert set().union(*map(offers.get, taken)) == set().union(*offers.values())
        assert all(offers[one].difference(*(offers[other] for other in taken if other != one)) for one in taken)
    assert cover({"all": {1, 2}, "one": {1}, "two": {2}}, {"all": 5, "one": 1, "two": 1}) == ["one", "two"]


def test_a_second_run_asks_only_for_what_is_missing(run, shop, tmp_path):
    status, (first,), _ = run(shop, "--out", tmp_path)
    texts = sorted(tmp_path.glob("*.txt"))
    assert (status, len(texts)) == (0, first["lines"])
    lost, reworded, waiting = texts[0].read_text(), texts[1].read_text(), texts[2].read_text()
    for text in {*texts} - {texts[2]}:
        text.with_suffix(".WAV").write_bytes(b"sound")
    texts[0].unlink()
    texts[1].write_text("My own words.", encoding="utf-16")
    (tmp_path / "script.md").write_text("Notes")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}

    _, (second,), _ = run(shop, "--out", tmp_path)
    assert {file: file.read_bytes() for file in before} == before
    assert (second["lines"], second["recorded"]) == (3, len(texts) - 2)
    assert [file.read_text() for file in sorted({*tmp_path.glob("*.txt")} - {*texts})] == [lost, reworded]
    assert f"0003  {waiting}" in (tmp_path / "script-2.md").read_text()


def test_bad_folders_and_texts_are_named(run, write, tmp_path):
    status, _, errors = run("coffee", "--out", write("taken", ""))
    assert (status, "taken is a file, not a folder" in errors) == (2, True)
    write("1.txt", "\0\0binary\0")
    write("1.wav", "sound")
    warnings = []
    assert not any(ScriptFolder(tmp_path, warnings.append).recorded)
    assert "1.txt counts as missing" in warnings[0]
