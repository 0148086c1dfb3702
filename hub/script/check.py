"""Checks a script against what a server says that it takes and gives."""

from typing import Any

from hub.errors import SourceError, suggestion
from hub.script.model import Rule, Script


def check_server(script: Script, name: str, operations: dict[str, Any]) -> None:
    block = script.servers[name]
    for operation in block.operations:
        if operation not in operations:
            raise SourceError(block.place, f"{name} has no operation {operation}{suggestion(operation, operations)}")
    for program in script.programs.values():
        for rule in program.rules:
            for target in rule.targets:
                if target.server == name:
                    _check_keys(rule, str(target), operations[target.operation])


def _check_keys(rule: Rule, target: str, declared: dict[str, list[str]]) -> None:
    sent = [copy.target.name for copy in rule.inputs]
    taken = [copy.source.name for copy in rule.outputs if copy.source and not copy.source.in_session]
    for verb, used, known in (("take", sent, declared["takes"]), ("give", taken, declared["gives"])):
        for key in used:
            if key not in known:
                hint = suggestion(f":{key}", (f":{name}" for name in known))
                raise SourceError(rule.place, f"{target} does not {verb} :{key}{hint}")
    for key in declared["needs"]:
        if key not in sent:
            raise SourceError(rule.place, f"{target} needs :{key}, which this rule does not send")
