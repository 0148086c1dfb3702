"""Hearing miscues. Readings are synthesized, except where the evaluation data is used."""

import json

import numpy as np
import pytest
from support import run

from hub.errors import HubbubError
from hubbub.adapting.child import child_voices
from servers.acoustics import transforms
from servers.acoustics.spectra import WIDE
from servers.audio.files import read_audio
from servers.english.lexicon.syllables import syllables_of
from servers.reading.miscues.assessor import Assessor
from servers.reading.miscues.lattice import Unit
from servers.reading.miscues.marking import Try, mark
from servers.reading.miscues.other_speech import Fit, is_reading
from servers.reading.voice_profile import VoiceProfile

RATE = 16000
SUMMER = "It was the first day of summer vacation.".split()
STORY = (
    "The little rabbit ran into the garden. He ate some lettuce and some beans. Then he saw a farmer with a rake. "
    "The farmer jumped up and shouted at him. The rabbit lost one shoe among the cabbages. "
    "He hid inside a watering can."
)


@pytest.fixture(scope="module")
def assessor():
    return Assessor()


@pytest.fixture
def assess(assessor, caller):
    def assessed(said, words, voice=None):
        return assessor.assess(*read_audio(caller(said)), words, voice or VoiceProfile())

    return assessed


@pytest.fixture
def assess_child(assessor, corpora):
    def assessed(recording, text):
        return assessor.assess(*read_audio(corpora / f"children/{recording}.flac"), text.split(), VoiceProfile())

    return assessed


def miscues(result):
    return {word["word"]: word["status"] for word in result["words"] if word["status"] != "correct"}


def extras(result):
    return [(extra["kind"], extra["before"]) for extra in result["extras"]]


# Table 2 of Lee et al., "Analysis and Detection of Reading Miscues for Interactive Literacy Tutors".
def test_the_papers_transcription_has_two_insertions_before_the_and_one_substitution(assess):
    result = assess("it was, it was the third day of summer vacation", SUMMER)
    assert (list(miscues(result)), extras(result)) == (["first"], [("repetition", 2)] * 2)


def test_the_papers_hypothesis_has_one_insertion_before_was_and_two_deletions(assess):
    result = assess("it, it was the first day, vacation", SUMMER)
    assert (miscues(result), extras(result)) == ({"of": "omitted", "summer": "omitted"}, [("repetition", 1)])
    assert result["words"][5]["start"] is None


def test_a_false_start_is_no_miscue(assess):
    result = assess("it was the first day of summer, vay, vacation", SUMMER)
    assert (miscues(result), extras(result)) == ({}, [("false_start", 7)])


def test_a_word_read_by_syllables_is_one_try(assess):
    result = assess("it was the first day of summer, vay, kay, shun", SUMMER)
    last = result["words"][-1]
    assert (extras(result), last["end"] - last["start"] > 1) == ([], True)


def test_which_try_counts_and_what_the_others_were():
    def word(at, start, status="correct"):
        return Try(Unit("word", at), start, start + 50, status, 0.9 * (status != "correct"))

    tries = [word(0, 0), word(1, 50, "substituted"), word(1, 100), Try(Unit("aside", 2), 150, 200), word(2, 200)]
    tries += [Try(Unit("aside", 3), 250, 300), word(4, 300)]
    result = mark("one two - three four five six".split(), [0, 1, 3, 4, 5, 6], tries)
    assert extras(result) == [("self_correction", 1), ("insertion", 3)]
    assert miscues(result) == {"four": "substituted", "six": "omitted"}
    assert (result["wcpm"], result["accuracy"], result["reached"]) == (round(4 * 60 / 3.5, 1), 0.8, 6)


def test_a_long_reading_that_skips_a_line_and_stops_halfway(assess):
    sentences = STORY.split(". ")
    words = f"{STORY} {STORY}".split()
    result = assess(". ".join([*sentences[:2], *sentences[3:], *sentences[:3]]), words)
    omitted = [at for at, word in enumerate(result["words"]) if word["status"] == "omitted"]
    assert (result["reached"], omitted) == (66, [*range(14, 22), *range(66, 88)])
    assert 0.8 < result["accuracy"] <= 58 / 66


@pytest.mark.parametrize("level", [0, 0.001, 0.2])
def test_silence_and_hiss_score_nothing(assessor, level):
    hiss = np.random.default_rng(0).normal(0, level, 3 * RATE).astype(np.float32)
    result = assessor.assess(hiss, RATE, SUMMER, VoiceProfile())
    assert (result["wcpm"], "problem" in result, len(miscues(result))) == (0, True, len(SUMMER))


def test_another_text_scores_nothing_and_teaches_nothing(assess):
    voice, other = (
        VoiceProfile(),
        "Quarterly earnings exceeded forecasts, although currency movements reduced overseas margins",
    )
    result = assess(f"{other}, and the board approved a larger dividend", STORY.split(), voice)
    assert (result.get("problem"), result["wcpm"], voice.transform(WIDE)) == ("other_text", 0, None)


def test_reading_is_credited_and_long_talk_before_it_is_not(assess):
    talk = (
        "Excuse me, could I please go outside for a minute? I left my pencil case on the playground this morning. " * 2
    )
    result = assess(f"{talk} {STORY}", STORY.split())
    assert result["words"][0]["start"] > 10 and result["accuracy"] > 0.85
    assert result["wcpm"] > 120


def test_one_short_word_is_not_silence_and_a_remark_is_not_a_page(assess):
    assert "problem" not in assess("cat", ["cat"])
    assert assess("the end", STORY.split()).get("problem") == "other_text"


def test_digits_hyphens_and_unknown_names_are_read_as_they_are_said(assess):
    result = assess("Flopsy had twenty one well known friends", "“Flopsy had 21 well-known — friends!”".split())
    assert (miscues(result), result["reached"]) == ({}, 6)


def test_a_childs_voice_is_learnt_and_kept(assessor, corpora):
    rows = map(json.loads, (corpora / "children/readings.jsonl").read_text().splitlines())
    voice = VoiceProfile()
    for row in [row for row in rows if row["speaker"] == "0006"][:4]:
        assessor.assess(*read_audio(corpora / "children" / row["audio"]), row["text"].split(), voice)
    own, kept = voice.transform(WIDE), VoiceProfile.from_bytes(voice.to_bytes()).transform(WIDE)
    assert own.warps == kept.warps and own.warps[0] > 1
    assert np.allclose(own.rows, kept.rows)
    with pytest.raises(HubbubError, match="damaged"):
        VoiceProfile.from_bytes(voice.to_bytes()[:500])


@pytest.mark.parametrize(
    ("phones", "split"),
    [("V EY K EY SH AH N", "V EY|K EY|SH AH N"), ("EH1 K S T R AH0", "EH1 K|S T R AH0"), ("S IH NG ER", "S IH NG|ER")],
)
def test_syllables(phones, split):
    assert "|".join(map(" ".join, syllables_of(tuple(phones.split())))) == split


def test_the_child_model_is_the_womens_at_power_zero_and_moves_on_from_there(tmp_path):
    women = transforms.load("female")[WIDE].rows
    assert run("adapt", "--child", "0.25", "--out", tmp_path)[0] == 0
    steps = [voices[WIDE].rows - women for voices in (child_voices(0), transforms.load(str(tmp_path)), child_voices(1))]
    none, quarter, whole = (np.abs(step).mean() for step in steps)
    assert none < 1e-4 and 3 < whole / quarter < 5


@pytest.mark.full
def test_a_child_gets_no_credit_for_another_text_and_is_found_after_a_skipped_page(assessor, corpora):
    rows = [json.loads(line) for line in (corpora / "children/readings.jsonl").read_text().splitlines()]
    rows = [row for row in rows if int(row["speaker"]) % 3 == 0]

    def assessed(read, printed):
        samples = np.concatenate([read_audio(corpora / "children" / row["audio"])[0] for row in read])
        return assessor.assess(samples, RATE, " ".join(row["text"] for row in printed).split(), VoiceProfile())

    assert assessed(rows[:8], rows[60:80]).get("problem") == "other_text"
    assert assessed(rows[:1], rows[77:78]).get("problem") == "other_text"
    skipped = assessed(rows[:5] + rows[35:45], rows[:45])
    assert skipped["reached"] == len(skipped["words"])
    assert "correct" not in {word["status"] for word in skipped["words"][40:140]}


@pytest.mark.parametrize(
    ("recording", "text"), [("000010053", "three two the two seven"), ("001040038", "two five the zero five")]
)
def test_a_small_word_that_a_child_left_out_is_not_squeezed_in(assess_child, recording, text):
    assert miscues(assess_child(recording, text)) == {"the": "omitted"}


def test_a_hasty_word_of_which_no_phone_is_heard_is_not_credited(assess_child):
    assert miscues(assess_child("054240025", "his own girl of mind you")) == {"of": "omitted"}


def test_a_fluent_readers_small_words_were_said(assess):
    text = "It was a cold day in the middle of the winter, and a girl sat at a window with a book and a cup of tea."
    assert "omitted" not in miscues(assess(text, text.split())).values()


@pytest.mark.parametrize(
    ("recording", "text"), [("030830093", "she word not say what"), ("001450094", "David can see the me park")]
)
def test_a_word_in_an_accent_is_not_heard_as_its_neighbours_repeated(assess_child, recording, text):
    result = assess_child(recording, text)
    assert ("omitted" in miscues(result).values(), extras(result)) == (False, [])


def test_a_word_that_a_child_adds_is_an_insertion(assess_child):
    assert extras(assess_child("001040038", "two five five")) == [("insertion", 2)]


def test_a_recording_that_stops_early_is_not_drawn_to_the_end_of_the_page(assess_child):
    result = assess_child("001040038", f"two five zero fine. {STORY} Five.")
    assert result["reached"] == 4


def test_a_few_words_that_fit_the_end_of_a_page_loosely_are_not_reading():
    def is_read(first, words):
        return any(is_reading([Fit(Unit("word", first + at), 40, -110.0) for at in range(4)], words))

    assert (is_read(66, 70), is_read(0, 4)) == (False, True)


def test_a_long_poor_reading_with_a_few_skips_is_still_reading():
    fits = [Fit(Unit("word", at), 40, -128.0) for at in range(40) if at % 10 != 5]
    assert all(is_reading(fits, 40))
