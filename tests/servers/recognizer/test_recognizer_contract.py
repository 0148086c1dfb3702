"""The recognizer contract, and the manual's engines. Callers are synthesized."""

import contextlib
import math
import subprocess
import sys

import pytest
import soundfile
from support import SHOP, files_in, make_domain, run

from hub.client import Client
from hub.observer import Observer
from hub.script.reader import read_script
from hubbub import HubbubError, Recognizer, System, operation
from hubbub.launcher import Launcher
from hubbub.remote.plan import Plan
from hubbub.runtime import Runtime
from servers.acoustics.pcm import to_bytes
from servers.messages.hypotheses import text_of
from servers.recognizer.base import MAX_CALLS
from servers.recognizer.named import TaskRecognizer
from servers.recognizer.spoken import as_spoken

SECOND = bytes(16000)
MANUAL = files_in("docs/extending/recognizers.md")


def timed(pieces):
    return [{"word": piece, "start": at, "end": at + 1, "posterior": 1 / (at + 1)} for at, piece in enumerate(pieces)]


class Counter(Recognizer):
    """Hears each second as its number."""

    def __init__(self):
        self.released = []

    def transcribe(self, samples, rate):
        return [{"word": f"{at + 1}.", "start": at, "end": at + 1} for at in range(len(samples) // rate)]

    def release(self, call, utterance):
        self.released.append((call, utterance.name))


def test_words_are_spoken_and_timed_as_in_the_recording_and_more_may_follow():
    engine = Counter()
    engine.feed("u", SECOND, 8000, 2.0)
    assert text_of(engine.finish("u", 1)["words"]) == "one"
    engine.feed("u", SECOND, 8000, 7.5)
    assert engine.finish("u", 2)["words"] == [
        {"word": "one", "start": 2.0, "end": 3.0, "posterior": 1.0},
        {"word": "two", "start": 7.5, "end": 8.5, "posterior": 1.0},
    ]
    assert (engine.estimate_fit("u"), engine.partial_result("u")) == ({}, {"text": "", "words": []})


def test_a_recognizer_gives_no_opinion_on_what_it_did_not_get():
    engine = Counter()
    engine.feed("u", SECOND, 8000, 0)
    for ask in (lambda: engine.finish("u", 2), lambda: engine.finish("v"), lambda: engine.estimate_fit("v")):
        with pytest.raises(HubbubError, match="did not get all"):
            ask()


@pytest.mark.parametrize(
    ("pcm", "rate", "cause"), [(SECOND, 44100, "not 44100"), (SECOND, 16000, "began at 8000"), (b"x", 8000, "16-bit")]
)
def test_bad_audio_is_refused(pcm, rate, cause):
    engine = Counter()
    engine.feed("u", SECOND, 8000, 0)
    with pytest.raises(HubbubError, match=cause):
        engine.feed("u", pcm, rate, 1)


def test_what_is_kept_is_bounded_and_released():
    engine = Counter()
    for time in range(70):
        engine.feed("long", SECOND, 8000, time)
    assert engine.kept("long").seconds == 61
    engine.feed("next", b"", 8000, 70)
    assert engine.finish("next") == {"words": []}
    for engine.call in map(str, range(MAX_CALLS)):
        engine.feed("u", b"", 8000, 0)
    engine.forget()
    assert engine.released == [("", "long"), ("", "next"), (str(MAX_CALLS - 1), "u")]


@pytest.mark.parametrize(
    ("pieces", "said"),
    [
        (" A| 12|-ounce| Mocha|,| please|.", "a twelve ounce mocha please"),
        ("$|5|.50", "five dollars and fifty cents"),
        (" at| 3|:30| p|.m|.| today", "at three thirty p m today"),
        ("at|3:30|p.m.", "at three thirty p m"),
        ("March|3|I|'d|say", "march third i'd say"),
        ("1|,000|or|10|%", "one thousand or ten percent"),
        ("St.|Louis", "saint louis"),
        ("...| |?|", ""),
    ],
)
def test_written_pieces_become_spoken_words_in_order(pieces, said):
    words = as_spoken(timed(pieces.split("|")))
    assert text_of(words) == said
    times = [round(word[edge], 6) for word in words for edge in ("start", "end")]
    assert times == sorted(times)


def test_a_word_is_as_sure_as_its_weakest_piece_but_for_punctuation():
    words = as_spoken(timed(["Yes", ",", " 12", "-ounce"]))
    assert [(word["start"], word["posterior"]) for word in words] == [(0, 1), (2, 0.25), (pytest.approx(3, 0.1), 0.25)]


def test_typed_chat_pays_nothing_for_the_interface():
    code = "import sys, hubbub; print(hubbub.Recognizer.__name__); assert 'numpy' not in sys.modules"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "Recognizer\n"


@pytest.mark.parametrize(("rates", "given"), [((8000, 16000), 8000), ((16000,), 16000), ((11025, 24000), 24000)])
def test_sound_comes_at_a_rate_that_the_engine_takes(rates, given):
    class Picky(Recognizer):
        sample_rates = rates

        def transcribe(self, samples, rate):
            self.got = len(samples), rate
            return []

    engine = Picky()
    engine.feed("u", SECOND, 8000, 0)
    engine.finish("u")
    assert engine.got == (given, given)


def test_an_override_can_extend_what_the_base_gives():
    class Shorter(Counter):
        @operation(gives="words")
        def finish(self, utterance, chunks=0, dialogue_state=""):
            keys = super().finish(utterance, chunks, dialogue_state)
            return keys | {"words": keys["words"][1:]}

        @operation(gives="fit family load cost")
        def audition(self, utterance):
            return super().audition(utterance) | {"cost": 0.5}

    engine = Shorter()
    engine.feed("u", SECOND * 2, 8000, 0)
    assert text_of(engine.finish("u")["words"]) == "two"
    assert engine.audition("u") == {"cost": 0.5}


class CountingStream:
    """Hears each second, or part of one, as its number."""

    def __init__(self, rate, state):
        self.rate, self.state = rate, state
        self.samples = self.times_closed = 0

    def add(self, samples):
        assert len(samples)
        self.samples += len(samples)

    def partial_result(self):
        return timed([str(at + 1) for at in range(math.ceil(self.samples / self.rate))])

    def finish(self):
        return [self.partial_result(), timed(["$5"])]

    def close(self):
        self.times_closed += 1


class StreamingCounter(Recognizer):
    sample_rates = (16000,)

    def __init__(self):
        self.streams = []

    def open_stream(self, rate, dialogue_state):
        self.streams.append(CountingStream(rate, dialogue_state))
        return self.streams[-1]


def test_a_stream_gives_partial_results_and_then_its_sentences():
    engine = StreamingCounter()
    engine.feed("u", SECOND, 8000, 2.0)
    engine.advance("u", "confirm")
    (stream,) = engine.streams
    assert (stream.rate, stream.state, stream.samples > 0) == (16000, "confirm", True)
    assert engine.partial_result("u")["text"] == "one"
    engine.feed("u", SECOND, 8000, 7.5)
    final = engine.finish("u", 2)
    assert [(word["word"], word["start"]) for word in final["words"]] == [("one", 2.0), ("two", 7.5)]
    assert final["alternatives"] == [
        {"text": "one two", "tokens": ["one", "two"], "written": "1 2"},
        {"text": "five dollars", "tokens": ["five", "dollars"], "written": "$5"},
    ]
    assert (engine.finish("u"), engine.partial_result("u")["text"]) == (final, "one two")
    engine.forget()
    assert (engine.streams, stream.samples, stream.times_closed) == ([stream], 32000, 1)


def test_speech_after_a_finish_is_heard_whole_by_a_new_stream():
    engine = StreamingCounter()
    for time in range(2):
        engine.feed("u", SECOND, 8000, time)
        final = engine.finish("u")
    assert text_of(final["words"]) == "one two"
    assert [stream.samples for stream in engine.streams] == [16000, 32000]


def test_each_call_has_its_own_stream_which_is_closed_if_abandoned():
    engine = StreamingCounter()
    for engine.call, seconds in (("a", 1), ("b", 2), ("a", 2)):
        engine.feed("u", SECOND * 2 * seconds, 16000, 0)
        engine.advance("u")
    engine.feed("next", b"", 16000, 0)
    assert engine.finish("next") == {"words": []}
    assert [(stream.samples, stream.times_closed) for stream in engine.streams] == [(48000, 1), (32000, 0)]


def test_a_stream_that_failed_is_replaced_and_no_sound_is_lost():
    engine = StreamingCounter()
    engine.feed("u", SECOND, 8000, 0)
    engine.advance("u")
    engine.streams[0].add = lambda samples: 1 / 0
    engine.feed("u", SECOND, 8000, 1)
    with pytest.raises(ZeroDivisionError):
        engine.advance("u")
    assert text_of(engine.finish("u")["words"]) == "one two"
    assert [stream.times_closed for stream in engine.streams] == [1, 1]


@pytest.mark.parametrize("given", [None, "hello", ["hello"], [{"word": "hello"}]])
def test_words_of_the_wrong_shape_are_named(given):
    engine = Counter()
    engine.transcribe = lambda samples, rate: given
    engine.feed("u", SECOND, 8000, 0)
    with pytest.raises(HubbubError, match="Counter must give a sentence as a list of dicts with word, start and end"):
        engine.finish("u")


def shop_with(folder, *engines, more_hooks=""):
    """The shop, with the manual's files and a `Recognizer:` line for each engine."""
    lines = "".join(f"Recognizer: {name}\n" for name in engines)
    hooks = f"{MANUAL['hooks.py']}from .streaming import Streaming\n{more_hooks}"
    return make_domain(folder, {**SHOP, **MANUAL, "hooks.py": hooks, "shop.task": lines + SHOP["shop.task"]})


@pytest.mark.parametrize("engine", ["General", "Streaming"])
def test_the_manuals_engines_hear_alone(tmp_path, caller, engine):
    shop = shop_with(tmp_path, engine)
    _, (heard,), _ = run("listen", shop, caller("Good morning.", "rms"), "--script", shop / "alone.pgm")
    assert (heard["decoder"], heard["text"]) == ("task_recognizer", "good morning")


@pytest.mark.parametrize("processes", [False, True])
def test_a_task_files_engine_runs_beside_the_decoders_with_no_script(tmp_path, caller, processes):
    shop = shop_with(tmp_path / "shop", "General")
    with contextlib.closing(Runtime(str(shop), {"hearing": True}, None, None, processes)) as runtime:
        runtime.client.request("new_call", "c", {"domain": "shop", "now": "2019-03-01T09:00", "only_listen": True})
        token = runtime.client.request("recorded_turn", "c", {"file": str(caller("five apples", "rms"))})
        assert "task_recognizer" in runtime.launcher.process_ids()
    assert {"independent", "task_recognizer"} <= set(token["heard_by"])
    assert token["text"] == "five apples"


def test_a_hub_with_servers_elsewhere_needs_the_task_files_engine(tmp_path):
    shop = shop_with(tmp_path, "General")
    assert "task_recognizer" in Plan({"domain": str(shop), "hearing": True}).needed
    assert "task_recognizer" not in Plan({"domain": "coffee", "hearing": True}).needed


def test_typed_chat_starts_no_engine(tmp_path):
    with System(shop_with(tmp_path, "General")) as system:
        assert "task_recognizer" not in system.process_ids()


def test_the_manuals_script_adds_an_engine_to_the_group(tmp_path, caller):
    rules = "PROGRAM: hear\nRULE: --> decoders.feed\nIN: :utterance :payload :rate :time\n"
    rules += "RULE: --> decoders.finish\nIN: :utterance\nJOIN: :heard\nTIMEOUT: 100\n"
    make_domain(tmp_path, {**MANUAL, "main.pgm": rules})
    samples, rate = soundfile.read(caller("Good morning.", "rms"), dtype="float32")
    keys = {"utterance": "u", "payload": to_bytes(samples), "rate": rate, "time": 0}
    with (
        contextlib.closing(Launcher(read_script(tmp_path / "general.pgm"), {"hearing": True}, Observer())) as launcher,
        contextlib.closing(Client(launcher.address)) as client,
    ):
        (heard,) = client.request("hear", "c", keys)["heard"]
    assert (heard["server"], text_of(heard["words"])) == ("general", "good morning")


def test_an_engine_is_given_the_settings_that_it_names(tmp_path):
    hooks = "class Own(Streaming):\n    def __init__(self, domain):\n        self.domain = domain\n"
    shop = str(shop_with(tmp_path, "own", more_hooks=hooks))
    assert TaskRecognizer(shop).domain == shop


@pytest.mark.parametrize(
    ("engines", "complaint"),
    [
        (["General", "Streaming"], r"shop\.task:2: a task file names one recognizer"),
        (["Generl"], r"shop\.task:1: .*named Generl.*General"),
        (["Deaf"], r"shop\.task:1: Deaf needs a method transcribe or open_stream"),
        ([], "has no Recognizer: line"),
    ],
)
def test_a_wrong_recognizer_line_is_named(tmp_path, engines, complaint):
    shop = shop_with(tmp_path, *engines, more_hooks="class Deaf(Recognizer): ...\n")
    with pytest.raises(HubbubError, match=complaint):
        TaskRecognizer(str(shop))
