"""An order and a vote, typed, meet a SIGKILL in the middle of their save, a full disk, and a database that is down."""

import os
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import pytest
import sqlalchemy as sa
from support import disk_full, eventually, make_domain

import hubbub
from servers.storage.engines import open_store

pytestmark = [pytest.mark.realtime, pytest.mark.full]

SORRY = "Sorry, something went wrong. Please say that again."
ERRANDS = {
    "coffee": ("a large latte", "Your latte is on its way"),
    "conference": ("vote for twins", "I've recorded your vote for Telling Twins Apart by Voice"),
}
FILES = {
    "pausing.pgm": "#include main.pgm\nSERVER: backend\nSTART: pausing.py:Pausing\nINIT: :store_seconds 60\n"
    "OPERATIONS: select resolve save find localize\n",
    "pausing.py": """\
import time
from pathlib import Path

from servers.backend import keeping, server


def pause_if_asked(moment):
    if (asked := Path(__file__).with_name(moment)).exists():
        paused = asked.rename(asked.with_name("paused"))
        while paused.exists():
            time.sleep(0.01)


def keep(*arguments):
    pause_if_asked("before the commit")
    saved = keeping.keep(*arguments)
    pause_if_asked("after the commit")
    return saved


server.keep = keep


class Pausing(server.Backend):
    pass
""",
}


@pytest.fixture(scope="module", params=ERRANDS)
def service(request, tmp_path_factory):
    folder = make_domain(tmp_path_factory.mktemp("saving"), FILES)
    wish, acknowledgement = ERRANDS[request.param]

    def saved(call):
        with closing(sqlite3.connect(folder / "db")) as database:
            return database.execute("select count(*) from hubbub_records where call_id = ?", [call.id]).fetchone()[0]

    with hubbub.System(request.param, script=folder / "pausing.pgm", processes=True, db=f"sqlite:///{folder}/db") as it:
        yield SimpleNamespace(system=it, folder=folder, wish=wish, acknowledgement=acknowledgement, saved=saved)


def kill(system, name):
    (process,) = system.process_ids()[name]
    os.kill(process, signal.SIGKILL)
    eventually(lambda: system.process_ids().get(name) != [process])


@pytest.mark.parametrize(
    ("victim", "moment"),
    [("dialogue", "after the commit")]
    + [(victim, f"{when} the commit") for when in ("before", "after") for victim in ("backend", "hub")],
)
def test_a_save_that_is_cut_short_is_made_once_and_acknowledged(service, victim, moment):
    with service.system.call(now="2030-05-14T10:40") as call, ThreadPoolExecutor() as pool:
        assert call.say(service.wish).act == "confirm"
        (service.folder / moment).touch()
        saving = pool.submit(call.say, "yes")
        eventually((service.folder / "paused").exists)
        assert service.saved(call) == (moment == "after the commit")
        kill(service.system, victim)
        (service.folder / "paused").unlink()
        if victim == "hub":
            with pytest.raises(hubbub.HubbubError, match="please try again"):
                saving.result()
            saving = pool.submit(call.say, "yes")
        assert service.acknowledgement in saving.result().say
        call.say("yes")
        assert service.saved(call) == 1


def test_a_full_disk_gets_an_apology_and_the_save_is_made_once_there_is_room(service):
    with disk_full(service.system):
        call = service.system.call(now="2030-05-14T10:40")
        summary, refusal = call.say(service.wish), call.say("yes")
    assert (refusal.say, refusal.state, service.saved(call)) == (SORRY, summary.state, 0)
    assert service.acknowledgement in call.say("yes").say
    assert service.saved(call) == 1


@pytest.mark.parametrize("service", ["conference"], indirect=True)
def test_a_call_that_a_full_disk_kept_from_the_next_hub_is_told_so(service):
    with disk_full(service.system):
        call = service.system.call()
        kill(service.system, "hub")
    turn = call.say(service.wish)
    assert (turn.say.startswith("Sorry, I have lost track of this call"), turn.done) == (True, True)
    assert service.system.call().say(service.wish).act == "confirm"


def test_calls_and_their_log_outlast_a_database_server(postgres, postgres_url):
    with hubbub.System("coffee", db=postgres_url) as system:
        postgres.stop()
        try:
            call = system.call()
            summary, refusal = call.say("a large latte"), call.say("yes")
        finally:
            postgres.start()
        assert (refusal.say, refusal.state) == (SORRY, summary.state)
        assert "on its way" in call.say("yes").say
    engine = open_store(postgres_url)
    with engine.connect() as connection:
        turns = "select count(*) from hubbub_frames where name = 'typed_turn' and kind = 'request'"
        counts = [connection.scalar(sa.text(query)) for query in ("select count(*) from hubbub_records", turns)]
    engine.dispose()
    assert counts == [1, 3]
