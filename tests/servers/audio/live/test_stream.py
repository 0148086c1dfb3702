"""A line that takes no turns, on the audio clock."""

import numpy as np
import pytest

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.audio.live.line import LiveLines
from servers.audio.live.stream import MAX_UNANSWERED
from servers.audio.live.timing import Timing
from servers.audio.transports.base import BusyError

LOUD = np.full(320, 0.5, np.float32)


class Rig:
    def __init__(self, programs):
        self.sent, self.events = [], []
        self.lines = LiveLines(
            lambda _, name, **keys: self.sent.append((name, keys)), "shop", Timing(), 1, None, programs
        )
        self.line = self.lines.open_stream("browser", 16000, self.events.append)

    def run(self, blocks):
        return np.concatenate([self.line.exchange(LOUD) for _ in range(blocks)])

    def streamed(self):
        return pcm.from_bytes(b"".join(keys["payload"] for name, keys in self.sent if name == "ear"))


@pytest.fixture
def rig():
    return Rig({"ask": {"text": "text"}})


def test_sound_goes_nowhere_until_the_script_says(rig):
    rig.run(8)
    rig.line.listen("ear")
    rig.run(8)
    rig.line.listen(None)
    rig.run(8)
    assert len(rig.streamed()) == 8 * 320


def test_the_lines_own_sound_is_marked_and_is_not_taken_for_the_callers(rig):
    rig.line.listen("ear")
    rig.line.queue(1, np.ones(1600, np.float32), [0, 0.07])
    rig.run(3)
    assert [event["index"] for event in rig.events] == [0]
    rig.run(37)
    assert [event["type"] for event in rig.events] == ["mark", "mark", "played"]
    assert not rig.streamed()[:7000].any() and rig.streamed()[8500:].all()


def test_a_hush_also_drops_sound_that_comes_late(rig):
    rig.line.queue(1, LOUD, [])
    rig.line.stop_playback(3)
    rig.line.queue(2, LOUD, [])
    rig.line.queue(4, -LOUD, [])
    assert set(rig.run(3)) == {-0.5, 0}


def test_unanswered_requests_are_limited(rig):
    for request in range(MAX_UNANSWERED):
        rig.line.run(request, "ask", {"text": "\ud83d"})
    assert rig.sent[-1] == ("ask", {"text": "?", "request": MAX_UNANSWERED - 1})
    with pytest.raises(HubbubError, match="unanswered"):
        rig.line.run(100, "ask", {})
    rig.line.show(0, {})
    rig.line.run(100, "ask", {})


def test_a_stream_takes_up_a_line(rig):
    with pytest.raises(BusyError):
        rig.lines.open("browser", 16000)
    rig.line.hang_up("bored")
    assert rig.sent[-1] == ("hang_up", {"reason": "bored"}) and not rig.lines.streams


def test_calls_that_are_turned_away_are_counted_by_their_cause(rig):
    with pytest.raises(BusyError, match="every line is busy"):
        rig.lines.open("sip", 8000)
    rig.line.hang_up("bored")
    rig.lines.is_draining = True
    with pytest.raises(BusyError, match="stopping"):
        rig.lines.open("sip", 8000)
    assert rig.lines.refused == {"busy": 1, "overloaded": 0, "draining": 1}


def test_a_script_without_programs_has_no_streams():
    with pytest.raises(HubbubError, match="no programs"):
        Rig(None)
    with pytest.raises(HubbubError, match="text or private or number"):
        Rig({"ask": {"text": "words"}})
