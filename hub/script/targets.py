"""Once a whole script is read: puts each group's members in its place, and checks that every rule leads somewhere."""

from hub.errors import suggestion
from hub.mistakes import is_lost, lose, report
from hub.released import LATER_OPERATIONS, MERGED_PROGRAMS, spelled_as_in, why_gone
from hub.script.model import BUILTIN, BUILTIN_OPERATIONS, Rule, Script, Target


def resolve_targets(script: Script) -> None:
    for group, place in script.groups.items():
        if group in script.servers or group == BUILTIN:
            report(place, f"{group} is the name of a server, so it cannot be a group's")
    for program in script.programs.values():
        for rule in program.rules:
            if rule.program and rule.program not in script.programs and not is_lost(("name", rule.program)):
                _fail(rule, _why_no_program(rule.program, script))
            rule.fans_out = len(rule.named) > 1 or any(target.server in script.groups for target in rule.named)
            # A server in two of the groups named is sent to once.
            rule.targets = tuple(dict.fromkeys(one for named in rule.named for one in _expand(rule, named, script)))
            if not is_lost(rule.place):
                _check_directives(rule)


def _why_no_program(name: str, script: Script) -> str:
    if MERGED_PROGRAMS.get(name) in script.programs:
        return why_gone(name)
    return f"there is no program {name}{suggestion(name, script.programs)}"


def _expand(rule: Rule, target: Target, script: Script) -> list[Target]:
    name, operation = target
    if name in script.groups:
        members = [block for block in script.servers.values() if name in block.groups]
        for block in members:
            if not spelled_as_in(block.operations, operation) and not is_lost(block.place):
                member = f"{block.name}, which joins {name} at {block.place}{suggestion(operation, block.operations)}"
                _fail(rule, f"{operation} is not among the OPERATIONS of {member}")
                return []
        return [Target(block.name, operation) for block in members]
    if name != BUILTIN and name not in script.servers:
        if not is_lost(("name", name)):
            _fail(rule, f"there is no server {name}{suggestion(name, [*script.servers, *script.groups, BUILTIN])}")
        return []
    operations = BUILTIN_OPERATIONS if name == BUILTIN else script.servers[name].operations
    if not spelled_as_in(operations, operation) and operation not in LATER_OPERATIONS:
        if not is_lost(("name", operation)):
            _fail(rule, f"{operation} is not among the OPERATIONS of {name}{suggestion(operation, operations)}")
        return []
    if name == BUILTIN and rule.fans_out:
        _fail(rule, f"{BUILTIN} cannot be part of a fan-out")
    return [target]


def _check_directives(rule: Rule) -> None:
    if not rule.waits and (rule.outputs or rule.join):
        _fail(rule, "this rule does not wait for a reply, so it has no keys to take from one")
    if not rule.waits and rule.grace is not None:
        _fail(rule, "this rule does not wait for a reply, so GRACE: has no meaning")
    if not rule.fans_out and (rule.only or rule.grace is not None):
        _fail(rule, f"{'ONLY' if rule.only else 'GRACE'}: needs a fan-out, to a group or to several targets")
    if rule.fans_out and rule.outputs and not rule.only:
        _fail(rule, "a fan-out has several replies: collect them with JOIN:, not OUT: or STORE:")


def _fail(rule: Rule, cause: str) -> None:
    report(rule.place, cause)
    lose(rule.place)
