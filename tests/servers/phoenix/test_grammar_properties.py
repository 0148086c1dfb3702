"""Generated grammars read back as generated, however they are laid out, and parse their own sentences."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from layouts import layouts

from hub.errors import Place, SourceError
from servers.phoenix.grammar import Grammar, Item, Net, Pattern
from servers.phoenix.output import skipped_words
from servers.phoenix.reader import check_calls, read_grammar
from servers.phoenix.search import Parser

WORDS = {"to": "to", "i'm": "i'm", "café": "cafe", "o'Clock": "o'clock", "9": "9"}
# Each calls only those after it, so every draw of a sentence ends. The macro belongs to the net above it.
PARTS = ["[Top]", "MACRO", "[inner]", "[_last_one]"]


def patterns(callees):
    items = st.tuples(st.sampled_from(["", "", "*", "+", "*+"]), st.sampled_from([*callees, *WORDS]))
    pattern = st.tuples(st.lists(items, min_size=1, max_size=3), st.sampled_from([None, 0, 0.25, 3]))
    return st.lists(pattern, min_size=1, max_size=2)


grammars = st.fixed_dictionaries({part: patterns(PARTS[at + 1 :]) for at, part in enumerate(PARTS)})


def grammar_lines(made, layout):
    lines = []
    for part in PARTS:
        lines += [";"] * (part[0] == "[" and layout.pick([0, 1])) + [part + layout.maybe_gap()]
        for items, weight in made[part]:
            pattern = layout.spaced(*(marks + name for marks, name in items))
            share = "" if weight is None else f" #%%{weight}%%"
            lines.append(f"{layout.gap()}({layout.maybe_gap()}{pattern}{layout.maybe_gap()}){share}")
    return lines


def as_generated(grammar, net):
    def name(item):
        if not item.is_call:
            return next(written for written, word in WORDS.items() if word == item.name)
        return "MACRO" if grammar.nets[item.name].is_macro else f"[{item.name}]"

    return [([("*" * i.optional + "+" * i.repeats, name(i)) for i in p.items], p.weight) for p in net.patterns]


def sentence(made, part, chance):
    for marks, name in chance.choice(made[part])[0]:
        for _ in range(chance.randint("*" not in marks, 1 + ("+" in marks))):
            yield from sentence(made, name, chance) if name in made else [WORDS[name]]


@settings(max_examples=100)
@given(grammars, layouts)
def test_a_grammar_reads_back_and_each_of_its_sentences_is_one_slot(draft, made, layout):
    layout.save(draft, grammar_lines(made, layout), "#")
    grammar = read_grammar(draft, into=Grammar(frames={"F": ["Top"]}))
    check_calls(grammar)
    assert not grammar.warnings
    assert {net.name for net in grammar.nets.values() if not net.is_macro} == {"Top", "inner", "_last_one"}
    for net in grammar.nets.values():
        assert as_generated(grammar, net) == made["MACRO" if net.is_macro else f"[{net.name}]"]
    parser = Parser(grammar)
    for _ in range(3):
        if words := list(sentence(made, "[Top]", layout.chance)):
            words.insert(at := layout.chance.randint(0, len(words)), "um")
            parse = parser.parse(words)
            assert ([slot.tree.net.name for slot in parse.slots], skipped_words(parse)) == (["Top"], [at])


@settings(max_examples=40)
@given(
    grammars, st.sampled_from(["(to)", "\t(to", "\tto", "\t(a | b)", "\t(* to)", "\t([inner)", "[two words]"]), layouts
)
def test_a_bad_line_is_blamed_wherever_it_is_and_no_other_is(draft, made, bad, layout):
    lines = grammar_lines(made, layout)
    lines.insert(at := layout.chance.randint(0, len(lines)), bad)
    place = Place(str(draft), layout.save(draft, lines, "#")[at])
    with pytest.raises(SourceError) as caught:
        read_grammar(draft)
    assert caught.value.place == place
    assert [problem.place for problem in read_grammar(draft, into=Grammar(problems=[])).problems] == [place]


@given(st.lists(st.tuples(st.sampled_from("abcd"), st.text("abcd*w", max_size=3)), max_size=8))
def test_the_nets_that_can_match_nothing_are_those_that_rewrite_to_nothing(rewrites):
    place, grammar, empty = Place("g.gra", 1), Grammar(), set()
    for name, symbols in rewrites:
        items = tuple(Item(symbol, symbol in "abcd", symbol == "*") for symbol in symbols)
        grammar.nets.setdefault(name, Net(name, place)).patterns.append(Pattern(items, place))
    for _ in rewrites:
        empty |= {name for name, symbols in rewrites if set(symbols) <= {"*", *empty}}
    assert grammar.nullable() == empty
