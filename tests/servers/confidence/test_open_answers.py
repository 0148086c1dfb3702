"""The choice of an open answer among what the two kinds of recognizer wrote."""

from types import SimpleNamespace

import pytest

from hub.errors import Place
from servers.confidence.open_answers import is_a_plain_reply, open_answer
from servers.domain.task import Slot
from servers.english.normalise import spoken_words
from servers.messages.hypotheses import NamedHypothesis, text_of
from servers.slots.built_in import REPLACEABLE


def words_of(text):
    return [{"word": word, "start": at, "end": at + 1, "posterior": 0.95} for at, word in enumerate(spoken_words(text))]


def chosen(kind, written, decoded):
    slot = Slot(Place("", 0), "answer", True, type=REPLACEABLE[kind]())
    opinion = NamedHypothesis(words_of(written), [{"text": written, "tokens": [], "written": written}])
    return open_answer(slot, words_of(decoded), [{"text": decoded, "share": 1.0}], opinion)


@pytest.mark.parametrize(
    ("kind", "written", "decoded", "text"),
    [
        ("name", "F-H-A-R-O-N.", "s h a r o m", "s h a r o n"),
        ("name", "CH-R-I-S", "c h r i s", "c h r i s"),
        ("name", "Joan Smythe.", "j o n s m e", "joan smythe"),
        ("phone", "555-019.", "five five five oh oh one nine", "five five five zero zero one nine"),
        ("phone", "It's not 5550199.", "five five five oh one nine nine", "it's not five five five zero one nine nine"),
        ("birthdate", "11968", "eleven nine sixty eight", "november ninth nineteen sixty eight"),
        ("phone", "What is the largest lake?", "one two six eight", "what is the largest lake"),
    ],
)
def test_the_type_decides_between_the_ears(kind, written, decoded, text):
    assert text_of(chosen(kind, written, decoded)) == text


def test_a_short_command_is_left_to_the_usual_vote():
    assert chosen("name", "Help.", "help") is None


def test_only_an_ordinary_name_that_both_heard_spelled_is_sure_enough_to_go_unchecked():
    def confidence(written, decoded):
        return chosen("name", written, decoded)[0]["posterior"]

    assert confidence("K-E-N", "k e n") > 0.9
    assert confidence("Ken", "k n") < 0.9
    assert confidence("B-S-N-B-K-R", "b s n b k r") < 0.9


def test_a_message_keeps_its_writing():
    assert chosen("message", "I'm 20 minutes late.", "my message is")[0]["written"] == "I'm 20 minutes late."


@pytest.mark.parametrize(("second", "is_kept"), [("u s", True), ("man", True), ("no", False), ("it is ann lee", False)])
def test_a_bare_yes_to_a_check_is_not_made_into_a_value(second, is_kept):
    yes = {"name": "Yes", "value": "yes", "words": [0], "children": []}
    opinion = SimpleNamespace(words=[{"word": word} for word in second.split()])
    assert is_a_plain_reply([{"word": "yes"}], [yes], opinion) == is_kept
