"""Rows straight from an HTTP service."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
from support import make_domain, talk

import hubbub
from servers.backend.paging import MAX_PAGES
from servers.backend.server import Backend
from servers.domain.files import Domain
from servers.domain.sources import request_for

NOW = "2027-03-01T09:00"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        self.server.asked.append((self.path, self.headers["Authorization"]))
        found = self.server.answer(url.path, dict(parse_qsl(url.query)))
        content, status, headers = (*found, {})[:3] if isinstance(found, tuple) else (found, 200, {})
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(content if isinstance(content, bytes) else json.dumps(content).encode())

    def do_POST(self):
        assert self.headers["Content-Type"] == "application/json"
        self.server.bodies.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.do_GET()

    def log_message(self, *_):
        pass


@pytest.fixture
def service(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.bodies = [], []
        monkeypatch.setenv("DIARY", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("DIARY_KEY", "sesame")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def feed(tmp_path, service):
    """Starts a backend on a Query: with these lines below it, and gives a function that asks for its rows."""
    backends = []

    def start(*lines, path="/rows", value="x"):
        task = ["Zone: \"select 'America/Denver'\"", "Set: id x", "Frame: Rows", f'Query: "${{DIARY}}{path}"', *lines]
        make_domain(tmp_path, {"rows.task": "\n".join(task)})
        backends.append(backend := Backend(str(tmp_path), f"sqlite:///{tmp_path}/calls.db"))
        query = request_for("Rows", Domain(tmp_path).task.first.query, lambda _: value, tuple)

        async def select():
            return (await backend.select(query)).result

        def ask():
            return backend.loop.run_until_complete(select())

        ask.backend = backend
        return ask

    yield start
    for backend in backends:
        backend.close()


@pytest.mark.parametrize(
    ("line", "answer", "values"),
    [
        ("", ["a", "b"], ["a", "b"]),
        ("", {"count": 1, "results": [{"value": "a", "more": {}}], "errors": []}, ["a"]),
        ("Rows: data.days.free", {"data": {"days": [{"free": ["a"]}, {}, {"free": ["b", "c"]}]}}, ["a", "b", "c"]),
        ("Rows: data", {"data": None}, []),
        ("Rows: entry?.resource", {"total": 0}, []),
        ("Rows: .", {"value": "a"}, ["a"]),
        ("", (b"", 204), []),
        ("", b'\xef\xbb\xbf["a\xc2\xa0b\\n\\u0000\\ud83d"]', ["a b"]),
    ],
)
def test_rows_are_found_in_the_answer(service, feed, line, answer, values):
    service.answer = lambda *_: answer
    result = feed(line)()
    assert result["rows"] == [{"value": value} for value in values]
    assert "failed" not in result


@pytest.mark.parametrize(
    ("kind", "given", "cell"),
    [
        ("", "2027-03-02T16:30:00.000Z", "2027-03-02T09:30"),
        ("", "2027-07-02T16:30:00+01:00", "2027-07-02T09:30"),
        ("", "2027-03-02 16:30:00", "2027-03-02T16:30"),
        ("", "09:30:00", "09:30"),
        ("", ["a", "b"], "a, b"),
        ("", 2**70, str(2**70)),
        ("text", "2027-03-02T16:30:00Z", "2027-03-02T16:30:00Z"),
        ("date", "2027-03-02T02:00:00Z", "2027-03-01"),
        ("date", "2 March 2027", "2027-03-02"),
        ("time", "4:30\u202fPM", "16:30"),
        ("time", 1804005000, "09:30"),
        ("moment", 1804005000000, "2027-03-02T09:30"),
        ("moment", "March 2, 2027 4:30 pm", "2027-03-02T16:30"),
        ("number", "19.50", 19.5),
        ("number", "", None),
    ],
)
def test_a_cell_takes_the_form_that_slots_have(service, feed, kind, given, cell):
    service.answer = lambda *_: [{"id": 1, "private": "x", "at": [{"cell": given}]}]
    assert feed("Column: id", f"Column: cell at.0.cell {kind}")()["rows"] == [{"id": 1, "cell": cell}]


def test_a_row_that_cannot_be_read_is_left_out(service, feed, caplog):
    service.answer = lambda *_: [{"at": "soon"}, {"at": "9:30"}, {"other": 1}]
    assert feed("Column: value at time")()["rows"] == [{"value": "09:30"}]
    assert "2 of 3 rows were left out; row 1: value is not a time" in caplog.text


def paged(number, **more):
    return {"items": [2 * number, 2 * number + 1] if number < 3 else [], **more}


def by_link(_, query):
    number = int(query.get("p", 0))
    return paged(number, links={"next": f"?p={number + 1}" if number < 2 else None})


def by_header(_, query):
    number = int(query.get("p", 0))
    links = ['</rows?p=0>; rel="first"', *[f'</rows?p={number + 1}>; rel="next"'] * (number < 2)]
    return paged(number), 200, {"Link": ", ".join(links)}


def by_cursor(_, query):
    assert query["key"] == "a b"
    number = len(query.get("after", ""))
    return paged(number, cursor="&" * (number + 1) if number < 2 else "")


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("Next: link links.next", by_link),
        ("", by_header),
        ("Next: cursor cursor after", by_cursor),
        ("Next: page page[n]", lambda _, query: paged(int(query.get("page[n]", 1)) - 1)),
        ("Next: page p", lambda _, query: paged(int(query.get("p", 1)) - 1) if query.get("p") != "4" else ({}, 404)),
        ("Next: page p", lambda _, query: paged(min(int(query.get("p", 1)) - 1, 2))),
        ("Next: offset skip", lambda _, query: paged(int(query.get("skip", 0)) // 2)),
    ],
)
def test_every_page_is_read(service, feed, line, answer):
    service.answer = answer
    result = feed(line, 'Header: Authorization "Bearer ${DIARY_KEY}"', path="/rows?key=a%20b")()
    assert [row["value"] for row in result["rows"]] == [0, 1, 2, 3, 4, 5]
    assert "cut_short" not in result
    assert {key for _, key in service.asked} == {"Bearer sesame"}


def test_endless_pages_are_cut_short(service, feed):
    service.answer = lambda _, query: [query.get("p", "1")]
    result = feed("Next: page p")()
    assert (result["total"], result["cut_short"], len(service.asked)) == (MAX_PAGES, True, MAX_PAGES)


@pytest.mark.parametrize(
    ("line", "answer", "cause"),
    [
        ("", ({}, 401), "status 401"),
        ("", ({}, 404), "status 404"),
        ("", b"<html>", "not JSON"),
        ("", {"error": "quota"}, "a Rows: line has to say where the rows are; the answer has error"),
        ("Rows: data.itmes", {"data": {"items": []}}, "no field itmes there; it has items"),
        ("Column: value nmae", [{"name": "a"}], "row 1: it has no value; its fields are name"),
        ("Next: link next", {"items": [1], "next": "http://localhost:{port}/rows"}, "another host"),
    ],
)
def test_a_bad_answer_is_a_failure_and_is_not_kept(service, feed, caplog, line, answer, cause):
    if "next" in str(answer):
        answer = {**answer, "next": answer["next"].format(port=service.server_port)}
    service.answer = lambda *_: answer
    ask = feed(line, "Fresh: 60", path="/rows?key=${DIARY_KEY}")
    assert [ask(), ask(), len(service.asked)] == [{"rows": [], "failed": True}] * 2 + [2]
    assert "rows.task:4" in caplog.text
    assert cause in caplog.text
    assert "sesame" not in caplog.text


@pytest.mark.parametrize(("value", "asked"), [("a b?", ["/rows/a%20b%3F"]), ("../admin", [])])
def test_a_thing_that_the_path_names_may_not_exist(service, feed, value, asked):
    service.answer = lambda *_: ({}, 404)
    assert feed(path="/rows/$[id]", value=value)() == {"rows": [], "total": 0, "skipped": 0}
    assert [path for path, _ in service.asked] == asked


@pytest.mark.parametrize(("line", "seen"), [("", [1, 2, 3]), ("Fresh: 60", [1, 1, 2])])
def test_an_answer_is_used_again_only_while_fresh_and_until_an_action(service, feed, line, seen):
    service.answer = lambda *_: [len(service.asked)]
    ask = feed(line)
    results = [ask(), ask()]
    ask.backend._forget_answers()
    assert [result["rows"][0]["value"] for result in (*results, ask())] == seen


DESK = {
    "desk.task": """\
Service: "${DIARY}"
  Header: Authorization "Bearer ${DIARY_KEY}"
Frame: Visit
  Confirm: "[start].room, right?"
  Save: visit
  [day]+
    Type: date
  [doctor]
    [Surname]*
    Lookup: "${DIARY}/doctors/[doctor]"
      Rows: .
  [deputy]
    Like: [doctor]
  [start]+
    Options: "${DIARY}/free?day=[day]$(&doctor=[doctor].id)"
      Column: value at time
      Column: room place.room
""",
    "desk.gra": "[Surname]\n\t(lee)\n\t(cruz)\n\t(kim)\n;\n[Deputy]\n\t(or else [Surname])\n;\n",
}


def diary(path, query):
    if path == "/free":
        return [] if query.get("doctor") == "cruz" else [{"at": f"{query['day']}T14:30", "place": {"room": "blue"}}]
    name = path.rpartition("/")[2]
    return ({}, 404) if name == "kim" else {"id": name, "value": name.title()}


def test_a_call_on_a_service(service, tmp_path):
    service.answer = diary
    with hubbub.System(make_domain(tmp_path, DESK)) as system, system.call(now=NOW) as call:
        assert "doctor" not in call.say("kim").state
        assert call.say("cruz or else lee").state == {"doctor": "Cruz", "deputy": "Lee"}
        turn = call.say("tomorrow")
        assert turn.results == [{"value": "14:30", "room": "blue"}]
        assert "doctor" not in turn.state
        assert call.say("yes").say.endswith("lue, right?")
    assert ("/free?day=2027-03-02&doctor=cruz", "Bearer sesame") in service.asked
    assert {key for _, key in service.asked} == {"Bearer sesame"}


def test_an_exclusion_drops_the_rows_with_that_value(service, tmp_path):
    free = [{"at": "09:00", "with": "Lee"}, {"at": "10:00", "with": "Cruz"}]
    service.answer = lambda path, query: free if path == "/free" else diary(path, query)
    make_domain(tmp_path, DESK, task=("place.room", "place.room\n Column: doctor with"))
    with hubbub.System(tmp_path) as system, system.call(now=NOW) as call:
        assert len(call.say("tomorrow").results) == 2
        assert [row["doctor"] for row in call.say("not lee").results] == ["Cruz"]


def test_a_search_can_be_posted(service, tmp_path):
    service.answer = lambda path, query: diary(path, {"day": "2027-03-02"})
    posted = '/free"\n Body: query "{ free }" variables.day "[day]" variables.doctor "[doctor].id" limit 5'
    make_domain(tmp_path, DESK, task=('/free?day=[day]$(&doctor=[doctor].id)"', posted))
    with hubbub.System(tmp_path) as system, system.call(now=NOW) as call:
        assert call.greeting.asks == "day"
        assert call.say("tomorrow").act == "present"
        call.say("lee")
    assert service.bodies == [
        {"query": "{ free }", "variables": variables, "limit": 5}
        for variables in ({"day": "2027-03-02"}, {"day": "2027-03-02", "doctor": "lee"})
    ]


def test_a_refusal_makes_fresh_answers_stale(service, tmp_path):
    free = ["09:00", "10:00"]

    def book(action):
        free.remove(action.state["start"])
        raise hubbub.Refusal("That has just been taken.", slot="start")

    service.answer = lambda *_: [{"at": time, "place": {"room": "blue"}} for time in free]
    make_domain(tmp_path, {**DESK, "desk.task": DESK["desk.task"] + "  Fresh: 600\n  Send: book\n"})
    with hubbub.System(tmp_path, hooks=[book]) as system:
        refused = talk(system.call(now=NOW), "tomorrow", "the first one", "yes")
        assert refused.results == system.call(now=NOW).say("tomorrow").results == [{"value": "10:00", "room": "blue"}]
    assert len(service.asked) == 2


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[start].room", "[start].rooms", "desk.task:4: .* has no column rooms"),
        ("at time", "at clock", "desk.task:16: expected Column: name field"),
        ("Rows: .", "Next: cursor after", "desk.task:11: expected Next: link field"),
        ("Type: date", "Fresh: 5", "desk.task:7: Fresh: belongs below"),
        ("DIARY_KEY", "NO_SUCH_KEY", "desk.task:2: .*NO_SUCH_KEY is not set"),
    ],
)
def test_a_mistake_is_reported_at_the_start(service, tmp_path, old, new, cause):
    with pytest.raises(hubbub.HubbubError, match=cause):
        hubbub.System(make_domain(tmp_path, DESK, task=(old, new)))
