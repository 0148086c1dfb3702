import itertools
import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
from pocketsphinx import Decoder
from support import SHOP, make_domain

from servers.common.language.classes import Tagger
from servers.common.language.smoothing import kneser_ney
from servers.common.language.sources import GrammarSource
from servers.common.language.trigram import Vocabulary
from servers.common.lexicon.dictionary import read_dictionary
from servers.common.task.domain import Domain
from servers.recognizer import language
from servers.recognizer.acoustics import wideband_model
from servers.recognizer.language import domain_language, sentence_language, words_of
from servers.recognizer.searches import Searches


@pytest.fixture(scope="module")
def coffee():
    return Searches(domain_language(Domain("coffee")))


@pytest.fixture(scope="module")
def travel():
    return Searches(domain_language(Domain("travel")))


def decoder_for(searches, **settings):
    return Decoder(hmm=str(wideband_model()), loglevel="FATAL", lw=8.0, **searches.settings | settings)


def decode(decoder, path):
    decoder.reinit_feat()
    decoder.start_utt()
    decoder.process_raw(soundfile.read(path, dtype="int16")[0].tobytes(), full_utt=True)
    decoder.end_utt()
    return " ".join(word for segment in decoder.seg() or () for word in words_of(segment.word))


def total_after(trigram, vocabulary, history):
    grams = np.array([vocabulary.grams([[*history, word]])[-2] for word in vocabulary.words[1:]])
    return trigram.look_up(grams)[0].sum()


def total(searches, text, state=""):
    return sum(score.log_probability for score in searches.scores(text.split(), state))


@pytest.mark.parametrize("length", [0, 1, 5, 300])
def test_every_history_of_a_text_sums_to_one(length):
    draw, vocabulary = random.Random(0), Vocabulary([*"abcdefghij", "unseen"])
    sentences = [draw.choices("aaabbcdefghij", k=draw.randint(1, 6)) for _ in range(length)]
    trigram = kneser_ney(sentences, vocabulary)
    for history in [[], ["a"], *itertools.product(["a", "b", "j", "unseen", "unknown"], repeat=2)]:
        assert total_after(trigram, vocabulary, history) == pytest.approx(1)


def test_a_word_seen_after_only_one_other_is_unlikely_elsewhere():
    sentences = [["hong", "kong"]] * 9 + [[word, "soup"] for word in "abcd"] + [["e"]]
    vocabulary = Vocabulary(word for sentence in sentences for word in sentence)
    probabilities, _ = kneser_ney(sentences, vocabulary).look_up(vocabulary.grams([["e", "kong"], ["e", "soup"]]))
    assert probabilities[1] < probabilities[4]


def test_every_history_of_every_state_sums_to_one():
    source = GrammarSource(Domain("coffee"))
    vocabulary = Vocabulary(source.words)
    for trigram in source.trigrams(vocabulary).values():
        for history in [[], ["a"], ["a", "large"], ["ounce", "skim"]]:
            assert total_after(trigram, vocabulary, history) == pytest.approx(1)


def test_a_state_favours_its_answers_and_keeps_whole_orders(coffee):
    assert total(coffee, "yes", "confirm") > total(coffee, "yes", "ask:Order.size") + 2
    assert total(coffee, "large", "ask:Order.size") > total(coffee, "large", "confirm") + 2
    order = "can i get a large mocha with cream"
    assert total(coffee, order, "confirm") > total(coffee, order) - 2
    assert total(coffee, order, "no such state") == total(coffee, order)


def test_scores_show_where_the_model_backed_off(coffee):
    scores = coffee.scores("<s> a(2) latte <sil> with skim ounce zorblat </s>".split())
    assert [score.order for score in scores] == [2, 3, 3, 3, 1, 0, 1]
    assert all(-math.inf < score.log_probability < 0 for score in scores)


def test_a_name_shares_its_class_evenly(travel):
    assert total(travel, "to boston:1") == total(travel, "to new_york:1(2)")
    assert -math.log(1000) < travel.scores(["to", "boston:1"])[1].log_probability < -math.log(200)


def test_scores_are_the_decoders(coffee):
    coffee.activate(decoder := decoder_for(coffee), "confirm")
    words = "<s> yes a latte with skim ounce </s>".split()
    theirs = [decoder.get_lm().prob(words[max(at - 2, 0) : at + 1][::-1]) for at in range(1, len(words))]
    ours = [score.log_probability for score in coffee.scores(words, "confirm")]
    assert list(map(decoder.logmath.log_to_ln, theirs)) == pytest.approx(ours, abs=0.01)


def test_the_longest_name_is_tagged_unless_it_is_plain_words():
    tagger = Tagger({"[A]": [("new",), ("new", "york"), ("time",)], "[B]": [("new", "york")]}, {"time", "in"})
    assert tagger.tag("time in new york new".split()) == ["time", "in", "[A]", "[A]"]


def test_decoders_switch_states_and_share_models(travel, caller):
    first, second = decoder_for(travel), decoder_for(travel)
    trip = caller("from Boston to San Francisco", "rms")
    for decoder, state in itertools.product((first, second), ("confirm", "ask:Trip.origin", "confirm")):
        travel.activate(decoder, state, grammar=True)
        assert decode(decoder, trip) == "from boston to san francisco"
    assert not travel.has_grammar


def test_loading_a_state_keeps_the_decoders_warp(caller):
    folder, order = domain_language(Domain("coffee")), caller("a large mocha")
    searches = Searches(folder)
    plain = decoder_for(searches, warp_params="1.2", lmctl=str(folder / language.CONTROL_FILE), lmname="model")
    expected = decode(plain, order), plain.hyp().score
    searches.activate(plain, "confirm")
    searches.activate(plain)
    assert (decode(plain, order), plain.hyp().score) == expected


def test_a_file_of_one_sentence_makes_a_model(write, caller):
    searches = Searches(sentence_language(write("a.txt", "Hello!")))
    searches.activate(decoder := decoder_for(searches), "confirm")
    assert decode(decoder, caller("hello")) == "hello"


def test_decoders_that_start_together_build_once(tmp_path, monkeypatch):
    make_domain(tmp_path, gra=("i'd like", "sell us"))
    builds, build = [], language._build
    monkeypatch.setattr(language, "_build", lambda *arguments: builds.append(build(*arguments)))
    with ThreadPoolExecutor(4) as threads:
        folders = set(threads.map(lambda _: domain_language(Domain(tmp_path)), range(4)))
    assert len(folders) == len(builds) == 1


def test_the_grammar_accepts_what_parses_and_no_more(coffee):
    coffee.activate(decoder := decoder_for(coffee), "ask:Order.size", grammar=True)
    accepts = decoder.get_fsg().accept
    assert all(map(accepts, ["large", "i'd like a dark roast latte with cream please", "no a small mocha", "help"]))
    assert not any(map(accepts, ["skim ounce", "i'd like a", "a latte with", "large help"]))


def test_grammar_search_hears_an_order(coffee, caller):
    coffee.activate(decoder := decoder_for(coffee, bestpath=False), grammar=True)
    order = "can i get a small dark roast cappuccino with soy milk"
    assert decode(decoder, caller(order, "rms")) == order


def shop(folder, patterns):
    task = SHOP["shop.task"].partition("  [count]")[0].replace("[count] of [fruit] for [day]", "[fruit]")
    names = "".join(f"{name},1\n" for name in "figs limes pears plums dates grapes melons mangoes lemons".split())
    files = {"shop.task": task, "shop.gra": f"[wish]\n{patterns}\n;", "fruit.csv": SHOP["fruit.csv"] + names}
    return Searches(domain_language(Domain(make_domain(folder, files))))


def test_a_grammar_with_names_and_repeats_is_searched(tmp_path, caller):
    searches = shop(tmp_path, "\t(+very fresh [Fruit])\n\t(just [wish])")
    searches.activate(decoder := decoder_for(searches, bestpath=False), grammar=True)
    assert decoder.get_fsg().accept("just just very very fresh figs:0")
    assert decode(decoder, caller("very fresh star fruit", "rms")) == "very fresh star fruit"


def test_a_grammar_that_is_not_finite_has_only_trigrams(tmp_path):
    assert not shop(tmp_path, "\t(open [wish] close)\n\t([Fruit])").has_grammar


def test_with_thousands_of_names_a_decoder_keeps_one_search(tmp_path, caller):
    words = sorted(word for word in read_dictionary() if word.isalpha() and len(word) == 8)
    names = "".join(f"{name},1\n" for name in random.Random(0).sample(words, 3000))
    searches = Searches(domain_language(Domain(make_domain(tmp_path, csv=("Apples", names + "Apples")))))
    searches.activate(decoder := decoder_for(searches), "confirm")
    earlier = decoder.current_search()
    searches.activate(decoder, "ask:Basket.fruit")
    assert decoder.get_lm(earlier) is None
    assert decode(decoder, caller("I'd like five star fruit", "rms")) == "i'd like five star fruit"
