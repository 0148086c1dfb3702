"""What is stored before calls, what is joined from it, and that calls do not wait for each other."""

import asyncio
import os
import threading
from contextlib import closing
from itertools import product

import pytest
from general_listener import heard_in
from support import eventually

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.synthesizer.ahead import render_ahead
from servers.synthesizer.phrases import Phrases
from servers.synthesizer.pieces import joined
from servers.synthesizer.server import RENDERED_AT_ONCE, Synthesizer

CARRIERS = [["That's a ", "size", " ", "drink", "."], ["Room ", "number", "?"], ["For ", "size", " or ", "name", "!"]]
VALUES = {
    "size": ["small", "large"],
    "drink": ["coffee", "orange juice"],
    "number": [" ".join(digits) for digits in product(("one", "two"), repeat=6)],
}


@pytest.fixture(scope="module", autouse=True)
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HUBBUB_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="module")
def server(own_cache):
    with closing(Synthesizer()) as synthesizer:
        yield synthesizer


@pytest.fixture(scope="module")
def speaker(server):
    list(render_ahead(server._speaker, ["Okay."], CARRIERS, VALUES))
    return server._speaker


def test_a_phrase_never_rendered_is_joined_and_understood(speaker):
    speech = joined("That's a large coffee.", speaker.inventory)
    assert "coffee" in heard_in(speech.samples)
    times = [time for word in speech.words for time in (word.start, word.end)]
    assert len(times) == 8 and times == pytest.approx(sorted(times), abs=1e-3) and times[-1] <= speech.seconds


@pytest.mark.parametrize(
    ("phrase", "is_covered"),
    [
        ("That's an orange juice.", True),
        ("Room two two one two one?", True),
        ("For large!", True),
        ("For small or large!", True),
        ("That's a large tea.", False),
        ("That's a large coffee?", False),
        ("large coffee.", False),
    ],
)
def test_a_piece_is_used_only_in_a_place_like_its_own(speaker, phrase, is_covered):
    assert bool(joined(phrase, speaker.inventory)) == is_covered


def test_a_second_run_renders_nothing(speaker, monkeypatch):
    monkeypatch.setattr(speaker, "render", lambda tokens: pytest.fail(f"rendered {tokens}"))
    assert all(render_ahead(speaker, ["Okay."], CARRIERS, VALUES))


def test_a_voice_that_keeps_up_has_phrases_joined_only_on_a_busy_machine(speaker):
    phrases = Phrases("coffee")
    assert phrases.fetch("Okay.") and not phrases.fetch("That's a large coffee.")
    fetched = phrases.fetch("That's a large coffee.", lean=True)
    assert len(fetched.ends) == 4 and fetched.ends[-1] <= len(pcm.from_bytes(fetched.payload)) / 16000


def test_a_lead_in_is_only_by_request_and_for_a_reply_that_has_to_be_rendered(speaker):
    def planned(text, **settings):
        return [phrase["text"] for phrase in Phrases("coffee", **settings).plan(text, is_answer=True).phrases]

    assert planned("One large tea.") == ["One large tea."]
    assert planned("One large tea.", lead_in="Right.") == ["Right.", "One large tea."]
    assert planned("Okay.", lead_in="Right.") == ["Okay."] and planned("🙂", lead_in="Right.") == []


def test_a_short_sentence_runs_on_into_the_next():
    short, long, _ = Phrases("coffee").plan("A latte. That is all I have. Anything else?").phrases
    assert short["pause"] < 0.1 < long["pause"]


def test_the_part_that_is_due_first_is_rendered_first(server, monkeypatch):
    begun, go_on = [], threading.Semaphore(0)
    monkeypatch.setattr(server._speaker, "part", lambda text, *_: (begun.append(text), go_on.acquire()))
    asked = [server.render("busy", part=1) for _ in range(2)]
    eventually(lambda: len(begun) == 2)
    asked += [server.render(text, part=1, within=within) for text, within in [("later", 9), ("soon", 5), ("now", 0)]]
    for count in (3, 4, 5):
        go_on.release()
        eventually(lambda count=count: len(begun) == count)
    go_on.release(2)
    server.loop.run_until_complete(asyncio.gather(*asked))
    assert begun[2:] == ["now", "soon", "later"]


def test_the_background_has_the_lowest_priority_and_keeps_to_its_budget():
    with closing(Phrases("coffee")) as phrases:
        phrases.render_ahead(seconds=0.001, texts=["First.", "Second."])
        process = phrases._background._process
        assert os.getpriority(os.PRIO_PROCESS, process.pid) == 19
        eventually(lambda: process.returncode is not None, 120)
        assert phrases.fetch("First.") and not phrases.fetch("Second.")


def test_the_budget_is_a_setting(monkeypatch):
    assert Phrases("coffee").budget().seconds is None
    monkeypatch.setenv("HUBBUB_AHEAD_SECONDS", "lots")
    with pytest.raises(HubbubError, match="HUBBUB_AHEAD_SECONDS is a number"):
        Phrases("coffee")


def test_no_call_waits_for_the_long_texts_of_others(server, speaker):
    played = []
    server._outbox = lambda call, program, keys: played.append(call)

    def start(call, text):
        server.call = call
        return server.speak(text)

    # They are enough to keep every renderer busy.
    long = [start("long", " ".join(f"{100 * call + n}." for n in range(90))) for call in range(RENDERED_AT_ONCE)]
    server.loop.run_until_complete(asyncio.gather(start("new", "Hi."), start("stored", "Okay.")))
    assert played[0] == "stored" and "new" in played and not any(task.done() for task in long)
    for task in long:
        task.cancel()
    server.loop.run_until_complete(asyncio.wait(long))
