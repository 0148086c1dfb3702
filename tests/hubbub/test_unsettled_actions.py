"""Actions on a live call, and as the people who run the line see them."""

import json
import signal
import subprocess

import pytest
from booking_service import BOOKED, DOWN, BookingService, book, hurried, visits
from console_support import TOKEN, answer, hubbub_console, request
from support import HUBBUB, eventually, fetch, samples_in
from web_browser import chromium
from web_support import dial, next_event, send

from servers.acoustics import pcm

MARKUP = "<img src=x onerror=alert(1)>"
SLOTS = """  [note]+
    Type: message
    Prompt: "Any message?"
  [card]+
    Type: digits
    Secret: saved
    Prompt: "Your card?"
"""


@pytest.fixture
def unsettled(tmp_path):
    """The database of two actions that are stuck."""
    db = f"sqlite:///{tmp_path}/calls.db"
    with BookingService() as service:
        service.answers = [DOWN]
        with hurried(visits(tmp_path, f'Send: "{service.url}"\nRepeat: no', tail=SLOTS), db) as system:
            assert all(book(system, MARKUP, "41117777")[1].unsettled for _ in range(2))
    return db


def test_the_console_lists_and_settles_them_without_their_secrets(unsettled):
    with hubbub_console("--db", unsettled) as address:
        first, second = answer(address, "actions")["actions"]
        assert first["state"]["card"] == "****"
        assert request(address, f"/api/actions/{first['key']}", {"outcome": "done"}, token=None)[0] == 401
        assert answer(address, f"actions/{first['key']}", {"outcome": "dropped"})["status"] == "dropped"
        assert answer(address, f"actions/{second['key']}", {"outcome": "retry"})["status"] == "pending"
        assert [action["key"] for action in answer(address, "actions")["actions"]] == [second["key"]]


@pytest.mark.full
def test_the_page_shows_them_and_settles_one_by_a_click(unsettled, tmp_path):
    with hubbub_console("--db", unsettled) as address, chromium(tmp_path) as page:
        page.open(f"{address}?token={TOKEN}#/actions")
        page.wait_for("article", "onerror")
        page.assert_accessible()
        page.click("article button:nth-child(2)")
        eventually(lambda: len(page.texts("article")) == 1)
        assert not page.errors()


@pytest.mark.full
@pytest.mark.realtime
def test_a_live_caller_is_kept_on_hold_and_then_told_the_truth(tmp_path):
    # The audio server would give up on any other reply long before this one comes.
    script = "#include main.pgm\nSERVER: backend\nINIT: :action_seconds 9\nSERVER: audio\n"
    (tmp_path / "line.pgm").write_text(script + "INIT: :timing {c timing :give_up 6 :ask_again 3 }\n")
    with BookingService() as service:
        service.answers = [DOWN]
        domain = visits(tmp_path, f'Send: "{service.url}"')
        flags = ["--port", "0", "--monitor", "0", "--json", "--db", f"sqlite:///{tmp_path}/calls.db"]
        command = [*HUBBUB, "serve", domain, *flags, "--script", tmp_path / "line.pgm"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as serve:
            try:
                addresses = json.loads(serve.stdout.readline())

                def pending():
                    return samples_in(fetch(f"{addresses['monitor'].rstrip('/')}/metrics")[1])[
                        "actions_unsettled", "pending"
                    ]

                with dial(f"{addresses['web'].rstrip('/')}/call") as line:
                    send(line, {"type": "start", "rate": 16000})
                    for words in ("Friday at three pm", "yes"):
                        next_event(line, "turn")
                        send(line, {"type": "text", "text": words})
                    eventually(lambda: service.requests)
                    blocks = []
                    while isinstance(message := line.recv(30), bytes) or '"turn"' not in message:
                        blocks += [pcm.from_bytes(message)] if isinstance(message, bytes) else []
                assert json.loads(message)["unsettled"]
                # The first second may have the end of the question.
                assert sum(block.std() > 0.005 for block in blocks[50:]) > 25
                assert len(service.keys()) == 1
                eventually(lambda: pending() == 1, pause=0.3)
                service.answers = [BOOKED]
                eventually(lambda: pending() == 0, pause=0.3)
            finally:
                serve.send_signal(signal.SIGINT)
