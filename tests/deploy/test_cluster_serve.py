"""Two `hubbub serve` nodes behind Kamailio, sharing PostgreSQL. The callers use their keypads."""

import itertools
import json
import subprocess
from contextlib import ExitStack, closing, suppress
from types import SimpleNamespace

import psutil
import pytest
from kamailio import kamailio
from sip_phone import Phone, status
from support import HUBBUB, eventually, make_domain, select

from hubbub.review.calls import Calls
from servers.storage import abandoned
from servers.storage.engines import open_store

pytestmark = [pytest.mark.realtime, pytest.mark.full]

ROOMS = {
    "rooms.task": """\
Frame: Booking
  Save: booking
  [room]+
    Prompt: "Which room?"
    Keys: 1 "garden" 2 "attic" 9 "my reservation"
  [pin]+
    Type: pin
    Prompt: "Choose a PIN."

Frame: Recall
  Called: "my reservation"
  Find: booking
  [reference]+
    Type: digits
    Prompt: "Which reference?"
  [pin]+
    Type: pin
    Prompt: "Your PIN?"
""",
    "rooms.gra": "[Room]\n\t(garden)\n\t(attic)\n;\n",
    "rooms.j2": "{% macro saved() %} Booked. {% endmacro %}\n",
}
NUMBERS = (f"+1555010{n:04}" for n in itertools.count())
PIN = "4071#"


class Node:
    def __init__(self, domain, db):
        self._command, self.port = [*HUBBUB, "serve", domain, "--db", db, "--port", "0", "--json"], 0
        self.start()

    def start(self):
        self.process = psutil.Popen([*self._command, "--sip", str(self.port)], stdout=subprocess.PIPE)

    def wait_until_ready(self):
        self.port = int(json.loads(self.process.stdout.readline())["sip"].rpartition(":")[2])

    def kill(self):
        """All of its processes at once, as when its machine is lost."""
        with suppress(psutil.NoSuchProcess):
            for process in [self.process, *self.process.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self.process.wait()


class Caller:
    """Follows its call in the shared log."""

    def __init__(self, cluster, number=None):
        self._cluster, self.phone = cluster, cluster.proxy.phone(number or next(NUMBERS))
        earlier = {call.id for call in cluster.calls.find()}
        self.phone.dial()
        self.node = cluster.nodes[self.phone.node]
        [self.id] = eventually(lambda: {call.id for call in cluster.calls.find()} - earlier)
        self._hear("room")

    def _hear(self, wanted):
        """Waits for a reply with this act, or about this slot, to begin."""

        def has_begun():
            turns = self._cluster.calls.call(self.id).turns
            return any(turn.replied and wanted in (turn.asks, turn.act) for turn in turns)

        eventually(has_begun)

    def press(self, keys, wanted):
        self.phone.press(keys)
        self._hear(wanted)

    def finish_booking(self):
        self.press(PIN, "close")
        self.phone.agree(self.phone.expect("BYE sip:"))

    def recall(self, outcome):
        """Asks for this number's booking. Without one, the reference is asked for."""
        self.press("9", "pin")
        self.press(PIN, outcome)
        assert status(self.phone.ask("BYE")) == 200


@pytest.fixture(scope="module")
def cluster(postgres, tmp_path_factory):
    domain, db = make_domain(tmp_path_factory.mktemp("cluster") / "rooms", ROOMS), postgres.new_database()
    with ExitStack() as undo:
        # They start together, on an empty database.
        nodes = [Node(domain, db) for _ in range(2)]
        for node in nodes:
            undo.callback(node.kill)
        for node in nodes:
            node.wait_until_ready()
        engine, nodes = open_store(db), {node.port: node for node in nodes}
        undo.callback(engine.dispose)
        yield SimpleNamespace(
            proxy=undo.enter_context(kamailio(nodes)), nodes=nodes, engine=engine, calls=Calls(engine)
        )


def bookings(cluster, *callers):
    saved = select(cluster.engine, "select call_id, content::json #>> '{state,room}' from hubbub_records")
    return [[room for call, room in saved if call == caller.id] for caller in callers]


def test_a_draining_node_finishes_its_call_gets_no_others_and_is_used_again_once_restarted(cluster):
    booker = Caller(cluster)
    booker.press("2", "pin")
    leaving, staying = booker.node, cluster.nodes.keys() - {booker.node.port}
    leaving.process.terminate()
    with closing(Phone(("127.0.0.1", leaving.port))) as direct:
        eventually(lambda: status(direct.ask("OPTIONS")) == 503)
    # The proxy does not know yet, so one of these fails over.
    for phone in (cluster.proxy.phone(), cluster.proxy.phone()):
        phone.dial()
        assert ({phone.node}, status(phone.ask("BYE"))) == (staying, 200)
    eventually(lambda: cluster.proxy.nodes_in_use() == staying)
    booker.finish_booking()
    assert leaving.process.wait(30) == 143

    finder = Caller(cluster, booker.phone.number)
    leaving.start()
    assert finder.node is not leaving
    finder.recall("found")
    leaving.wait_until_ready()
    eventually(lambda: cluster.proxy.nodes_in_use() == cluster.nodes.keys())


def test_losing_a_node_loses_only_its_live_calls(cluster, monkeypatch):
    booker, survivor, victim = (Caller(cluster) for _ in range(3))
    assert booker.node is victim.node is not survivor.node
    for caller, key in ((booker, "1"), (survivor, "2"), (victim, "2")):
        caller.press(key, "pin")
    booker.press(PIN, "close")
    victim.node.kill()

    # The proxy does not know yet, so one of these waits for the time-out.
    later = [Caller(cluster, booker.phone.number), Caller(cluster)]
    assert [caller.node for caller in later] == [survivor.node] * 2
    later[0].recall("found")
    later[1].recall("reference")
    victim.phone.agree(victim.phone.expect("BYE sip:"))
    assert cluster.proxy.nodes_in_use() == {survivor.node.port}
    survivor.finish_booking()
    assert bookings(cluster, booker, survivor, victim) == [["garden"], ["attic"], []]

    # As it will be in an hour.
    assert cluster.calls.call(victim.id).ended is None
    monkeypatch.setattr(abandoned, "ABANDONED_SECONDS", 0)
    completion = {call.id: call.metrics["task_completion"] for call in cluster.calls.metrics()}
    assert [completion[caller.id] for caller in (booker, survivor, victim)] == [1, 1, 0]
