"""SQL that never ends fails its own turn, by its file and line, and holds up no other."""

import contextlib

import pytest
from support import COUNTING, ENDLESS, eventually, make_domain, select

import hubbub
from servers.backend import querying
from servers.backend.server import Backend
from servers.domain import built_data
from servers.storage.engines import make_engine

IMPATIENT = "#include main.pgm\nSERVER: backend\nINIT: :query_seconds 0.3\n"
STOPPED = r"this SQL was stopped after 0\.3 s"


@pytest.fixture
def start(tmp_path):
    with contextlib.ExitStack() as stack:

        def start_backend(database="", seconds=0.3, **hooks):
            task = f'Database: "{database}"\n' * bool(database) + 'Frame: Rows\n  Query: "select 1 as label"\n'
            domain = make_domain(tmp_path / "rows", {"rows.task": task})
            backend = Backend(str(domain), f"sqlite:///{tmp_path}/calls.db", hooks=hooks, query_seconds=seconds)
            return stack.enter_context(contextlib.closing(backend))

        yield start_backend


def ask(backend, sql, line=1, **more):
    return backend.select({"sql": sql, "parameters": {}, "place": f"rows.task:{line}", "about": "Rows", **more})


def rows_of(backend, asking):
    return backend.loop.run_until_complete(asking).result["rows"]


@pytest.mark.realtime
def test_an_endless_lookup_fails_only_its_turn(tmp_path, write):
    endless = f"where name = '!' and case when price > 2.5 then ({ENDLESS} where price > 0) else 1 end"
    shop = make_domain(tmp_path / "shop", task=("where name = '!'", endless))
    with hubbub.System(shop, script=write("impatient.pgm", IMPATIENT)) as system:
        call = system.call()
        turn = call.say("i'd like star fruit")
        assert turn.act == "trouble"
        assert f"{shop}/shop.task:9: this SQL was stopped after 0.3 s" in turn.error
        assert call.say("i'd like apples").asks == "count"


@pytest.mark.realtime
@pytest.mark.parametrize("secret", [False, True])
def test_another_query_is_answered_meanwhile(start, secret):
    backend = start()
    endless = ask(backend, ENDLESS, 7, secret=secret)
    assert rows_of(backend, ask(backend, "select 2 as label")) == [{"label": 2}]
    assert not endless.done()
    with pytest.raises(hubbub.HubbubError, match=f"rows.task:7: {STOPPED}"):
        rows_of(backend, endless)


def test_a_query_that_is_only_slow_gives_its_rows(start, monkeypatch):
    monkeypatch.setattr(querying, "QUICK_SECONDS", 0)
    backend = start(seconds=60)
    for _ in range(2):
        assert rows_of(backend, ask(backend, COUNTING.format(most=50_000))) == [{"count(*)": 50_000}]


def test_a_slow_query_keeps_the_functions_that_a_hook_has_defined(start, monkeypatch):
    def prepare(connection):
        connection.connection.create_function("abs", 1, lambda number: 2 * number)

    monkeypatch.setattr(querying, "QUICK_SECONDS", 0)
    backend = start(seconds=60, prepare=prepare)
    assert rows_of(backend, ask(backend, f"select abs(({COUNTING.format(most=5000)})) as label")) == [{"label": 10_000}]


def test_a_value_that_keeps_doubling_does_not_fill_the_memory(start):
    backend = start(seconds=60)
    doubling = (
        "with recursive s(x) as (select 'a' union all select x || x from s) select 1 from s where length(x) > 1e8"
    )
    with pytest.raises(hubbub.HubbubError, match=r"rows\.task:1: .*too big"):
        rows_of(backend, ask(backend, doubling + " limit 1"))


def test_the_sql_of_a_hook_is_stopped_too(start):
    backend = start(compute=lambda connection, about, rows: connection.exec_driver_sql(ENDLESS).all())
    with pytest.raises(hubbub.HubbubError, match=f"the hook compute, for Rows: {STOPPED}"):
        rows_of(backend, ask(backend, "select 1"))


def test_an_endless_list_stops_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr(built_data, "LOADING_SECONDS", 0.3)
    shop = make_domain(tmp_path / "shop", task=("select name from fruit", ENDLESS))
    with pytest.raises(hubbub.HubbubError, match=f"shop.task:2: {STOPPED}"):
        hubbub.System(shop)


@pytest.mark.full
def test_postgresql_is_told_to_stop(start, postgres_url):
    backend, engine = start(postgres_url), make_engine(postgres_url)
    with pytest.raises(hubbub.HubbubError, match=r"rows\.task:7: "):
        rows_of(backend, ask(backend, ENDLESS, 7))
    running = "select 1 from pg_stat_activity where state = 'active' and starts_with(query, 'with recursive')"
    eventually(lambda: not select(engine, running))
    engine.dispose()


@pytest.mark.full
def test_a_query_that_postgresql_keeps_waiting_holds_up_no_other(start, postgres_url):
    backend, engine = start(postgres_url, seconds=60), make_engine(postgres_url)
    with engine.begin() as holder:
        holder.exec_driver_sql("select pg_advisory_xact_lock(1)")
        waiting = ask(backend, "select 1 as label from pg_advisory_xact_lock(1)")
        assert rows_of(backend, ask(backend, "select 2 as label")) == [{"label": 2}]
        assert not waiting.done()
    assert rows_of(backend, waiting) == [{"label": 1}]
    engine.dispose()
