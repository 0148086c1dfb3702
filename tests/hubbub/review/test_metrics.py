"""The core metrics of one call: on paper, of typed calls that were really logged, and beside sclite."""

import dataclasses
import json
import random
import re
import shutil
import subprocess

import pytest
from conftest import NOW, ROOT, require
from paper_calls import TRANSCRIPTS, Paper, call_of_files, live_call
from support import talk

import hubbub
from hubbub.review.calls import Calls
from hubbub.review.digest import Basis
from hubbub.review.metrics import metrics_of
from hubbub.review.turns import turns_of
from hubbub.review.word_errors import align, compare
from servers.storage.engines import open_store
from servers.storage.schema import CORE_METRICS

ON_PAPER = {
    "task_completion": 1,
    "time_to_completion": 26.7,
    "turns_to_completion": 5 + 7,
    "user_words_per_turn": (2 + 2 + 5 + 1 + 1) / 5,
    "system_words_per_turn": (5 + 5 + 2 + 2 + 5 + 4 + 2) / 7,
    "user_concepts_per_turn": (0 + 1 + 2 + 1 + 1) / 5,
    "concept_efficiency": 2 / (3 + 1),
    "state_of_itinerary": 2,
    "error_messages": 1,
    "help_messages": 1,
    "response_latency": (0.5 + 0.7 + 0.4 + 0.2 + 0.7) / 5,
    "user_words_to_completion": 11,
    "system_words_to_completion": 25,
    "user_repeats": 1,
    "system_reprompts": 3,
    "word_error": (1 + 1 + 2) / (2 + 2 + 5),
    "mean_system_utterance_length": (3 + 2 + 1 + 1 + 2 + 2 + 1.5) / 7,
    "mean_system_turn_length": (3.5 + 2.5 + 1.7 + 1.4 + 2.2 + 2.2 + 2.2) / 7,
}


def check(metrics, **expected):
    assert {name: metrics[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("name", CORE_METRICS)
def test_a_live_call_worked_out_on_paper(name):
    turns = Basis(None, {turn: (text, None) for turn, text in TRANSCRIPTS.items()}).turns(live_call().frames)
    assert metrics_of(turns)[name] == pytest.approx(ON_PAPER[name])
    [row] = re.findall(rf"^\| `{name}` \|.+\| ([\d.]+) \|$", (ROOT / "docs/reference/metrics.md").read_text(), re.M)
    assert float(row) == round(ON_PAPER[name], 2)


def test_a_draft_that_was_never_committed_is_no_turn():
    assert [(turn.source, turn.text, turn.time, turn.saved) for turn in turns_of(live_call().frames)] == [
        (None, None, 0.0, False),
        ("speech", "a lot", 4.0, False),
        ("speech", "a mocha", 8.0, False),
        ("speech", "no a latte", 10.7, False),
        ("silence", None, 20.4, False),
        ("typed", "help", 23.0, False),
        ("keys", "large", 26.0, True),
    ]


def test_a_call_of_files_worked_out_on_paper():
    check(
        metrics_of(turns_of(call_of_files().frames)),
        task_completion=0,
        time_to_completion=None,
        user_words_per_turn=2,
        error_messages=0,
        response_latency=0.8,
        word_error=None,
        mean_system_utterance_length=(2 + 1.5) / 2,
        mean_system_turn_length=(2.2 + 2.3) / 2,
    )


def test_a_reply_on_a_screen_is_timed_from_its_sound_and_one_never_played_has_no_latency():
    call = Paper()
    for attempt, at in ((1, 0.0), (2, 10.0)):
        call.draft(at, attempt, "a tea", {}, "prompt", "size", {}, "What size?", utterance=f"u{attempt}")
        call.commit(at + 0.3, attempt, pause=0.3)
        call.add(at + 0.3, "audio>hub", "prompt_began", attempt=attempt)
        if attempt == 1:
            call.add(at + 0.9, "hub>audio", "add_phrase", attempt=attempt)
            call.add(at + 2.9, "audio>hub", "prompt_ended", attempt=attempt, whole=True, played="What size?")
    call.add(10.5, "audio>hub", "prompt_ended", attempt=2, whole=False, played="")
    check(metrics_of(turns_of(call.frames)), response_latency=0.9, mean_system_utterance_length=2)


@pytest.mark.parametrize("paper", [live_call, call_of_files])
def test_a_log_that_stops_at_any_frame_gives_what_is_known(paper):
    frames = paper().frames
    for count in range(len(frames)):
        metrics = metrics_of(turns_of(frames[:count]), ended=False)
        has_saved = any(frame.name == "offer" and frame.time > 26.4 for frame in frames[:count])
        assert metrics["task_completion"] == (1 if has_saved else None)
        assert all(value is None or value >= 0 for value in metrics.values())


def test_a_call_that_is_withheld_whole_has_only_its_times_and_its_outcome():
    def withheld(frame):
        kept = {
            key: frame.keys[key] for key in ("attempt", "utterance", "pause", "whole", "silent") if key in frame.keys
        }
        if turn := frame.keys.get("turn"):
            kept["turn"] = {"act": turn["act"], "done": turn["done"]}
        return dataclasses.replace(frame, content=json.dumps(kept | {"withheld": True}))

    known = {
        name: value
        for name, value in metrics_of(turns_of(map(withheld, live_call().frames))).items()
        if value is not None
    }
    assert known == pytest.approx(
        {name: ON_PAPER[name] for name in CORE_METRICS if re.search("^task|^time|^turns|latency|length", name)}
    )


@pytest.fixture(scope="module")
def logged(tmp_path_factory):
    """Typed calls, by their first lines."""
    url = f"sqlite:///{tmp_path_factory.mktemp('logged')}/calls.db"
    scripts = {
        "coffee": [
            ["a large latte", "blah blah", "Blah, blah!", "help", "no a small latte", "yes", "thanks a lot"],
            ["a mocha", "hold on", "what was that"],
        ],
        "travel": [
            ["from Boston to Denver on March 5th one way", "the first one", "that's all", "yes", "4 3 2 1", "yes"]
        ],
    }
    for domain, calls in scripts.items():
        with hubbub.System(domain, db=url) as system:
            for lines in calls:
                with system.call(now=NOW) as call:
                    talk(call, *lines)
    engine = open_store(url)
    calls = Calls(engine)
    yield {call.opening: (call.metrics, calls.call(call.id).turns) for call in calls.metrics()}
    engine.dispose()


def test_a_typed_call_that_was_really_logged(logged):
    metrics, turns = logged["a large latte"]
    said = sum(len(turn.say.split()) for turn in turns[:7])
    check(
        metrics,
        task_completion=1,
        turns_to_completion=6 + 7,
        user_words_to_completion=3 + 2 + 2 + 1 + 4 + 1,
        user_words_per_turn=13 / 6,
        system_words_to_completion=said,
        system_words_per_turn=said / 7,
        user_concepts_per_turn=(2 + 0 + 0 + 1 + 3 + 1) / 6,
        concept_efficiency=2 / 3,
        state_of_itinerary=2,
        error_messages=2,
        help_messages=2,  # One asked for, and the hint after the second error.
        user_repeats=1,
        system_reprompts=3,
        word_error=None,
        mean_system_utterance_length=None,
        mean_system_turn_length=None,
    )
    assert 0 < metrics["response_latency"] * 6 < metrics["time_to_completion"]


def test_a_caller_who_leaves_completes_nothing_and_a_wait_leaves_the_question_standing(logged):
    metrics, _ = logged["a mocha"]
    check(metrics, task_completion=0, turns_to_completion=None, state_of_itinerary=1, system_reprompts=1)


def test_the_words_of_a_call_with_a_pin_have_a_mean_but_no_total(logged):
    metrics, turns = logged["from Boston to Denver on March 5th one way"]
    assert turns[5].withheld and turns[5].text is None
    check(metrics, task_completion=1, user_words_to_completion=None, concept_efficiency=1, system_reprompts=0)
    assert metrics["user_words_per_turn"] and metrics["state_of_itinerary"] >= 4


def test_case_punctuation_figures_and_notes_are_no_errors():
    assert compare("[cough] Two lattes, please. <noise>", "2 lattes please") == (3, 0, 0, 0)


def test_word_errors_are_those_of_sclite(write):
    require(shutil.which("sctk"), "sctk")
    chance = random.Random(0)
    # With so few words, most pairs have several best alignments.
    pairs = [[chance.choices("abcdef"[:kinds], k=chance.randint(0, 12)) for _ in "rh"] for kinds in (2, 3, 4, 6) * 500]
    ref, hyp = (
        write(f"{side}.trn", "".join(f"{' '.join(pair[side])} (call_{n:04})\n" for n, pair in enumerate(pairs)))
        for side in (0, 1)
    )
    command = ["sctk", "sclite", "-r", ref, "trn", "-h", hyp, "trn", "-i", "spu_id", "-o", "pra", "stdout"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    theirs = [tuple(map(int, counts.split())) for counts in re.findall(r"\(#C #S #D #I\) (.+)", report)]
    assert [align(*pair) for pair in pairs] == theirs
