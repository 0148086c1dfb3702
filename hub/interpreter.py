"""Runs a program on a token. It touches no socket: it yields what it needs and is sent the answer."""

import math
from collections.abc import Generator
from typing import NamedTuple

from hub.script.model import DEFAULT_TIMEOUT, Copy, Key, Program, Rule, Script, Target
from hub.wire import Keys

MAX_PROGRAM_DEPTH = 64


class RuleFailedError(Exception):
    """Carries the keys of an error reply up to the nearest rule with ERROR:."""

    def __init__(self, keys: Keys) -> None:
        self.keys = keys


class Send(NamedTuple):
    """A program's need to send a message. It is answered with the reply's keys, or a `RuleFailedError`."""

    rule: Rule
    message: Keys
    targets: tuple[Target, ...]
    grace: float
    timeout: float


class Lock(NamedTuple):
    """A program's need to take, or give back, the call's lock of this name."""

    name: str
    take: bool


Run = Generator[Send | Lock, Keys, None]


def run_program(script: Script, program: Program, token: Keys, state: Keys, depth: int = 0) -> Run:
    if depth > MAX_PROGRAM_DEPTH:
        raise RuleFailedError({"error": f"{program.place}: programs nest deeper than the limit of {MAX_PROGRAM_DEPTH}"})
    if program.lock:
        yield Lock(program.lock, take=True)
    failure = None
    for rule in program.rules:
        if rule.condition and not rule.condition(token, state):
            continue
        try:
            if rule.program:
                yield from run_program(script, script.programs[rule.program], token, state, depth + 1)
                reply, copies = token, rule.outputs
            else:
                message: Keys = {}
                _copy(rule.inputs, token, message, state)
                targets = _chosen_targets(rule, token, state) if rule.fans_out else rule.targets
                grace = math.inf if rule.grace is None else _seconds(rule, "GRACE", rule.grace, math.inf, token, state)
                if isinstance(timeout := rule.timeout, Key):
                    timeout = _seconds(rule, "TIMEOUT", timeout, DEFAULT_TIMEOUT, token, state)
                reply = (yield Send(rule, message, targets, grace, timeout)) if targets else {}
                copies = rule.outputs
        except RuleFailedError as error:
            if rule.on_error is None:
                failure = error
                break
            reply, copies = error.keys, rule.on_error
        for key in rule.deletes:
            (state if key.in_session else token).pop(key.name, None)
        if rule.join and copies is rule.outputs:
            token[rule.join] = reply[rule.join]
        _copy(copies, reply, token, state)
        if rule.sets:
            _copy(rule.sets, token, token, state)
        if rule.ends:
            break
    if program.lock:
        yield Lock(program.lock, take=False)
    if failure:
        raise failure


def _chosen_targets(rule: Rule, token: Keys, state: Keys) -> tuple[Target, ...]:
    """Narrow a fan-out by its ONLY: key. Having no target is an error only for a rule that would wait."""
    targets, wanted = rule.targets, None
    if rule.only:
        wanted = rule.only.value(token, state)
        names = wanted if isinstance(wanted, list) else [wanted]
        targets = tuple([target for target in targets if target.server in names])
    if targets or not rule.waits:
        return targets
    if not rule.targets:
        why = "the group has no members"
    elif wanted is None:
        why = f"ONLY: {rule.only} is absent"
    else:
        why = f"ONLY: {rule.only} is {wanted!r:.80}, which names none of its targets"
    raise RuleFailedError({"error": f"{rule.place}: {' '.join(map(str, rule.named))} was not sent, because {why}"})


def _seconds(rule: Rule, directive: str, given: float | Key, if_absent: float, token: Keys, state: Keys) -> float:
    seconds = given.value(token, state) if isinstance(given, Key) else given
    if seconds is None:
        return if_absent
    if type(seconds) not in (int, float) or not seconds >= 0:
        raise RuleFailedError(
            {"error": f"{rule.place}: {directive}: {given} is {seconds!r:.80}, not seconds from 0 up"}
        )
    return float(seconds)


def _copy(copies: list[Copy], source: Keys, target: Keys, state: Keys) -> None:
    for to, origin, literal in copies:
        value = literal if origin is None else (state if origin.in_session else source).get(origin.name)
        if value is not None:
            (state if to.in_session else target)[to.name] = value
