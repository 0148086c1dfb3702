"""Key files, and who gets through to a hub on a TCP port."""

import shutil
import stat
import threading
from contextlib import closing, suppress

import pytest
import zmq
import zmq.auth
from support import run

from hub import wire
from hub.client import Client
from hub.endpoints import RefusedError, connect, is_reachable
from hub.errors import HubbubError
from hub.keyring import hub_keys, make_keys, server_keys
from hub.meter import STATUS
from hub.observer import Observer
from hub.router import Hub
from hub.script.reader import read_script


class Witness(Observer):
    def __init__(self):
        self.seen = []

    def frame(self, peer, to_hub, frame):
        self.seen.append(frame.call)

    def refused(self, instance, error):
        self.seen.append(instance)

    def joined(self, instance):
        self.seen.append(instance)


@pytest.fixture
def keys(tmp_path):
    make_keys(tmp_path / "keys")
    return tmp_path / "keys"


@pytest.fixture
def guarded(keys, write, tmp_path):
    script = read_script(write("a.pgm", "SERVER: a\nOPERATIONS: b\n\nPROGRAM: echo\nRULE: --> Builtin.nop\n"), [])
    hub = Hub(script, "tcp://127.0.0.1:*", witness := Witness())
    address = hub.listen("tcp://127.0.0.1:*", hub_keys(keys))
    (router := threading.Thread(target=hub.run)).start()
    yield address, witness
    hub.stop()
    router.join()


def strangers(keys, tmp_path):
    make_keys(tmp_path / "other")
    own, other = server_keys(keys), server_keys(tmp_path / "other")
    return {
        "wants keys": None,
        "does not admit the key": other._replace(hub=own.hub),
        "is another hub's key": own._replace(hub=other.hub),
    }


def test_the_command_writes_zeromq_certificates_for_this_user_alone_and_keeps_them(tmp_path):
    status, made, _ = run("keys", "keys", cwd=tmp_path)
    names = ["hub/hub.key_secret", "servers/hub.key", "servers/servers.key_secret", "hub/servers.key"]
    assert (status, made) == (0, [{"file": f"keys/{name}", "new": True} for name in names])
    files = [tmp_path / "keys" / name for name in names]
    assert {stat.S_IMODE(file.stat().st_mode) for file in files} == {0o600}
    assert zmq.auth.load_certificate(files[1]) == (zmq.auth.load_certificate(files[0])[0], None)
    before = [file.read_bytes() for file in files]
    assert not any(make_keys(tmp_path / "keys").values())
    assert [file.read_bytes() for file in files] == before


def test_keys_that_are_damaged_or_on_the_wrong_host_are_named(keys, tmp_path):
    with pytest.raises(HubbubError, match="the hub needs the hub folder"):
        hub_keys(keys / "servers")
    with pytest.raises(HubbubError, match="a server needs the servers folder"):
        server_keys(keys / "hub")
    with pytest.raises(HubbubError, match="No such file"):
        server_keys(tmp_path / "nowhere")
    with pytest.raises(HubbubError, match="one word"):
        make_keys(keys, "../elsewhere")
    intact, file = server_keys(keys), keys / "servers/hub.key"
    file.write_bytes(file.read_text().replace("\n", "\r\n").encode("utf-16"))
    assert server_keys(keys) == intact
    file.write_text('curve\n    public-key = "cut')
    with pytest.raises(HubbubError, match=r"hub\.key holds no public key"):
        server_keys(keys)
    shutil.rmtree(keys / "hub")
    with pytest.raises(HubbubError, match="bring that back"):
        make_keys(keys)


def test_one_without_the_key_gets_nothing_and_is_told_why(guarded, keys, tmp_path):
    address, witness = guarded
    frames = [
        wire.Frame(wire.HELLO, 0, "", "a", {"instance": "stranger", "operations": {}}),
        wire.Frame(wire.REQUEST, 1, "stranger", "echo", {}),
        wire.Frame(wire.REQUEST, 2, "stranger", STATUS, {}),
    ]
    for cause, held in strangers(keys, tmp_path).items():
        with wire.open_socket(zmq.DEALER) as socket, closing(Client(address, server_keys(keys))) as admitted:
            socket.linger = 0
            connect(socket, address, held)
            for frame in frames:
                # It may have been turned away already.
                with suppress(zmq.Again):
                    wire.send_parts(socket, wire.encode(frame))
            with pytest.raises(RefusedError, match=cause):
                is_reachable(address, held, 30)
            assert admitted.request("echo", "admitted", {"word": "hello"}) == {"word": "hello"}
            assert not socket.poll(50)
    assert set(witness.seen) == {"admitted"}


def test_a_server_that_dials_again_takes_the_place_of_its_old_connection(guarded, keys):
    address, witness = guarded
    hello = {"instance": "a on far", "operations": {"b": {"takes": [], "needs": [], "gives": []}}}
    with wire.open_socket(zmq.DEALER) as old, wire.open_socket(zmq.DEALER) as new:
        for socket in (old, new):
            connect(socket, address, server_keys(keys))
            wire.send_parts(socket, wire.encode(wire.Frame(wire.HELLO, 0, "", "a", hello)))
            assert socket.poll(30_000)
        with closing(Client(address, server_keys(keys))) as client:
            assert client.request(STATUS, "probe", {})["servers"] == {"a": 1}
    assert witness.seen == ["a on far"] * 2


def test_a_holder_is_added_and_shut_out_while_the_hub_runs(guarded, keys):
    address, _ = guarded
    make_keys(keys, "gpu")
    assert is_reachable(address, server_keys(keys / "gpu"), 30)
    (keys / "hub/gpu.key").unlink()
    with pytest.raises(RefusedError, match="does not admit"):
        is_reachable(address, server_keys(keys / "gpu"), 30)
    assert is_reachable(address, server_keys(keys), 30)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("hub coffee", "TCP is never used without"),
        ("server parser", "TCP is never used without"),
        ("server parser --hub 127.0.0.1:5500 --keys keys", "is not an address such as"),
    ],
)
def test_tcp_without_keys_is_refused(command, cause):
    status, lines, errors = run(*command.split())
    assert (status, lines) == (2, [])
    assert cause in errors
