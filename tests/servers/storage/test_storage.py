"""The store, on SQLite and on PostgreSQL."""

import json
import subprocess
import sys
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from support import at_once, eventually, select, talk

import hubbub
from hub.wire import REQUEST, Frame
from hubbub.calllog import CallLog
from servers.reading.records import tables as reader_tables
from servers.storage import records, schema
from servers.storage.amendments import amend_record
from servers.storage.engines import make_engine, open_store
from servers.storage.pins import Guard
from servers.storage.records import find_record, save_record
from servers.storage.tallies import count_records, has_another, rounds_of

# Each has loaded all that it needs before any opens the database.
OPEN_WHEN_TOLD = """
import sys, alembic.command, psycopg, servers.storage.engines as engines
print(flush=True)
sys.stdin.read()
engines.open_store(sys.argv[1]).dispose()
"""


def test_the_migrations_make_the_schema(store):
    with store.connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": "hubbub_version"})
        assert compare_metadata(context, [schema.metadata, reader_tables.metadata]) == []
        assert context.get_current_revision() == schema.REVISION


def test_programs_that_start_together_migrate_once(database_url):
    command = [sys.executable, "-c", OPEN_WHEN_TOLD, database_url]
    programs = [subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for _ in range(3)]
    for program in programs:
        program.stdout.readline()
    for program in programs:
        program.stdin.close()
    assert [program.wait() for program in programs] == [0] * 3


def test_a_migration_that_fails_leaves_nothing_half_done(database_url):
    engine = make_engine(database_url)
    select(engine, "create table hubbub_readers (theirs text)")
    with pytest.raises(hubbub.HubbubError, match=r"hubbub_readers.* already exists"):
        open_store(database_url)
    assert sa.inspect(engine).get_table_names() == ["hubbub_readers"]
    engine.dispose()


def test_a_database_from_a_newer_release_is_refused(database_url, store):
    select(store, "update hubbub_version set version_num = '9999'")
    with pytest.raises(hubbub.HubbubError, match="revision 9999, from a newer release"):
        open_store(database_url)


@pytest.mark.parametrize("url", ["calls.db", "sqlite://", f"sqlite:///{__file__}", "nosuchdb://x"])
def test_an_unusable_database_is_named(url):
    with pytest.raises(hubbub.HubbubError, match="database"):
        open_store(url)


def test_the_folder_of_an_sqlite_file_is_made(tmp_path):
    open_store(f"sqlite:///{tmp_path}/new folder/calls.db").dispose()
    assert (tmp_path / "new folder/calls.db").exists()


def test_saving_again_does_not_double_a_record_even_at_once(store):
    guard = Guard("0042", None)
    references = at_once(lambda serial: save_record(store, "call", serial, "d", "order", {}, guard), (0, 0, 0, 1))
    assert references[0] == references[1] == references[2] != references[3]
    assert select(store, "select count(*) from hubbub_records") == [(2,)]
    assert find_record(store, "d", "order", references[0], guard)["reference"] == references[0]


def test_a_reference_that_is_taken_gives_way_to_a_longer_one(store, monkeypatch):
    monkeypatch.setattr(records.secrets, "randbelow", lambda _: 7)
    assert [save_record(store, call, 0, "d", "order", {}) for call in "ab"] == ["100007", "10000007"]


def test_a_cancelled_records_reference_is_not_drawn_again(store, monkeypatch):
    monkeypatch.setattr(records.secrets, "randbelow", lambda _: 7)
    cancelled = save_record(store, "a", 0, "d", "order", {})
    assert amend_record(store, "b", 0, "d", "order", {"action": "cancel", "reference": cancelled, "previous": {}}, {})
    assert save_record(store, "c", 0, "d", "order", {}) != cancelled


def test_votes_from_several_nodes_at_once_count_once_for_each_caller(store):
    owners = ["+1555", "+15550", "+1%_", '+1"\\/é\0']

    def ballot(owner, choice):
        return {"state": {"talk": choice}, "rows": {}, "owner": owner}

    def vote(call, owner, choice):
        save_record(store, call, 0, "d", "vote", ballot(owner, choice))

    for at, owner in enumerate(owners):
        assert not has_another(store, "d", "vote", ballot(owner, "first"), "new", 0)
        at_once(lambda node, at=at, owner=owner: vote(f"{at} on {node}", owner, "first"), range(3))
        assert has_another(store, "d", "vote", ballot(owner, "first"), "new", 0)
    vote("later", owners[0], "second")
    counts = count_records(rounds_of(store, "d", "vote")[""], "talk")
    assert [(count.value, count.records) for count in counts] == [("first", 3), ("second", 1)]


def test_no_text_holds_up_the_log(database_url, store):
    call = "\0" + "é" * 199
    with closing(CallLog(database_url)) as log:
        log.call_began(call, {"domain": "caf\udce9"})
        log.frame("peer\0", True, Frame(REQUEST, 1, call, "name\0", {"text": "a\0\ud83d😀"}))
        log.call_ended(call)
    joined = "hubbub_calls join hubbub_frames on call_id = hubbub_calls.id"
    [(*names, content)] = select(store, f"select domain, sender, name, content from {joined} where ended > 0")
    assert names == ["caf\ufffd", "peer\ufffd", "name\ufffd"]
    assert json.loads(content) == {"text": "a\0\ud83d😀"}


def test_every_frame_of_a_call_is_logged(database_url, store):
    with hubbub.System("coffee", db=database_url) as system:
        call = system.call()
        call.say("a latte'); --")
    ((identity, domain, seconds),) = select(store, "select id, domain, ended - started from hubbub_calls")
    assert (identity, domain) == (call.id, "coffee")
    assert seconds > 0
    frames = select(
        store, f"select sender, receiver, name, content from hubbub_frames where call_id = '{call.id}' order by id"
    )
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


def test_a_database_fault_gets_an_apology_and_loses_nothing(database_url, store, caplog):
    with hubbub.System("coffee", db=database_url) as system:
        call = system.call()
        for table in ("hubbub_records", "hubbub_frames"):
            select(store, f"alter table {table} rename to {table}_away")
        turn = talk(call, "a large latte", "yes")
        assert (turn.act, turn.done) == ("trouble", False)
        assert "cannot save the order" in turn.error
        eventually(lambda: "cannot write the call log" in caplog.text)
        for table in ("hubbub_records", "hubbub_frames"):
            select(store, f"alter table {table}_away rename to {table}")
        assert call.say("yes").done
    assert select(store, "select count(*) from hubbub_records") == [(1,)]
    assert select(store, "select count(*) from hubbub_frames where name = 'typed_turn'") == [(6,)]
