"""Phoenix grammars and frames files, and the parser that is compiled from them."""

import random
from collections.abc import Iterator

from benchmarks.fuzz.sources import FOLDER, NEXT_FILE, TEXT_WORDS, check_error, files_of, outcome, shipped
from hub.errors import HubbubError, SourceError
from hub.sources import is_file
from servers.phoenix import output
from servers.phoenix.grammar import Grammar
from servers.phoenix.reader import check_calls, read_frames, read_grammar
from servers.phoenix.search import Parser

MAX_BYTES = 1000
WORDS = [
    *TEXT_WORDS,
    *rb"[A] [b] [_c] *[A] +[b] *+ * + M *M %[A]% %[K]% %%0.5%% <s> </s> ... FRAME: FUNCTION: NETS:".split(),
    *(b"\n[A]\n", b"\n[b]\n", b"\nM\n", b"\n;\n", b"\n\t(x)\n", b"\n\t([A] x)\n", b"\n\t()\n"),
]
_SMALL = b"[A]\n\t(*x +[b] M) %%0.5%%\n\t(y [A] *z)\nM\n\t(%[K]%)\n\t(<s> w)\n;\n[b]\n\t([_c])\n;\n[_c]\n\t(*+v u)\n;\n"
_MAX_SENTENCE_STEPS = 40


def seeds() -> Iterator[bytes]:
    yield _SMALL
    yield NEXT_FILE.join([_SMALL, b"FRAME: F\nNETS:\n\t[A]\n\t[b]\n;\nFUNCTION: G\n [_c]\n;\n", b"\t(k)\n(l m)\n"])
    for text in shipped("*.gra"):
        yield from [net + b"\n;\n" for net in text.split(b"\n;\n")][:4]


def run(data: bytes) -> None:
    with files_of(data, "grammar", "frames", "K.class", "other").in_use():
        strict = outcome(lambda: _read(Grammar()))
        grammar = outcome(lambda: _read(Grammar(problems=[])))
    if isinstance(grammar, SourceError):
        assert isinstance(strict, SourceError), "only the lenient reader refuses it"
        return
    assert isinstance(strict, SourceError) == bool(grammar.problems), "the strict and lenient readers disagree"
    for error in (*(grammar.problems or ()), *grammar.warnings):
        check_error(error)
    parser, chance = Parser(grammar), random.Random(0)
    for net in grammar.top_level()[:4]:
        words, is_whole = _sentence(grammar, net, chance)
        _parse(parser, words, must_cover=is_whole and not grammar.warnings)
        _parse(parser, [*words[::-1], "unheard", *words], must_cover=False)


def _read(grammar: Grammar) -> Grammar:
    read_grammar(FOLDER / "grammar", into=grammar)
    if is_file(FOLDER / "frames"):
        read_frames(FOLDER / "frames", grammar)
    else:
        grammar.frames["All"] = [name for name, net in grammar.nets.items() if not net.is_macro]
    check_calls(grammar)
    return grammar


def _sentence(grammar: Grammar, name: str, chance: random.Random) -> tuple[list[str], bool]:
    """Words drawn from a net, and whether the draw came to its end."""
    words: list[str] = []
    waiting = [(name, True)]
    for _ in range(_MAX_SENTENCE_STEPS):
        if not waiting:
            return words, not {"<s>", "</s>", ""} & set(words)
        name, is_call = waiting.pop()
        if not is_call:
            words.append(name)
        elif name in grammar.nets and (patterns := grammar.nets[name].patterns):
            for item in reversed(chance.choice(patterns).items):
                waiting += [(item.name, item.is_call)] * chance.randint(not item.optional, 1 + item.repeats)
        else:
            break
    return words, False


def _parse(parser: Parser, words: list[str], must_cover: bool) -> None:
    try:
        parse = parser.parse(words)
        parser.breaks_off(parse)
    except HubbubError:
        return
    covered = output.covered_words(parse)
    assert covered == sorted(set(covered)), "slots overlap"
    assert not (must_cover and output.skipped_words(parse)), "a sentence of the grammar is not parsed whole"
    assert len(output.full_form(parse)) == len(parse.slots)
    output.extracted_form(parse, parser)
    output.outline(parse)
    output.concepts(parse)
