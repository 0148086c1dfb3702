import json
import random

import pytest
from support import make_domain
from test_language import decode, total, total_after

from hub.errors import HubbubError
from servers.domain.files import Domain
from servers.language_model.adaptation import Text, load_texts
from servers.language_model.adapting import adapt_language
from servers.language_model.mixing import Mixture
from servers.language_model.prose import looks_like_notes, sentences_in
from servers.language_model.sources import GrammarSource
from servers.parser.server import Parser
from servers.recognizer.language import domain_language, sentence_language
from servers.recognizer.searches import Searches
from servers.recognizer.server import Decoder

NOTES = """\
---
title: Menu
---
# Spring menu

1. **Flat white**, 12oz ([recipe](https://example.com/a_b))
- [x] Ask Dr. Okafor about the oat milk that the people from the cooperative
  bring on Fridays. Is it _fresh_?

| Drink | Price |
| --- | --- |
| Chai | $3 |

```
print("code")
```
<!-- hidden --> Tea &amp; cake
"""


def transcripts(count):
    draw = random.Random(0)
    parts = ("could you do me", "i fancy"), ("a large", "a small"), ("flat white", "latte"), ("to go", "for here")
    return [" ".join(map(draw.choice, parts)) for _ in range(count)]


@pytest.fixture(scope="module")
def adapted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("adapted")
    (folder / "notes.md").write_text(NOTES)
    return folder, adapt_language(Domain("coffee"), [transcripts(100), folder / "notes.md"], folder)


def test_markdown_is_read_as_it_would_be_said():
    assert looks_like_notes(NOTES)
    assert sentences_in(NOTES, notes=True) == [
        "spring menu",
        "flat white twelve ounce recipe",
        "ask doctor okafor about the oat milk that the people from the cooperative bring on fridays",
        "is it fresh",
        *["drink", "price", "chai", "three dollars", "tea and cake"],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "A mocha, please.\nAt 9:30",
        "[00:01] Caller: a mocha [cough] please\n[00:04] Speaker 2: at nine thirty",
        "<s> a mocha please </s>\n\n<s> at nine thirty </s>",
        "WEBVTT\n\n1\n00:00:01.000 --> 00:00:02.000\n<v Ann>A mocha please\n\n2\n00:03.000 --> 00:04.000\nat 9:30\n",
    ],
)
def test_a_transcript_loses_its_speakers_times_and_noises(text):
    assert not looks_like_notes(text)
    assert sentences_in(text) == ["a mocha please", "at nine thirty"]


def test_the_text_that_predicts_the_transcripts_gets_the_weight(adapted):
    folder, report = adapted
    spoken, notes = report.weights.values()
    assert spoken > 0.7 > report.base_weight >= 0.1 > notes > 0
    assert spoken + notes + report.base_weight == pytest.approx(1, abs=1e-5)
    assert report.notes == [str(folder / "notes.md")]
    assert report.perplexity_after < report.perplexity_before / 3
    assert {"flat", "okafor"} < set(report.new_words) and "latte" not in report.new_words


@pytest.mark.parametrize("text", [NOTES, "flat white"])
def test_notes_or_little_text_leave_the_model_most_of_its_weight(write, tmp_path, text):
    base = write("base.txt", "a large latte\na small tea")
    assert adapt_language(base, [write("a.txt", text)], tmp_path).base_weight >= 0.7
    assert Searches(sentence_language(base, tmp_path)).scores(["flat"])[0].order


def test_new_words_are_heard_and_survive_rescoring(adapted, caller):
    said, other = "could you do me a large flat white to go", "could you give me a large latte go"
    decoder = Decoder("coffee", adapted=str(adapted[0]), search="trigram")
    assert decode(decoder, caller(said, "rms"), "ask:Order.coffeeDrink") == said
    searches = Searches(domain_language(Domain("coffee"), adapted[0]))
    unadapted = Searches(domain_language(Domain("coffee")))
    assert total(searches, "yes", "confirm") > total(unadapted, "yes", "confirm") - 1.5
    for folder, wins in ((None, False), (str(adapted[0]), True)):
        ours, theirs = Parser("coffee", folder).rescore([said, other]).measures
        assert (ours["log_probability"] > theirs["log_probability"]) == wins


def test_an_adapted_parser_scores_any_list(adapted):
    parser, texts = Parser("coffee", str(adapted[0])), ["zorblat to go", "", "i fancy a small latte"]
    together = parser.rescore(texts).measures
    assert together == [parser.rescore([text]).measures[0] for text in texts]
    assert all(-100 < measure["log_probability"] < 0 for measure in together)
    assert parser.rescore([]).measures == []


def test_every_history_of_a_mixture_sums_to_one():
    source = GrammarSource(Domain("coffee"))
    mixture = Mixture(source.words, {}, [Text("a", 0.6, transcripts(9)), Text("b", 0.2, ["a chai"])])
    for trigram in mixture.mixed_with(source.trigrams(mixture.vocabulary)).values():
        for history in [[], ["a"], ["a", "large"], ["chai", "white"]]:
            assert total_after(trigram, mixture.vocabulary, history) == pytest.approx(1)


def test_names_are_learnt_as_their_class_even_if_they_are_added_later(tmp_path):
    names = "".join(f"{name},1\n" for name in "figs limes pears plums kiwis grapes melons mangoes lemons".split())
    domain = Domain(make_domain(tmp_path, csv=("Apples", names + "Apples")))
    report = adapt_language(domain, [["weigh some star fruit", "weigh some figs"]], tmp_path)
    assert report.new_words == [
        "some",
        "weigh",
    ]
    make_domain(tmp_path, csv=("Apples", names + "Quinces,1\nApples"))
    searches = Searches(domain_language(Domain(tmp_path), tmp_path))
    assert [score.order for score in searches.scores(["weigh", "some", "quinces:0"])] == [2, 3, 3, 3]


def test_a_folder_without_the_file_changes_nothing(tmp_path):
    assert domain_language(Domain("coffee"), tmp_path) == domain_language(Domain("coffee"))
    with pytest.raises(HubbubError, match=r"no folder .*absent"):
        load_texts(tmp_path / "absent", "coffee")


def saved(**changes):
    text = {"name": "a", "weight": 0.5, "sentences": ["a b"]} | changes.pop("text", {})
    return json.dumps({"version": 1, "domain": "coffee", "texts": [text]} | changes)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (saved()[:-5], "is damaged"),
        ("[]", "is damaged"),
        ('{"version": 1}', "is damaged: it has no 'domain'"),
        (saved(texts=[3]), "is damaged"),
        (saved(text={"weight": 1.5}), "is damaged: its weights"),
        (saved(text={"sentences": ["A b!"]}), "is damaged: the sentences of a"),
        (saved(version=2), "is in version 2"),
        (saved(domain="travel"), "was made for the domain travel, not for the domain coffee"),
        (saved(domain=None), "was made for a file of sentences"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(write, tmp_path, content, cause):
    write("language.json", content)
    for load in (lambda: domain_language(Domain("coffee"), tmp_path), lambda: Parser("coffee", str(tmp_path))):
        with pytest.raises(HubbubError, match=f"language.json {cause}"):
            load()


def test_a_failed_adaptation_leaves_the_earlier_file(write, tmp_path):
    base, earlier = write("base.txt", "a b"), write("language.json", saved())
    with pytest.raises(HubbubError, match=r"no sentences in .*empty\.md"):
        adapt_language(base, [write("empty.md", "---\n![](a.png)")], tmp_path)
    assert earlier.read_text() == saved()
    with pytest.raises(HubbubError, match="cannot write"):
        adapt_language(base, [["a c"]], base / "folder")
