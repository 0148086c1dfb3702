"""The search against brute force, and how its work grows."""

import random
import sys
from functools import cache
from itertools import groupby

import pytest

from hub.errors import HubbubError, Place
from servers.phoenix import network
from servers.phoenix.grammar import Grammar, Item, Net, Pattern
from servers.phoenix.output import covered_words, full_form
from servers.phoenix.reader import read_grammar
from servers.phoenix.search import MAX_WORDS, Parser

HERE = Place("random", 1)


def random_grammar(draw, macros):
    """Any net may be called after a word, so there is every kind of recursion but left."""
    names = [f"n{number}" for number in range(draw.randint(2, 5))]
    grammar = Grammar()
    for number, name in enumerate(names):
        net = grammar.nets[name] = Net(name, HERE, is_macro=macros and number > 0 and draw.random() < 0.4)
        for _ in range(draw.randint(1, 3)):
            items, callable_nets = [], names[number + 1 :]
            for _ in range(draw.randint(1, 3)):
                is_call = bool(callable_nets) and draw.random() < 0.4
                symbol = draw.choice(callable_nets if is_call else [*"abcabcabc", "<s>", "</s>"])
                items.append(Item(symbol, is_call, draw.random() < 0.3, draw.random() < 0.2))
                if not is_call and not items[-1].optional:
                    callable_nets = names
            net.patterns.append(Pattern(tuple(items), HERE))
    slots = [name for name in names if not grammar.nets[name].is_macro]
    grammar.frames = {frame: draw.sample(slots, draw.randint(1, min(2, len(slots)))) for frame in "FG"}
    return grammar


def fits(grammar, items, symbols):
    """Whether a pattern gives these words and nodes. With words alone, nets are expanded as macros are."""

    @cache
    def ends(items, at):
        if not items:
            return {at}
        item, rest = items[0], items[1:]
        net, symbol = grammar.nets.get(item.name), symbols[at] if at < len(symbols) else None
        if not net:
            after = {at + 1} if symbol == item.name else set()
        elif net.is_macro or all(isinstance(other, str) for other in symbols):
            after = {end for pattern in net.patterns for end in ends(pattern.items, at)}
        else:
            after = {at + 1} if getattr(symbol, "net", None) is net else set()
            after |= {at} if any(fits(grammar, pattern.items, ()) for pattern in net.patterns) else set()
        found = {end for middle in after | ({at} if item.optional else set()) for end in ends(rest, middle)}
        return found | {end for middle in after - {at} if item.repeats for end in ends(items, middle)}

    return len(symbols) in ends(items, 0)


def quality(slots, expected):
    words = sum(end - start for _, _, start, end in slots)
    frames = len(list(groupby(frame for frame, *_ in slots)))
    return words, -len(slots), sum(net in expected for _, net, *_ in slots), -frames, -slots[-1][3] if slots else 0


def every_parse(grammar, tokens):
    parses = [[]]
    for start in reversed(range(len(tokens))):
        parses += [
            [(frame, net, start, end), *rest]
            for frame, nets in grammar.frames.items()
            for net in nets
            for end in range(start + 1, len(tokens) + 1)
            if fits(grammar, (Item(net, True),), tokens[start:end])
            for rest in parses
            if not rest or rest[0][2] >= end
        ]
    return parses


def assert_derived(grammar, node, tokens):
    symbols, at = [], node.start
    for child in node.children:
        assert at <= child.start < child.end <= node.end
        assert_derived(grammar, child, tokens)
        symbols += [*tokens[at : child.start], child]
        at = child.end
    assert fits(grammar, node.pattern.items, [*symbols, *tokens[at : node.end]])


@pytest.mark.parametrize("macros", [False, True])
def test_the_search_equals_brute_force_and_its_trees_are_derivations(macros, monkeypatch):
    monkeypatch.setattr(network, "REMEMBERED_SIZE", 100)
    draw = random.Random(macros)
    for _ in range(120):
        grammar = random_grammar(draw, macros)
        parser = Parser(grammar)
        for _ in range(4):
            expected = draw.sample(grammar.top_level(), draw.randint(0, 1))
            parse = parser.parse(draw.choices("abc", k=draw.randint(1, 5)), expected)
            ours = [(frame, tree.net.name, tree.start, tree.end) for frame, tree in parse.slots]
            parses = every_parse(grammar, parse.tokens)
            assert ours in parses
            assert quality(ours, expected) == max(quality(slots, expected) for slots in parses)
            for _, tree in parse.slots:
                assert_derived(grammar, tree, parse.tokens)


def parser_for(write, text):
    grammar = read_grammar(write("g.gra", text))
    grammar.frames["F"] = ["X"]
    return Parser(grammar)


def calls_made(action):
    """Work that no clock disturbs."""
    count = 0

    def note(*_):
        nonlocal count
        count += 1

    sys.setprofile(note)
    try:
        action()
    finally:
        sys.setprofile(None)
    return count


@pytest.mark.parametrize("pattern", ["+[D]", "[D] *[X]", "+[D] *[X]", "+[Some] +*[Some]", "*[D] [D] *[X]"])
def test_work_grows_in_step_with_the_input(write, pattern):
    text = f"[X]\n\t({pattern})\n[D]\n\t(one)\n\t(two)\n\t(one two)\n[Some]\n\t(+[D])\n"
    words = random.Random(0).choices(["one", "two"], k=500)
    short, long = parser_for(write, text), parser_for(write, text)
    assert calls_made(lambda: long.parse(words)) < 6 * calls_made(lambda: short.parse(words[:100]))
    assert len(covered_words(long.parse(words))) == 500


def test_a_net_inside_itself_nests_as_deep_as_a_line_is_long(write):
    parser = parser_for(write, "[X]\n\t(open *[X] shut)\n")
    (slot,) = full_form(parser.parse(["open"] * (MAX_WORDS // 2) + ["shut"] * (MAX_WORDS // 2)))
    assert slot.count("[X]") == MAX_WORDS // 2


def test_too_many_readings_are_refused_and_the_parser_goes_on(write, monkeypatch):
    monkeypatch.setattr(network, "MAX_GROWTH_PER_SENTENCE", 5000)
    parser = parser_for(write, "[X]\n\t(a *[X] *[X])\n")
    with pytest.raises(HubbubError, match="too many readings"):
        parser.parse(["a"] * 200)
    assert full_form(parser.parse(["a", "a"])) == ["F:[X] ( A [X] ( A ) )"]
