"""Sound as bytes and as a live stream, through the real recognizers and voice."""

import io
import os
import signal
import socket

import msgpack
import numpy as np
import pytest
import soundfile
import soxr
from support import eventually, make_domain

import hubbub

pytestmark = [pytest.mark.realtime, pytest.mark.full]

DESK = {
    "desk.task": """\
Frame: Order
  Confirm: "[drink] for table $[table], is that right?"
  Save: order
  [drink]+
    Prompt: "We have a great many things today, and I will tell you about every one of them. What would you like?"
""",
    "desk.gra": "[Drink]\n\t(orange juice)\n\t(hot chocolate)\n;\n",
}


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    folder = make_domain(tmp_path_factory.mktemp("desk"), DESK, task=("Frame:", "Set: table one\nFrame:"))
    with hubbub.System(folder, lines=1, whisper="none") as running:
        yield running


def samples_of(path, rate):
    sound, own_rate = soundfile.read(path, dtype="int16")
    return soxr.resample(sound, own_rate, rate).tobytes()


def until(call, kind):
    """The next event of this kind, and the sound before it."""
    sound = b""
    for item in call:
        if isinstance(item, bytes):
            sound += item
        elif item.kind == kind:
            return item, sound
    raise AssertionError(f"the call ended with no {kind}")


def free_line(system, **options):
    def connect():
        try:
            return system.connect(**options)
        except hubbub.HubbubError:
            return None

    return eventually(connect)


def test_turns_go_in_and_come_out_as_bytes(system, caller):
    said = caller("orange juice")
    assert system.listen(samples_of(said, 44100), rate=44100).slots == {"drink": "orange juice"}
    with system.call() as call:
        greeting = soundfile.info(io.BytesIO(call.audio)).duration
        with pytest.raises(hubbub.HubbubError, match=r"^the audio: not audio that can be read"):
            call.play(b"not a sound")
        assert call.play(said.read_bytes()).state == {"drink": "orange juice"}
        assert 1 < soundfile.info(io.BytesIO(call.audio)).duration < greeting
        assert system.listen(call.audio).slots == {"drink": "orange juice"}


@pytest.mark.parametrize("rate", [8000, 48000])
def test_a_live_caller_talks_over_the_prompt(system, caller, rate):
    events, speech = [], samples_of(caller("hot chocolate please"), rate)
    subscriber = system.subscribe(events.append)
    with free_line(system, rate=rate, caller="5550100", variables={"table": "nine"}) as call:
        until(call, "turn")
        sound = bytes(4 * rate) + speech + bytes(2 * rate)
        call.send(sound[:1001])
        call.send(sound[1001:])
        _, played = until(call, "interrupted")
        assert np.abs(np.frombuffer(played, np.int16)).max() > 3000
        assert until(call, "turn")[0].turn.say.lower().endswith("hot chocolate for table nine, is that right?")
        # A yes counts only once the read-back has been heard, and a key waits behind the sound sent before it.
        call.send(bytes(2 * rate * 4))
        call.press("1")
        saved = until(call, "turn")[0].turn.saved
        assert until(call, "call_ended")[0].text == "goodbye"
        call.send(speech)
        assert list(call) == []
    assert system.record(saved["reference"]).state == {"drink": "hot chocolate"}
    eventually(lambda: (events[-1].call, events[-1].kind) == (call.id, "call_ended"))
    system.unsubscribe(subscriber)
    told = [event.kind for event in events if (event.call, event.caller) == (call.id, "5550100")]
    assert told == ["call_began", "turn", "turn", "saved", "turn", "call_ended"]


def test_a_line_is_busy_until_it_is_hung_up_however_much_was_sent(system):
    with free_line(system) as call:
        call.send(bytes(32000 * 60))
        with pytest.raises(hubbub.HubbubError, match="every line is busy"):
            system.connect()
    free_line(system).hang_up()


def test_the_port_admits_only_its_own_system(system):
    address, start = system._way_in(16000, None, None)
    with socket.create_connection(address) as stranger:
        stranger.sendall(msgpack.packb({**start, "token": "wrong"}))
        assert stranger.recv(100) == b""


def test_lines_open_again_after_the_audio_server_dies(system):
    with free_line(system) as call:
        os.kill(system.process_ids()["audio"][0], signal.SIGKILL)
        assert until(call, "call_ended")[0].text == "the line was lost"
    with free_line(system) as call:
        call.say("orange juice")
        eventually(lambda: until(call, "turn")[0].turn.state == {"drink": "orange juice"})
