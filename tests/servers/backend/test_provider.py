import asyncio
import contextlib
import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
from conftest import NOW
from support import COUNTING, eventually, make_domain

import hubbub
from servers.backend import querying
from servers.backend.fetching import FAILURE_KEPT_SECONDS, Fetcher
from servers.backend.provider import Provider
from servers.backend.server import Backend
from servers.domain.data import DomainData
from servers.domain.files import Domain
from servers.domain.task import FRESH_SECONDS

pytestmark = pytest.mark.realtime

FLIGHT = {"origin": "BOS", "destination": "DEN", "airline": "Lufthansa", "number": 7, "day": "2019-03-05"}
FLIGHT |= {"departs": "09:15", "minutes": 270, "price": 199.5}


class Service(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        self.server.asked.append((address.path, dict(parse_qsl(address.query))))
        with contextlib.suppress(OSError):
            self.server.answer(self)

    def send(self, body, status=200, **headers):
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def rows(*given):
    return lambda request: request.send(json.dumps({"rows": given}).encode())


def stall(request):
    request.server.released.wait()
    rows(FLIGHT)(request)


def drip(request):
    request.send(b"")
    try:
        while not request.server.released.wait(0.02):
            request.wfile.write(b" ")
    except OSError:
        request.server.cut_off = True


@pytest.fixture
def service():
    with ThreadingHTTPServer(("127.0.0.1", 0), Service) as server:
        server.asked, server.released, server.cut_off = [], threading.Event(), False
        server.url = f"http://127.0.0.1:{server.server_port}/v1?key=secret"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.released.set()
        server.shutdown()


class Bench:
    """The travel database with a fetcher, on a clock that the test moves."""

    def __init__(self, url, runner, seconds=20):
        domain = Domain("travel")
        self.now, self._runner, self.data = 0, runner, DomainData(domain)
        self.fetcher = Fetcher(Provider(url, seconds), domain.task, self.data, lambda: self.now)

    def fetch(self, **parameters):
        async def fetch():
            self.fetcher.expire()
            return await self.fetcher.fetch("flights", parameters)

        return self._runner.run(fetch())

    def found(self, column="price"):
        self.fetcher.expire()
        sql = f"select {column} from timetable where origin = 'BOS' and destination = 'DEN' and source = 'provider'"
        return [row[column] for row in self.data.rows({"sql": sql, "parameters": {}, "place": ""})]


@pytest.fixture
def runner():
    with asyncio.Runner() as runner:
        yield runner


def test_a_slow_query_sees_the_providers_rows_by_its_own_connection(service, runner, monkeypatch):
    monkeypatch.setattr(querying, "QUICK_SECONDS", 0)
    bench, service.answer = Bench(service.url, runner), rows(FLIGHT)
    bench.fetch(origin="BOS")
    sql = f"select price from timetable where source = 'provider' and ({COUNTING.format(most=5000)})"
    found = querying.Querier(bench.data, None, 60).rows({"sql": sql, "parameters": {}, "place": ""}, 9)
    assert runner.run(found) == [{"price": 199.5}]


def test_rows_are_asked_for_once_never_doubled_and_expire(service, runner):
    bench, service.answer = Bench(service.url, runner), rows(FLIGHT, FLIGHT | {"gate": "B2"})
    assert [bench.fetch(origin="BOS", date=None), bench.fetch(origin="BOS")] == [True, True]
    assert (service.asked, bench.found()) == ([("/v1/flights", {"key": "secret", "origin": "BOS"})], [199.5])
    bench.now, service.answer = FRESH_SECONDS - 1, rows(FLIGHT | {"price": 250})
    bench.fetch(destination="DEN")
    assert bench.found() == [250]
    bench.now += FRESH_SECONDS
    assert bench.found() == []
    assert bench.fetch(origin="BOS")
    assert len(service.asked) == 3


def test_values_stay_data(service, runner):
    odd = "O'Hare & Sons'); drop table flights; -- {{ 1 + 1 }} :p0"
    bench, service.answer = Bench(service.url, runner), rows(FLIGHT | {"airline": odd})
    assert bench.fetch(origin=odd + "\r\n")
    assert (service.asked[0][1]["origin"], bench.found("airline")) == (odd + "\r\n", [odd])


def test_an_odd_cell_is_tidied_and_a_bad_row_left_out(service, runner, caplog):
    odd = FLIGHT | {"airline": "Air\u00a0France\u200b\n"}
    bench, service.answer = Bench(service.url, runner), rows(FLIGHT | {"price": "cheap"}, odd, 7)
    assert (bench.fetch(), bench.found("airline")) == (True, ["Air France"])
    assert "2 of 3 rows were left out; row 1: price should be a number" in caplog.text


def test_an_action_makes_answers_stale(service, runner):
    bench, service.answer = Bench(service.url, runner), rows(FLIGHT)
    bench.fetch()
    bench.fetcher.forget()
    assert bench.found() == []
    assert (bench.fetch(), bench.found(), len(service.asked)) == (True, [199.5], 2)


@pytest.mark.parametrize(("fresh", "offered"), [("", "plum"), ("  Fresh: 0\n", "quince")])
def test_a_fetch_says_how_long_its_answers_are_kept(service, tmp_path, fresh, offered):
    task = f"""Provider: "{service.url}"
Table: stock "stock.csv"
Frame: Stock
  Query: "select name from stock where shop = 'north'"
  Fetch: stock shop "north"
{fresh}"""
    make_domain(tmp_path, {"stock.task": task, "stock.csv": "name,shop\napple,south\n"})
    with hubbub.System(tmp_path) as system:
        for name in ("plum", "quince"):
            service.answer = rows({"name": name, "shop": "north"})
            greeting = system.call().greeting
    assert greeting.results == [{"name": offered}]


def test_an_empty_answer_is_no_failure(service, runner):
    bench, service.answer = Bench(service.url, runner), rows()
    assert (bench.fetch(), bench.found()) == (True, [])


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda request: request.send(b"", 500), "status 500"),
        (lambda request: request.send(b"", 302, Location="/elsewhere"), "status 302"),
        (lambda request: request.send(b"<html>\xff"), "not JSON"),
        (lambda request: request.send(b"[" * 100_000), "not JSON"),
        (lambda request: request.wfile.write(b"hello\r\n"), "BadStatusLine"),
        (lambda request: request.send(b" " * (2 << 20)), "limit of 1 MB"),
        (rows(*[{}] * 1001), "limit of 1000"),
        (rows(FLIGHT | {"price": "cheap"}), "row 1: price should be a number"),
        (rows(FLIGHT | {"price": float("inf")}), "price should be a number"),
        (rows(FLIGHT | {"number": 10**400}), "row 1"),
        (rows(FLIGHT | {"airline": ["A"]}), "airline should be a line"),
        (rows(FLIGHT | {"minutes": None}), "NOT NULL"),
        (rows(FLIGHT | {"departs": "24:00"}), "CHECK constraint failed: departs"),
        (rows(FLIGHT | {"day": "2019-02-30"}), "CHECK constraint failed: day"),
    ],
)
def test_a_bad_answer_stores_nothing_and_is_not_asked_for_again_at_once(service, runner, caplog, answer, cause):
    bench, service.answer = Bench(service.url, runner), answer
    assert [bench.fetch(), bench.fetch(), bench.found(), len(service.asked)] == [False, False, [], 1]
    assert cause in caplog.text
    assert "secret" not in caplog.text
    bench.now, service.answer = FAILURE_KEPT_SECONDS, rows(FLIGHT)
    assert (bench.fetch(), bench.found()) == (True, [199.5])


@pytest.mark.parametrize("answer", [stall, drip])
def test_the_time_out_covers_the_whole_answer(service, runner, caplog, answer):
    bench, service.answer = Bench(service.url, runner, seconds=0.3), answer
    assert not bench.fetch()
    assert "did not answer within 0.3 s" in caplog.text
    eventually(lambda: answer is stall or service.cut_off)


def test_a_refused_connection_is_a_failure(runner, caplog):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert not Bench(f"http://127.0.0.1:{deaf.getsockname()[1]}", runner).fetch()
    assert "refused" in caplog.text


def test_one_caller_waits_for_the_provider_while_another_is_served(service, monkeypatch):
    monkeypatch.setenv("HUBBUB_PROVIDER", service.url)
    service.answer = stall
    with hubbub.System("travel") as system, ThreadPoolExecutor() as threads:
        other = system.call(now=NOW)
        waiting = threads.submit(system.call(now=NOW).say, "from Boston to Denver on March 5th on Lufthansa")
        eventually(lambda: service.asked)
        assert other.say("from Boston to Denver tomorrow").act == "present"
        service.released.set()
        assert [(row["value"], row["arrives"]) for row in waiting.result().results] == [
            ("Lufthansa 7", "2019-03-05T11:45")
        ]
        asked = {"key": "secret", "origin": "BOS", "destination": "DEN", "date": "2019-03-05"}
        assert service.asked == [("/v1/flights", asked)]
        service.answer = lambda request: request.send(b"", 503)
        assert "sorry" in system.call(now=NOW).say("from Boston to Denver on March 6th on Lufthansa").say.lower()


@pytest.mark.parametrize(
    ("url", "table", "error"),
    [("fruit.txt", "fruit", r"shop.task:1: .*http://"), ("http://127.0.0.1", "friut", r"shop.task:8: .*mean fruit")],
)
def test_mistakes_in_the_task_are_found_at_the_start(tmp_path, url, table, error):
    query = f'  Query: "select * from fruit"\n  Fetch: {table} name "[fruit]"\n'
    task = make_domain(tmp_path, task=("  Save: basket\n", query)) / "shop.task"
    task.write_text(f'Provider: "{url}"\n{task.read_text(encoding="utf-8")}', encoding="utf-8")
    with pytest.raises(hubbub.HubbubError, match=error):
        Backend(str(task), "sqlite://")
