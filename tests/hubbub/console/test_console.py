"""The console's command, guards and routes, on typed calls. test_console_page.py has the spoken ones."""

import http.client
import json
import os
import threading
from datetime import date, timedelta
from urllib.parse import quote, urlsplit

import pytest
from console_support import TOKEN, answer, hubbub_console, request
from support import run, talk

import hubbub
from hubbub.console.cloud import cloud_of, placed
from hubbub.console.downloads import WAIT_SECONDS, Downloads
from hubbub.console.routes import Routes
from hubbub.console.server import Console
from hubbub.console.timeline import marks_of
from hubbub.review.calls import Calls, open_log
from hubbub.review.frames import LoggedFrame
from hubbub.review.turn import LoggedTurn

CALLS = {
    "ordered": ["a mocha", "the biggest you have", "yes", "large", "yes"],
    "gave up": ["a latte with soy milk", "the biggest you have", "venti"],
}
EMPTY_CALLS = 50
HEARD = [
    {"word": "to", "start": 0.0, "end": 0.2},
    {"word": "new", "start": 0.2, "end": 0.5},
    {"word": "york", "start": 0.5, "end": 0.9},
]


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    return f"sqlite:///{tmp_path_factory.mktemp('console')}/calls.db"


@pytest.fixture(scope="module")
def ids(private_folders, database):
    ids = {}
    with hubbub.System("coffee", db=database) as system:
        for name, lines in CALLS.items():
            with system.call() as call:
                talk(call, *lines)
                ids[name] = call.id
        for _ in range(EMPTY_CALLS):
            system.call().hang_up()
    return ids


@pytest.fixture(scope="module")
def console(database, ids):
    with hubbub_console("--db", database, "--origin", "https://review.example", token="") as address:
        yield address


@pytest.fixture(scope="module")
def address(database, ids):
    with hubbub_console("--db", database) as address:
        yield address


def test_a_token_is_made_and_printed_unless_one_is_given(console, address):
    made = urlsplit(console).query.removeprefix("token=")
    assert (urlsplit(console).hostname, len(made)) == ("127.0.0.1", 32)
    assert [request(console, "/api/calls", token=token)[0] for token in (made, TOKEN)] == [200, 401]
    assert "sesame" not in address


def test_nothing_of_a_call_is_given_or_changed_without_the_token(address, ids):
    call = f"calls/{ids['ordered']}"
    turn = f"{call}/turns/1"
    paths = ["domains", "calls", "metrics", "prompts", "team", call, f"{call}/frames/1"]
    for token in (None, TOKEN[:-1]):
        for path in (*paths, f"{turn}/cloud", f"{turn}/sound", f"{turn}/timeline"):
            assert request(address, f"/api/{path}", token=token)[0] == 401
        assert request(address, f"/api/{turn}/transcript", {"text": "x"}, token=token)[0] == 401


def test_a_member_reads_calls_and_cannot_change_the_team(address):
    token = answer(address, "team/add", {"name": "Ana"})["token"]
    assert request(address, "/api/calls", token=token)[0] == 200
    for change in ("add", "revoke"):
        assert request(address, f"/api/team/{change}", {"name": "Ben", "who": "owner"}, token=token)[0] == 403


def test_an_export_needs_the_token_and_its_address_works_once(address, ids):
    assert request(address, "/api/exports", {}, token=None)[0] == 401
    path = answer(address, "exports", {"format": "jsonl", "only": "completed"})["path"]
    assert json.loads(request(address, path, token=None)[1])["call"] == ids["ordered"]
    assert request(address, path, token=None)[0] == 404


def test_an_exports_address_expires():
    now = 0
    downloads = Downloads(lambda: now)
    path = downloads.offer(object())
    now = WAIT_SECONDS
    assert downloads.take(path) is None


def test_an_export_that_breaks_off_does_not_pass_as_whole(database, ids, monkeypatch):
    def read_one(calls, ids, read=Calls.read):
        yield next(read(calls, ids))
        raise OSError("the database has gone")

    monkeypatch.setattr(Calls, "read", read_one)
    with open_log(database) as engine, Console(Routes(engine), TOKEN, "127.0.0.1", 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with pytest.raises(http.client.IncompleteRead):
            request(server.address, answer(server.address, "exports", {})["path"])
        server.shutdown()


def test_the_page_has_a_content_policy_and_no_other_file_is_served(address):
    status, page, headers = request(address, "/", token=None)
    assert (status, b"Hubbub console" in page) == (200, True)
    assert "default-src 'none'; script-src 'self'" in headers["Content-Security-Policy"]
    assert request(address, "/api/calls")[2]["Cache-Control"] == "no-store"
    assert request(address, "/../routes.py")[0] == 404


def test_other_sites_are_refused_even_with_the_token_unless_they_are_named(console, address):
    assert request(address, "/api/calls", Host="review.example")[0] == 403
    assert request(address, "/api/calls", Origin="https://review.example")[0] == 403
    assert request(console, "/", Host="review.example", Origin="https://review.example")[0] == 200
    assert request(console, "/", Host="other.example")[0] == 403


def test_what_keeps_it_from_starting_is_named(address, database):
    def refusal(*args, token=TOKEN):
        status, _, errors = run("console", "--db", database, *args, env=os.environ | {"HUBBUB_CONSOLE_TOKEN": token})
        assert status == 2
        return errors

    assert "cannot listen for the console" in refusal("--port", urlsplit(address).port)
    assert "needs 16 characters" in refusal("--port", 0, "--origin", "https://review.example")
    assert "no spaces" in refusal("--port", 0, token="open sesame")


def test_calls_are_listed_newest_first_in_pages(address, ids):
    first, second = answer(address, "calls"), answer(address, "calls?page=2")
    assert (first["total"], len(first["calls"])) == (EMPTY_CALLS + 2, 50)
    assert [call["id"] for call in second["calls"]] == [ids["gave up"], ids["ordered"]]
    assert answer(address, "domains") == {"domains": ["coffee"]}


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("search=BIGGEST", ["gave up", "ordered"]),
        ("search=" + quote('"soy milk" venti'), ["gave up"]),
        ("search=" + quote('"milk soy"'), []),
        ("search=" + quote("%' or 1=1 --\0"), []),
        ("only=completed", ["ordered"]),
        ("only=troubled", ["gave up", "ordered"]),
        ("only=unfinished&search=biggest", ["gave up"]),
        ("only=untranscribed", []),
        ("domain=travel", []),
        ("domain=%00", []),
        (f"search=mocha&since={date.today() - timedelta(1)}&until={date.today() + timedelta(1)}", ["ordered"]),
        ("until=2019-03-01", []),
    ],
    ids=range(12),
)
def test_calls_are_searched_and_filtered(address, ids, query, found):
    listed = answer(address, f"calls?{query}")
    assert ([call["id"] for call in listed["calls"]], listed["total"]) == ([ids[name] for name in found], len(found))


def test_metrics_are_those_of_the_command(address, database):
    shown, (_, printed, _) = answer(address, "metrics?period=month"), run("metrics", "--summary", "--db", database)
    assert len(printed) == 18
    assert {row.pop("metric"): pytest.approx(row, abs=1e-4) for row in printed} == shown["metrics"]
    assert sum(period["calls"] for period in shown["periods"]) == EMPTY_CALLS + 2


def test_the_failing_prompt_has_what_did_not_parse(address, ids):
    [prompt] = answer(address, "prompts")["prompts"]
    assert (prompt["asks"], prompt["failures"], prompt["answers"]) == ("size", 4, 5)
    said = [(one["text"], one["times"], one["call"], one["turn"]) for one in prompt["unparsed"]]
    assert said == [("the biggest you have", 2, ids["gave up"], 2), ("venti", 1, ids["gave up"], 3)]
    assert [one["text"] for one in prompt["parsed"]] == ["yes"]


def test_a_timeline_follows_a_turn_across_the_servers_to_its_frames(address, ids):
    call = f"calls/{ids['ordered']}"
    marks = answer(address, f"{call}/turns/1/timeline")["marks"]
    operations = [mark for mark in marks if mark["kind"] == "operation"]
    assert [mark["lane"] for mark in operations] == ["parser", "dialogue", "generator"]
    asked = answer(address, f"{call}/frames/{operations[0]['frames'][0]['id']}")
    assert (asked["name"], '"a mocha"' in asked["content"]) == ("parse", True)
    assert request(address, f"/api/{call}/turns/1/sound")[:2] == (204, b"")


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("calls?page=0", None, "a number from 1"),
        ("calls?since=yesterday", None, "since is a date"),
        ("calls?until=9999-12-31", None, "until is a date"),
        ("calls?since=2019-03-01&zone=Mars/Base", None, "not a time zone"),
        ("exports", {"format": "xlsx"}, "csv or jsonl"),
        ("exports", {"search": 5}, "search is text"),
        ("calls?only=happy", None, "the kinds of call are"),
        ("metrics?period=year", None, "day, week, month"),
        ("calls/nobody", None, "there is no call"),
        ("calls/ID/turns/9/cloud", None, "no turn 9"),
        ("calls/ID/turns/9/timeline", None, "no turn 9"),
        ("calls/ID/frames/999999", None, "no frame"),
        ("calls/ID/turns/1/transcript", {"text": "a latte"}, "no recognized speech"),
        ("calls/ID/turns/1/transcript", {"text": 5}, "a transcript is"),
        ("calls/ID/turns/1/transcript", "[" * 5000, "not a JSON object"),
    ],
    ids=range(15),
)
def test_a_bad_request_is_told_why(address, ids, path, body, cause):
    status, content, _ = request(address, f"/api/{path.replace('ID', ids['ordered'])}", body)
    assert status == 400
    assert cause in content["error"]


def test_the_cloud_is_the_mean_of_the_lattices_and_the_rescored_sentences():
    lattices = [
        [["to", 0, 0.2, 1], ["new york", 0.2, 0.9, 0.7], ["san juan", 0.2, 0.9, 0.3]],
        [["to", 0, 0.2, 0.4], ["two", 0, 0.22, 0.6], ["new york", 0.22, 0.9, 1]],
    ]
    nbest = [{"text": "to new york", "share": 0.7}, {"text": "to san juan", "share": 0.3}]
    hypotheses = [{"words": HEARD, "lattice": lattice} for lattice in lattices]
    turn = LoggedTurn(time=0, first_frame=0, last_frame=0, text="to new york", words=HEARD)
    assert [word["posterior"] for word in cloud_of(turn)] == [1, 1, 1]
    turn.hypotheses, turn.nbest = hypotheses, nbest
    cloud = {word["word"]: word["posterior"] for word in cloud_of(turn)}
    assert cloud == pytest.approx({"to": 0.8, "two": 0.2, "new": 0.8, "york": 0.8, "san juan": 0.2})


def test_a_transcripts_words_take_the_times_of_those_that_they_replace():
    times = [(w["word"], round(w["start"], 2), round(w["end"], 2)) for w in placed("To Newark please", HEARD)]
    assert times == [("To", 0, 0.2), ("Newark", 0.2, 0.55), ("please", 0.55, 0.9)]
    assert [word["word"] for word in placed("hello", [])] == ["hello"]


def test_chunks_make_one_mark_and_a_request_lasts_until_its_error():
    chunks = [(time, "hub", "male", "request", "add") for time in (0, 0.1, 0.2, 1)]
    rows = [*chunks, (1.5, "hub", "male", "request", "finish"), (2, "male", "hub", "error", "finish")]
    marks = marks_of([LoggedFrame(id, *row, "{}") for id, row in enumerate(rows)])
    spans = [(mark["kind"], mark["start"], mark["end"]) for mark in marks]
    assert spans == [("stream", 0, 0.2), ("stream", 1, 1), ("error", 1.5, 2)]
