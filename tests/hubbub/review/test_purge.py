"""`hubbub purge`, and the retention of a service. Most calls are those written down in paper_calls."""

import time
from datetime import datetime

import pytest
import sqlalchemy as sa
from paper_calls import live_call
from support import eventually, run_here, talk

import hubbub
from hub.errors import HubbubError
from hubbub.operating.retention import retention
from hubbub.review import purging
from hubbub.review.calls import Calls, open_log
from servers.storage import schema
from servers.storage.records import save_record

MARCH, DAY = datetime(2019, 3, 1, 12).timestamp(), 86_400
OLD, TRAVEL, RECENT, UP, CRASHED = "aaaaaa01", "aaaaaa02", "bbbbbb03", "cccccc04", "dddddd05"
OF_A_CALL = (schema.frames, schema.sounds, schema.transcripts, schema.call_digests, schema.turn_digests)


@pytest.fixture
def log(database_url):
    with open_log(database_url) as engine:
        live_call().store(engine, OLD, MARCH)
        live_call().store(engine, TRAVEL, MARCH + DAY, domain="travel")
        live_call().store(engine, RECENT, time.time() - 2 * DAY)
        live_call().store(engine, UP, time.time() - 60, ended=False)
        live_call().store(engine, CRASHED, MARCH + 2 * DAY, ended=False)
        calls = Calls(engine)
        for call in calls.ids():
            calls.correct(call, 1, "a latte")
            with engine.begin() as connection:
                sound = {"call_id": call, "utterance": "u", "rate": 8000, "version": 1, "audio": b"sound"}
                connection.execute(schema.sounds.insert(), sound)
        assert calls.count() == 5
        save_record(engine, OLD, 0, "coffee", "order", {"state": {}})
        yield engine


def calls_in(engine, table):
    with engine.connect() as connection:
        return set(connection.scalars(sa.select(table.c.get("call_id", table.c.get("id")))))


def count(engine, table):
    with engine.connect() as connection:
        return connection.scalar(sa.select(sa.func.count()).select_from(table))


def test_each_way_to_choose_calls_and_what_is_kept(log, database_url, monkeypatch):
    monkeypatch.setattr(purging, "_CALLS_IN_A_TRANSACTION", 2)

    def purged(*flags):
        before, frames = calls_in(log, schema.calls), count(log, schema.frames)
        _, (planned,) = run_here("purge", "--db", database_url, "--dry-run", *flags)
        assert (calls_in(log, schema.calls), count(log, schema.frames)) == (before, frames)
        _, (done,) = run_here("purge", "--db", database_url, *flags)
        left = calls_in(log, schema.calls)
        assert all(calls_in(log, table) == left for table in OF_A_CALL)
        assert done == planned | {"dry_run": False}
        assert done["calls"] == done["sounds"] == done["transcripts"] == len(before - left)
        assert done["frames"] == frames - count(log, schema.frames)
        return before - left, done["still_up"]

    assert purged("--until", "2019-02-28") == (set(), [])
    assert purged("--older-than", "30", "--domain", "travel") == ({TRAVEL}, [])
    assert purged("--no-vacuum", "bbb") == ({RECENT}, [])
    assert purged("--everything") == ({OLD, CRASHED}, [UP])
    assert calls_in(log, schema.records) == {OLD}


def test_only_the_sound_can_go(log, database_url):
    _, (done,) = run_here("purge", "--db", database_url, "--only-audio", "--since", "2019-03-02", "--older-than", "3")
    assert (done["calls"], done["sounds"], calls_in(log, schema.sounds)) == (0, 2, {OLD, RECENT, UP})
    assert len(calls_in(log, schema.frames)) == len(calls_in(log, schema.transcripts)) == 5


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_nothing_goes_when_the_choice_is_unclear(log, database_url):
    causes = {
        ("--domain", "coffee"): "say which calls",
        (RECENT, "aaaaaa"): "more than one call",
        (RECENT, "%"): "there is no call",
        ("--everything", "--domain", "cofee"): "coffee",
        ("--everything", "--db", f"{database_url}.typo"): "there is no call log at",
        ("--since", "2019-03-02", "--until", "2019-03-01"): "later than",
    }
    for flags, cause in causes.items():
        with pytest.raises(HubbubError, match=cause):
            run_here("purge", "--db", database_url, *flags)
    assert run_here("purge", "--db", database_url, UP)[0] == 2
    assert count(log, schema.calls) == 5


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_retention_purges_its_own_domains_old_calls(log, database_url):
    with retention(database_url, "coffee", 3):
        eventually(lambda: count(log, schema.calls) < 5)
    assert calls_in(log, schema.calls) == {TRAVEL, RECENT, UP}


def test_a_purged_calls_words_are_not_in_the_files_of_a_running_system(tmp_path):
    def stored():
        return b"".join(file.read_bytes() for file in tmp_path.iterdir())

    url = f"sqlite:///{tmp_path}/db"
    with hubbub.System("travel", db=url) as system, open_log(url) as engine:
        with system.call() as gone, system.call() as kept:
            for _ in range(3):
                talk(gone, "from Boston said zebediah")
                talk(kept, "from Boston said obadiah")
        eventually(lambda: count(engine, schema.call_digests) == 2)
        assert b"zebediah" in stored()
        assert run_here("purge", gone.id, "--db", url)[1][0]["calls"] == 1
        assert (b"zebediah" in stored(), b"obadiah" in stored()) == (False, True)
        assert stored().count(gone.id.encode()) == 1, "only the record of the purge names the call"
