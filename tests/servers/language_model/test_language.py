import itertools
import math
import random
import uuid
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pocketsphinx
import pytest
from support import SHOP, make_domain

from hub.errors import SourceError
from hubbub.authoring.checks.domain import check_domain
from servers.acoustics import pcm
from servers.audio.files import read_audio
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.english.lexicon.dictionary import read_dictionary
from servers.language_model.classes import Tagger
from servers.language_model.concepts import ConceptModel
from servers.language_model.smoothing import jelinek_mercer, kneser_ney
from servers.language_model.sources import GrammarSource
from servers.language_model.trigram import Vocabulary
from servers.recognizer import language
from servers.recognizer.language import domain_language
from servers.recognizer.searches import Searches
from servers.recognizer.server import Decoder


@pytest.fixture(scope="module")
def coffee():
    return Searches(domain_language(Domain("coffee")))


@pytest.fixture(scope="module")
def travel():
    return Searches(domain_language(Domain("travel")))


def sphinx_for(searches, state=""):
    searches.activate(sphinx := pocketsphinx.Decoder(loglevel="FATAL", **searches.settings), state)
    return sphinx


def grammar_of(searches, state=""):
    return sphinx_for(searches).read_fsg(str(searches.grammar_file(state)))


def begin(decoder, path, state=""):
    """Starts a call, and decodes the recording without finishing it."""
    samples, rate = read_audio(path)
    decoder.call = uuid.uuid4().hex
    decoder.feed("turn", pcm.to_bytes(samples), rate, 0.0)
    decoder.advance("turn", state)
    return decoder.call


def finish(decoder, call, state=""):
    """The best text after rescoring."""
    decoder.call = call
    alternatives = decoder.finish("turn", dialogue_state=state)["alternatives"]
    details = decoder.align("turn", [one["tokens"] for one in alternatives], dialogue_state=state).details
    return alternatives[details[0].number]["text"]


def decode(decoder, path, state=""):
    return finish(decoder, begin(decoder, path, state), state)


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


def test_weighted_counts_leave_a_fixed_share_to_the_shorter_history():
    vocabulary = Vocabulary("abc")
    seen = vocabulary.grams(["ab", "ac"])
    trigram = jelinek_mercer(seen, np.array([3.0, 3, 3, 1, 1, 1]), vocabulary.unigrams(), backoff=0.2)
    a, b = vocabulary.numbers["a"], vocabulary.numbers["b"]
    alone = 0.8 * 3 / 12 + 0.2 / 4
    assert trigram.following([])[b - 1] == pytest.approx(alone)
    assert trigram.following([a])[b - 1] == pytest.approx(0.8 * 3 / 4 + 0.2 * alone)
    for history in itertools.product("abc", repeat=2):
        grams = np.array([vocabulary.grams([[*history, word]])[-2] for word in vocabulary.words[1:]])
        following = trigram.following([vocabulary.numbers[word] for word in history])
        assert following[1:] == pytest.approx(trigram.look_up(grams)[0])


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
    city = [name for name, _ in travel._classes].index("[City]")
    assert total(travel, f"to boston:{city}") == total(travel, f"to new_york:{city}(2)")
    assert -math.log(1000) < travel.scores(["to", f"boston:{city}"])[1].log_probability < -math.log(200)


def test_scores_are_pocketsphinxs(coffee):
    sphinx, words = sphinx_for(coffee, "confirm"), "<s> yes a latte with skim ounce </s>".split()
    theirs = [sphinx.get_lm().prob(words[max(at - 2, 0) : at + 1][::-1]) for at in range(1, len(words))]
    ours = [score.log_probability for score in coffee.scores(words, "confirm")]
    assert list(map(sphinx.logmath.log_to_ln, theirs)) == pytest.approx(ours, abs=0.01)


def test_the_longest_name_is_tagged_unless_it_is_plain_words():
    tagger = Tagger({"[A]": [("new",), ("new", "york"), ("time",)], "[B]": [("new", "york")]}, {"time", "in"})
    assert tagger.tag("time in new york new".split()) == ["time", "in", "[A]", "[A]"]


def test_calls_that_speak_together_switch_states_and_share_models(travel, caller):
    decoder, trip = Decoder("travel"), caller("from Boston to San Francisco", "rms")
    for state in ("confirm", "ask:Trip.origin", "confirm"):
        calls = [begin(decoder, trip, state) for _ in range(2)]
        assert [finish(decoder, call, state) for call in calls] == ["from boston to san francisco"] * 2
    assert not travel.has_grammar


def test_a_file_of_one_sentence_makes_a_model(write, caller):
    assert decode(Decoder(sentences=str(write("a.txt", "Hello!"))), caller("hello"), "confirm") == "hello"


def test_decoders_that_start_together_build_once(tmp_path, monkeypatch):
    make_domain(tmp_path, gra=("i'd like", "sell us"))
    builds, build = [], language._build
    monkeypatch.setattr(language, "_build", lambda *arguments: builds.append(build(*arguments)))
    with ThreadPoolExecutor(4) as threads:
        folders = set(threads.map(lambda _: domain_language(Domain(tmp_path)), range(4)))
    assert len(folders) == len(builds) == 1


def test_the_grammar_accepts_what_parses_and_no_more(coffee):
    accepts = grammar_of(coffee, "ask:Order.size").accept
    assert all(map(accepts, ["large", "i'd like a dark roast latte with cream please", "no a small mocha", "help"]))
    assert not any(map(accepts, ["skim ounce", "i'd like a", "a latte with", "large help"]))


def test_grammar_search_hears_an_order(caller):
    order = "can i get a small dark roast cappuccino with soy milk"
    assert decode(Decoder("coffee", search="grammar"), caller(order, "rms")) == order


def shop(folder, patterns):
    task = SHOP["shop.task"].partition("  [count]")[0].replace("[count] of [fruit] for [day]", "[fruit]")
    names = "".join(f"{name},1\n" for name in "figs limes pears plums dates grapes melons mangoes lemons".split())
    files = {"shop.task": task, "shop.gra": f"[wish]\n{patterns}\n;", "fruit.csv": SHOP["fruit.csv"] + names}
    return Searches(domain_language(Domain(make_domain(folder, files))))


def test_a_grammar_with_names_and_repeats_is_searched(tmp_path, caller):
    searches = shop(tmp_path, "\t(+very fresh [Fruit])\n\t(just [wish])")
    assert grammar_of(searches).accept("just just very very fresh figs:0")
    assert decode(Decoder(str(tmp_path)), caller("very fresh star fruit", "rms")) == "very fresh star fruit"


def test_a_grammar_that_is_not_finite_has_only_trigrams(tmp_path):
    assert not shop(tmp_path, "\t(open [wish] close)\n\t([Fruit])").has_grammar


def nested(pattern, depth):
    nets = "".join(f"\n;\n[n{level}]\n\t{pattern.replace('next', f'n{level + 1}')}" for level in range(depth))
    return f"\t([n0] [Fruit]){nets}\n;\n[n{depth}]\n\t(la)"


@pytest.mark.parametrize(
    ("pattern", "depth"), [("(*[next] *[next] la)", 40), ("(*[next] *[next] la)", 10), ("(*[next] *[next])", 40)]
)
def test_nets_whose_readings_double_at_each_level_get_their_models(tmp_path, pattern, depth):
    searches = shop(tmp_path, nested(pattern, depth))
    assert not searches.has_grammar and searches.scores(["la", "la", "la"])[2].order == 3
    concepts = ConceptModel(load_grammar(Domain(tmp_path)))
    # As fillers, which is what they are if their readings are lost, the words score about -60.
    assert concepts.log_probabilities([["la"] * 8 + ["figs"]])[0] > -45


def test_nets_nest_up_to_a_limit_and_check_names_the_one_that_is_past_it(tmp_path):
    assert shop(tmp_path, nested("(la *[next])", 198)).scores(["la"])[0].order
    with pytest.raises(SourceError, match=r"shop\.gra:1: nets nest 402 deep under \[wish\], and the limit is 200"):
        shop(tmp_path, nested("(la *[next])", 400))
    assert any("402 deep" in found.message for found in check_domain(str(tmp_path)) if found.severity == "error")


def test_with_thousands_of_names_a_decoder_keeps_one_search(tmp_path, caller):
    words = sorted(word for word in read_dictionary() if word.isalpha() and len(word) == 8)
    names = "".join(f"{name},1\n" for name in random.Random(0).sample(words, 3000))
    searches = Searches(domain_language(Domain(make_domain(tmp_path, csv=("Apples", names + "Apples")))))
    sphinx = sphinx_for(searches, "confirm")
    earlier = sphinx.current_search()
    searches.activate(sphinx, "ask:Basket.fruit")
    assert sphinx.get_lm(earlier) is None
    decoder, order = Decoder(str(tmp_path)), caller("I'd like five star fruit", "rms")
    for state in ("ask:Basket.fruit", "confirm", "ask:Basket.fruit"):
        assert decode(decoder, order, state) == "i'd like five star fruit"
