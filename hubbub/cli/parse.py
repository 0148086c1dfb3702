"""`hubbub parse`: Phoenix parses of the lines on standard input."""

import sys
from argparse import Namespace
from pathlib import Path

from hub.errors import HubbubError
from hubbub.cli.lines import input_lines
from hubbub.cli.output import Output
from servers.common.folders import GRAMMARS
from servers.common.phoenix.grammar import Grammar
from servers.common.phoenix.output import extracted_form, full_form
from servers.common.phoenix.reader import check_calls, read_frames, read_grammar
from servers.common.phoenix.search import Parser, check_length, phoenix_words
from servers.common.text.normalise import spoken_words


def parse(args: Namespace, output: Output) -> None:
    if args.domain and not (args.grammar or args.frames):
        from servers.common.task.domain import Domain
        from servers.common.task.language import load_grammar

        parser, words_of = Parser(load_grammar(Domain(args.domain))), spoken_words
    elif args.grammar and args.frames and not args.domain:
        parser, words_of = Parser(_phoenix_grammar(args.grammar, args.frames)), phoenix_words
    else:
        raise HubbubError("parse needs either a domain, or both --grammar and --frames")
    for number, line in enumerate(input_lines(), 1):
        try:
            found = parser.parse(words_of(check_length(line)))
        except HubbubError as error:
            output.complain(f"standard input:{number}: {error}")
            output.write({"text": line, "parse": [], "extract": [], "error": str(error)}, "No parse\n")
            continue
        full, extract = full_form(found), extracted_form(found, parser)
        shown = [*full, *(f"  {slot}" for slot in extract)] or ["No parse"]
        output.write({"text": line, "parse": full, "extract": extract}, "\n".join([f"> {line}", *shown, ""]))


def _phoenix_grammar(grammar_file: Path, frames_file: Path) -> Grammar:
    grammar = read_grammar(grammar_file, [GRAMMARS / "library"])
    read_frames(frames_file, grammar)
    check_calls(grammar)
    for warning in grammar.warnings:
        print(f"hubbub: {warning.place}: warning: {warning.cause}", file=sys.stderr)
    return grammar
