"""`hubbub export`, on calls written down in paper_calls, and on one with secrets that was really held."""

import csv
import json
from datetime import datetime

import pytest
import secret_shop
from conftest import NOW
from paper_calls import Paper, call_of_files, live_call
from support import make_domain, run, run_here, talk

import hubbub
from hub.errors import HubbubError
from hubbub.review import calls as calls_module
from hubbub.review.audit import deeds
from hubbub.review.calls import Calls, Filters, Selection
from hubbub.review.exporting import Contents, Export
from hubbub.review.purging import purge_calls
from servers.storage import schema

MONDAY, TUESDAY = (datetime(2019, 3, day, 23, 30).timestamp() for day in (4, 5))
FORMULA = '=HYPERLINK("x"), café\n@two'


@pytest.fixture
def export(store, database_url, tmp_path):
    """Runs the command, and gives the file's rows."""
    live_call().store(store, "aaaaaa01", MONDAY)
    call_of_files().store(store, "../b", TUESDAY, domain="tea")

    def export(name, *flags):
        _, [line] = run_here("export", "--db", database_url, "--out", tmp_path / name, *flags)
        with (tmp_path / name).open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file) if name.endswith("csv") else map(json.loads, file))
        assert line["calls"] == len({row["call"] for row in rows})
        return rows

    return export


def test_csv_has_a_row_for_each_turn_and_json_a_line_for_each_call(export, store):
    Calls(store).correct("aaaaaa01", 1, "a latte", "Ana")
    rows = export("calls.csv")
    assert [row["said"] for row in rows] == ["", "a latte", "a mocha", "no a latte", "", "help", "1", "", "a tea"]
    corrected = {"heard": "a lot", "transcribed_by": "Ana", "failure": "not_understood", "time": "2019-03-04 23:30:04"}
    assert rows[1].items() >= corrected.items()
    first, second = export("calls.jsonl")
    assert (first["caller"], first["metrics"]["word_error"], second["domain"]) == ("+15550123", 0.5, "tea")
    assert datetime.fromisoformat(first["started"]).timestamp() == MONDAY
    assert first["turns"][-1]["state"] == json.loads(rows[6]["state"]) == {"drink": "latte", "size": "large"}


def test_the_filters_are_the_consoles(export):
    found = {
        ("--domain", "tea"): ["../b"],
        ("--until", "2019-03-04"): ["aaaaaa01"],
        ("--search", "(555) 0123"): ["aaaaaa01"],
        ("--only", "unfinished"): ["../b"],
        ("aaa",): ["aaaaaa01"],
        ("--search", "nothing"): [],
    }
    assert {flags: [call["call"] for call in export("calls.jsonl", *flags)] for flags in found} == found


def test_callers_text_stays_text(export, store):
    call = Paper()
    call.add(0, "client>hub", "typed_turn", text=FORMULA + "\ud83d")
    call.store(store, "cccccc03", TUESDAY + 60)
    rows = export("calls.csv")
    assert (rows[0]["caller"], rows[-1]["said"]) == ("'+15550123", "'=HYPERLINK(\"x\"), café\n'@two?")
    assert export("calls.jsonl")[-1]["turns"][0]["said"] == FORMULA + "\ud83d"


def test_sound_and_transcripts_go_beside_the_file_whatever_a_calls_id(export, store, tmp_path):
    with store.begin() as connection:
        sound = {"call_id": "../b", "utterance": "u1", "rate": 16000, "version": 1, "audio": b"fLaC tea"}
        connection.execute(schema.sounds.insert(), sound)
    rows = export("calls.csv", "--sound", "--transcripts")
    assert [row["sound_file"] for row in rows] == [""] * 8 + ["calls-files/sound/..%2Fb_001.flac"]
    assert (tmp_path / rows[-1]["sound_file"]).read_bytes() == b"fLaC tea"
    lines = (tmp_path / rows[-1]["transcript_file"]).read_text().splitlines()
    assert lines[2:] == ["System: What would you like?", "Caller: a tea", "System: What size?"]


def test_calls_are_written_as_they_are_read_and_a_purge_meanwhile_breaks_nothing(export, store, monkeypatch):
    class PurgingFile(list):
        def write(self, line):
            self.append(json.loads(line)["call"])
            purge_calls(store, Selection(domain="tea"))

    monkeypatch.setattr(calls_module, "_CALLS_READ_AT_ONCE", 1)
    Export(store, Filters(), Contents("jsonl"), "Ana").write(file := PurgingFile())
    assert file == ["aaaaaa01"]


def test_an_export_is_on_record_without_the_words_sought(export, store):
    export("calls.csv", "--search", "mocha", "--domain", "coffee", "--sound")
    [deed] = deeds(store)
    assert (deed.action, deed.what) == ("exported", "1 call as CSV with sound; domain coffee; found by a search")


def test_a_mistake_leaves_the_old_file(export, tmp_path):
    (tmp_path / "calls.csv").write_text("old")
    for name, flags, cause in (
        ("calls.xlsx", (), "must end in .csv or .jsonl"),
        ("missing/calls.csv", (), "no such folder"),
        ("calls.csv", ("--only", "happy"), "the kinds of call are"),
        ("calls.csv", ("--domain", "cofee"), "did you mean coffee"),
    ):
        with pytest.raises(HubbubError, match=cause):
            export(name, *flags)
    assert (tmp_path / "calls.csv").read_text() == "old"


def test_secrets_stay_out(tmp_path):
    url, out = f"sqlite:///{tmp_path}/calls.db", tmp_path / "out"
    out.mkdir()
    with (
        hubbub.System(make_domain(tmp_path / "shop", secret_shop.FILES), db=url) as system,
        system.call(now=NOW) as call,
    ):
        assert talk(call, "i'd like apples", "tomorrow", "a bag", secret_shop.CARD, "yes").saved
    assert run("export", "--db", url, "--out", out / "calls.jsonl")[0] == 0
    run_here("export", "--db", url, "--out", out / "calls.csv", "--transcripts", "--sound")
    assert secret_shop.secrets_in(out) == []
    [text] = (out / "calls-files/transcripts").iterdir()
    assert "Caller: tomorrow" in text.read_text() and "Caller: (withheld)" in text.read_text()
