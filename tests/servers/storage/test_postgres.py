"""What only a database server can do to us: refuse, stall, stop and start again."""

import json
import signal
import socket
import socketserver
import subprocess
import sys
import threading
from contextlib import ExitStack, closing, contextmanager
from select import select as readable

import pytest
from postgres import PASSWORD
from support import HUBBUB, eventually, fetch, run, select, talk
from web_support import START, dial, next_event, send

import hubbub
from hub.wire import REQUEST, Frame
from hubbub.calllog import CallLog
from hubbub.review.digest import lock_calls
from servers.storage.engines import make_engine, open_store
from servers.storage.records import save_record

pytestmark = pytest.mark.full


@pytest.fixture
def engine(postgres_url):
    engine = open_store(postgres_url)
    yield engine
    engine.dispose()


@pytest.mark.parametrize("scheme", ["postgres", "postgresql+psycopg"])
def test_a_url_may_have_any_usual_scheme_and_options_of_its_own(postgres, scheme):
    engine = make_engine(postgres.url("postgres").replace("postgresql", scheme) + "?application_name=mine")
    assert select(engine, "show application_name") == [("mine",)]
    engine.dispose()


def test_a_missing_driver_is_named(postgres, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(hubbub.HubbubError, match=r"pip install 'hubbub\[postgres\]'"):
        open_store(postgres.url("postgres"))


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://hubbub:wrong-sesame@{server}/postgres", "password authentication failed"),
        ("postgresql://hubbub@{server}/postgres?password=wrong-sesame", "password authentication failed"),
        ("postgresql://hubbub:{password}@{server}/nowhere", 'database "nowhere" does not exist'),
        ("postgresql://hubbub:open@sesame@{server}/postgres", "write it as %40"),
        ("postgresql://hubbub:{password}/postgres", "not a database URL"),
        ("postgresql:/hubbub:{password}@{server}/postgres", "not a database URL"),
    ],
)
def test_an_error_gives_its_cause_and_not_the_password(postgres, url, cause):
    with pytest.raises(hubbub.HubbubError, match=cause) as raised:
        open_store(url.format(server=f"127.0.0.1:{postgres.port}", password=PASSWORD))
    assert "sesame" not in str(raised.value)


def test_a_server_that_never_answers_is_given_up():
    with socket.create_server(("127.0.0.1", 0)) as mute:
        url = f"postgresql://hubbub:{PASSWORD}@127.0.0.1:{mute.getsockname()[1]}/calls"
        status, _, errors = run("chat", "coffee", "--db", url, timeout=60)
    assert (status, "timeout expired" in errors, PASSWORD in errors) == (2, True, False)


def test_an_encoding_must_be_able_to_keep_any_text(postgres):
    with pytest.raises(hubbub.HubbubError, match="encoding is LATIN1"):
        open_store(postgres.new_database("template template0 encoding latin1"))
    engine = open_store(postgres.new_database("template template0 encoding sql_ascii"))
    save_record(engine, "call", 0, "茶", "order", {})
    assert select(engine, "select domain from hubbub_records") == [("茶",)]
    engine.dispose()


@contextmanager
def line_that_breaks_after_a_commit(port):
    """A relay's port, and whether it has broken. The first commit of frames gets through, but not its answer."""
    broken = threading.Event()

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            sent = b""
            with socket.create_connection(("127.0.0.1", port)) as server:
                while data := (source := readable([self.request, server], [], [])[0][0]).recv(65536):
                    if source is not server:
                        sent += data
                    elif not broken.is_set() and b"COMMIT" in sent.partition(b"INTO hubbub_frames")[2]:
                        broken.set()
                        return
                    (self.request if source is server else server).sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as relay:
        relay.daemon_threads = True
        threading.Thread(target=relay.serve_forever, args=[0.01]).start()
        try:
            yield relay.server_address[1], broken
        finally:
            relay.shutdown()


def test_frames_whose_commit_was_never_answered_are_logged_once(postgres, postgres_url, engine):
    with (
        line_that_breaks_after_a_commit(postgres.port) as (port, broken),
        closing(CallLog(postgres_url.replace(f":{postgres.port}/", f":{port}/"))) as log,
    ):
        log.frame("client", True, Frame(REQUEST, 1, "call", "before", {}))
        assert broken.wait(30)
        log.frame("client", True, Frame(REQUEST, 2, "call", "after", {}))
    assert select(engine, "select name from hubbub_frames order by id") == [("before",), ("after",)]


def test_the_log_and_a_reviewer_do_not_deadlock(postgres_url, engine):
    with closing(CallLog(postgres_url)) as log:
        for call in "ab":
            log.call_began(call, {})
        eventually(lambda: select(engine, "select count(*) from hubbub_calls") == [(2,)])
        with engine.begin() as reviewer:
            lock_calls(reviewer, ["a"])
            for call in "ba":
                log.call_ended(call)
            eventually(lambda: select(engine, "select 1 from pg_locks where not granted"))
            reviewer.exec_driver_sql("select 1 from hubbub_calls where id = 'b' for update nowait")
    assert select(engine, "select count(ended) from hubbub_calls") == [(2,)]


@contextmanager
def stopped(postgres):
    postgres.stop()
    try:
        yield
    finally:
        postgres.start()


@pytest.mark.realtime
def test_a_node_starts_while_its_database_is_down_and_saves_once_that_is_back(postgres, postgres_url):
    def answer_to(text):
        send(line, {"type": "text", "text": text})
        return next_event(line, "turn")

    def database():
        return json.loads(fetch(addresses["monitor"] + "readyz")[1])["database"]

    flags = ["--db", postgres_url, "--whisper", "none", "--port", "0", "--monitor", "0", "--json"]
    with ExitStack() as stack:
        with stopped(postgres):
            node = stack.enter_context(subprocess.Popen([*HUBBUB, "serve", "coffee", *flags], stdout=subprocess.PIPE))
            stack.callback(node.send_signal, signal.SIGINT)
            addresses = json.loads(node.stdout.readline())
            eventually(lambda: database() == "failing")
            line = stack.enter_context(dial(addresses["web"] + "call"))
            send(line, START)
            call = next_event(line, "started")["call"]
            next_event(line, "turn")
            assert answer_to("a large latte")["act"] == "confirm"
            assert answer_to("yes")["act"] == "trouble"
        eventually(lambda: database() == "ok")
        assert "on its way" in answer_to("yes")["say"]
    engine = make_engine(postgres_url)
    assert select(engine, "select call_id from hubbub_records") == [(call,)]
    assert select(engine, "select count(*) from hubbub_frames where name = 'live_turn'") == [(3,)]
    engine.dispose()


def test_a_server_that_is_there_and_refuses_is_not_waited_for(postgres):
    with pytest.raises(hubbub.HubbubError, match="password authentication failed"):
        open_store(postgres.url("postgres").replace(PASSWORD, "wrong"), may_be_away=True)


def test_nothing_is_written_to_a_database_that_comes_back_from_a_newer_release(postgres, postgres_url, engine, caplog):
    with engine.begin() as connection:
        connection.exec_driver_sql("update hubbub_version set version_num = '9999'")
    with ExitStack() as stack:
        with stopped(postgres):
            log = stack.enter_context(closing(CallLog(postgres_url, may_be_away=True)))
            eventually(lambda: log.status()["failing"])
            log.frame("client", True, Frame(REQUEST, 1, "call", "waiting", {}))
        with pytest.raises(hubbub.HubbubError, match="from a newer release"):
            log.engine.connect()
    assert "1 frames could not be written" in caplog.text
    assert select(engine, "select name from hubbub_frames") == []


def test_an_outage_gets_an_apology_and_loses_nothing(postgres, postgres_url, engine, caplog):
    with hubbub.System("coffee", db=postgres_url) as system:
        before, during = system.call(), system.call()
        assert talk(before, "a small mocha", "yes").done
        with stopped(postgres):
            turn = talk(during, "a large latte", "yes")
            assert (turn.act, turn.done, "sorry" in turn.say.lower()) == ("trouble", False, True)
            with system.call() as unsaved:
                assert unsaved.say("an espresso").asks == "size"
            eventually(lambda: "cannot write the call log" in caplog.text)
        assert during.say("yes").done
        # Nobody saves during this one, so the pool's connections are dead without anyone having noticed.
        postgres.stop()
        postgres.start()
        assert talk(after := system.call(), "a medium coffee", "yes").done
    assert select(engine, "select call_id from hubbub_records order by time") == [
        (before.id,),
        (during.id,),
        (after.id,),
    ]
    turns = "select call_id, count(*) from hubbub_frames where name = 'typed_turn' and kind = 'request' group by 1"
    assert dict(select(engine, turns)) == {before.id: 2, during.id: 3, unsaved.id: 1, after.id: 2}
    assert select(engine, "select count(ended) from hubbub_calls") == [(4,)]
    assert PASSWORD not in caplog.text + turn.error + str(select(engine, "select content from hubbub_frames"))
