"""Reports what is wrong in a domain's whole grammar, each mistake once."""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from hub.errors import Place, SourceError, suggestion
from hub.mistakes import is_lost, lose, report
from hub.sources import is_file, read_text
from servers.domain.references import has_lost
from servers.domain.task import Slot, Task, concept_key
from servers.folders import GRAMMARS
from servers.phoenix.grammar import Grammar, Net, Pattern, is_concept
from servers.phoenix.reader import check_calls

LIBRARY = GRAMMARS / "english"
# Language models are built by recursion, a few calls for each net.
MAX_DEPTH = 200


def is_library(written: Net | Pattern) -> bool:
    return written.place.file.startswith(str(LIBRARY))


def check_grammar(grammar: Grammar, task: Task) -> None:
    check_calls(grammar)
    for mistake in (*_own_problems(grammar.problems or []), *grammar.warnings):
        _report_in_grammar(mistake)
    _check_depth(grammar)
    if "Parser" in task.engines:
        return  # It may fill slots that the grammar has no net for.
    concepts = {concept_key(name): name for name in grammar.reachable(grammar.top_level()) if is_concept(name)}
    for slot in task.slots():
        _check_fillable(slot, concepts, grammar, bool(task.examples))


def _check_depth(grammar: Grammar) -> None:
    depths = grammar.depths()
    name = max(depths, key=depths.__getitem__)
    if depths[name] > MAX_DEPTH:
        report(grammar.nets[name].place, f"nets nest {depths[name]} deep under [{name}], and the limit is {MAX_DEPTH}")


def _own_problems(problems: list[SourceError]) -> Iterator[SourceError]:
    """Leave out the problems that follow from a net's bad name, and mark the nets of bad lines as lost."""
    nameless: set[Place] = set()
    for problem in (problem for problem in problems if problem.place not in nameless):
        file, number = problem.place.file, problem.place.line
        if not is_file(Path(file)):  # A slot type computed this grammar.
            yield problem
            continue
        lines = read_text(Path(file)).split("\n")
        if file.endswith(".py"):  # A slot type's grammar is indented as a whole.
            lines = [line.lstrip() for line in lines]
        unread = lines[number - 1 : number]
        if "(" not in unread[0]:
            lose(("net", concept_key("".join(re.findall(r"\w+", unread[0])))))
            unread += takewhile(lambda line: not line.startswith((";", "[")), lines[number:])
        if "[" in unread[0] and unread[1:]:
            nameless.add(Place(file, number + 1))
        lose(*(("call", concept_key(name)) for line in unread for name in re.findall(r"\w+", line)))
        lose(*(("bad line", name) for name in re.findall(r"^\[(\S+)\]", "\n".join(lines[:number]), re.M)[-1:]))
        yield problem


def _report_in_grammar(mistake: SourceError) -> None:
    if undefined := re.match(r"there is no net \[(.+?)\](?:; did you mean \[(.+)\])?", mistake.cause):
        if is_lost(("net", concept_key(undefined[1]))):
            return
        if library := _library_with(undefined[1]):
            mistake = SourceError(mistake.place, f"there is no net [{undefined[1]}]; add #include {library.name}")
        lose(("undefined", concept_key(undefined[1])), ("call", concept_key(undefined[2] or "")))
        if is_lost("Type") and not undefined[2]:
            return  # The type that could not be found may have this net.
    report(mistake.place, mistake.cause)


def _library_with(net: str) -> Path | None:
    return next((path for path in sorted(LIBRARY.glob("*.gra")) if f"\n[{net}]" in f"\n{read_text(path)}"), None)


def _check_fillable(slot: Slot, concepts: dict[str, str], grammar: Grammar, has_examples: bool) -> None:
    if slot.options or slot.answers or slot.is_given or any(concept_key(name) in concepts for name in slot.concepts):
        return
    keys = [(kind, concept_key(name)) for name in slot.concepts for kind in ("net", "undefined")]
    if has_lost(slot, "Type", "Options", "Yes", "No") or is_lost(*keys, "examples"):
        return
    wanted = f"[{slot.name[0].upper()}{slot.name[1:]}]"
    if slot.name in grammar.nets and not is_concept(slot.name):
        lose(("call", concept_key(slot.name)))
        report(grammar.nets[slot.name].place, f"a net that fills a slot starts with a capital: {wanted}")
        return
    own = (f"[{name}]" for name in concepts.values() if not is_library(grammar.nets[name]))
    advice = f"; mark a value as [words]({slot.name}) in the examples" if has_examples else "; add one"
    hint = suggestion(wanted, own) or f"{advice}, or give the slot a Type:"
    lose(*(("call", concept_key(name)) for name in re.findall(r"\[(\w+)\]", hint)))
    lose(("undefined", concept_key(slot.name)))
    report(slot.place, f"nothing fills [{slot.name}]: the grammar has no net {wanted}{hint}")
