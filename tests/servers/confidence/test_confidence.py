"""The selector and the confidence model, on values written out here."""

import math

import pytest

from servers.confidence import voting
from servers.confidence.features import meaning_of
from servers.confidence.model import Model, take_posteriors
from servers.confidence.selection import select
from servers.confidence.server import Confidence
from servers.messages.hypotheses import AlignedSentence, NamedFit, NamedHypothesis, NamedRescoring
from training.fitting import regress
from training.measures import area_under_curve, calibration_error


def fits(female, male, load=0.0):
    gendered = [{"server": name, "fit": fit, "family": "voice"} for name, fit in (("female", female), ("male", male))]
    return [NamedFit(**a, load=load / 4, cost=0.04) for a in (*gendered, {"server": "open"}, {"server": "phone"})]


def test_a_clear_voice_drops_the_other_gender_and_an_unclear_one_keeps_it_last():
    assert select(fits(-20, -21), {}, 0.3).decoders == ["female", "open", "phone"]
    assert select(fits(-20.1, -20), {}, 0.3).decoders == ["male", "open", "phone", "female"]


def test_evidence_builds_up_over_a_call_and_gives_way_to_a_new_speaker():
    behind, kept = {}, []
    for female, male in [(-20, -20.2)] * 3 + [(-21, -20)]:
        selection = select(fits(female, male), behind, 0.3)
        behind = selection.behind
        kept.append([name for name in selection.decoders if name.endswith("male")])
    assert (kept[0], kept[2], kept[3]) == (["female", "male"], ["female"], ["male"])


@pytest.mark.parametrize(("load", "count"), [(0.1, 3), (0.2, 2), (0.25, 1), (5, 1)])
def test_load_sheds_decoders_but_never_the_last(load, count):
    assert select(fits(-20, -21, load), {}, 0.3).decoders == ["female", "open", "phone"][:count]


def test_a_lone_call_sheds_nothing_on_any_machine():
    assert len(select(fits(-20, -21), {}, 0.01).decoders) == 3


@pytest.mark.parametrize(
    ("whisper", "state", "lean", "decoders", "consult"),
    [
        ("whisper-base", "", False, ["male", "own"], "in doubt"),
        ("whisper-base", "spell", False, ["male", "stock", "own", "female"], "in doubt"),
        (None, "", False, ["male", "stock", "own", "female"], "in doubt"),
        (None, "spell", True, ["male", "own"], "never"),
    ],
)
def test_reserves_work_only_where_a_second_opinion_would_not_do(whisper, state, lean, decoders, consult):
    given = [*fits(-20.1, -20)[:2], NamedFit(server="stock", reserve=True), NamedFit(server="own")]
    selection = Confidence(whisper=whisper).select(given, dialogue_state=state, lean=lean)
    assert (selection.decoders, selection.consult) == (decoders, consult)


def test_a_lean_call_still_has_its_open_answers_heard(write):
    domain = write("desk/desk.task", 'Frame: Desk\n  [who]+\n    Type: name\n    Prompt: "Who?"\n')
    selection = Confidence(domain=str(domain)).select(fits(-20, -20.1)[:2], dialogue_state="ask:Desk.who", lean=True)
    assert (selection.decoders, selection.consult) == (["female"], "for the answer")


def words(text, seconds=0.3, **more):
    return [{"word": w, "start": at * seconds, "end": (at + 1) * seconds, **more} for at, w in enumerate(text.split())]


def hypothesis(server, *texts):
    return NamedHypothesis(words(texts[0]), [{"text": t, "tokens": t.split()} for t in texts], server=server)


def alignment(server, texts, scores):
    ranked = sorted((n for n, score in enumerate(scores) if score is not None), key=lambda n: -scores[n])
    details = [AlignedSentence(n, words(texts[n], evidence={}), stray=0.0) for n in ranked]
    return NamedRescoring(scores, details, "quiet", server)


def test_the_pool_takes_from_each_decoder_in_turn():
    pooled = voting.pool(
        [hypothesis("a", "x", "y", "z"), hypothesis("b", "w", "x"), NamedHypothesis(words("v"), server="c")]
    )
    assert pooled.texts == ["x", "w", "v", "y", "z"]


def test_a_long_utterance_keeps_few_sentences():
    assert len(voting.pool([hypothesis("a", *(f"{'word ' * 150}{n}" for n in range(16)))]).texts) == 1


def test_the_mean_score_decides_and_gives_posteriors():
    texts, gap = ["to austin", "to boston", "unknown"], voting.TEMPERATURE * math.log(3)
    voters = [alignment("a", texts, [-100, -110, None]), alignment("b", texts, [-210 - 2 * gap, -200, None])]
    choice = voting.choose([hypothesis("a", texts[0]), hypothesis("b", texts[1])], texts, voters, [])
    assert [(w["word"], w["posterior"], w["evidence"]["dissent"]) for w in choice.words] == [
        ("to", 1, 0),
        ("boston", 0.75, 0.5),
    ]
    assert choice.nbest == [{"text": "to boston", "share": 0.75}, {"text": "to austin", "share": 0.25}]
    assert choice.decoder == "a"


def test_with_no_alignment_the_surest_engine_is_believed():
    heard = [
        NamedHypothesis(words(text, posterior=sure), server=name)
        for name, text, sure in (("a", "x", 0.4), ("b", "y", 0.8))
    ]
    assert voting.choose([NamedHypothesis([], server="c"), *heard], ["", "x", "y"], [], []).decoder == "b"


def concept(name, value, at, *children):
    return {"name": name, "value": value, "words": at, "children": list(children)}


def test_a_meaning_is_its_role_and_values_but_not_its_wording():
    city = concept("City", "Boston", [1])
    said, reworded = (concept("Origin", f"{word} boston", [0, 1], city) for word in ("from", "leaving"))
    assert meaning_of(said) == meaning_of(reworded) != meaning_of(concept("Destination", "to boston", [0, 1], city))


def scored(share=0.999, stray=0.0, pieces=1, **changed):
    evidence = {"acoustic": -0.5, "worst": -2, "pace": 3, "order": 3, "language": -2, "density": 0.2, "dissent": 0}
    heard = words("to boston", posterior=share, evidence=evidence | changed)
    city = concept("City", "Boston", [1])
    nbest = [{"share": share, "concepts": [city]}, {"share": 1 - share, "concepts": [concept("City", "Austin", [1])]}]
    return Model().score(heard, [city], [0, 1], nbest, {"stray": stray, "noisy": 0, "pieces": pieces})


@pytest.mark.parametrize(
    "trouble",
    [{"share": 0.5}, {"acoustic": -3}, {"order": 1}, {"density": 0.9}, {"dissent": 0.6}, {"stray": 0.3}, {"pieces": 2}],
)
def test_each_kind_of_trouble_lowers_confidence_at_every_level(trouble):
    sure, doubted = scored(), scored(**trouble)
    assert doubted.words[1]["confidence"] < sure.words[1]["confidence"]
    assert doubted.concepts[0]["confidence"] < sure.concepts[0]["confidence"] > 0.9
    assert doubted.confidence < sure.confidence


@pytest.mark.parametrize(("rival", "doubtful"), [("not to boston", True), ("go to boston", None)])
def test_a_sure_turn_is_checked_if_a_rival_sentence_denies_it(rival, doubtful):
    nbest = [{"text": "to boston", "share": 0.8}, {"text": rival, "share": 0.2}]
    assert Confidence().score(words("to boston", posterior=0.95), nbest=nbest).doubtful is doubtful


@pytest.mark.parametrize(("second", "doubtful"), [("Austin", True), ("Boston", None)])
def test_a_sure_turn_is_checked_if_a_concept_has_two_values(second, doubtful):
    cities = [concept("City", "Boston", [0]), concept("City", second, [1])]
    assert Confidence().score(words(f"boston {second}", posterior=0.95), cities).doubtful is doubtful


def test_bare_posteriors_are_averaged_by_duration():
    heard = [
        {"word": "w", "start": 0, "end": end, "posterior": sure} for sure, end in ((0.2, 0.1), (1, 0.3), (0.5, 0.4))
    ]
    result = take_posteriors(heard, [concept("C", "", [0, 1])], [0, 1])
    assert (result.concepts[0]["confidence"], result.confidence) == (0.8, 0.4)


def test_a_sure_word_in_speech_about_something_else_is_not_believed():
    heard = words("cities grew two be only memories", posterior=0.9)
    result = take_posteriors(heard, [concept("Number", "two", [2])], [2])
    assert (result.concepts[0]["confidence"], result.confidence) == (0.3, 0.15)


def test_regression_finds_the_odds():
    found = [({"x": x}, at < right) for x, right in ((0, 1000), (1, 3000)) for at in range(4000)]
    assert regress(found) == pytest.approx({"x": 2 * math.log(3), "bias": -math.log(3)}, abs=0.03)


def test_the_measures_on_a_case_worked_out_by_hand():
    chances, right = [0.9, 0.9, 0.9, 0.2], [True, True, False, False]
    assert area_under_curve(chances, right) == 0.75
    assert calibration_error(chances, right) == pytest.approx((0.7 + 0.2) / 4)
