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


def test_the_ideas_that_were_told_are_marked(book):
    whole, start = score_summary(book, WHOLE), score_summary(book, START)
    assert (whole.score, whole.fault) == (1, None)
    assert [is_told for _, is_told in start.ideas] == [True, True, False, False]
    assert start.score == 0.5
    assert {sentence for sentence, _ in start.ideas} <= {" ".join(sentence) for sentence in book.sentences}


def test_other_words_for_the_same_story_score_high(book):
    reworded = (
        "A little toad longs to reach the moon. Hopping and climbing do not work. Then a bird tells him to look below, "
        "where he sees its reflection. He plunges in, and now he and his relatives bathe there each evening."
    )
    assert score_summary(book, reworded).score >= 0.75


def test_nonsense_made_of_the_storys_words_tells_nothing(book):
    nonsense = (
        "The moon sat on a green owl and wished for mud. The fence jumped over his sisters. "
        "Then the rock dived into the branch and the pond thanked the reeds every night."
    )
    summary = score_summary(book, nonsense)
    assert (summary.score, summary.fault) == (0, "muddled")
    assert not any(is_told for _, is_told in summary.ideas)


def test_speech_slips_and_other_words_cost_little(book):
    spoken = WHOLE.lower().replace(".", " and um")
    misspelt = WHOLE.replace("climbed", "climed").replace("sisters", "sistres").replace("touch", "tuch")
    reworded = WHOLE.replace("rock", "stone").replace("jumped", "leapt").replace("wished", "wants")
    for text in (spoken, misspelt, reworded):
        assert score_summary(book, text).score == pytest.approx(score_summary(book, WHOLE).score, abs=0.1)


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
    assert score_summary(book, text).score <= 0.25


def test_copying_it_all_earns_half(book):
    summary = score_summary(book, " ".join(book.words))
    assert (summary.score, summary.fault) == (0.5, "copied")
