"""The turn-taker's state machine under random callers, and a hub that is late and loses frames."""

import random
from itertools import pairwise

import numpy as np

from servers.audio.live.prompt import Arrival
from servers.audio.live.timing import Timing
from servers.audio.live.turns import TRANSITIONS, State, TurnTaker
from servers.messages.audio import Offer

QUIET = np.zeros(160, np.float32)
HURRIED = Timing(longest_utterance=4, give_up=6, ask_again=3, silence=2)


class RandomCall:
    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.tick, self.speaking = 0, False
        self.on_the_way, self.offered, self.owed, self.commits = [], set(), {0}, []
        self.turns = TurnTaker(8000, HURRIED, self.send, lambda _: None, screen=False)
        self.states = [self.turns.state]
        self.turns.begin()

    def send(self, program, **keys):
        if program == "commit" and not keys.get("again"):
            self.commits.append(keys["attempt"])
        if self.chance.random() > 0.03:
            self.on_the_way.append((self.tick + self.chance.choice([1, 3, 10, 60]), program, keys.get("attempt"), keys))

    def answer(self, program, attempt, keys):
        chance = self.chance
        turn = {"act": chance.choice(["prompt", "prompt", "ignore"]), "done": chance.random() < 0.05}
        phrases = [{"text": "word", "pause": 0.2}] * chance.randrange(3)
        if program == "live_turn":
            self.offered.add(attempt)
            if saves := chance.random() < 0.2:
                self.owed.add(attempt)
            self.turns.offer(Offer(attempt, None if saves else turn, phrases=phrases, complete=True, record=saves))
        elif program in ("new_call", "commit") and attempt in self.owed:
            self.turns.offer(Offer(attempt, turn | {"act": "prompt"}, phrases=phrases))
        elif program == "phrase":
            self.turns.add_phrase(attempt, keys["index"], Arrival(np.ones(4000, np.float32), 8000))
        elif program == "partial_result":
            self.turns.add_partial_result(attempt, "words", chance.random() < 0.5)

    def step(self):
        self.tick += 1
        for _, *request in [sent for sent in self.on_the_way if sent[0] == self.tick]:
            self.answer(*request)
        turns = self.turns
        events = [lambda: turns.press("1"), lambda: turns.type("hi"), lambda: turns.nudge(0), turns.ask_again]
        if self.chance.random() < 0.015:
            self.chance.choice(events)()
        self.speaking ^= self.chance.random() < (0.06 if self.speaking else 0.012)
        turns.play()
        turns.hear(QUIET, self.speaking, self.speaking and self.chance.random() < 0.2)
        self.states.append(turns.state)


def test_every_state_is_reached_by_its_transitions_and_each_turn_is_committed_once():
    reached = set()
    for seed in range(40):
        call = RandomCall(seed)
        while call.tick < 1000 and not (call.turns.finished or call.turns.stuck):
            # A transition that is not in the table raises.
            call.step()
        reached.update(call.states)
        assert all(earlier < later for earlier, later in pairwise(call.commits))
        assert set(call.commits) <= call.offered
    assert reached == set(State) == set(TRANSITIONS)
