"""The manual's actions, really sent: to a mail server and a web service on loopback."""

import email
import socketserver
import threading
from pathlib import Path
from urllib.parse import parse_qs

from booking_service import BOOKED, NOW, BookingService
from guide_steps import Write, steps_in
from support import eventually, files_in, make_domain, talk

import hubbub


class Mailbox(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        while (line := self.rfile.readline().lower()) and not line.startswith(b"quit"):
            if line.startswith(b"data"):
                self.wfile.write(b"354 go on\r\n")
                self.server.mails.append(email.message_from_bytes(b"".join(iter(self.rfile.readline, b".\r\n"))))
            self.wfile.write(b"250 ok\r\n")
        self.wfile.write(b"221 bye\r\n")


def test_the_recipe_sends_a_mail_and_a_text(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/guide/confirmations.md").read_text()
    files = {Path(step.path).name: step.text for step in steps_in(page) if isinstance(step, Write)}
    with BookingService() as texts, socketserver.TCPServer(("127.0.0.1", 0), Mailbox) as mail:
        mail.mails = []
        threading.Thread(target=mail.handle_request, daemon=True).start()
        settings = {"TWILIO_ACCOUNT": "AC1", "TWILIO_TOKEN": "token", "TWILIO_NUMBER": "+13035550100"}
        settings |= {"MAIL_FROM": "desk@example.com", "MAIL_SERVER": f"127.0.0.1:{mail.server_address[1]}"}
        for name, value in settings.items():
            monkeypatch.setenv(name, value)
        domain = make_domain(tmp_path / "visits", files, task=("https://api.twilio.com", texts.url))
        with hubbub.System(domain, db=f"sqlite:///{tmp_path}/calls.db") as system:
            turn = talk(system.call(now=NOW), "Friday at three pm", "303 555 0199", "ada at example dot com", "yes")
            eventually(lambda: mail.mails and texts.requests)
    form = parse_qs(texts.requests[0].body.decode())
    assert (form["To"], form["From"], mail.mails[0]["To"]) == (["+13035550199"], ["+13035550100"], "ada@example.com")
    assert turn.saved["reference"] in form["Body"][0] and turn.saved["reference"] in mail.mails[0].get_payload()


def test_the_references_domain(tmp_path, monkeypatch):
    with BookingService() as diary:
        diary.answers = [(400, {"error": "slot_taken"}), BOOKED]
        monkeypatch.setenv("DIARY", diary.url)
        monkeypatch.setenv("DIARY_KEY", "key")
        domain = make_domain(tmp_path / "visits", files_in("docs/reference/actions.md"))
        with hubbub.System(domain, db=f"sqlite:///{tmp_path}/calls.db") as system:
            call = system.call(now=NOW, caller="+13035550199")
            assert talk(call, "Friday at three pm", "yes").say == "That time has just gone. What time?"
            assert talk(call, "four pm", "yes").saved
    assert diary.requests[1].json == {"start": "2030-05-17T16:00", "customer": {"phone": "+13035550199"}, "minutes": 30}
