"""Sign-ins, the record of what people did, and corrections by several people."""

import lzma

import pytest
import sqlalchemy as sa
from alembic import command, config
from conftest import ROOT
from paper_calls import live_call
from support import at_once, run_here, select

from hub.errors import HubbubError
from hubbub.review.audit import deeds, local_user
from hubbub.review.calls import Calls, ChangedMeanwhileError, open_log
from hubbub.review.team import Team
from servers.storage.engines import make_engine

CALL = "aaaaaa01"


@pytest.fixture
def calls(store):
    live_call().store(store, CALL, 1551700000)
    return Calls(store)


def test_a_sign_in_works_until_it_is_revoked_and_only_its_hash_is_kept(store, database_url):
    def team(*flags):
        return run_here("team", "--db", database_url, *flags)[1]

    token = team("--add", "Zoë Li")[0]["token"]
    assert (Team(store).holder_of(token), Team(store).holder_of(token[:-1])) == ("Zoë Li", None)
    assert token not in repr([select(store, f"select * from hubbub_{name}") for name in ("members", "audit")])
    for name, cause in (("ZOË  li", "already"), ("Owner", "own token"), (local_user(), "a name has"), ("", "a name")):
        with pytest.raises(HubbubError, match=cause):
            team("--add", name)
    with pytest.raises(HubbubError, match="did you mean Zoë Li"):
        team("--revoke", "Zoe Li")
    team("--revoke", "zoë li")
    assert [(member["name"], member["revoked"]) for member in team()] == [("Zoë Li", True)]
    renewed = team("--add", "Zoë Li")[0]["token"]
    assert (Team(store).holder_of(token), Team(store).holder_of(renewed)) == (None, "Zoë Li")
    assert [deed.action for deed in deeds(store)] == ["added", "revoked", "added"]


def test_the_record_says_who_did_what_and_outlives_the_call_without_its_words(calls, database_url):
    for who, text in (("Ana", "a latte"), ("Ana", "a latte"), ("Ben", "a large latte"), ("Ana", None)):
        calls.correct(CALL, 1, text, who)
    run_here("purge", "--db", database_url, "--everything", "--dry-run")
    run_here("purge", "--db", database_url, "aaaaaa")
    _, lines = run_here("audit", "--db", database_url)
    assert [(line["who"], line["action"], line["what"], line["turn"]) for line in lines] == [
        ("Ana", "wrote", "a transcript", 1),
        ("Ben", "corrected", "Ana's transcript", 1),
        ("Ana", "deleted", "Ben's transcript", 1),
        (local_user(), "deleted", f"1 call; ids {CALL}", None),
    ]
    assert run_here("audit", "--db", database_url, "--until", "2019-03-01")[1] == []


def test_of_corrections_made_at_once_one_stands_and_the_others_are_told(calls):
    told = []

    def correct(who):
        try:
            calls.correct(CALL, 1, f"by {who}", who, was=None)
        except ChangedMeanwhileError as error:
            told.append(str(error))

    at_once(correct, ["Ana", "Ben", "Cy"])
    winner = calls.call(CALL).turns[1].transcribed_by
    assert told == [f"this turn's transcript has meanwhile been changed to “by {winner}” by {winner}"] * 2
    # A save whose answer was lost is sent again.
    calls.correct(CALL, 1, f"by {winner}", winner, was=None)


def test_the_first_releases_data_opens_whole_and_takes_a_team(database_url, tmp_path):
    stored = tmp_path / "released.db"
    stored.write_bytes(lzma.decompress((ROOT / "tests/release/stored/calls.db.xz").read_bytes()))
    released, old, tables = make_engine(f"sqlite:///{stored}"), make_engine(database_url), sa.MetaData()
    tables.reflect(released, only=lambda name, _: name != "hubbub_version")

    def contents(engine):
        with engine.connect() as connection:
            return {table: set(connection.execute(table.select())) for table in tables.sorted_tables}

    with old.begin() as connection:
        settings = config.Config(attributes={"connection": connection})
        settings.set_main_option("script_location", str(ROOT / "servers/storage/migrations"))
        command.upgrade(settings, select(released, "select version_num from hubbub_version")[0][0])
        for table, rows in (before := contents(released)).items():
            if rows:
                connection.execute(table.insert(), [row._asdict() for row in rows])
    released.dispose()
    old.dispose()

    with open_log(database_url) as engine:
        assert contents(engine) == before
        calls = Calls(engine)
        call = calls.call(calls.transcribed()[0])
        turn = next(turn for turn in call.turns if turn.transcript is not None)
        assert turn.transcribed_by is None and calls.count(only="untranscribed") > 0
        who = Team(engine).holder_of(Team(engine).add("Ana", "owner"))
        calls.correct(call.id, turn.number, "a flat white", who, was=turn.transcript)
        assert calls.call(call.id).turn(turn.number).transcribed_by == "Ana"
