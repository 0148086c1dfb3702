import random

import pytest

from servers.folders import TASKS
from servers.reading.book import read_book
from servers.reading.retelling.summary import score_summary

START = "A frog sat on a rock and wished he could touch the moon. He jumped into the mud and climbed a fence."
WHOLE = f"{START} An owl said to look down. It was shining in the water, so he dived in and swam with his sisters."


@pytest.fixture(scope="module")
def book():
    return read_book(TASKS / "book" / "stories" / "the-frog-who-wanted-the-moon.md")


def test_the_parts_left_out_are_named(book):
    whole, start = score_summary(book.sentences, WHOLE), score_summary(book.sentences, START)
    assert (whole.score > 0.8, whole.left_out) == (True, [])
    assert 0.3 < start.score < 0.6
    assert start.left_out[0] == "A wise owl was watching from her branch."


def test_speech_slips_and_other_words_cost_little(book):
    spoken = WHOLE.lower().replace(".", " and um")
    misspelt = WHOLE.replace("climbed", "climed").replace("sisters", "sistres").replace("touch", "tuch")
    reworded = WHOLE.replace("rock", "stone").replace("jumped", "leapt").replace("wished", "wants")
    for text in (spoken, misspelt, reworded):
        assert score_summary(book.sentences, text).score == pytest.approx(
            score_summary(book.sentences, WHOLE).score, abs=0.1
        )


@pytest.mark.parametrize(
    "text",
    [
        "",
        "?! 🐸",
        "There was the moon, round and bright, shining in the water!",
        "The frog wanted to touch the moon. " * 30,
        " ".join(random.Random(0).sample(WHOLE.split(), len(WHOLE.split()))),
        "frog rock touch moon jumped mud climbed fence owl shining water dived sisters",
        "Mia's kite flew over the pond and got stuck in a tree. She was sad, but her dog pulled it down that night.",
    ],
    ids=["empty", "no words", "one sentence", "repetition", "shuffled", "key words", "another story"],
)
def test_what_does_not_tell_the_story_earns_one_part_in_four_at_most(book, text):
    assert score_summary(book.sentences, text).score <= 0.25


def test_copying_it_all_earns_half(book):
    assert score_summary(book.sentences, " ".join(book.words)).score == 0.5
