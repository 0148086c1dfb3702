"""Printed words that can be read in several ways. The speech is synthesized."""

import pytest

from servers.acoustics import pcm
from servers.audio.files import read_audio
from servers.english.wordings import respellings, wordings
from servers.reading.miscues.assessor import Assessor
from servers.reading.tracking.follower import Follower
from servers.reading.voice_profile import VoiceProfile

WORDS = "In 1999, Dr. Brown had 101 hens.".split()


@pytest.mark.parametrize(
    ("printed", "likeliest"),
    [
        ("In 1999, or the 1880s.", "In nineteen-ninety-nine, or the eighteen-eighties."),
        ("1,999 or 5280", "one-thousand-nine-hundred-ninety-nine or five-thousand-two-hundred-eighty"),
        ("(1914-1918) 3-year-old", "(nineteen-fourteen-to-nineteen-eighteen) three-year-old"),
        ("On May 3 we may 3", "On May third we may three"),
        ("Then Dr. Lee left Main St. He saw St. Ives", "Then doctor Lee left Main street He saw saint Ives"),
        ("$1999 -5 3.14 10:30 21st 007 1/2 — 2020-01-02", "$1999 -5 3.14 10:30 21st 007 1/2 — 2020-01-02"),
    ],
)
def test_the_likeliest_wording_comes_first(printed, likeliest):
    assert [own[0] for own in respellings(printed.split())] == likeliest.split()


def test_a_number_with_a_comma_is_no_year():
    assert wordings(["1,500"]) == [[("one", "thousand", "five", "hundred"), ("a", "thousand", "five", "hundred")]]


@pytest.mark.parametrize(
    ("year", "hens", "missed"),
    [
        ("nineteen ninety nine", "a hundred and one", []),
        ("one thousand nine hundred ninety nine", "one hundred one", []),
        ("eighteen forty two", "one hundred and one", ["1999,"]),
    ],
)
def test_each_right_wording_is_followed_and_counts(caller, year, hens, missed):
    samples, rate = read_audio(caller(f"In {year}, doctor Brown had {hens} hens."))
    result = Assessor().assess(samples, rate, WORDS, VoiceProfile())
    assert [word["word"] for word in result["words"] if word["status"] != "correct"] == missed
    follower = Follower(WORDS, rate)
    follower.feed(samples)
    assert follower.feed(pcm.silence(1, rate)) == len(WORDS)
