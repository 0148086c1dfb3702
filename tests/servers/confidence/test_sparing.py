"""The work that the shipped script spares the recognizers, through a real hub. The caller is synthesized."""

import contextlib
import uuid

import pytest

from hubbub.hearing import hearing_settings
from hubbub.runtime import Runtime
from servers.acoustics import pcm
from servers.audio.files import read_audio

SCRIPT = """#include main.pgm

PROGRAM: remember
RULE: --> Builtin.nop
IN: :lean :latest_draft
STORE: :lean :latest_draft

PROGRAM: ask_everyone
RULE: --> decoders.finish
IN: :utterance :chunks
JOIN: :hypotheses
"""
STRAY = "what is the largest lake in africa"


@pytest.fixture(scope="module")
def client(whisper_base, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sparing")
    (folder / "own.pgm").write_text(SCRIPT)
    settings = hearing_settings(None, None, False)
    with contextlib.closing(
        Runtime("coffee", settings, f"sqlite:///{folder}/db", folder / "own.pgm", False)
    ) as runtime:
        yield runtime.client


def speak(client, file, **state):
    """Stream a file into a new call, and give the call and the keys that name its utterance."""
    call, (samples, rate) = uuid.uuid4().hex, read_audio(file)
    client.request("new_call", call, {"domain": "coffee", "now": "2019-03-01T09:00", "only_listen": True})
    client.request("remember", call, state)
    starts = range(0, len(samples), rate // 5)
    for at in starts:
        chunk = {"payload": pcm.to_bytes(samples[at : at + rate // 5]), "rate": rate, "time": at / rate}
        client.request("speech", call, {"utterance": "u", "so_far": at / rate, "lean": state.get("lean"), **chunk})
    return call, {"utterance": "u", "chunks": len(starts)}


@pytest.mark.parametrize(("state", "listeners", "is_checked"), [({}, 4, True), ({"lean": 1}, 1, False)])
def test_one_decoder_hears_a_turn_and_a_lean_one_has_no_stand_ins_or_check(
    client, caller, state, listeners, is_checked
):
    call, utterance = speak(client, caller(STRAY, "rms"), **state)
    heard = client.request("recognize", call, utterance)
    assert heard["heard_by"] == ["male"]
    assert (client.request("take_turn", call, heard)["text"] == STRAY) is is_checked
    assert len(client.request("ask_everyone", call, utterance)["hypotheses"]) == listeners


@pytest.mark.parametrize(("attempt", "is_checked"), [(3, False), (4, True)])
def test_a_draft_that_was_talked_past_is_not_checked(client, caller, attempt, is_checked):
    call, utterance = speak(client, caller(STRAY, "rms"), latest_draft=3)
    heard = client.request("interpret", call, client.request("recognize", call, utterance))
    # Only that it was asked: a live turn does not wait long enough for a slow machine.
    checked = client.request("second_opinion", call, heard | {"attempt": attempt})
    assert ("wait" in checked) is is_checked
