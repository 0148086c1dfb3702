"""Checking the decoders against a second opinion. Callers are synthesized."""

from pathlib import Path

import pytest

import hubbub
from servers.confidence.server import Confidence
from servers.confidence.stretches import stretches
from servers.messages.hypotheses import NamedFit, NamedHypothesis, text_of

CUSTOMERS = str(Path(__file__).parents[3] / "training" / "customers")


def timed(text, ends=None, gain=0, **keys):
    said = text.split()
    ends = ends or [0.4 * (at + 1) for at in range(len(said))]
    evidence = {"gain": gain, "worst": -2}
    return [
        {"word": word, "start": start, "end": end, "evidence": evidence, **keys}
        for word, start, end in zip(said, [0, *ends], ends, strict=False)
    ]


def cut(first, second):
    def said(words, span):
        return text_of([words[at] for at in span])

    return [(said(first, one.ours), said(second, one.theirs), bool(one.distance)) for one in stretches(first, second)]


def test_sentences_are_cut_at_shared_words_and_shared_ends():
    first = timed("to denver on friday", [0.2, 0.8, 1.0, 1.5])
    second = timed("to then were not friday please", [0.2, 0.5, 0.81, 1.0, 1.5, 1.9])
    assert cut(first, second) == [
        ("to", "to", False),
        ("denver", "then were", True),
        ("on", "not", True),
        ("friday", "friday", False),
        ("", "please", True),
    ]


def reconsidered(first, second):
    return Confidence().reconsider(first, [NamedHypothesis(second, server="neural")])


def test_the_domains_spelling_stands_where_the_sound_is_the_same():
    revision = reconsidered(timed("the fare", confidence=0.3), timed("the fair", posterior=0.95))
    assert (revision.text, revision.overruled) == ("the fare", None)
    assert all(word["heard_by"] == "both" and word["posterior"] > 0.6 for word in revision.words)


def test_each_stretch_goes_to_the_ear_that_heard_it_better():
    first, second = timed("from boston on friday", confidence=0.98), timed("from doston not friday", posterior=0.9)
    first[2] |= {"confidence": 0.1, "evidence": {"gain": -150}}
    second[1] |= {"posterior": 0.2}
    revision = reconsidered(first, second)
    assert (revision.text, revision.decoder, revision.overruled) == ("from boston not friday", "neural", True)
    assert [word["heard_by"] for word in revision.words] == ["both", "decoders", "neural", "both"]


@pytest.mark.parametrize(("other", "text"), [("to", "get a mocha"), ("no", "get no mocha")])
def test_a_slight_word_gives_way_only_to_one_that_matters(other, text):
    first = timed("get a mocha", [0.3, 0.4, 0.9], confidence=0.5)
    assert reconsidered(first, timed(f"get {other} mocha", [0.3, 0.4, 0.9], gain=20, posterior=0.9)).text == text


def test_an_unsure_word_that_is_nearly_a_value_tells_nothing():
    drink = {"name": "Drink", "value": "latte", "words": [0], "children": []}

    def checked(posterior):
        opinion = NamedHypothesis(timed("lot", gain=20, posterior=posterior), server="neural")
        return Confidence().reconsider(timed("latte", confidence=0.4), [opinion], concepts=[drink])

    assert checked(0.3) is None
    assert checked(0.9).text == "lot"


def test_an_ear_that_heard_nothing_adds_nothing():
    assert reconsidered(timed("yes", confidence=0.5), []) is None
    assert reconsidered([], timed("thank you", posterior=0.9)) is None


def test_a_listed_name_is_checked_however_sure_the_decoders_are():
    confidence, words = Confidence(domain=CUSTOMERS), timed("john smith", posterior=0.99)
    assert confidence.score(words, dialogue_state="ask:Account.name").doubtful
    assert not confidence.score(words, dialogue_state="ask:Account.problem").doubtful


@pytest.mark.parametrize(("load", "consult"), [(0.1, "in doubt"), (0.5, "never")])
def test_a_crowded_machine_goes_without_checks(load, consult):
    assert Confidence(budget=0.3).select([NamedFit(load=load, cost=0.1, server="male")]).consult == consult


@pytest.fixture(scope="module")
def coffee(whisper_base):
    with hubbub.System("coffee", hearing=True) as system:
        yield system


def test_speech_about_something_else_is_heard_and_rejected(coffee, caller):
    hearing = coffee.listen(caller("what is the largest lake in Africa", "rms"))
    assert (hearing.text, hearing.rejected) == ("what is the largest lake in africa", True)


def test_a_negation_that_the_grammar_lacks_gets_through(coffee, caller):
    with coffee.call() as call:
        call.say("a latte")
        turn = call.play(caller("anything but small", "rms"))
    assert turn.constraints == {"size": [{"relation": "not", "value": "small"}]}


@pytest.mark.parametrize("voice", ["slt", "rms", "awb"])
def test_one_word_is_not_rejected(coffee, caller, voice):
    # As flite has to be told to say "latte".
    hearing = coffee.listen(caller("lah tay", voice))
    assert (hearing.slots, hearing.rejected) == ({"coffeeDrink": "latte"}, False)


def test_a_name_that_is_not_listed_is_not_its_neighbour(whisper_base, caller, write):
    write("surgery/patients.csv", "name\nJohn Smith\nMary Jones\n")
    grammar = "[greeting]\n\t(*OPENING [Name])\nOPENING\n\t(my name is)\n;\n[Problem]\n\t(toothache)\n;\n"
    write("surgery/surgery.gra", grammar)
    lists = 'Table: patients "patients.csv"\nList: [Name] "select name from patients"\n'
    frame = 'Frame: Visit\n  [name]+\n    Prompt: "Your name?"\n  [problem]+\n    Prompt: "What is wrong?"\n'
    with hubbub.System(write("surgery/surgery.task", lists + frame), hearing=True) as system:
        said = ("John Smith", "Joan Smythe", "Tom Baker")
        hearings = [system.listen(caller(f"my name is {name}", "rms")) for name in said]
    assert [hearing.slots for hearing in hearings] == [{"name": "John Smith"}, {}, {}]
    assert hearings[2].text == "my name is tom baker"


@pytest.mark.parametrize(("gain", "text"), [(5, "lyle pierce"), (60, "lyle pairs")])
def test_a_rare_name_is_given_up_only_to_words_that_fit_clearly_better(gain, text):
    first = timed("lyle pierce", confidence=0.05, evidence={"gain": 0, "long_list": 1})
    assert reconsidered(first, timed("lyle pairs", gain=gain, posterior=0.4)).text == text
