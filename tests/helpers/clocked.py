"""A live call on the audio clock: the real hub and servers, which take no time because the clock waits for them."""

import contextlib
from collections import deque

import numpy as np
from support import voice_with

from hub.server import operation
from hubbub.runtime import Runtime
from servers.acoustics import pcm
from servers.audio.files import read_audio
from servers.audio.live.line import LiveLines
from servers.audio.live.timing import Timing
from servers.audio.server import Audio
from servers.domain.files import Domain

SCRIPT = """\
#include {script}
SERVER: audio
START: clocked:ClockedAudio
RUN: thread
OPERATIONS: start_recording read_file play drain open_lines close_lines
OPERATIONS: add_partial_result offer add_phrase nudge answer_route
PROGRAM: settle
RULE: --> audio.drain
;; The script's deadlines are on the wall clock, and a busy machine must not change what is heard.
PROGRAM: take_time
RULE: --> Builtin.nop
SET: ($in(:grace session) 30) ($in(:patience session) 30)
DEL: $in(:hurried session)
"""
RATE, BLOCK = 8000, 160
outbox, relayed = deque(), deque()


class ClockedAudio(Audio):
    lines = None

    def __init__(self, domain, has_front_ends=False):
        super().__init__(domain, has_front_ends=has_front_ends)
        self._lines = ClockedAudio.lines = LiveLines(
            lambda call, program, **keys: outbox.append((program, call, keys)),
            self._title,
            Timing(),
            99,
            "2019-03-01T09:00",
            front_ends=self._front_ends,
        )

    @operation()
    def drain(self, turn=None, error=None):
        super().drain(turn, error)
        while relayed:
            program, call, keys = relayed.popleft()
            self.send_in(call, program, **keys)


@contextlib.contextmanager
def clocked_system(domain, folder, rules="", **settings):
    """`rules` go at the end of the script."""
    (folder / "clocked.pgm").write_text(SCRIPT.format(script=Domain(domain).script_file) + rules)
    # With its noise, the voice's echo would depend on which phrases other tests had rendered first.
    voice = voice_with(folder, noise_scale=0, noise_w=0)
    settings = {"hearing": True, "speaking": True, "live": {"most": 1}, "voice": str(voice)} | settings
    with contextlib.closing(
        Runtime(domain, settings, f"sqlite:///{folder}/calls.db", folder / "clocked.pgm", False)
    ) as runtime:
        yield runtime


def speech_of(path, level=0.08):
    """A file at the line's rate, without its silent ends."""
    samples = pcm.resample(*read_audio(path), RATE)
    levels = pcm.block_levels(samples, 80)
    loud = np.flatnonzero(levels > levels.max() / 18)
    samples = samples[loud[0] * 80 : (loud[-1] + 1) * 80]
    return samples * level / samples.std()


class Phone:
    """The caller's end. What it is played comes back `echo` times as loud, 60 ms later.

    The programs in `losing` never reach the hub.
    """

    def __init__(self, runtime, echo=0.25, caller=None, losing=(), captions=False):
        self._client, self._echo, self.losing = runtime.client, echo, losing
        self._noise = np.random.default_rng(0)
        self._delayed = deque([np.zeros(BLOCK)] * 3)
        self.now = 0.0
        self.events, self.sounds, self.sent = [], [], []
        self.line = ClockedAudio.lines.open(
            "test", RATE, caller, on_event=lambda event: self.events.append(event | {"at": self.now}), captions=captions
        )
        self.settle()

    @property
    def turns(self):
        return [event for event in self.events if event["type"] == "turn"]

    def programs(self, name):
        return [keys for program, keys in self.sent if program == name]

    def settle(self):
        while outbox:
            program, call, keys = outbox.popleft()
            if program in self.losing:
                continue
            self.sent.append((program, keys | {"at": self.now}))
            if program == "prompt_began":
                # It is only for the call log, which a client's request would enter a second time as the reply.
                relayed.append((program, call, keys))
            else:
                self._client.request(program, call, keys)
            if program == "new_call":
                self._client.request("take_time", call, {})
            self._client.request("settle", "", {})

    def step(self, sound=(), arrives=True):
        block = self._noise.normal(0, 2e-4, BLOCK) + self._delayed.popleft()
        block[: len(sound)] += sound
        played = self.line.exchange(block.astype(np.float32) if arrives else None)
        self._delayed.append(played * self._echo)
        self.now = round(self.now + 0.02, 2)
        if played.std() > 0.005:
            self.sounds.append(self.now)
        self.settle()

    def say(self, samples):
        for at in range(0, len(samples), BLOCK):
            self.step(samples[at : at + BLOCK])

    def wait(self, seconds, arrives=True):
        for _ in range(round(seconds / 0.02)):
            self.step(arrives=arrives)

    def until(self, condition, seconds=60, arrives=True):
        deadline = self.now + seconds
        while not condition():
            assert self.now < deadline, [(turn["at"], turn.get("heard"), turn["say"]) for turn in self.turns]
            self.step(arrives=arrives)

    def next_turn(self, seconds=3, arrives=True):
        count = len(self.turns)
        self.until(lambda: len(self.turns) > count, seconds, arrives)
        return self.turns[-1]

    def hear_out(self):
        """Until a prompt has been played whole, and a moment more."""
        count = len(self.programs("prompt_ended"))
        self.until(lambda: any(ended["whole"] for ended in self.programs("prompt_ended")[count:]))
        self.wait(0.4)

    def type(self, text):
        self.line.type(text)
        return self.next_turn()

    def press(self, keys, seconds=3):
        """Out of band. Gives the turn that answers them."""
        count = len(self.turns)
        for key in keys:
            self.wait(0.1)
            self.line.press(key)
        self.until(lambda: len(self.turns) > count, seconds)
        return self.turns[-1]

    def hang_up(self):
        self.line.hang_up("the test is over")
        self.settle()
