"""The hub, over real sockets, with servers in threads and processes."""

import contextlib
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import msgpack
import pytest
import zmq
from conftest import ROOT
from support import eventually

from hub import wire
from hub.client import Client
from hub.errors import HubbubError
from hub.observer import Observer
from hub.script.reader import read_script
from hubbub.launcher import Launcher

pytestmark = pytest.mark.realtime

TOOL = f"{ROOT / 'tests/helpers/hub_servers.py'}:Tool"
OPERATIONS = "OPERATIONS: shout act add_one note recall chatter die_once misbehave compute"


@pytest.fixture
def start(write):
    with contextlib.ExitStack() as stack:

        def start_hub(programs, options="RUN: thread", names="a"):
            servers = "".join(f"SERVER: {n}\nSTART: {TOOL}\nINIT: :label {n}\n{OPERATIONS}\n{options}\n" for n in names)
            launcher = Launcher(read_script(write("t.pgm", servers + programs)), {}, Observer())
            stack.callback(launcher.close)
            client = stack.enter_context(contextlib.closing(Client(launcher.address)))

            def ask(program="main", call="c", **keys):
                return client.request(program, call, keys, timeout=30)

            ask.launcher = launcher
            return ask

        yield start_hub


SHOUT = "PROGRAM: main\nRULE: :text --> a.shout\nIN: :text\nOUT: :text :pid\nRETRY: 1\nTIMEOUT: 20\n"


def test_rules_fire_in_order_and_move_keys(start):
    ask = start("""
        PROGRAM: main
        RULE: :missing --> a.shout
        PARAM: :text "never"
        OUT: :text
        RULE: :said --> a.shout
        IN: (:text :said)
        OUT: (:loud :text)
        DEL: :said
        SET: :done 1
        RULE: :loud --> Builtin.nop
        OUT: abort!
        RULE: --> Builtin.nop
        SET: (:unreached 1)
    """)
    assert ask(said="hi") == {"loud": "HI", "done": 1}


def test_state_is_kept_per_call_until_it_ends(start):
    ask = start("""
        PROGRAM: main
        RULE: --> a.add_one
        RETRIEVE: :count
        STORE: :count
        OUT: :count
        PROGRAM: end
        RULE: --> Builtin.end_session
    """)
    assert [ask(call=call)["count"] for call in "xxyx"] == [1, 2, 1, 3]
    ask("end", call="x")
    assert [ask(call=call)["count"] for call in "xy"] == [1, 2]


def test_a_lock_runs_a_calls_tokens_one_at_a_time(start):
    ask = start(
        "PROGRAM: main\nLOCK: turn\nRULE: --> a.add_one\nIN: $in(:count session)\nOUT: :count $in(:count session)"
    )
    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(lambda _: ask()["count"], range(8))) == list(range(1, 9))


def test_a_failed_program_gives_its_lock_back(start):
    ask = start("PROGRAM: main\nLOCK: turn\nRULE: --> a.act\nIN: :fail\nOUT: :label")
    with pytest.raises(HubbubError, match="a refuses"):
        ask(fail="a")
    assert ask() == {"label": "a"}


def test_a_join_collects_the_branches_that_answer_in_time(start):
    ask = start("PROGRAM: main\nRULE: --> a.act b.act c.act\nIN: :fail :stall\nJOIN: :all\nTIMEOUT: 0.7", names="abc")
    assert ask()["all"] == [{"label": name, "server": name} for name in "abc"]
    with pytest.raises(HubbubError, match="a refuses"):
        ask(fail="abc")
    assert [reply["server"] for reply in ask(fail="a", stall="c")["all"]] == ["b"]


GROUP = "RUN: thread\nGROUP: all"
ACT = "PROGRAM: main\nRULE: --> all.act\nIN: :fail :stall :seconds\nJOIN: :all\n"


def member(name, more=""):
    return f"SERVER: {name}\nSTART: {TOOL}\nINIT: :label {name}\n{OPERATIONS}\n{GROUP}\n{more}\n"


def answered(token):
    return "".join(reply["server"] for reply in token["all"])


def test_a_group_skips_members_that_are_not_running_and_gives_the_most_telling_error(start, caplog):
    ask = start(member("off", "CONDITIONS: :absent") + ACT + "RULE: --> all.act\nOUT: none!\n" + member("b"), names="")
    assert ask()["all"] == [{"label": "b", "server": "b"}]
    with pytest.raises(HubbubError, match="b refuses"):
        ask(fail="b")
    assert not caplog.records


def test_a_lone_member_that_is_not_running_is_not_waited_for(start):
    with pytest.raises(HubbubError, match="a is not running"):
        start(ACT + "TIMEOUT: 100", GROUP + "\nCONDITIONS: :absent")()


def test_a_script_adds_replaces_and_switches_off_members(start, write):
    write("base.pgm", "".join(map(member, "abc")) + ACT + "PROGRAM: direct\nRULE: --> b.act\nTIMEOUT: 100")
    own = member("d") + member("a", "INIT: :label new") + "SERVER: b\nRUN: never"
    ask = start("#include base.pgm\n" + own, names="")
    assert [reply["label"] for reply in ask()["all"]] == ["new", "c", "d"]
    with pytest.raises(HubbubError, match="b is not running"):
        ask("direct")


def test_a_group_may_be_left_with_no_members(start, write):
    write("base.pgm", member("a") + ACT + "PROGRAM: tell\nRULE: --> all.act\nOUT: none!")
    ask = start("#include base.pgm\nSERVER: a\nRUN: never", names="")
    assert ask("tell") == {}
    with pytest.raises(HubbubError, match="the group has no members"):
        ask()


def test_only_chooses_among_the_targets(start):
    ask = start(ACT + "ONLY: :who\nPROGRAM: one\nRULE: --> a.act b.act\nONLY: :who\nOUT: :label", GROUP, "abc")
    assert [answered(ask(who=who)) for who in ("b", ["c", "x", "a"])] == ["b", "ac"]
    assert ask("one", who="b")["label"] == "b"
    with pytest.raises(HubbubError, match=r"t.pgm:\d+: all.act was not sent, because ONLY: :who is absent"):
        ask()
    for who in ("abc", [], 3, [{"a": 1}]):
        with pytest.raises(HubbubError, match="names none of its targets"):
            ask(who=who)


def test_only_with_nobody_named_is_caught_or_does_nothing(start):
    programs = """
        PROGRAM: main
        RULE: :who --> Builtin.nop
        SET: ($in(:who session) :who)
        RULE: --> all.note
        ONLY: $in(:who session)
        IN: :text
        OUT: none!
        RULE: --> all.act
        ONLY: $in(:who session)
        ERROR: :error
        RULE: --> all.recall
        JOIN: :all
    """
    ask = start(programs, GROUP, "ab")
    assert "ONLY: $in(:who session) is absent" in ask(text="lost")["error"]
    assert [reply["notes"] for reply in ask(text="kept", who="b")["all"]] == [[], ["kept"]]


def test_grace_runs_from_the_first_success_and_late_replies_are_dropped(start):
    ask = start(ACT + "GRACE: :grace", GROUP, "ab")
    assert answered(ask(stall="a", grace=0.05)) == "b"
    assert ask(stall="a", seconds=0.2)["all"] == [{"label": name, "server": name} for name in "ab"]
    assert answered(ask(stall="a", seconds=0.2, grace=20)) == "ab"
    assert answered(ask(stall="a", seconds=0.2, fail="b", grace=0)) == "a"
    with pytest.raises(HubbubError, match=r"t.pgm:\d+: GRACE: :grace is 'soon', not seconds"):
        ask(grace="soon")


def test_grace_ends_at_the_time_out(start):
    assert answered(start(ACT + "GRACE: 100\nTIMEOUT: 0.5", GROUP, "ab")(stall="a")) == "b"


def test_a_late_server_that_is_busy_is_left_alone(start):
    hurry = "PROGRAM: hurry\nRULE: --> a.act\nTIMEOUT: 0.1\nERROR: :error\n"
    ask = start(ACT + "GRACE: 0\nTIMEOUT: 20\n" + hurry + SHOUT.replace("main", "shout"), "GROUP: all", "ab")
    busy = ask("shout", text="t")["pid"]
    assert answered(ask(stall="a", seconds=4)) == "b"
    assert "did not answer" in ask("hurry")["error"]
    assert ask("shout", text="t")["pid"] == busy


@pytest.mark.full
def test_a_frozen_server_is_replaced_though_requests_keep_coming(start):
    ask = start(ACT + "GRACE: 0.05\nTIMEOUT: 1", "GROUP: all", "ab")
    (frozen,) = ask.launcher.process_ids()["a"]
    os.kill(frozen, signal.SIGSTOP)
    assert answered(ask()) == "b"
    eventually(lambda: answered(ask()) == "ab")
    assert not Path(f"/proc/{frozen}").exists()


def test_a_rule_fires_once_for_each_new_value_of_a_key(start):
    ask = start("""
        PROGRAM: main
        RULE: :topic != $in(:last session) --> Builtin.nop
        IN: :topic
        STORE: (:last :topic)
        SET: :changed 1
    """)
    assert ["changed" in ask(topic=topic) for topic in "xxyyx"] == [True, False, True, False, True]


def test_an_error_rule_catches_a_time_out_from_an_inner_program(start):
    ask = start("""
        PROGRAM: inner
        RULE: --> a.act
        IN: :stall
        TIMEOUT: 0.2
        PROGRAM: main
        RULE: --> inner
        ERROR: (:why :error) :server
        RULE: :why --> a.shout
        IN: (:text "sorry")
        OUT: :text
    """)
    assert ask(stall="a") == {"stall": "a", "why": "a.act did not answer within 0.2 s", "server": "a", "text": "SORRY"}


def test_frames_that_a_server_sends_arrive_in_order_before_its_reply(start):
    ask = start(
        "PROGRAM: note\nRULE: --> b.note\nIN: :text\nOUT: none!\n"
        "PROGRAM: main\nRULE: --> a.chatter\nRULE: --> b.recall\nOUT: :notes",
        names="ab",
    )
    assert ask()["notes"] == ["a", "b", "c"]


def test_endless_recursion_is_an_error(start):
    with pytest.raises(HubbubError, match="nest deeper than the limit"):
        start("PROGRAM: main\nRULE: --> main")()


def test_replicas_share_calls_and_a_call_sticks_to_one(start):
    ask = start(SHOUT, "REPLICAS: 2")
    x, y = ({ask(call=call, text="t")["pid"] for _ in range(4)} for call in "xy")
    assert len(x) == len(y) == 1
    assert x != y


def test_a_request_is_retried_when_its_server_dies(start, tmp_path):
    ask = start(
        "PROGRAM: main\nRULE: --> a.die_once\nIN: :marker\nOUT: :text\nRETRY: 1\n"
        "PROGRAM: once\nRULE: --> a.die_once\nIN: :marker",
        "RUN: process",
    )
    assert ask(marker=str(tmp_path / "1"))["text"] == "survived"
    with pytest.raises(HubbubError, match="a stopped during die_once"):
        ask("once", marker=str(tmp_path / "2"))


@pytest.mark.full
def test_a_frozen_server_is_noticed_by_heartbeat_and_replaced(start):
    ask = start(SHOUT, "RUN: process")
    frozen = ask(text="t")["pid"]
    os.kill(frozen, signal.SIGSTOP)
    eventually(lambda: ask.launcher.process_ids().get("a", [frozen]) != [frozen])
    assert ask(text="t")["pid"] != frozen
    assert not Path(f"/proc/{frozen}").exists()


COMPUTE = "PROGRAM: compute\nRULE: --> a.compute\nIN: :seconds\nOUT: none!\n"


@pytest.mark.full
@pytest.mark.parametrize("run", ["thread", "process"])
def test_a_server_that_is_computing_is_not_taken_for_dead(start, run, caplog):
    ask = start(SHOUT + COMPUTE, f"RUN: {run}")
    ask("compute", seconds=4.5)
    time.sleep(4)
    assert ask(text="on")["text"] == "ON"
    assert "restarting" not in caplog.text


@pytest.mark.full
def test_a_server_in_an_endless_loop_is_replaced(start, monkeypatch):
    monkeypatch.setattr("hub.providers.MISSED_BEATS_WHEN_WORKING", 6)
    ask = start(SHOUT + COMPUTE, "RUN: process")
    looping = ask(text="t")["pid"]
    ask("compute", seconds=600)
    eventually(lambda: ask.launcher.process_ids().get("a", [looping]) != [looping])
    assert ask(text="t")["pid"] != looping


@pytest.mark.parametrize(
    ("how", "cause"),
    [("huge", "over the limit"), ("undeclared", "gave :other"), ("set", "cannot be sent"), ("x", r"py:\d+: KeyError")],
)
def test_a_servers_bug_is_an_error_reply(start, how, cause):
    ask = start(SHOUT + "PROGRAM: bad\nRULE: --> a.misbehave\nIN: :how")
    with pytest.raises(HubbubError, match=cause):
        ask("bad", how=how)
    assert ask(text="on")["text"] == "ON"


def header(*fields):
    return [msgpack.packb(fields)]


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ([b"\xc1"], "not msgpack"),
        ([b"", b"payload"], "not msgpack"),
        ([b"a", b"b", b"c"], "3 parts"),
        (header(1, "request"), "the header is not"),
        (header(2, "request", 1, "c", "main", {}), "wire version 2"),
        (header(1, "request", 1, "c", "main", []), "wrong type"),
        (header(1, "request", 1, "c", "nothing", {}), "no program nothing"),
        ([*header(1, "request", 1, "c", "main", {}), bytes(2**20)], "over the limit of 1048576"),
        (header(1, "hello", 0, "", "a", {"operations": 3}), "does not describe"),
    ],
)
def test_a_bad_frame_is_refused_and_the_hub_goes_on(start, parts, cause):
    ask = start(SHOUT)
    with wire.open_socket(zmq.DEALER) as socket:
        socket.connect(ask.launcher.address)
        socket.send_multipart(parts)
        assert socket.poll(10_000)
        assert cause in wire.decode(socket.recv_multipart()).keys["error"]
    assert ask(text="on")["text"] == "ON"


def test_a_giant_message_costs_only_its_senders_connection(start):
    ask = start(SHOUT)
    with wire.open_socket(zmq.DEALER) as socket, socket.get_monitor_socket(zmq.EVENT_DISCONNECTED) as monitor:
        socket.connect(ask.launcher.address)
        socket.send(bytes(wire.MAX_MESSAGE_BYTES + 1))
        assert monitor.poll(10_000)
        socket.disable_monitor()
    assert ask(text="on")["text"] == "ON"


@pytest.mark.parametrize("run", ["thread", "process"])
@pytest.mark.parametrize(
    ("block", "cause"),
    [
        ("START: no.such:Thing", r"t.pgm:1: cannot start it: ModuleNotFoundError"),
        (f"START: {TOOL}\nINIT: :colour red", r"t.pgm:1: cannot start it: .*colour"),
        (f"START: {TOOL}\nOPERATIONS: shot", r"t.pgm:1: x has no operation shot; did you mean shout"),
    ],
)
def test_a_server_that_cannot_start_is_blamed_on_its_line(start, run, block, cause):
    with pytest.raises(HubbubError, match=cause):
        start(f"SERVER: x\nRUN: {run}\n{block}\nPROGRAM: main", names="")


def test_a_call_that_waits_for_a_reply_passes_the_streams_of_others(start):
    ask = start("""
        PROGRAM: stall
        RULE: --> a.act
        PARAM: :stall a
        OUT: none!
        PROGRAM: note
        RULE: --> a.note
        IN: :text
        OUT: none!
        PROGRAM: recall
        RULE: --> a.recall
        OUT: :notes
    """)
    ask("stall", call="other")
    for call, text in [("other", "1"), ("waiting", "a"), ("other", "2"), ("waiting", "b")]:
        ask("note", call=call, text=text)
    assert ask("recall", call="waiting")["notes"] == ["a", "b"]
    assert ask("recall", call="other")["notes"] == ["a", "b", "1", "2"]
