"""`hubbub parse`: Phoenix parses of the lines on standard input."""

from argparse import Namespace
from pathlib import Path

from hub.errors import HubbubError
from hubbub.cli.lines import input_lines
from hubbub.cli.output import Output
from servers.english.normalise import spoken_words
from servers.folders import GRAMMARS
from servers.phoenix.grammar import Grammar
from servers.phoenix.output import extracted_form, full_form, outline, skipped_words
from servers.phoenix.reader import check_calls, read_frames, read_grammar
from servers.phoenix.search import Parse, Parser, check_length, phoenix_words


def parse(args: Namespace, output: Output) -> None:
    if args.domain and not (args.grammar or args.frames):
        from servers.domain.files import Domain
        from servers.domain.grammar import load_grammar

        parser, words_of = Parser(load_grammar(Domain(args.domain, args.data))), spoken_words
    elif args.grammar and args.frames and not args.domain:
        parser, words_of = Parser(_phoenix_grammar(args.grammar, args.frames, output)), phoenix_words
    else:
        raise HubbubError("parse needs either a domain, or both --grammar and --frames")
    for number, line in enumerate(input_lines(), 1):
        try:
            words = words_of(check_length(line))
            found = parser.parse(words)
        except HubbubError as error:
            output.complain(f"standard input:{number}: {error}")
            output.write({"text": line, "parse": [], "extract": [], "skipped": [], "error": str(error)}, "No parse\n")
            continue
        extract, skipped = extracted_form(found, parser), {at: words[at] for at in skipped_words(found)}
        fields = {"text": line, "parse": full_form(found), "extract": extract, "skipped": list(skipped.values())}
        output.write(fields, "" if output.as_json else _for_people(line, found, extract, skipped))


def _for_people(line: str, found: Parse, extract: list[str], skipped: dict[int, str]) -> str:
    known = set(found.places)
    notes = {
        "Extracted": "  ".join(slot for slot in extract if not slot.endswith(":")),
        "Skipped, in no slot": " ".join(word for at, word in skipped.items() if at in known),
        "Skipped, not in the grammar": " ".join(word for at, word in skipped.items() if at not in known),
    }
    tree = outline(found) or ["No parse"]
    return "\n".join([f"> {line}", *tree, *(f"{title}: {text}" for title, text in notes.items() if text), ""])


def _phoenix_grammar(grammar_file: Path, frames_file: Path, output: Output) -> Grammar:
    """As in the original, a bad line is reported and left out."""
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
