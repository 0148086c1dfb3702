"""The live cursor. The reader here is synthesized; benchmarks/reading.py has real children."""

import numpy as np
import pytest

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.audio.files import read_audio
from servers.reading.tracking.follower import Follower
from servers.reading.tracking.lexicon import OTHER_SOUND, PAUSE
from servers.reading.tracking.places import Places
from servers.reading.tracking.search import DecodedWord
from servers.reading.tracking.text import Text
from servers.reading.tracking.trigrams import MARK, StoryTrigrams

SENTENCES = [
    "Mr. Zorblat had 21 hens — and a well-fed goat.",
    "“Where is my breakfast?” asked the goat.",
    "The hens ran down to the river.",
    "Nobody saw them again until the winter came.",
]
WORDS = " ".join(SENTENCES).split()
STARTS = [0, 10, 17, 24, 32]


@pytest.fixture(scope="module")
def say(caller):
    def sound(text, rate=16000):
        samples, own_rate = read_audio(caller(text.replace("—", ",").replace("“", "").replace("”", "")))
        return np.concatenate([pcm.resample(samples, own_rate, rate), pcm.silence(0.8, rate)])

    return sound


@pytest.mark.parametrize("rate", [16000, 8000])
def test_the_cursor_visits_the_words_in_turn(say, rate):
    follower, sound = Follower(WORDS, rate), say(" ".join(SENTENCES), rate)
    cursors = [follower.feed(piece) for piece in np.array_split(sound, 300)]
    assert cursors[-1] == len(WORDS)
    assert len(set(cursors)) >= len(WORDS) - 4
    assert WORDS.index("—") not in cursors
    assert np.abs(np.diff(cursors)).max() <= 3
    assert Follower(WORDS, rate).feed(sound) == len(WORDS)


def test_it_waits_goes_back_and_skips(say):
    follower = Follower(WORDS, 16000, start=STARTS[1])
    assert follower.feed(say(SENTENCES[1])) == STARTS[2]
    assert follower.feed(say("Where is my breakfast")) == WORDS.index("asked")
    assert follower.feed(say("Nobody saw them again")) == WORDS.index("until")
    follower.move_to(STARTS[2])
    assert follower.feed(pcm.silence(0, 16000)) == STARTS[2]
    assert follower.feed(say("The hens ran")) == WORDS.index("down")


def test_silence_noise_and_talk_leave_it_in_place(say):
    follower = Follower(WORDS, 16000, start=STARTS[2])
    noise = np.random.default_rng(0).normal(0, 0.1, 32000).astype(np.float32)
    talk = say("Excuse me, could I please go outside for a minute? I left my pencil case on the playground.")
    for sound in (pcm.silence(2, 16000), noise, np.full(2000, np.nan, np.float32), talk):
        assert follower.feed(sound) == STARTS[2]
    assert follower.feed(say(SENTENCES[2])) == STARTS[3]


def test_texts_with_nothing_to_say_and_places_outside_the_text(say):
    for words in ([], ["*", "—"]):
        assert Follower(words, 16000).feed(say("Hello")) == len(words)
    follower = Follower(WORDS, 16000, start=99)
    assert follower.feed(say("Hello")) == len(WORDS)
    follower.move_to(-3)
    assert follower.cursor == 0
    with pytest.raises(HubbubError, match="not 44100"):
        Follower(WORDS, 44100)


def test_printed_words_become_spoken_ones():
    text = Text(WORDS)
    said = " ".join(text.vocabulary[word] for word in text.spoken[:12])
    assert said == "mister zorblat had twenty one hens and a well fed goat where"
    assert text.printed[:12].tolist() == [0, 1, 2, 3, 3, 4, 6, 7, 8, 8, 9, 10]
    assert text.printed[text.sentence_starts].tolist() == [0, 10, 14, 17, 24, 32]


def test_text_without_marks_lets_a_reader_run_on():
    text = Text(WORDS)
    the, river, nobody = map(text.vocabulary.index, ("the", "river", "nobody"))
    marked, both = StoryTrigrams(text, run_on=False), StoryTrigrams(text, run_on=True)
    assert marked.next_words((the, river), None)[nobody] < 0.01
    assert both.next_words((the, river), None)[nobody] > 0.4
    assert both.next_words((MARK,), None)[nobody] > 0.1


def test_the_last_words_choose_a_window_that_counts_ten_times():
    text = Text(["a", "red", "hen", *["and"] * 400, "a", "red", "fox", "slept"])
    a, red, hen, fox, slept = map(text.vocabulary.index, ("a", "red", "hen", "fox", "slept"))
    trigrams = StoryTrigrams(text, run_on=True)
    for recent, place, ratio in (([red, fox, slept], 0, 10), ([a, red, hen], 400, 0.1)):
        chances = trigrams.next_words((a, red), trigrams.likeliest_window(recent, place))
        assert chances[fox] / chances[hen] == pytest.approx(ratio, rel=0.01)


def test_a_refrain_is_taken_to_be_the_nearest_one():
    text = Text(("Run run as fast as you can. " + "Then he met a cow. " * 20).split() * 3)
    places = Places(text)
    places.move_to(105)
    heard = [DecodedWord(word, 30, -30) for word in text.spoken[:4]]
    assert places.follow(heard) == 110
    assert places.follow([*heard, DecodedWord(PAUSE, 20, 0)]) == 111
    assert places.follow([*heard, *[DecodedWord(OTHER_SOUND, 20, -20)] * 20]) == 111
