"""The guide's FastAPI application, with the voice that its chapter adds last."""

from contextlib import closing

import pytest
from guide_reader import Reader
from guide_steps import Command
from test_guide import skip_to

SPEAKS = """\
import sys, soundfile
from fastapi.testclient import TestClient
from app import app

speech = soundfile.read(sys.argv[1], dtype="int16")[0].tobytes()
with TestClient(app) as client, client.websocket_connect("/voice") as socket:
    def until_a_turn():
        while socket.receive().get("text") != "turn":
            pass

    until_a_turn()
    socket.send_bytes(speech + bytes(64000))
    until_a_turn()
    print(max(max(socket.receive().get("bytes") or [0]) for _ in range(100)) > 0)
"""


@pytest.fixture
def reader(tmp_path):
    with closing(Reader(tmp_path)) as reader:
        skip_to("evaluating", reader)
        yield reader


def test_it_has_under_forty_lines(reader):
    assert len((reader.folder / "app.py").read_text().splitlines()) < 40


@pytest.mark.full
@pytest.mark.realtime
def test_it_takes_speech(reader, caller):
    (reader.folder / "speak.py").write_text(SPEAKS)
    heard = "import app; app.system.subscribe(lambda e: e.turn and print(e.turn.state)); import speak"
    reader.take(Command(f'python -c "{heard}" {caller("two tickets for Casablanca")}', "...Casablanca...True\n"))
