"""Loads every part of a domain as start-up does, and gathers what is wrong."""

from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from hub.errors import Place, SourceError
from hub.mistakes import Mistakes, carrying_on, collecting, is_lost, lose, place_and_cause, warn
from hubbub.authoring.checks.nets import check_nets
from hubbub.authoring.checks.pronunciations import Guess, guessed_pronunciations
from hubbub.authoring.checks.script import check_script
from hubbub.authoring.checks.slots import check_slots, check_types, check_words
from hubbub.authoring.checks.templates import check_templates
from hubbub.authoring.transcripts.reader import check_names, read_transcript, transcripts_in
from servers.audio.front_end import FrontEnd
from servers.backend.actions.courier import check_settings
from servers.domain.compared import compared_columns
from servers.domain.data import DomainData
from servers.domain.examples.labels import check_labels
from servers.domain.examples.nets import without_phrases
from servers.domain.files import Domain, find_task_file
from servers.domain.grammar import load_grammar
from servers.domain.queries import Columns, check_queries
from servers.parser.plugins import load_parsers
from servers.recognizer.base import Recognizer
from servers.synthesizer.base import Voice
from servers.tables.table import read_table


class Finding(NamedTuple):
    """Something wrong in a domain. `severity` is "error", "warning" or "note", and `paste` a line for the task file."""

    place: Place
    severity: str
    message: str
    paste: str = ""


def check_domain(name_or_path: str, data: Path | None = None, script: Path | None = None) -> list[Finding]:
    """Find what is wrong in a domain, in order of file and line, the task file first."""
    path = find_task_file(name_or_path)
    guesses: list[Guess] = []
    with collecting() as mistakes, carrying_on():
        domain = Domain(path, data)
        check_slots(domain)
        columns = _check_data(domain)
        with carrying_on():
            grammar = load_grammar(domain)
            check_labels(domain.task, domain.examples.sentences)
            check_nets(parsed := without_phrases(grammar), domain.task)
            guesses = guessed_pronunciations(grammar, domain.task)
            check_words(parsed, domain.task)
            check_types(parsed, domain.task)
            load_parsers(domain, grammar)
        _check_engines(domain)
        _check_environment(domain)
        with carrying_on():
            check_templates(domain, columns)
        with carrying_on():
            check_script(script or domain.script_file)
        for transcript in transcripts_in(domain.folder):
            with carrying_on():
                check_names(read_transcript(transcript), domain.task)
    return _in_order(mistakes, guesses, str(path))


def _check_engines(domain: Domain) -> None:
    """Find the plug-ins that only a spoken call would otherwise load."""
    for directive, contract in (("Front_End", FrontEnd), ("Recognizer", Recognizer), ("Voice", Voice)):
        with carrying_on():
            domain.engines(directive, contract)


def _check_environment(domain: Domain) -> None:
    """Only warn of what the environment lacks, since a domain is often checked where its secrets are not."""
    checks = [endpoint.check for subject in domain.task.subjects() for endpoint in subject.endpoints]
    checks += [partial(check_settings, send) for frame in domain.task.frames.values() for send in frame.all_sends()]
    for check in checks:
        try:
            check()
        except SourceError as error:
            warn(*place_and_cause(error))


def _check_data(domain: Domain) -> Columns:
    """Check the tables and the SQL. A table that can't be read is left out, so that the rest is still tried."""
    with carrying_on("hooks", "data"):
        is_built = "build" in domain.hooks
    for name, (place, file) in list(domain.task.tables.items()):
        with carrying_on("Table", ("table", name.lower())):
            read_table(domain.folder / file, place, compared_columns(domain.task))
        if is_lost(("table", name.lower())):
            del domain.task.tables[name]
    if is_lost("hooks", "Database") or (is_built and is_lost("Table")):
        lose("data")
    else:
        with carrying_on("data"), closing(DomainData(domain)) as data:
            return check_queries(domain, data)
    return Columns(domain)


def _in_order(mistakes: Mistakes, guesses: list[Guess], task_file: str) -> list[Finding]:
    findings = [
        Finding(mistake.place if mistake.place.file else Place(task_file, 0), severity, mistake.cause)
        for severity, found in (("error", mistakes.errors), ("warning", mistakes.warnings))
        for mistake in found
    ]
    for place, word, phones in guesses:
        cause = f"{word} is not in the dictionary, so its sound is a guess; correct it, or keep it, in the task file"
        findings.append(Finding(place, "warning", cause, f'Pronounce: {word} "{" ".join(phones)}"'))
    return sorted(dict.fromkeys(findings), key=lambda f: (f.place.file != task_file, f.place.file, f.place.line))
