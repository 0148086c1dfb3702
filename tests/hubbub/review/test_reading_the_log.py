"""The commands that read the call log, given a mistyped path or a pipe."""

import csv

import pytest
from paper_calls import call_of_files
from support import run_here

from hub.errors import HubbubError
from hubbub.review.calls import open_log


@pytest.mark.parametrize("command", [["replay", "coffee"], ["adapt", "--corrections", "--out", "model"]])
def test_a_mistyped_log_is_named_and_not_made(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(HubbubError, match=f"no call log at {tmp_path}/lgos/calls.db"):
        run_here(*command, "--db", "sqlite:///lgos/calls.db")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("command", [["metrics"], ["tally", "conference"]])
def test_a_report_on_a_missing_log_is_empty_and_says_why(command, tmp_path, capsys, caplog):
    assert run_here(*command, "--db", f"sqlite:///{tmp_path}/cals.db") == (0, [])
    assert f"no call log at {tmp_path}/cals.db" in capsys.readouterr().err + caplog.text
    assert list(tmp_path.iterdir()) == []


def test_the_csv_can_be_piped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with open_log(url := "sqlite:///calls.db") as engine:
        call_of_files().store(engine, "first", 0)
    _, lines = run_here("metrics", "--csv", "-", "--db", url, as_json=False)
    assert [(row["call"], row["channel"]) for row in csv.DictReader(lines)] == [("first", "files")]
    assert not (tmp_path / "-").exists()
