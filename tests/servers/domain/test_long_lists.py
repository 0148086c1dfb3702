"""Lists that are kept on disk: typed, spelled, keyed and spoken."""

import pytest
from support import make_domain, run_here

from benchmarks.long_lists import KEYS, KINDS, generated_names, write_domain
from hubbub import HubbubError, System
from servers.domain import word_lists
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.domain.spelling import Speller
from servers.phoenix import network, output
from servers.phoenix.search import Parser

NAMES = generated_names(6000)
# None of these stands for the list in its grammar.
ASKED = ["Margaret Okafor", "Timothy Vandenberg", "Priscilla Whitlock"]


def directory(folder, kind="grammar"):
    return write_domain(folder / "directory", [*NAMES[:1001], *ASKED, *NAMES[1001:]], kind)


@pytest.fixture(scope="module")
def grammar(tmp_path_factory):
    return load_grammar(Domain(directory(tmp_path_factory.mktemp("long"))))


def test_the_grammar_holds_only_a_sample(grammar):
    held = {pattern.value for pattern in grammar.nets["Person"].patterns}
    assert len(held) < 2 * word_lists.STAND_INS
    assert held.isdisjoint(ASKED)


def test_names_are_still_found_after_the_parser_has_forgotten_them(grammar, monkeypatch):
    monkeypatch.setattr(network, "REMEMBERED_SIZE", 200)
    parser = Parser(grammar)
    for name in NAMES[::40] * 2:
        parse = parser.parse(f"put me through to {name.lower()} please".split())
        assert [concept["value"] for concept in output.concepts(parse)] == [name]


@pytest.mark.parametrize("letters", ["timothyvandenberg", "tinothyvamdenverg", "timothyvanden", "timthyvandenberg"])
def test_a_name_is_spelled(grammar, letters):
    assert Speller(grammar).by_letters(letters, ["Person"]).value == "Timothy Vandenberg"


def test_a_name_is_keyed(grammar):
    speller = Speller(grammar)
    assert speller.by_keys("priscilla whit".translate(KEYS), ["Person"]).value == "Priscilla Whitlock"
    assert speller.by_keys("9" * 12, ["Person"]) is None


@pytest.mark.parametrize("kind", KINDS)
def test_a_name_is_typed(tmp_path, kind):
    with System(directory(tmp_path, kind)) as system, system.call() as call:
        assert call.say("I'm looking for Margaret Okafor").state["person"] == "Margaret Okafor"


def test_a_loosely_spelled_name_is_checked(tmp_path):
    with System(directory(tmp_path)) as system, system.call() as call:
        call.say("my name is Zzyzx Qwfp")
        assert call.say(" ".join("tinothyvamdenverg")).say == "Did you say Timothy Vandenberg?"


@pytest.mark.full
@pytest.mark.parametrize("kind", KINDS)
def test_a_name_is_heard_by_the_decoders_alone(tmp_path, caller, kind):
    with System(directory(tmp_path, kind), hearing=True, whisper="none") as system:
        for name, lead in zip(ASKED, ("", "", "I'm looking for " * (kind != "neither")), strict=True):
            with system.call() as call:
                assert call.play(caller(lead + name)).state["person"] == name


def test_a_list_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(word_lists, "MOST_NAMES", 1)
    shop = make_domain(tmp_path)
    cause = r"\.task:\d+: .*this List: has more rows than the limit of 1;"
    with pytest.raises(HubbubError, match=cause):
        System(shop)
    assert "more rows than the limit" in str(run_here("check", shop))
