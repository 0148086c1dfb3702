"""`hubbub parse`: shows what the parsers make of each line on standard input."""

import contextlib
import gc
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from hub.errors import HubbubError
from hubbub.cli.lines import input_lines
from hubbub.cli.output import Output
from servers.english.amounts import amounts_in, joints_of
from servers.english.normalise import spoken_words
from servers.folders import GRAMMARS
from servers.parser.merging import ConceptReading, covered_by
from servers.phoenix.grammar import Grammar
from servers.phoenix.output import extracted_form, full_form, outline, skipped_words
from servers.phoenix.reader import check_calls, read_frames, read_grammar
from servers.phoenix.search import Parse, Parser, check_length, phoenix_words

_ReadAll = Callable[[list[str]], Sequence[ConceptReading]]


@contextlib.contextmanager
def _collecting_seldom() -> Iterator[None]:
    """The automaton that grows with the sentences is not garbage, and searching it took an eighth of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(500_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_collecting_seldom()
def parse(args: Namespace, output: Output) -> None:
    if args.domain and not (args.grammar or args.frames):
        search, read_all = _parsers_of(args.domain, args.data)
    elif args.grammar and args.frames and not args.domain:
        search, read_all = Parser(_phoenix_grammar(args.grammar, args.frames, output)), None
    else:
        raise HubbubError("parse needs either a domain, or both --grammar and --frames")
    words_of = spoken_words if args.domain else phoenix_words
    for number, line in enumerate(input_lines(), 1):
        try:
            words = words_of(check_length(line))
            found = search.parse(words, joined=joints_of(amounts_in(words)) if args.domain else ())
            readings = read_all(words) if read_all else ()
        except HubbubError as error:
            output.complain(f"standard input:{number}: {error}")
            output.write({"text": line, "parse": [], "extract": [], "skipped": [], "error": str(error)}, "No parse\n")
            continue
        unexplained = sorted({*range(len(words))} - {*covered_by(readings)}) if read_all else skipped_words(found)
        skipped = {at: words[at] for at in unexplained}
        extract = extracted_form(found, search)
        fields = {"text": line, "parse": full_form(found), "extract": extract, "skipped": list(skipped.values())}
        kept = [{"parser": one.parser, "name": one.name, "value": one.value} for one in readings if one.concept]
        text = "" if output.as_json else _for_people(line, found, extract, readings, skipped)
        output.write({**fields, "readings": kept} if read_all else fields, text)


def _parsers_of(name: str, data: Path | None) -> tuple[Parser, _ReadAll | None]:
    """Give a domain's Phoenix search and, if the task adds parsers, a function that merges the readings of all."""
    # A bare Phoenix grammar need not wait for these.
    from servers.parser.server import Parser as Parsers

    parsers = Parsers(name, data=str(data) if data else None)
    return parsers.search, parsers.read if parsers.has_several else None


def _for_people(
    line: str, found: Parse, extract: list[str], readings: Sequence[ConceptReading], skipped: dict[int, str]
) -> str:
    known = set(found.places)
    notes = {
        "Extracted": "  ".join(slot for slot in extract if not slot.endswith(":")),
        "Merged": ", ".join(f"[{one.name}] {one.value} ({one.parser})" for one in readings if one.concept),
        "Skipped, in no slot": " ".join(word for at, word in skipped.items() if at in known),
        "Skipped, not in the grammar": " ".join(word for at, word in skipped.items() if at not in known),
    }
    tree = outline(found) or ["No parse"]
    return "\n".join([f"> {line}", *tree, *(f"{title}: {text}" for title, text in notes.items() if text), ""])


def _phoenix_grammar(grammar_file: Path, frames_file: Path, output: Output) -> Grammar:
    """Read a bare Phoenix grammar. As in the original, a bad line is reported and left out."""
    grammar = read_grammar(grammar_file, [GRAMMARS / "english"], into=Grammar(problems=[]))
    read_frames(frames_file, grammar)
    check_calls(grammar)
    for problem in grammar.problems or ():
        output.complain(problem)
    for warning in grammar.warnings:
        output.warn(f"{warning.place}: warning: {warning.cause}")
    if not grammar.top_level():
        raise HubbubError(f"{frames_file} lists no net of {grammar_file}")
    return grammar
