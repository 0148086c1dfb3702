"""`hubbub talk`, with a stand-in for the sound card."""

import os

import pytest
from conftest import ROOT
from support import run

pytestmark = [pytest.mark.realtime, pytest.mark.full]

# Speaks the next file two seconds after the speaker falls silent, and hears the speaker 12 dB down.
SOUND_CARD = """
import os, threading, time
import numpy as np, soundfile

class PortAudioError(Exception):
    pass

class RawStream:
    def __init__(self, samplerate, blocksize, callback, **_):
        self.size, self.callback, self.open = blocksize, callback, True
        self.lines = [soundfile.read(path, dtype="int16")[0] for path in os.environ["LINES"].split(os.pathsep)]

    def start(self):
        threading.Thread(target=self.run, daemon=True).start()

    def close(self):
        self.open = False

    def run(self):
        clock, quiet, saying, played = time.monotonic(), None, np.zeros(0), bytearray(2 * self.size)
        while self.open:
            speaker = np.frombuffer(bytes(played), "<i2")
            quiet = 0 if speaker.std() > 100 else None if quiet is None or len(saying) else quiet + 1
            if quiet == 100 and self.lines:
                saying, quiet = self.lines.pop(0), None
            block, saying = saying[: self.size], saying[self.size :]
            microphone = np.pad(block, (0, self.size - len(block))) / 2 + speaker / 4
            self.callback(microphone.astype("<i2").tobytes(), played)
            clock += 0.02
            time.sleep(max(0, clock - time.monotonic()))
"""


def talk_with(write, sound_card, **environment):
    folder = write("card/sounddevice.py", sound_card).parent
    return run(
        "talk", "coffee", env={**os.environ, "PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)]), **environment}
    )


def test_a_full_duplex_call(write, caller):
    lines = os.pathsep.join(str(caller(line, "rms")) for line in ("I want a small cappuccino", "yes please"))
    status, turns, errors = talk_with(write, SOUND_CARD, LINES=lines)
    assert (status, errors) == (0, "")
    assert [turn["act"] for turn in turns] == ["prompt", "confirm", "close"]
    assert turns[-1]["state"] == {"coffeeDrink": "cappuccino", "size": "small"}


@pytest.mark.parametrize(
    ("sound_card", "advice"),
    [
        ("raise OSError('PortAudio library not found')", "install libportaudio2"),
        (SOUND_CARD.replace("self.size, self.callback,", "raise PortAudioError('no device'); _, _,"), "no microphone"),
        (
            SOUND_CARD.replace("    def run(self):\n", "    def run(self):\n        time.sleep(2), os._exit(1)\n"),
            "stopped",
        ),
    ],
    ids=["no library", "no device", "a driver that crashes"],
)
def test_a_computer_without_working_sound_gets_a_clear_message(write, caller, sound_card, advice):
    status, turns, errors = talk_with(write, sound_card, LINES=str(caller("yes")))
    assert status == 2
    assert not any(turn["done"] for turn in turns)
    assert advice in errors
