import contextlib
import json
import os
import signal
import subprocess
import threading

import pytest
from support import HUBBUB, SHOP, eventually, make_domain

import hubbub
from hub import switchboard
from hub.client import Client
from hub.observer import Observer
from hub.script.reader import read_script
from hubbub.launcher import Launcher
from hubbub.reloading import Reloader


def edit(path, old, new):
    """Saves by renaming, as many editors do."""
    text = path.read_text(encoding="utf-8")
    assert old in text
    draft = path.with_suffix(".new")
    draft.write_text(text.replace(old, new), encoding="utf-8")
    draft.replace(path)


@pytest.fixture
def shop(tmp_path):
    extras = {
        "more.gra": "[Fruit]\n\t(figs)\n;\n",
        "hooks.py": "from .prices import complete\n",
        "prices.py": "def complete(about, row):\n    row['price'] *= 1\n",
    }
    extras["shop.gra"] = SHOP["shop.gra"].replace("[Fruit]\n\t(açaí)\n;\n", "#include more.gra\n")
    return make_domain(tmp_path / "shop", SHOP | extras)


def test_each_kind_of_file_is_taken_up_while_a_call_goes_on(shop):
    with hubbub.System(shop) as system, system.call() as call:
        assert system.reload() == []
        edit(shop / "fruit.csv", "Apples", "Pears")
        edit(shop / "shop.task", "How many?", "What number?")
        assert system.reload() == ["fruit.csv", "shop.task"]
        assert call.say("pears").say == "What number?"
        edit(shop / "shop.j2", "That is", "You owe")
        edit(shop / "prices.py", "*= 1", "*= 4")
        assert system.reload() == ["prices.py", "shop.j2"]
        assert call.say("three").state == {"fruit": "Pears", "count": 3}
        edit(shop / "more.gra", "(figs)\n;", "(figs)\n;\n[Yes]\n\t(righto)\n;")
        assert system.reload() == ["more.gra"]
        with system.call() as other:
            for line in ("two pears", "tomorrow"):
                other.say(line)
            assert "You owe four dollars" in other.say("righto").say


def test_a_mistake_is_told_once_and_nothing_changes_until_it_is_mended(shop):
    with hubbub.System(shop) as system:
        edit(shop / "shop.j2", "Café Fruit", "Fruit Stall")
        edit(shop / "shop.gra", "#include more.gra", "#include most.gra")
        with pytest.raises(hubbub.HubbubError, match=r"shop.gra:5: cannot read .*most.gra.*last good version"):
            system.reload()
        assert system.reload() == []
        assert system.call().greeting.say.startswith("Café Fruit")
        (shop / "more.gra").rename(shop / "most.gra")
        assert "shop.gra" in system.reload()
        assert system.call().greeting.say.startswith("Fruit Stall")


def test_a_file_that_is_still_being_written_is_waited_for(shop, monkeypatch):
    text = SHOP["shop.task"].replace("Which fruit", "What fruit")
    parts = iter([text[:200], text])

    def write_more(_seconds):
        if part := next(parts, None):
            (shop / "shop.task").write_text(part, encoding="utf-8")

    with hubbub.System(shop) as system:
        (shop / "shop.task").write_text("")
        monkeypatch.setattr("hubbub.reloading.time", type("Clock", (), {"sleep": write_more}))
        assert system.reload() == ["shop.task"]
        assert "What fruit" in system.call().greeting.say


def test_a_server_that_dies_while_the_files_are_wrong_comes_back_as_it_was(shop, write):
    backend = "SERVER: backend\nSTART: servers.backend.server:Backend\nOPERATIONS: select resolve save find localize\n"
    with hubbub.System(shop, script=write("own.pgm", f"#include main.pgm\n{backend}")) as system:
        edit(shop / "prices.py", "def ", "deaf ")
        (shop / "fruit.csv").unlink()
        os.kill(system.process_ids()["backend"][0], signal.SIGKILL)
        assert system.call().say("apples").state == {"fruit": "Apples"}


def test_chat_uses_the_new_files_for_the_very_next_line(shop):
    script = shop / "shop.pgm"
    script.write_text("#include main.pgm\nPROGRAM: polish\n")
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*HUBBUB, "chat", shop, "--json"], text=True, **pipes) as chat:

        def say(line):
            print(line, file=chat.stdin, flush=True)
            return json.loads(chat.stdout.readline())["say"]

        chat.stdout.readline()
        edit(shop / "shop.task", "How many?", "What number?")
        assert say("apples") == "What number?"
        edit(shop / "shop.task", "Type: date", "Typo: date")
        edit(script, "polish", "polish ")
        assert [say("two"), say("repeat")] == ["For what day?"] * 2
        errors = chat.communicate()[1].splitlines()
    assert (chat.returncode, errors[0], len(errors)) == (0, "hubbub: reloaded shop.task", 3)
    assert "shop.pgm has changed" in errors[1]
    assert "shop.task:14: " in errors[2]


GATHERER = """
import pathlib
from hub.server import Server, operation
from hub.sources import read_text

class Gatherer(Server):
    def __init__(self):
        self.version, self.parts = read_text(pathlib.Path(__file__).with_name("version")), {}

    @operation()
    def feed(self):
        self.parts[self.call] = self.parts.get(self.call, 0) + 1

    @operation(gives="version parts")
    def count(self):
        return {"version": self.version, "parts": self.parts.get(self.call, 0)}
"""
STREAMS = """
SERVER: gatherer
START: gatherer.py:Gatherer
RUN: thread
OPERATIONS: feed count
PROGRAM: feed
RULE: --> gatherer.feed
OUT: none!
PROGRAM: count
RULE: --> gatherer.count
OUT: :version :parts
"""


def test_a_stream_ends_on_the_server_where_it_began(write, monkeypatch):
    monkeypatch.setattr(switchboard, "STREAM_PAUSE_SECONDS", 1000)
    write("gatherer.py", GATHERER)
    write("version", "old")
    script = read_script(write("streams.pgm", STREAMS))
    with (
        contextlib.closing(Launcher(script, {}, Observer())) as launcher,
        contextlib.closing(Client(launcher.address)) as client,
    ):
        client.request("feed", "speaking", {})
        assert client.request("count", "silent", {})["version"] == "old"
        write("version", "new")
        assert Reloader(launcher, script, processes=False).reload() == ["version"]
        client.request("feed", "speaking", {})
        assert client.request("count", "speaking", {}) == {"version": "old", "parts": 2}
        assert client.request("count", "silent", {})["version"] == "new"
        monkeypatch.setattr(switchboard, "STREAM_PAUSE_SECONDS", 0)
        assert client.request("count", "speaking", {}) == {"version": "new", "parts": 0}
        eventually(lambda: sum(thread.name.startswith("gatherer") for thread in threading.enumerate()) == 1)
