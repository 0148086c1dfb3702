"""Checks a script against what a server says that it takes and gives."""

from typing import Any, NamedTuple

from hub.errors import Place, suggestion
from hub.mistakes import is_lost, report
from hub.released import current_key, spelled_as_in
from hub.script.model import Rule, Script, ServerBlock
from hub.wire import Keys


class Declaration(NamedTuple):
    """One operation of a server. Keys go by today's names, and `takes` maps each to the server's own name for it."""

    name: str
    takes: dict[str, str]
    needs: list[str]
    gives: list[str]

    def fitted(self, message: Keys) -> Keys:
        """Give the message as this operation takes it: less any optional key that it lacks, and under its own names."""
        return {self.takes[key]: value for key, value in message.items() if key in self.takes}


def _find_declaration(operations: dict[str, Any], operation: str) -> Declaration | None:
    """Find an operation, by its old name or its new, among the `operations` that a hello describes."""
    if (name := spelled_as_in(operations, operation)) is None:
        return None
    declared = operations[name]
    takes = {current_key(key): key for key in declared["takes"]}
    return Declaration(name, takes, [*map(current_key, declared["needs"])], [*map(current_key, declared["gives"])])


def check_start(block: ServerBlock) -> None:
    if not block.start and not is_lost(block.place):
        report(block.place, f"{block.name} has no START: line, so nothing would run it")


def check_entry(script: Script, program: str) -> None:
    """Check that the script has the `program` that every call starts with."""
    if program not in script.programs:
        first = next(iter(script.programs.values())).place
        report(Place(first.file, 1), f"there is no program {program}; is #include main.pgm missing?")


def check_server(script: Script, name: str, operations: dict[str, Any]) -> dict[str, Declaration]:
    """Check every rule that names the server, and give its declaration of each operation that they ask for."""
    block = script.servers[name]
    for operation in block.operations:
        if not _find_declaration(operations, operation):
            report(block.place, f"{name} has no operation {operation}{suggestion(operation, operations)}")
    used = {}
    for program in script.programs.values():
        for rule in program.rules:
            for target in rule.targets:
                if target.server == name and (declared := _find_declaration(operations, target.operation)):
                    _check_keys(rule, str(target), declared)
                    used[target.operation] = declared
    return used


def _check_keys(rule: Rule, target: str, declared: Declaration) -> None:
    sent = [copy.target.name for copy in rule.inputs]
    taken = [copy.source.name for copy in rule.outputs if copy.source and not copy.source.in_session]
    meant = ""
    for verb, used, known in (("take", sent, list(declared.takes)), ("give", taken, declared.gives)):
        for key in used:
            if key not in known and key not in rule.optional:
                hint = suggestion(f":{key}", (f":{name}" for name in known))
                report(rule.place, f"{target} does not {verb} :{key}{hint}")
                meant += hint
    for key in declared.needs:
        if key not in sent and f":{key}?" not in meant and not is_lost(rule.place):
            report(rule.place, f"{target} needs :{key}, which this rule does not send")
