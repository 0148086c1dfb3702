"""`hubbub hub` and `hubbub server` as separate commands, joined over TCP. The calls are typed."""

import json
import os
import shutil
import sqlite3
import uuid
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest
from remote_support import Service, free_ports
from support import HUBBUB, eventually, make_domain, run

from hub.client import Client
from hub.errors import HubbubError
from hub.keyring import make_keys, server_keys
from hubbub.remote.plan import Plan, follow

FILES = {
    "signing.py": """\
import os
from hubbub import Server, operation

class Signing(Server):
    @operation(gives="say")
    def sign(self, say: str) -> dict:
        return {"say": f"{os.environ['SIGNATURE']}: {say}"}
""",
    "signing.pgm": """\
#include main.pgm

SERVER: signing
START: signing.py:Signing
OPERATIONS: sign

PROGRAM: polish
RULE: --> signing.sign
IN: :say
OUT: :say
RETRY: 1

PROGRAM: begin_in_private
RULE: --> Builtin.new_session
PARAM: :withhold 1

PROGRAM: note
""",
}
LIGHT = ["parser", "dialogue", "backend", "generator"]


@pytest.fixture(scope="module")
def hosts(private_folders, tmp_path_factory):
    """The servers are started first. Each side has only its own keys, and is set up by a file."""
    folder = make_domain(tmp_path_factory.mktemp("hosts"), FILES)
    make_keys(folder / "keys")
    port, *monitors = free_ports(8)
    address = f"tcp://127.0.0.1:{port}"
    (folder / "hubbub.toml").write_text(
        f'[hub]\ndomain = "coffee"\nscript = "signing.pgm"\nbind = "{address}"\nkeys = "keys/hub"\nstate = "state"\n'
        f'[server]\nhub = "{address}"\nkeys = "keys/servers"\n'
    )
    environment = os.environ | {"HUBBUB_CONFIG": str(folder / "hubbub.toml")}
    with ExitStack() as undo:

        def start(*command, **variables):
            monitor = monitors.pop()
            variables = environment | variables | {"HUBBUB_MONITOR": str(monitor)}
            service = Service([*HUBBUB, *command], folder / f"{monitor}.log", monitor, env=variables)
            undo.callback(service.kill)
            return service

        light, signers = start("server", *LIGHT), {name: start("server", "signing", SIGNATURE=name) for name in "AB"}
        eventually(lambda: light.readiness().get("missing") == [f"waiting for the hub at {address}"], 60)
        hub = start("hub")
        for service in (light, *signers.values()):
            service.wait_until_ready()
        client = undo.enter_context(closing(Client(address, server_keys(folder / "keys"))))
        yield SimpleNamespace(**locals())


def new_call(hosts):
    call = uuid.uuid4().hex
    hosts.client.request("new_call", call, {"domain": "coffee", "now": "2019-03-01T09:00"}, 60)
    return lambda text: hosts.client.request("typed_turn", call, {"text": text}, 60)


def test_servers_are_told_no_password_and_no_database_that_they_cannot_reach(tmp_path):
    def told(db):
        live = {"now": None, "access": {"token": "sesame"}}
        return Plan({"domain": "coffee", "hearing": True, "live": live, "db": db}).for_servers()

    shared = told("postgresql://ann:sesame@db/calls?password=sesame")
    assert "sesame" not in str(shared) and shared["settings"]["db"] == "postgresql://ann@db/calls"
    (tmp_path / "calls.db").touch()
    elsewhere, own = told(f"sqlite:///{tmp_path}/calls.db") | {"host": "far"}, {"live": {"now": None}}
    with pytest.raises(HubbubError, match="backend needs the database, and the hub's is a file on far"):
        follow(elsewhere, own, ["backend"], [])
    _, blocks = follow(elsewhere, own, ["decoders", "parser"], ["male"])
    assert [block.name for block in blocks] == ["female", "independent", "telephone", "parser"]


def test_replicas_of_a_users_own_server_share_calls_and_each_call_keeps_to_one(hosts):
    calls = [new_call(hosts) for _ in range(4)]
    signed = [[say(text)["say"][0] for text in ("a mocha", "large")] for say in calls]
    assert sorted(map("".join, signed)) == ["AA", "AA", "BB", "BB"]
    readiness = hosts.hub.readiness()
    assert (readiness["servers"]["signing"], readiness["servers"]["parser"]) == (2, 1)
    assert "audio is down" in readiness["missing"]


def test_a_server_that_cannot_join_says_why(hosts, tmp_path):
    make_keys(tmp_path / "keys")
    shutil.copy(hosts.folder / "keys/servers/hub.key", tmp_path / "keys/servers")
    (tmp_path / "signing.pgm").write_text(FILES["signing.pgm"])
    (tmp_path / "signing.py").write_text(FILES["signing.py"].replace("def sign", "def stamp"))
    for arguments, cause in {
        ("parser", "--keys", tmp_path / "keys"): "does not admit the key",
        ("parsr",): "has no server parsr",
        ("parser", "--domain", "travel"): "the hub runs coffee, not travel",
        ("signing", "--script", tmp_path / "signing.pgm"): "operation sign",
    }.items():
        status, lines, errors = run("server", *arguments, env=hosts.environment, timeout=60)
        assert (status, lines) == (2, [])
        assert cause in errors
    assert "refused a peer at 127.0.0.1" in hosts.hub.log()


def test_a_servers_process_is_restarted(hosts):
    signer = hosts.signers["A"]
    (child,) = signer.process.children()
    child.kill()
    eventually(lambda: "restarting signing" in signer.log())
    signer.wait_until_ready()
    assert {new_call(hosts)("a mocha")["say"][0] for _ in range(2)} == {"A", "B"}


@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_a_call_outlasts_the_hub(hosts, ending):
    (say := new_call(hosts))("a mocha")
    hosts.client.request("begin_in_private", ending, {})
    children = hosts.signers["A"].process.children()
    getattr(hosts.hub, ending)()
    assert ending == "kill" or hosts.hub.has_stopped_cleanly()
    hosts.hub.start()
    eventually(lambda: [hosts.hub.readiness().get("servers", {}).get(n) for n in (*LIGHT, "signing")] == [1] * 4 + [2])
    assert say("large")["turn"]["state"] == {"coffeeDrink": "mocha", "size": "large"}
    assert hosts.signers["A"].process.children() == children
    hosts.client.request("note", ending, {"text": "my diary"})
    with closing(sqlite3.connect(os.environ["HUBBUB_DB"].removeprefix("sqlite:///"))) as log:
        query = "select content from hubbub_frames where name = 'note' and call_id = ?"
        assert json.loads(eventually(lambda: log.execute(query, [ending]).fetchone())[0]) == {"withheld": True}


def test_on_sigterm_a_replica_hands_its_calls_to_the_other(hosts):
    say = new_call(hosts)
    first = say("a mocha")["say"][0]
    hosts.signers[first].terminate()
    assert hosts.signers[first].has_stopped_cleanly()
    assert say("large")["say"][0] == {"A": "B", "B": "A"}[first]


def test_servers_follow_a_hub_that_comes_back_with_another_domain(hosts):
    hosts.hub.kill()
    hosts.start("hub", "travel")
    eventually(lambda: "start again" in hosts.light.log())
    eventually(lambda: hosts.light.log().count("Joined") == 2, 120)
    eventually(lambda: any(signer.log().count("Joined") == 2 for signer in hosts.signers.values()), 60)
    assert new_call(hosts)("to Denver")["turn"]["state"] == {"destination": "Denver"}
