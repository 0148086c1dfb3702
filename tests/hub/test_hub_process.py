"""A hub in a process of its own is killed under typed calls, and a backend meets a database that is away."""

import asyncio
import fcntl
import os
import signal
import sqlite3
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest
import sqlalchemy as sa
from support import eventually, make_domain

import hubbub
from hub.scratch import private_folder, remove_if_abandoned
from hubbub import hub_process
from servers.backend.storing import Store
from servers.storage.records import save_record

pytestmark = [pytest.mark.realtime, pytest.mark.full]

GENERATOR = """
SERVER: generator
START: servers.generator.server:Generator
NICE: 2
OPERATIONS: generate fixed_sentences repertoire
"""


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    folder = make_domain(tmp_path_factory.mktemp("hub") / "shop")
    (folder / "shop.pgm").write_text("#include main.pgm\n" + GENERATOR)
    return folder


@pytest.fixture(scope="module")
def system(shop):
    with hubbub.System(shop, processes=True, db=f"sqlite:///{shop}/db") as running:
        yield running
        (hub,) = running.process_ids()["hub"]
    assert not psutil.pid_exists(hub)


def kill_the_hub(system, how=signal.SIGKILL):
    (hub,) = system.process_ids()["hub"]
    os.kill(hub, how)
    eventually(lambda: system.process_ids()["hub"] != [hub])


def test_a_call_keeps_its_slots_and_its_log_and_the_servers_stay(system, shop):
    with system.call() as call:
        call.say("i'd like two apples")
        before = system.process_ids()
        (shop / "shop.pgm").write_text("The script that it started with stays in use.")
        kill_the_hub(system)
        assert call.say("tomorrow").state.keys() == {"fruit", "count", "day"}
        assert system.process_ids() | {"hub": before["hub"]} == before
    with closing(sqlite3.connect(shop / "db")) as log:
        eventually(lambda: log.execute("select ended from hubbub_calls").fetchall() not in ([], [(None,)]))
        # The hub reports a reply after sending it, so it may have been killed in between.
        asked = "select count(*) from hubbub_frames where name = 'typed_turn' and kind = 'request'"
        assert log.execute(asked).fetchone() == (2,)


def test_a_stuck_hub_is_replaced_and_the_turn_under_way_fails_plainly(system, monkeypatch):
    with system.call() as call, ThreadPoolExecutor() as pool:
        call.say("apples")
        monkeypatch.setattr(hub_process, "STUCK_SECONDS", 1)
        os.kill(system.process_ids()["hub"][0], signal.SIGSTOP)
        with pytest.raises(hubbub.HubbubError, match="the hub stopped during typed_turn"):
            pool.submit(call.say, "two").result(30)
        monkeypatch.undo()
        assert call.say("two").state == {"fruit": "Apples", "count": 2}


def test_files_are_reloaded_across_a_restart(system, shop):
    with system.call() as call:
        task = shop / "shop.task"
        task.write_text(task.read_text(encoding="utf-8").replace("How many?", "What number?"), encoding="utf-8")
        with ThreadPoolExecutor() as pool:
            reloading = pool.submit(system.reload)
            eventually(lambda: system._runtime.launcher.files_read(on_trial=True))
            kill_the_hub(system)
            assert reloading.result(60) == ["shop.task"]
        assert call.say("apples").say == "What number?"


def test_a_restarted_server_gets_its_low_priority_back_in_every_thread(system):
    (old,) = system.process_ids()["generator"]
    niceness = psutil.Process(old).nice()
    os.kill(old, signal.SIGKILL)
    (new,) = eventually(lambda: set(system.process_ids().get("generator", [])) - {old})
    eventually(lambda: {os.getpriority(os.PRIO_PROCESS, t.id) for t in psutil.Process(new).threads()} == {niceness})
    assert niceness == os.nice(0) + 2


def save(store, content):
    return asyncio.run(store.use(save_record, "call", 0, "shop", "basket", content))


def test_the_backend_starts_without_its_database_and_saves_once_that_is_there(tmp_path):
    (tmp_path / "folder").write_text("in the way")
    with closing(Store(f"sqlite:///{tmp_path}/folder/db", 30)) as store:
        with pytest.raises(hubbub.HubbubError, match="cannot use the database"):
            save(store, {})
        (tmp_path / "folder").unlink()
        assert save(store, {}) == save(store, {})


def test_a_full_database_refuses_the_save_and_takes_it_later(tmp_path):
    def limit(engine, pages):
        engine.dispose()
        sa.event.listen(engine, "connect", lambda opened, _: opened.execute(f"pragma max_page_count = {pages}"))

    with closing(Store(f"sqlite:///{tmp_path}/db", 30)) as store:
        asyncio.run(store.use(limit, 1))
        with pytest.raises(hubbub.HubbubError, match="cannot save the basket: database or disk is full"):
            save(store, {"notes": "x" * 20_000})
        asyncio.run(store.use(limit, 10_000))
        reference = save(store, {"notes": "x" * 20_000})
    with closing(sqlite3.connect(tmp_path / "db")) as database:
        assert database.execute("select reference from hubbub_records").fetchall() == [(reference,)]


def test_a_folder_is_removed_once_its_dying_launcher_lets_go_of_it(tmp_path):
    folder = tmp_path / "hubbub-dying"
    folder.mkdir()
    (folder / "locked while in use").touch()
    held = os.open(folder, os.O_RDONLY)
    fcntl.flock(held, fcntl.LOCK_EX)
    remove_if_abandoned(folder)
    assert folder.exists()
    threading.Timer(0.05, os.close, [held]).start()
    remove_if_abandoned(folder, patience=60)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("finisher", ["a sibling", "the next start"])
def test_a_removal_that_was_cut_short_is_finished(finisher, tmp_path, monkeypatch):
    folder = tmp_path / "hubbub-dying"
    (folder / "snapshot").mkdir(parents=True)
    (folder / "locked while in use").touch()
    dies_at_its_first_folder = (
        "import os, sys; from pathlib import Path; from hub.scratch import remove_if_abandoned\n"
        "sys.addaudithook(lambda event, _: event == 'os.rmdir' and os._exit(9))\n"
        "remove_if_abandoned(Path(sys.argv[1]))"
    )
    assert subprocess.run([sys.executable, "-c", dies_at_its_first_folder, folder]).returncode == 9
    assert list(tmp_path.iterdir())
    if finisher == "a sibling":
        remove_if_abandoned(folder)
    else:
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
        with private_folder():
            pass
    assert not list(tmp_path.iterdir())
