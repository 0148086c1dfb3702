"""Draws which programs of a hub script send what to which servers."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hub.script.model import BUILTIN, Rule, Script


def rules_of(script: Script) -> Iterator[dict[str, Any]]:
    for program in script.programs.values():
        for rule in program.rules:
            yield {
                "program": program.name,
                "file": rule.place.file,
                "line": rule.place.line,
                "when": rule.when,
                "to": [rule.program] if rule.program else list(map(str, rule.targets)),
                "sends": _sent(rule),
                "takes": _taken(rule),
            }


def _sent(rule: Rule) -> list[str]:
    return [copy.target.name for copy in rule.inputs]


def _taken(rule: Rule) -> list[str]:
    return [copy.target.name for copy in rule.outputs] + [rule.join] * bool(rule.join)


def as_text(script: Script) -> Iterator[str]:
    for group in script.groups:
        yield f"{group} = {', '.join(name for name, block in script.servers.items() if group in block.groups)}"
    for program in script.programs.values():
        yield f"\n{program.name}  ({Path(program.place.file).name}:{program.place.line})"
        for rule in program.rules:
            branch, stem = ("└", " ") if rule is program.rules[-1] else ("├", "│")
            target = rule.program or " + ".join(map(str, rule.named))
            yield f"{branch}─> {target}{f'  if {rule.when}' * bool(rule.when)}"
            for verb, keys in (("sends", _sent(rule)), ("takes", _taken(rule))):
                if keys:
                    yield f"{stem}     {verb} {' '.join(keys)}"


def as_mermaid(script: Script) -> Iterator[str]:
    """Draw a flowchart, with programs rounded and servers square. A dotted arrow leads to a program or a member."""
    ids: dict[str, str] = {}

    def box(name: str, is_program: bool = False) -> str:
        # Mermaid reserves words such as "end", so no name is used as an id.
        label = f'("{name}")' if is_program else f'["{name}"]'
        return ids[label] if label in ids else ids.setdefault(label, f"n{len(ids)}") + label

    yield "flowchart LR"
    for program in script.programs.values():
        for called in dict.fromkeys(rule.program for rule in program.rules if rule.program):
            yield f"  {box(program.name, True)} -.-> {box(called, True)}"
        targets = dict.fromkeys(target for rule in program.rules for target in rule.named if target.server != BUILTIN)
        for server in dict.fromkeys(target.server for target in targets):
            operations = ", ".join(target.operation for target in targets if target.server == server)
            yield f'  {box(program.name, True)} -- "{operations}" --> {box(server)}'
    for block in script.servers.values():
        yield from (f"  {box(group)} -.-> {box(block.name)}" for group in block.groups)
