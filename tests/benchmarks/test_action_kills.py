"""A few of the trials of benchmarks/actions.py."""

import pytest

from benchmarks import actions as benchmark


@pytest.mark.full
def test_no_kill_loses_or_doubles_an_action(tmp_path, database_url):
    kinds = [("http", "backend", "delivered"), ("http", "hub", "taken"), ("http", "dialogue", "done")]
    kinds += [("sql", "node", "delivered"), ("sql", "node", "journalled"), ("sql", "node", "record kept")]
    trials = [benchmark.Trial(100 + at, *kind, insists=True) for at, kind in enumerate(kinds)]
    assert set(benchmark.run(trials, tmp_path, database_url).values()) == {"once"}
