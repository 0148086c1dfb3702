import json

import numpy as np
import pytest
import soundfile
from servers.confidence.scores import best_hypothesis, score_concepts, score_utterance
from support import make_domain

import hubbub
from servers.common import pcm
from servers.recognizer.server import Recognizer


@pytest.fixture(scope="module")
def coffee():
    with hubbub.System("coffee", hearing=True) as system:
        yield system


def test_real_orders_are_understood(coffee, corpora):
    orders = [json.loads(line) for line in (corpora / "coffee/orders.jsonl").read_text().splitlines()[-20:]]
    hearings = [coffee.listen(corpora / "coffee" / order["audio"]) for order in orders]
    assert sum(o["slots"].items() <= h.slots.items() for o, h in zip(orders, hearings, strict=True)) >= 17
    assert {hearing.decoder for hearing in hearings} == {"first_decoder", "second_decoder"}
    assert not any(hearing.rejected for hearing in hearings)


def test_word_times_are_those_of_the_file_across_a_long_pause(coffee, caller, tmp_path):
    (first, rate), (second, _) = (soundfile.read(caller(text)) for text in ("a large mocha", "with soy milk"))
    soundfile.write(tmp_path / "a.wav", np.concatenate([np.zeros(2 * rate), first, np.zeros(3 * rate), second]), rate)
    hearing = coffee.listen(tmp_path / "a.wav")
    assert hearing.slots == {"size": "large", "coffeeDrink": "mocha", "milkAmount": "soy milk"}
    starts = {word["word"]: word["start"] for word in hearing.words}
    assert 2 < starts["large"] < 2.7
    assert 5 < starts["with"] - len(first) / rate < 5.5
    assert hearing.slot_confidence.keys() == hearing.slots.keys()


def test_telephone_audio_is_understood(coffee, caller, tmp_path):
    samples, rate = soundfile.read(caller("can I get a small dark roast cappuccino", "rms"), dtype="float32")
    soundfile.write(tmp_path / "a.wav", pcm.resample(samples, rate, 8000), 8000, "ULAW")
    assert coffee.listen(tmp_path / "a.wav").slots == {
        "size": "small",
        "roast": "dark roast",
        "coffeeDrink": "cappuccino",
    }


def test_one_caller_leaves_no_trace_on_the_next(coffee, caller):
    order = caller("give me a medium mocha")
    alone = coffee.listen(order)
    coffee.listen(caller("a triple shot americano with cream", "awb"))
    assert coffee.listen(order) == alone


def test_speech_from_outside_the_domain_scores_lower(coffee, caller):
    stray = coffee.listen(caller("the quarterly figures surprised everybody in Frankfurt"))
    assert stray.confidence < 0.6 < coffee.listen(caller("I'd like a large espresso")).confidence


def test_names_from_the_database_are_heard_even_if_no_dictionary_has_them(tmp_path, caller):
    names = "".join(
        f"{name},1\n" for name in "figs limes pears plums dates grapes melons mangoes lemons zorblat".split()
    )
    with hubbub.System(make_domain(tmp_path, csv=("Apples", names + "Apples")), hearing=True) as system:
        assert system.listen(caller("I'd like five zorblat")).slots == {"fruit": "zorblat", "count": 5}
        hearing = system.listen(caller("I'd like seven star fruit"))
    assert [word["word"] for word in hearing.words][-2:] == ["star", "fruit"]


def test_a_decoder_that_missed_some_audio_gives_no_opinion():
    recognizer = Recognizer("coffee")
    recognizer.feed("u", bytes(3200), 16000, 0.0)
    with pytest.raises(hubbub.HubbubError, match="did not get all"):
        recognizer.finish("u", chunks=2)


def word(posterior, length=1.0):
    return {"word": "w", "start": 0.0, "end": length, "posterior": posterior}


def test_scores_follow_the_posteriors():
    words = [word(0.2, 0.1), word(1.0, 0.3), word(0.5, 0.4)]
    (concept,) = score_concepts([{"name": "C", "value": "", "words": [0, 1], "children": []}], words)
    assert concept["confidence"] == 0.8
    assert (score_utterance(words, [0, 1, 2]), score_utterance(words, [0, 1])) == (0.65, 0.525)


def test_the_better_hypothesis_parses_whole_or_else_is_surer():
    whole, broken = {"words": [word(0.6)], "pieces": 1}, {"words": [word(0.9)], "pieces": 3}
    surer, empty = {"words": [word(0.7)], "pieces": 1}, {"words": [], "pieces": 0}
    assert best_hypothesis([empty, broken, whole]) is whole
    assert best_hypothesis([whole, surer]) is surer
