"""Send: by HTTP, SQL and function, from the caller's yes to what they are told."""

import base64
import json
import re
import sqlite3
from contextlib import closing
from urllib.parse import parse_qs

import pytest
from booking_service import BOOKED, DOWN, GONE, NOW, BookingService, book, hurried, visits
from support import ENDLESS, at_once, eventually, files_in, make_domain, run_here, select, talk

import hubbub
from hub.errors import Place
from servers.backend.actions import by_http, by_sql
from servers.domain.sends import Send
from servers.storage.engines import make_engine
from servers.storage.pins import matches

FRIDAY = {"day": "2030-05-17", "time": "15:00"}
NOTE = '  [note]+\n    Type: message\n    Prompt: "Any message?"'
FORGETFUL = "START: forgetful.py:Forgetful\nOPERATIONS: select resolve save find localize"
CARD = '  [card]+\n    Type: digits\n    Secret: yes\n    Prompt: "Your card?"'
HOME = 'Frame: Home\n  Prompt: "How can I help?"'


@pytest.fixture
def service():
    with BookingService() as running:
        yield running


@pytest.fixture
def db(tmp_path):
    return f"sqlite:///{tmp_path}/calls.db"


def rows(db, sql):
    engine = make_engine(db)
    try:
        return select(engine, sql)
    finally:
        engine.dispose()


def everything_stored(tmp_path):
    return b"".join(file.read_bytes() for file in tmp_path.glob("calls.db*"))


def test_a_result_reaches_the_turn_the_record_the_templates_and_a_later_frame(service, tmp_path, database_url):
    later = f"""Frame: Parking+\n  Send: "{service.url}/visits/$[Visit.id]/cars"
        [cars]+\n Type: number\n Prompt: "How many cars for $[Visit.id]?" """
    said = "{% macro saved_Visit() %} Booked as {{ act.result.id }}{{ results.Visit.no.such }}. {% endmacro %}"
    domain = visits(tmp_path, f'Send: "{service.url}/visits"', tail=later, visits_j2=said)
    with hurried(domain, database_url) as system:
        call, turn = book(system)
        assert turn.say == "Booked as V-17. How many cars for V-17?"
        assert (turn.saved["state"], turn.saved["result"], turn.unsettled) == (FRIDAY, {"id": "V-17"}, None)
        assert call.say("say that again").saved is None
        call.say("two")
    first, second = service.requests
    assert (first.json["reference"], second.path) == (turn.saved["reference"], "/visits/V-17/cars")
    [(reference, content)] = rows(database_url, "select reference, content from hubbub_records where kind = 'visit'")
    assert (reference, json.loads(content)["result"]) == (turn.saved["reference"], {"id": "V-17"})


def test_a_plain_save_is_reported_too(tmp_path, db):
    with hubbub.System(visits(tmp_path, "Save: visit"), db=db) as system:
        turn = book(system)[1]
    assert (turn.saved["state"], turn.saved["result"]) == (FRIDAY, None)


def test_a_request_is_shaped_for_an_existing_api_and_no_secret_is_kept(service, tmp_path, db, monkeypatch):
    monkeypatch.setenv("DESK_KEY", "s3cret-of-the-desk\n")
    lines = f'''Send: "{service.url}/days/[day]?note=[note]"
        Method: put
        Header: X-Key "${{DESK_KEY}}"
        Body: visit.start "[day]T[time]:00" visit.guests.0.note "[note]" visit.guests.1.phone "$[caller]"
        Body: visit.minutes 30 id "$[key]" urgent false'''
    service.answers = [(200, {"echo": "s3cret-of-the-desk", "big": 10**30})]
    words = 'a&b=c #d "${DESK_KEY}"'
    with hurried(visits(tmp_path, lines, tail=NOTE), db) as system:
        turn = book(system, words)[1]
    (request,) = service.requests
    note = turn.saved["state"]["note"]
    path, _, query = request.path.partition("?")
    assert (request.method, path, parse_qs(query)) == ("PUT", "/days/2030-05-17", {"note": [note]})
    visit = {"start": "2030-05-17T15:00:00", "guests": [{"note": note}], "minutes": 30}
    assert request.json == {"visit": visit, "id": request.headers["Idempotency-Key"], "urgent": False}
    assert "${DESK_KEY}" in note and request.headers["X-Key"] == "s3cret-of-the-desk"
    assert turn.saved["result"] == {"echo": "****", "big": str(10**30)}
    assert b"s3cret" not in everything_stored(tmp_path)


def test_a_callers_words_never_change_a_path(service, tmp_path, db):
    with hurried(visits(tmp_path, f'Send: "{service.url}/notes/[note]"', tail=NOTE), db) as system:
        assert "has not been done" in book(system, "see ../../admin")[1].say
        assert book(system, "is it 100% off? #1")[1].saved
    assert [request.path for request in service.requests] == ["/notes/is%20it%20100%25%20off%3F%20%231"]


def test_a_signature_is_that_of_standard_webhooks(monkeypatch):
    # The example that the scheme's own libraries are tested with.
    monkeypatch.setattr(by_http.time, "time", lambda: 1614265330)
    place = Place("a.task", 1)
    send = Send(place, "", signing_secret=(place, "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"))
    headers = by_http.signed(send, "msg_p5jXN8AQM9LWM0D4loKWxJek", b'{"test": 2432232314}')
    assert headers["webhook-signature"] == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_refusals_failures_and_passing_trouble(service, tmp_path, db):
    lines = f'''Send: "{service.url}/visits"
        Refusal: 400 "closed_day" [day] "We are closed that day."
        Refusal: 403 "You have too many visits."'''
    with hurried(visits(tmp_path, lines, head='Hand_Over: "555 0100"'), db) as system:
        service.answers = [GONE, (400, {"code": "closed_day"}), (403, {}), DOWN, None, (429, {}), BOOKED]
        call, turn = book(system)
        assert (turn.say, turn.state, turn.saved) == (
            "That time has just gone. What time?",
            {"day": "2030-05-17"},
            None,
        )
        assert call.say("yes").asks == "time" and len(service.requests) == 1
        assert talk(call, "four pm", "yes").say == "We are closed that day. What day?"
        turn = talk(call, "Monday", "yes")
        assert turn.say.startswith("You have too many visits.") and turn.act == "change"
        assert talk(call, "five pm", "yes").saved["state"] == {"day": "2030-05-20", "time": "17:00"}
        assert (len(service.requests), len(service.keys())) == (7, 4)

        service.answers = [(401, {})]
        turn = book(system)[1]
        assert "has not been done" in turn.say and (turn.saved, turn.unsettled, turn.hand_over) == (
            None,
            None,
            "555 0100",
        )
    assert rows(db, "select count(*) from hubbub_records") == [(1,)]
    assert run_here("actions", "list", "--db", db) == (0, [])


def test_a_bare_conflict_after_a_lost_answer_is_no_refusal(service, tmp_path, db):
    service.answers = [None, (409, {"error": "a request with this key is in progress"}), BOOKED]
    with hurried(visits(tmp_path, f'Send: "{service.url}"'), db) as system:
        assert book(system)[1].saved and len(service.keys()) == 1


def test_an_option_that_has_gone_is_not_offered_again(tmp_path, db):
    hooks = """import hubbub
def book(action):
    if action.state["room"] == "attic":
        raise hubbub.Refusal("Somebody was quicker.", slot="room")
    return {"room": action.rows["room"]["value"], "verb": action.verb, "year": action.now.year}
def rooms():
    return ["attic", "barn", "cellar"]
"""
    domain = visits(tmp_path, "Send: book", tail="  [room]+\n    Options: rooms", hooks_py=hooks)
    with hurried(domain, db) as system:
        call, turn = book(system, "the first one")
        assert turn.say.startswith("Somebody was quicker.")
        assert [row["value"] for row in turn.results] == ["barn", "cellar"]
        assert talk(call, "the first one", "yes").saved["result"] == {"room": "barn", "verb": "save", "year": 2030}


def test_an_unknown_outcome_is_told_as_such_and_settled_later_under_its_key(service, tmp_path, database_url):
    service.answers = [DOWN]
    nlu = "nlu:\n- intent: Visit\n  examples: |\n    - book a visit\n    - I want a visit\n"
    domain = visits(tmp_path, f'Send: "{service.url}"', head=f'Learn: "nlu.yml"\n{HOME}', nlu_yml=nlu)
    with hurried(domain, database_url, seconds=0.3) as system:
        call = system.call(now=NOW)
        turn = talk(call, "book a visit", "Friday", "three pm", "yes")
        assert turn.unsettled and not turn.saved and "can't tell yet" in turn.say
        assert not call.say("yes").saved
        assert talk(call, "book a visit", "Friday", "three pm", "yes").unsettled
    (listed,) = run_here("actions", "list", "--db", database_url)[1]
    assert (listed["status"], listed["state"], listed["may_have_arrived"]) == ("pending", FRIDAY, True)
    assert rows(database_url, "select count(*) from hubbub_records") == [(0,)]

    service.answers, service.delay, tries = [BOOKED], 1, len(service.requests)
    # The lease outlasts the try, so that a busy machine cannot let it lapse.
    with hurried(domain, database_url, lease=6), hurried(domain, database_url, lease=6):
        eventually(lambda: rows(database_url, "select reference from hubbub_records") == [(listed["reference"],)])
    assert service.keys() == {listed["key"]} and len(service.requests) == tries + 1


def test_a_caller_who_changes_their_mind_after_a_failed_turn_hears_what_stands(service, tmp_path, db):
    (tmp_path / "forgetful.py").write_text(
        """from hubbub import operation
from servers.backend.server import Backend

class Forgetful(Backend):
    has_failed = False

    @operation(gives="result")
    async def save(self, record: dict, caller: str | None = None) -> dict:
        reply = await super().save(record, caller)
        if not self.has_failed:
            self.has_failed = True
            raise OSError("the answer is lost")
        return {"result": reply.result}
"""
    )
    with hurried(visits(tmp_path, f'Send: "{service.url}"'), db, more=FORGETFUL) as system:
        call, turn = book(system)
        assert turn.unsettled and turn.error and "can't tell whether" in turn.say
        turn = talk(call, "no, four pm", "yes")
    assert "already sent" in turn.say and "three P M" in turn.say and turn.saved["state"] == FRIDAY
    assert len(service.requests) == 1


def test_a_line_that_cannot_be_repeated_waits_for_a_person(service, tmp_path, db):
    service.answers = [None, None, BOOKED]
    domain = visits(tmp_path, f'Send: "{service.url}"\nRepeat: no')
    with hurried(domain, db) as system:
        assert all(book(system)[1].unsettled for _ in range(2))
    first, second = run_here("actions", "list", "visits", "--db", db)[1]
    assert (first["status"], len(service.requests)) == ("stuck", 2)
    run_here("purge", "--everything", "--db", db)

    status, (retried,) = run_here("actions", "retry", domain, first["key"][:8], "--db", db)
    assert (status, retried["status"], service.requests[-1].json["key"]) == (0, "done", first["key"])
    run_here("actions", "settle", second["key"], "done", "--result", '{"id": 5}', "--db", db)
    stored = rows(db, "select content from hubbub_records order by time")
    assert [json.loads(content)["result"] for (content,) in stored] == [{"id": "V-17"}, {"id": 5}]
    with pytest.raises(hubbub.HubbubError, match="no unsettled action"):
        run_here("actions", "settle", second["key"], "dropped", "--db", db)


def test_ringing_again_adds_no_action_and_a_refusal_that_nobody_heard_stays_unsettled(service, tmp_path, db):
    service.answers = [DOWN]
    with hurried(visits(tmp_path, f'Send: "{service.url}"'), db, seconds=0.2) as system:
        assert all(book(system, caller="3035550199")[1].unsettled for _ in range(2))
        assert len(service.keys()) == 1
        service.answers = [GONE]
        eventually(lambda: rows(db, "select status from hubbub_actions") == [("refused",)])
    printed = "\n".join(run_here("actions", "list", "--db", db, as_json=False)[1])
    assert "refused" in printed and "3035550199" in printed and "That time has just gone." in printed


def test_a_secret_slot_is_sent_where_it_is_named_and_is_stored_nowhere(service, tmp_path, db, caplog):
    domain = visits(tmp_path, f'Send: "{service.url}"\nForm: card "[card]"\nLogin: desk "open sesame"', tail=CARD)
    service.answers = [DOWN, (200, {"card": "41117777"})]
    with hurried(domain, db) as system:
        assert book(system, "41117777")[1].saved["result"] == {"card": "****"}
    assert [request.body for request in service.requests] == [b"card=41117777"] * 2
    assert base64.b64decode(service.requests[0].headers["Authorization"].split()[1]) == b"desk:open sesame"
    assert b"41117777" not in everything_stored(tmp_path) and "41117777" not in caplog.text


def test_a_function_that_fails_is_tried_again_and_holds_up_no_other_call(tmp_path, db, caplog):
    hooks = """import asyncio
seen, both = [], asyncio.Barrier(2)
async def book(action):
    seen.append(action.key)
    if not action.is_repeat:
        await asyncio.wait_for(both.wait(), 8)
        raise ConnectionError("no calendar")
    return {"tries": seen.count(action.key)}
"""
    with hurried(visits(tmp_path, "Send: book", hooks_py=hooks), db) as system:
        turns = at_once(lambda _: book(system)[1], range(2))
    assert [turn.saved["result"] for turn in turns] == [{"tries": 2}] * 2
    assert "hooks.py:7: ConnectionError: no calendar" in caplog.text


def test_sql_commits_once_or_refuses(tmp_path, database_url, db, monkeypatch):
    own = database_url if "postgres" in database_url else f"sqlite:///{tmp_path}/own.db"
    monkeypatch.setenv("OWN_DATABASE", own)
    rows(own, "create table days (day text, free integer)")
    rows(own, "create table visits (day text, time text, reference text, constraint one_at_a_time unique (day, time))")
    rows(own, "insert into days values ('2030-05-17', 2)")
    lines = '''Send: "update days set free = free - 1 where day = [day] and free > 0" "insert into visits
          values ([day], [time], $[reference]) returning time as at"
        Refusal: "unique" [time] "That time is taken."
        Refusal: [day] "That day is full."'''
    domain = visits(tmp_path, lines, head='Database: "${OWN_DATABASE}"')
    with hurried(domain, db) as system:
        turns = at_once(lambda _: book(system), range(2))
        (won,), (call,) = (
            [turn for _, turn in turns if turn.saved],
            [call for call, turn in turns if turn.asks == "time"],
        )
        assert won.saved["result"] == {"at": "15:00"}
        assert talk(call, "four pm", "yes").saved
        assert book(system)[1].say == "That day is full. What day?"
        # As if the process had died between the user's commit and the journal's.
        rows(db, "update hubbub_actions set status = 'pending', outcome = null, due = 0 where status = 'done'")
        eventually(lambda: rows(db, "select count(*) from hubbub_actions where status = 'done'") == [(2,)])
    assert rows(own, "select free, (select count(*) from visits) from days") == [(0, 2)]
    assert rows(own, "select reference from visits where time = '15:00'") == [(won.saved["reference"],)]


def test_a_database_file_is_written_by_an_action_alone(tmp_path, db):
    domain = visits(tmp_path, 'Send: "insert into visits values ([day])"', head='Database: "own.db"')
    with closing(sqlite3.connect(domain / "own.db")) as own:
        own.execute("create table visits (day)")
        with hurried(domain, db) as system:
            assert book(system)[1].saved
        assert own.execute("select * from visits").fetchall() == [("2030-05-17",)]


def test_endless_sql_is_stopped_and_keeps_nothing(tmp_path, db, monkeypatch):
    monkeypatch.setattr(by_sql, "QUERY_SECONDS", 0.2)
    domain = visits(tmp_path, f'Send: "insert into visits values ([day])" "{ENDLESS}"', head='Database: "own.db"')
    rows(own := f"sqlite:///{domain}/own.db", "create table visits (day)")
    with hurried(domain, db) as system:
        assert not book(system)[1].saved
        (ended,) = eventually(lambda: rows(db, "select problem from hubbub_actions where status = 'failed'"))
    assert re.search(r"\.task:\d+: this SQL was stopped after 0\.2 s", ended[0])
    assert rows(own, "select * from visits") == []


def test_tests_replays_and_simulations_send_nothing(service, tmp_path, db):
    staged = f"""Now: {NOW}
You: Friday at three pm
You: yes
  Service: refuses [time] "Just gone."
System: Just gone. What time?
You: four pm
You: yes
  Service: gives {{"id": "V-9"}}
System: Booked as V-9. ...
"""
    said = "{% macro saved() %} Booked as {{ act.result.id }}. {% endmacro %}"
    domain = visits(tmp_path, f'Send: "{service.url}"', staged_chat=staged, visits_j2=said)
    service.answers = [GONE, BOOKED]
    with hurried(domain, db) as system, book(system)[0] as call:
        assert talk(call, "four pm", "yes").saved
    service.requests.clear()
    rows(db, "update hubbub_actions set status = 'pending', outcome = null, due = 0")

    status, replayed = run_here("replay", domain, "--db", db)
    assert status == 0, replayed
    run_here("replay", domain, "--db", db, "--save", domain / "logged.chat")
    assert 'Service: refuses [time] "That time has just gone."' in (domain / "logged.chat").read_text()
    assert run_here("test", domain)[0] == 0
    assert run_here("check", domain)[0] == 0
    assert run_here("simulate", domain, "--calls", 3)[0] == 0
    with hubbub.System(domain, db=db, dry_run=True) as system:
        assert book(system)[1].saved["result"] == {}
    assert service.requests == []


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('Send: "https://[day].example.com/"', "host can't depend on the call"),
        ('Send: "${API}[day]"', "host can't depend on the call"),
        ('Send: "https://example.com"\nHeader: X-Day "[day]"', "only fixed text"),
        ('Send: "https://example.com/[dya]"', r"no slot \[dya\]"),
        ('Send: "https://example.com"\nBody: a "1" a.b "2"', "already has a.b"),
        ('Send: "https://example.com"\nRefusal: 409 [tmie] "No."', r"no slot \[tmie\]"),
        ('Send: "https://example.com/$[Vist.id]"', "no frame Vist has a Send:; did you mean Visit"),
        ('Send: "https://example.com"\nSign: "not base64!"', "in base64"),
        ('Send: "https://example.com/${NOBODY_SET_THIS}"', "NOBODY_SET_THIS is not set"),
        ('Send: "example.com/visits"', "expected Send: a"),
        ('Send: "insert into visits values ([day])"', "needs a Database:"),
        ("Send: book", "hooks.py has no function book"),
        ('Save: visit\nBody: a "1"', "belongs below a Send:"),
        ("Cancel: yes", "need a Save: or a Send:"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, lines, cause):
    found = run_here("check", visits(tmp_path, lines))[1]
    assert any(finding.get("line") and re.search(cause, finding["message"]) for finding in found), found


def test_a_change_and_a_cancellation_use_the_id_that_the_booking_got(service, tmp_path, db):
    lines = f"""Send: "{service.url}/visits"
  Change: "{service.url}/visits/$[Table.id]"
    Method: PATCH
    Body: from "$[previous.day]" to "[day]"
  Cancel: "{service.url}/visits/$[Table.id]"
    Method: DELETE
    Refusal: 403 "It is too late to cancel."
"""
    files = files_in("docs/reference/changes.md")
    domain = make_domain(tmp_path / "dinner", files, task=("Change: yes\n  Cancel: yes\n", lines))
    service.answers = [BOOKED, (409, {"slot": "day", "say": "We are full."}), (200, {}), (403, {}), None, (404, {})]
    with hurried(domain, db) as system:
        call = system.call(now=NOW)
        assert talk(call, "a table on Thursday", "two", "Ada Lovelace", "303 555 0199", "yes").saved
        assert talk(call, "move Thursday to Friday", "yes").asks == "day"
        assert talk(call, "Saturday", "yes").saved["state"]["day"] == "2030-05-18"
        turn = talk(call, "cancel my table", "yes")
        assert turn.say.startswith("It is too late to cancel.") and not turn.saved
        assert rows(db, "select count(*) from hubbub_records") == [(1,)]
        assert talk(call, "cancel my table", "yes").saved
    assert service.requests[2].json == {"from": "2030-05-16", "to": "2030-05-18"}
    assert [request.method for request in service.requests] == ["POST", "PATCH", "PATCH", *["DELETE"] * 3]
    assert {request.path for request in service.requests[1:]} == {"/visits/V-17"}
    assert rows(db, "select count(*) from hubbub_records") == [(0,)]


def test_a_refusal_reopens_the_part_that_has_its_slot_and_a_pin_is_journalled_as_its_hash(service, tmp_path, db):
    whole = f"""Frame: Stay\n Gathers: Visit\n Confirm: "All of that?"\n Send: "{service.url}"
        [pin]+\n Type: pin\n Prompt: "Choose a PIN." """
    service.answers = [GONE, BOOKED]
    with hurried(visits(tmp_path, "", tail=whole), db) as system:
        call = book(system)[0]
        assert talk(call, "no", "yes", "73915").asks == "time"
        turn = talk(call, "four pm", "yes", "yes")
    assert turn.saved["state"] == {"day": "2030-05-17", "time": "16:00"}
    assert service.requests[1].json["parts"][0]["state"]["time"] == "16:00"
    assert matches("73915", rows(db, "select hash from hubbub_pins")[0][0])
    assert not any('"73915"' in record for (record,) in rows(db, "select record from hubbub_actions"))


@pytest.mark.parametrize(("path", "cause"), [("/v1/[card]", "secret slot"), ("/v2/[card]", "has changed")])
def test_what_a_new_process_cannot_rightly_send_waits_for_a_person(service, tmp_path, db, path, cause):
    service.answers = [DOWN]
    with hurried(visits(tmp_path, f'Send: "{service.url}/v1/[card]"', tail=CARD), db, seconds=0.1) as system:
        assert book(system, "41117777")[1].unsettled
    service.requests.clear()
    rows(db, "update hubbub_actions set due = 0")
    with hurried(visits(tmp_path, f'Send: "{service.url}{path}"', tail=CARD), db):
        [(problem,)] = eventually(lambda: rows(db, "select problem from hubbub_actions where status = 'stuck'"))
    assert cause in problem and not service.requests
