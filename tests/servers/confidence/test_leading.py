"""In a domain with only examples, the decoders keep their say in listed names and little else."""

import pytest

from hub.errors import Place
from servers.confidence.leading import LedComparison
from servers.confidence.model import Model
from servers.domain.task import Frame, Slot, Task
from servers.messages.hypotheses import text_of
from servers.slots.built_in import BUILT_IN

HERE = Place("", 0)
SLOTS = {"port": Slot(HERE, "port", True), "party": Slot(HERE, "party", True, type=BUILT_IN["number"])}
TASK = Task({"Trip": Frame(HERE, "Trip", True, slots=SLOTS)})


def heard(text, gain):
    evidence = {"gain": gain, "worst": -1.0}
    return [
        {"word": word, "start": at, "end": at + 1, "confidence": 0.8, "posterior": 0.8, "evidence": evidence}
        for at, word in enumerate(text.split())
    ]


@pytest.mark.parametrize(
    ("ours", "slot", "theirs", "gain", "result"),
    [
        ("go two there", "party", "go to there", 0, "go to there"),
        ("go seven there", "party", "go swimming there", -30, "go swimming there"),
        ("for three people", "party", "for free people", 30, "for free people"),
        ("just six please", "party", "just sticks please", 0, "just six please"),
        ("just fourth tickets", "party", "just four tickets", 0, "just four tickets"),
        ("to cork now", "port", "to quark now", -30, "to cork now"),
        ("to wales now", "port", "to whales now", 0, "to wales now"),
    ],
)
def test_who_has_the_word(ours, slot, theirs, gain, result):
    concept = {"name": slot, "value": ours.split()[1], "words": [1], "children": []}
    comparison = LedComparison(heard(ours, 0), heard(theirs, gain), [concept], TASK)
    assert text_of(comparison.decide(Model())) == result
