import json
import re

import pytest

from hub.errors import HubbubError, SourceError
from servers.phoenix.grammar import Grammar
from servers.phoenix.output import concepts, extracted_form, full_form
from servers.phoenix.reader import check_calls, read_frames, read_grammar
from servers.phoenix.search import MAX_WORDS, Parser, phoenix_words

GRAMMAR = """\
[from]
\t(*LEAVING from [Town])
LEAVING
\t(leaving)
\t(*i am going)
;
[Town]
\t(ely)
\t([_st_ives])
;
[_st_ives]
\t(saint ives)
;
[Laugh]
\t(+ha *+ho)
;
[Chain]
\t(link *[Chain])
;
[Alone]
\t(<s> help </s>)
;
[Nice]
\t(nice)
;
[Place]
\t(nice)
;
"""
FRAMES = "FRAME: A\nNETS:\n [from]\n [Laugh]\n [Chain]\n [Alone]\n [Nice]\n [Place]\n;\n"
FRAMES += "FRAME: B\nNETS:\n [Town]\n [Laugh]\n;"


def load(grammar_file, frames_file):
    grammar = read_grammar(grammar_file)
    read_frames(frames_file, grammar)
    check_calls(grammar)
    return Parser(grammar)


@pytest.fixture
def parser(write):
    return load(write("g.gra", GRAMMAR), write("frames", FRAMES))


@pytest.mark.parametrize(
    ("text", "slots"),
    [
        ("am going from ely", ["A:[from] ( AM GOING FROM [Town] ( ELY ) )"]),
        ("from unheardof ely", ["A:[from] ( FROM [Town] ( ELY ) )"]),
        ("from going ely", ["B:[Town] ( ELY )"]),
        ("ha ha ho ho going ha", ["A:[Laugh] ( HA HA HO HO )", "A:[Laugh] ( HA )"]),
        ("ely ha", ["B:[Town] ( ELY )", "B:[Laugh] ( HA )"]),
        ("link link", ["A:[Chain] ( LINK [Chain] ( LINK ) )"]),
        ("help", ["A:[Alone] ( HELP )"]),
        ("help ely", ["B:[Town] ( ELY )"]),
        ("ho", []),
        ("", []),
    ],
)
def test_full_form(parser, text, slots):
    assert full_form(parser.parse(text.split())) == slots


def test_extracted_form_and_concepts(parser):
    parse = parser.parse("er from saint er ives".split())
    assert extracted_form(parse, parser) == ["A:[Town].st ives"]
    assert concepts(parse) == [{"name": "Town", "value": "st ives", "words": [2, 4], "children": []}]


def test_a_tie_goes_to_the_expected_net_or_else_the_later(parser):
    assert full_form(parser.parse(["nice"])) == ["A:[Place] ( NICE )"]
    assert full_form(parser.parse(["nice"], expected=["Nice"])) == ["A:[Nice] ( NICE )"]


def test_deep_recursion_parses_and_one_word_more_is_refused(parser):
    assert full_form(parser.parse(["link"] * MAX_WORDS))[0].count("[Chain]") == MAX_WORDS
    with pytest.raises(HubbubError, match="over the limit of 1000"):
        parser.parse(["link"] * (MAX_WORDS + 1))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[a]\n(x)", ":2: a pattern must be indented"),
        ("[a]\n\t(x", ":2: the pattern has no closing"),
        ("[a]\n\tx", ":2: a pattern goes in parentheses"),
        ("[a]\n\t(x | y)", ":2: patterns have no groups"),
        ("[a]\n\t(* x)", r":2: \* goes directly before"),
        ("[a]\n\t([b)", r":2: \[b is not a net's name"),
        ("[a b]", ":1: a net's name is one word"),
        ("\t(x)", ":1: this pattern is outside"),
    ],
)
def test_grammar_mistakes_give_the_line(write, text, cause):
    with pytest.raises(SourceError, match=f"g.gra{cause}"):
        read_grammar(write("g.gra", text))


def test_every_bad_line_can_be_collected_and_the_rest_is_read(write):
    text = "[a b]\n\t(x)\n\t(y)\n;\n[good]\n(x)\n\t(x | y)\n\t(fine)\n;\n\t(lost)\n\t(too)\n"
    grammar = read_grammar(write("g.gra", text), into=Grammar(problems=[]))
    read_frames(write("frames", "[good]\nFRAME: F\n[go od]\n[good]\n;"), grammar)
    assert [problem.place.line for problem in grammar.problems] == [1, 6, 7, 10, 1, 3]
    assert full_form(Parser(grammar).parse(["fine"])) == ["F:[good] ( FINE )"]


def test_what_the_original_only_warns_of_never_matches(write):
    text = "[a]\n\t([a] x)\n\t([gone])\n\t(MACRO)\n\t(y)\n;"
    parser = load(write("g.gra", text), write("frames", "FRAME: F\nNETS:\n[a]\n;"))
    assert sorted(warning.place.line for warning in parser.grammar.warnings) == [2, 3, 4]
    assert full_form(parser.parse(["y", "x"])) == ["F:[a] ( Y )"]


def test_cmu_class_files_and_weights(write):
    write("names.class", "(ann)\n(bo lee)\n")
    parser = load(
        write("g.gra", "[Who]\n\t(%[names]%) #%%0.5%%\n"), write("forms", "FUNCTION: F %%1%%\nNETS:\n[Who]\n;")
    )
    assert full_form(parser.parse(["bo", "lee"])) == ["F:[Who] ( [names] ( BO LEE ) )"]
    assert parser.grammar.nets["Who"].patterns[0].weight == 0.5


@pytest.mark.parametrize("form", ["full", "extract"])
def test_corner_cases_match_the_original_parser(corpora, form):
    folder = corpora / "phoenix/probe"
    parser = load(folder / "P.gra", folder / "frames")
    blocks = (folder / f"expected-{form}.txt").read_text().strip().split("\n\n")
    different = []
    for line, block in zip((folder / "in.txt").read_text().splitlines(), blocks, strict=True):
        parse = parser.parse(phoenix_words(line))
        ours = full_form(parse) if form == "full" else extracted_form(parse, parser)
        if ours != [slot.strip() for slot in re.findall("^F:.*", block.partition("END_PARSE")[0], re.MULTILINE)]:
            different.append(line)
    # Here the exact search covers a word more than the original does.
    assert different == ["ua ub uc ud ue"]


def test_never_loses_to_the_original_and_mostly_gives_its_very_parse(corpora):
    def quality(slots):
        return sum(word[0] not in "[()" for slot in slots for word in slot.split()[1:]), -len(slots)

    folder = corpora / "phoenix/travel"
    parser, identical = load(folder / "TA.gra", folder / "frames"), []
    for row in map(json.loads, (folder / "parses.jsonl").read_text().splitlines()):
        ours = full_form(parser.parse(phoenix_words(row["text"])))
        assert quality(ours) >= quality(row["parse"]), row["text"]
        identical.append(ours == row["parse"])
    assert sum(identical) > 0.65 * len(identical)


def test_a_file_that_is_included_twice_adds_its_patterns_once(write):
    write("part", "[A]\n\t(a)\n\t(b)\n;")
    grammar = read_grammar(write("g.gra", "#include part\n#include part\n"))
    assert len(read_grammar(write("h.gra", "#include part\n"), into=grammar).nets["A"].patterns) == 2
