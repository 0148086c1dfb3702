"""The hub's journal: what a hub that is started again knows of its calls."""

import contextlib
import shutil
import threading
import zlib

import msgpack
import pytest
from hub_servers import Tool

from hub.client import Client
from hub.errors import HubbubError
from hub.observer import Observer
from hub.router import Hub
from hub.script.reader import read_script
from hub.serving import Connection

SCRIPT = """
SERVER: a
OPERATIONS: shout
PROGRAM: put
RULE: --> Builtin.new_session
IN: :pin
STORE: :pin
PROGRAM: get
RULE: --> Builtin.nop
SET: (:pin $in(:pin session))
PROGRAM: drop
RULE: --> Builtin.nop
DEL: $in(:pin session)
PROGRAM: end
RULE: --> Builtin.end_session
PROGRAM: put_and_wait
RULE: --> put
RULE: --> a.shout
IN: (:text :pin)
OUT: :text
"""


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "state"


@pytest.fixture
def running(write, folder):
    script = read_script(write("t.pgm", SCRIPT))

    @contextlib.contextmanager
    def run(observer=None):
        hub = Hub(script, "tcp://127.0.0.1:*", observer, folder)
        (thread := threading.Thread(target=hub.run)).start()
        try:
            with contextlib.closing(Client(hub.address)) as client:

                def ask(program, call="c", **keys):
                    return client.request(program, call, keys, timeout=30)

                ask.address = hub.address
                yield ask
        finally:
            hub.stop()
            thread.join()

    return run


def test_the_next_hub_has_the_calls_that_had_not_ended(running, folder):
    with running() as ask:
        for call in ("kept", "../ended", "emptied"):
            ask("put", call, pin=call)
        ask("end", "../ended")
        ask("drop", "emptied")
    assert [path.stat().st_mode & 0o777 for path in (folder, *folder.iterdir())] == [0o700, 0o600, 0o600]
    observer, resumed = Observer(), {}
    observer.call_resumed = resumed.__setitem__
    with running(observer) as ask:
        assert [ask("get", call) for call in ("kept", "../ended", "emptied")] == [{"pin": "kept"}, {}, {}]
        ask("end", "kept")
        ask("end", "emptied")
    assert resumed == {"kept": {"pin": "kept"}, "emptied": {"pin": "emptied"}}
    assert not list(folder.iterdir())


def test_the_state_is_written_before_any_server_hears_of_it(running, folder):
    class Reader(Tool):
        def __init__(self):
            self.shout = lambda text: {"text": str(text.encode() in next(folder.iterdir()).read_bytes())}

    with running() as ask:
        threading.Thread(target=Connection(ask.address, "a").serve, args=(Reader(), threading.Event())).start()
        assert ask("put_and_wait", pin="2468")["text"] == "True"


def from_a_later_release(_stored):
    body = msgpack.packb([2, "bad", None, {}, {"pin": "2468"}])
    return zlib.crc32(body).to_bytes(4) + body


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda stored: stored[:-3], "damaged"),
        (lambda stored: stored.replace(b"2468", b"2469"), "damaged"),
        (lambda stored: b"", "is lost"),
        (from_a_later_release, "version 2"),
    ],
)
def test_a_damaged_file_costs_only_its_own_call(running, folder, caplog, damage, cause):
    with running() as ask:
        ask("put", "bad", pin="2468")
        (file,) = folder.iterdir()
        ask("put", "good", pin="1")
    file.write_bytes(damage(file.read_bytes()))
    (folder / "call.draft").write_bytes(b"half")
    with running() as ask:
        assert [ask("get", "bad"), ask("get", "good")] == [{}, {"pin": "1"}]
    assert cause in caplog.text
    assert len(list(folder.iterdir())) == 1


def test_with_a_full_disk_the_hub_goes_on_and_leaves_no_older_state(running, folder, caplog):
    with running() as ask:
        ask("put", pin="old")
        for pin in ("new", "newer"):
            (folder / "call.draft").symlink_to("/dev/full")
            ask("put", pin=pin)
            assert ask("get") == {"pin": pin}
            assert not list(folder.iterdir())
        ask("put", pin="newest")
    assert caplog.text.count("No space left") == 1
    with running() as ask:
        assert ask("get") == {"pin": "newest"}
        shutil.rmtree(folder)
        assert ask("put", pin="1") == {"pin": "1"}


def test_a_folder_that_cannot_be_made_is_named(running, folder):
    folder.write_text("")
    with pytest.raises(HubbubError, match=r"cannot keep the calls' state in .*state: File exists"), running():
        pass
