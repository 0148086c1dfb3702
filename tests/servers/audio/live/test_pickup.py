"""Who has picked up, told from synthesized speech by the real line, with no hub behind it."""

import asyncio

import numpy as np
import pytest
from clocked import BLOCK, RATE, speech_of
from web_support import tone

from servers.acoustics.pcm import silence
from servers.audio.live.line import LiveLines
from servers.audio.live.outgoing import OutgoingLine
from servers.audio.live.timing import Timing
from servers.messages.dialing import Order

GREETING = "You have reached the Smith family. We cannot come to the phone, so please leave a message."
BEEP = tone(1000, 0.4, RATE)


def answered_with(*sounds, voicemail=True):
    """Gives the line, and when and how the dialogue was begun."""

    async def play():
        lines = LiveLines(lambda _, program, **keys: sent.append((program, keys)), "vet", Timing(), 1)
        line = OutgoingLine(lines, Timing(), Order("c", "5550199", 30, voicemail=voicemail), "sip", RATE, print)
        begun = None
        for at in range(0, len(sound) - BLOCK, BLOCK):
            line.exchange(sound[at : at + BLOCK])
            if sent and not begun:
                begun = at / RATE, bool(sent[0][1]["voicemail"])
        return line, begun

    sent, sound = [], np.concatenate([*sounds, silence(4, RATE)])
    sound = (sound + np.random.default_rng(0).normal(0, 0.001, len(sound))).astype(np.float32)
    return asyncio.run(play())


@pytest.mark.parametrize("words", ["hello", "hello, this is Ada speaking"])
def test_a_person_is_spoken_to_once_they_have_said_hello(caller, words):
    hello = speech_of(caller(words))
    line, (begun, is_voicemail) = answered_with(silence(1, RATE), hello)
    assert 0.4 < begun - 1 - len(hello) / RATE < 1
    assert not (line.is_machine or is_voicemail)


def test_someone_who_says_nothing_is_spoken_to_all_the_same():
    assert answered_with()[1] == (pytest.approx(2.5, abs=0.05), False)


@pytest.mark.parametrize(("ending", "pause"), [([silence(1.5, RATE), BEEP], 0.3), ([], 3)])
def test_a_machine_gets_its_message_once_it_is_recording(caller, ending, pause):
    sounds = [speech_of(caller(GREETING)), *ending]
    assert answered_with(*sounds)[1] == (pytest.approx(sum(map(len, sounds)) / RATE + pause, abs=0.25), True)


def test_without_a_message_a_machine_is_hung_up_on(caller):
    line, begun = answered_with(speech_of(caller(GREETING)), voicemail=False)
    assert (line.is_machine, line.finished, begun) == (True, True, None)


def test_a_beep_shows_up_a_machine_that_began_like_a_person(caller):
    line, begun = answered_with(speech_of(caller("hello")), silence(2, RATE), BEEP)
    assert (line.is_machine, line.finished, begun[1]) == (True, True, False)
