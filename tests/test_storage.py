import json
import sqlite3
import subprocess
import sys

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from support import eventually, talk

import hubbub
from servers.common.storage import schema
from servers.common.storage.engines import open_store
from servers.common.storage.records import save_record


@pytest.fixture
def path(tmp_path):
    return tmp_path / "new folder" / "calls.db"


def select(path, sql):
    with sqlite3.connect(path) as database:
        return database.execute(sql).fetchall()


def test_the_migrations_make_the_schema(database_url):
    with open_store(database_url).connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": "hubbub_version"})
        assert compare_metadata(context, schema.metadata) == []
        assert context.get_current_revision() == schema.REVISION


def test_programs_that_start_together_migrate_once(database_url):
    code = f"from servers.common.storage.engines import open_store; open_store({database_url!r})"
    programs = [subprocess.Popen([sys.executable, "-c", code]) for _ in range(4)]
    assert [program.wait() for program in programs] == [0] * 4


def test_a_database_from_a_newer_release_is_refused(path):
    open_store(f"sqlite:///{path}").dispose()
    select(path, "update hubbub_version set version_num = '9999'")
    with pytest.raises(hubbub.HubbubError, match="revision 9999, from a newer release"):
        open_store(f"sqlite:///{path}")


@pytest.mark.parametrize("url", ["calls.db", "sqlite://", f"sqlite:///{__file__}", "nosuchdb://x"])
def test_an_unusable_database_is_named(url):
    with pytest.raises(hubbub.HubbubError, match="database"):
        open_store(url)


def test_saving_again_does_not_double_a_record(path):
    engine = open_store(f"sqlite:///{path}")
    references = [save_record(engine, "call", serial, "d", "order", {}) for serial in (0, 0, 1)]
    assert references[0] == references[1] != references[2]
    assert select(path, "select count(*) from hubbub_records") == [(2,)]


def test_every_frame_of_a_call_is_logged(path):
    with hubbub.System("coffee", db=f"sqlite:///{path}") as system:
        call = system.call()
        call.say("a latte'); --")
    ((identity, domain, seconds),) = select(path, "select id, domain, ended - started from hubbub_calls")
    assert (identity, domain) == (call.id, "coffee")
    assert seconds > 0
    frames = select(path, f"select sender, receiver, name, content from hubbub_frames where call_id = '{call.id}'")
    turn = frames[[frame[2] for frame in frames].index("typed_turn") :][:8]
    assert [frame[:3] for frame in turn] == [
        ("client", "hub", "typed_turn"),
        ("hub", "parser", "parse"),
        ("parser", "hub", "parse"),
        ("hub", "dialogue", "hear"),
        ("dialogue", "hub", "hear"),
        ("hub", "generator", "generate"),
        ("generator", "hub", "generate"),
        ("hub", "client", "typed_turn"),
    ]
    assert json.loads(turn[0][3]) == {"text": "a latte'); --"}


def test_a_database_fault_gets_an_apology_and_loses_nothing(path, caplog):
    with hubbub.System("coffee", db=f"sqlite:///{path}") as system:
        call = system.call()
        for table in ("hubbub_records", "hubbub_frames"):
            select(path, f"alter table {table} rename to {table}_away")
        turn = talk(call, "a large latte", "yes")
        assert (turn.act, turn.done) == ("trouble", False)
        assert "cannot save the order" in turn.error
        eventually(lambda: "cannot write the call log" in caplog.text)
        for table in ("hubbub_records", "hubbub_frames"):
            select(path, f"alter table {table}_away rename to {table}")
        assert call.say("yes").done
    assert select(path, "select count(*) from hubbub_records") == [(1,)]
    assert select(path, "select count(*) from hubbub_frames where name = 'typed_turn'") == [(6,)]
