"""When a live call speaks unasked. The turn-taker is alone here; test_gps.py goes through the hub."""

import numpy as np
import pytest

from servers.audio.live.prompt import Arrival
from servers.audio.live.timing import Timing
from servers.audio.live.turns import TurnTaker
from servers.messages.audio import Offer

RATE = 8000
QUIET = np.zeros(160, np.float32)


class Talk:
    """Each phrase is a second of sound, and a pause of 0.3 s."""

    def __init__(self, **greeting):
        self.now, self.sounded, self.sent, self.told, self._wanted = 0.0, 0.0, [], [], []
        self.turns = TurnTaker(RATE, Timing(), self._send, self.told.append, False)
        self.reply(0, **greeting)

    def _send(self, program, **keys):
        self.sent.append((program, keys | {"at": self.now}))
        if program == "phrase":
            self._wanted.append(keys)

    def programs(self, name):
        return [keys for program, keys in self.sent if program == name]

    def reply(self, attempt=None, phrases=1, act="present", **turn):
        attempt = self.programs("live_turn")[-1]["attempt"] if attempt is None else attempt
        planned = [{"text": f"p{n}", "pause": 0.3} for n in range(phrases)]
        self.turns.offer(Offer(attempt, {"act": act, **turn}, phrases=planned))

    def wait(self, seconds, speaking=False):
        for _ in range(round(seconds / 0.02)):
            while self._wanted:
                keys = self._wanted.pop()
                self.turns.add_phrase(keys["attempt"], keys["index"], Arrival(np.ones(RATE, np.float32), RATE, [0.9]))
            self.sounded += self.turns.play().sum() / RATE
            self.now += 0.02
            self.turns.hear(QUIET, speaking, speaking)


def test_nudges_wait_for_the_prompt_and_count_once():
    talk = Talk(phrases=3)
    talk.turns.nudge(news="late")
    talk.wait(1)
    talk.turns.nudge()
    talk.wait(3)
    talk.reply()
    talk.wait(4)
    (draft,) = talk.programs("live_turn")
    assert (draft["nudged"], draft["news"], draft["at"]) == (True, "late", pytest.approx(3.9, abs=0.05))
    assert [ended["whole"] for ended in talk.programs("prompt_ended")] == [True, True]
    assert len(talk.programs("commit")) == 1


@pytest.mark.parametrize(("within", "played"), [(0, "p0"), (2, "p0 p1 p2")])
def test_a_nudge_that_cannot_wait_cuts_in_where_a_phrase_ends(within, played):
    talk = Talk(phrases=9)
    talk.wait(0.7)
    talk.turns.nudge(within)
    talk.wait(4)
    assert talk.sounded == pytest.approx(len(played.split()))
    talk.reply()
    talk.wait(0.1)
    assert talk.programs("prompt_ended")[0]["played"] == played
    assert [event["type"] for event in talk.told] == ["turn", "turn"]


@pytest.mark.parametrize(("seconds", "played"), [(0.8, ""), (1, "p0"), (2, "p0")])
def test_a_word_counts_as_played_once_it_has_ended(seconds, played):
    talk = Talk(phrases=3)
    talk.wait(seconds)
    talk.turns.close()
    assert talk.programs("prompt_ended")[0]["played"] == played


def test_after_a_nudge_that_is_ignored_the_prompt_goes_on_with_nothing_repeated():
    talk = Talk(phrases=3)
    talk.turns.nudge(0)
    talk.wait(1.5)
    talk.reply(act="ignore", phrases=0)
    talk.wait(3)
    assert (talk.sounded, talk.programs("commit")) == (pytest.approx(3), [])


def test_a_nudge_waits_for_the_caller_and_for_the_answer_to_begin():
    talk = Talk()
    talk.wait(2)
    talk.wait(0.5, speaking=True)
    talk.turns.nudge(0)
    talk.wait(2, speaking=True)
    talk.wait(2)
    assert ["utterance" in draft for draft in talk.programs("live_turn")] == [True]
    talk.reply(phrases=2)
    talk.wait(1.2)
    assert talk.programs("live_turn")[1]["nudged"]
    assert talk.sounded == pytest.approx(2)


def test_a_goodbye_is_not_cut_into():
    talk = Talk(phrases=2, done=True)
    talk.turns.nudge(0)
    talk.wait(4)
    assert talk.turns.finished
    assert talk.programs("live_turn") == []


def test_a_patient_turn_is_followed_by_an_hour_without_a_reprompt():
    talk = Talk(patient=True)
    talk.wait(3600)
    assert (talk.programs("live_turn"), len(talk.programs("still_up"))) == ([], 5)
    talk.wait(2)
    talk.reply()
    talk.wait(9)
    assert [draft["silent"] for draft in talk.programs("live_turn")] == [True, True]
