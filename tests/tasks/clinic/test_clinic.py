"""The clinic's calls, on the embedded calendar and on a real CalDAV server."""

import socket
import subprocess
import sys
import time
import urllib.request
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import hubbub

MONDAY = "2030-03-04T09:10"
LOGIN = {"Authorization": "Basic ZGVzazpvcGVuQHNlc2FtZQ=="}
EVENT = "BEGIN:VCALENDAR\r\nVERSION:2.0\r\nPRODID:desk\r\nBEGIN:VEVENT\r\nDTSTAMP:20300101T000000Z\r\n{}\r\nEND:VEVENT\r\nEND:VCALENDAR\r\n"  # noqa: E501


@pytest.fixture(scope="module")
def radicale(tmp_path_factory):
    folder = tmp_path_factory.mktemp("radicale")
    (folder / "users").write_text("desk:open@sesame\n")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = {
        "server-hosts": f"127.0.0.1:{port}",
        "storage-filesystem-folder": folder / "calendars",
        "auth-type": "htpasswd",
        "auth-htpasswd-filename": folder / "users",
        "auth-htpasswd-encryption": "plain",
        "logging-level": "error",
    }
    command = [sys.executable, "-m", "radicale", "--config=", *(f"--{key}={value}" for key, value in settings.items())]
    with subprocess.Popen(command) as server:
        while server.poll() is None and not listens(port):
            time.sleep(0.05)
        yield f"127.0.0.1:{port}"
        server.terminate()


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Desk:
    """A calendar of its own on the server, as the desk's calendar program would use it."""

    def __init__(self, address):
        self.path = f"{address}/desk/{uuid.uuid4().hex}/"
        self.ask("MKCALENDAR")

    def ask(self, method, name="", *lines):
        body = EVENT.format("\r\n".join(lines)).encode() if lines else None
        with urllib.request.urlopen(
            urllib.request.Request(f"http://{self.path}{name}", body, LOGIN, method=method)
        ) as got:
            return got.read().decode()


@pytest.fixture
def desk(radicale, monkeypatch):
    desk = Desk(radicale)
    monkeypatch.setenv("CLINIC_CALDAV", f"http://desk:open%40sesame@{desk.path}")
    return desk


@pytest.fixture(params=["embedded", "caldav"])
def clinic(request, tmp_path):
    if request.param == "caldav":
        request.getfixturevalue("desk")
    with hubbub.System("clinic", db=f"sqlite:///{tmp_path}/calls.db") as system:
        yield system


def talk(system, *lines):
    with system.call(now=MONDAY) as call:
        return [call.say(line) for line in lines]


def booking(name, when="Friday at 3 pm"):
    return f"I'd like an appointment on {when}", name, "March 2 1961", "303 555 0160"


def test_an_appointment_is_booked_moved_and_cancelled(clinic):
    assert talk(clinic, *booking("Maria Lopez"), "yes")[-1].saved["state"]["start"] == "15:00"
    taken = talk(clinic, "can I come in on Friday at 3 pm")[0]
    assert taken.asks == "start" and "15:00" not in [row["value"] for row in taken.results]
    moved = talk(clinic, "move Friday to Thursday", "Maria Lopez", "March 2 1961", "yes", "yes")
    assert "3 PM" in moved[2].say and moved[-1].saved["state"]["day"] == "2030-03-07"
    assert talk(clinic, "can I come in on Friday at 3 pm")[0].state["start"] == "15:00"
    again = talk(clinic, *booking("Maria Lopez", "Friday at 9")[:3])[-1]
    assert again.act == "confirm" and again.state["phone"] == "+13035550160"
    cancelled = talk(clinic, "I need to cancel", "Maria Lopez", "March 2 1961", "yes", "when is my appointment")
    assert "Thursday" in cancelled[2].say and "cancelled" in cancelled[3].say
    assert "March" not in cancelled[4].say.replace("March second", "")
    assert talk(clinic, "can I come in on Thursday at 3 pm")[0].state["start"] == "15:00"


def test_of_callers_who_want_one_time_at_once_one_gets_it(clinic):
    with ExitStack() as stack, ThreadPoolExecutor() as threads:
        calls = [stack.enter_context(clinic.call(now=MONDAY)) for _ in range(4)]
        for call, name in zip(calls, ("Ann Price", "Tom Baker", "Sam Carter", "Eve Stone"), strict=True):
            assert [call.say(line) for line in booking(name)][-1].act == "confirm"
        turns = list(threads.map(lambda call: call.say("yes"), calls))
    refused = [turn for turn in turns if not turn.saved]
    assert len(refused) == 3
    for turn in refused:
        assert "just been taken" in turn.say and turn.results
        assert "15:00" not in [row["value"] for row in turn.results]


def test_the_desks_own_events_count(desk, tmp_path):
    lunch = "UID:lunch", "DTSTART:20300304T190000Z", "DTEND:20300304T200000Z", "RRULE:FREQ=DAILY", "SUMMARY:Lunch"
    desk.ask("PUT", "lunch.ics", *lunch)
    desk.ask("PUT", "away.ics", "UID:away", "DTSTART;VALUE=DATE:20300306", "DTEND;VALUE=DATE:20300307", "SUMMARY:Away")
    # It was booked for Friday at three, and then dragged to Thursday.
    moved = "UID:zoe", "DTSTART:20300307T170000Z", "DTEND:20300307T173000Z", "SUMMARY:Zoë Hart"
    desk.ask("PUT", "20300308T1500.ics", *moved, "DESCRIPTION:born: 1990-01-05")
    with hubbub.System("clinic", db=f"sqlite:///{tmp_path}/calls.db") as system:
        assert "start" not in talk(system, "can I come in on Friday at noon")[0].state
        assert "nothing free" in talk(system, "can I come in on Wednesday")[0].say
        assert talk(system, *booking("Maria Lopez"), "yes")[-1].saved
        turns = talk(system, "I need to cancel", "Zoe Hart", "January 5 1990", "yes")
    assert "Thursday, March seventh at 10 AM" in turns[2].say
    calendar = desk.ask("GET")
    assert "Maria Lopez" in calendar and "Hart" not in calendar and "Lunch" in calendar


def test_a_calendar_that_refuses_the_login_is_not_taken_for_a_full_one(desk, monkeypatch, tmp_path):
    monkeypatch.setenv("CLINIC_CALDAV", f"http://desk:wrong@{desk.path}")
    with hubbub.System("clinic", db=f"sqlite:///{tmp_path}/calls.db") as system:
        assert talk(system, "can I come in on Friday")[0].act == "retry"
