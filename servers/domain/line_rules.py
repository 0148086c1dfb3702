"""The lines of a task file for its phone line: the hours, the recording notice, and whom a call is handed to."""

import re
from collections.abc import Iterator

from hub.mistakes import is_lost, report, warn
from servers.domain.clauses import Clause, read_clauses, split_at
from servers.domain.phrases import NAME, Reference, Variable, parse_phrase
from servers.domain.references import find_frame, find_slot, require_row
from servers.domain.statements import Argument, Statement
from servers.domain.task import Frame, HandOver, Task

_NUMBER = r"\+?\d[\d ().-]*|sips?:[\w.+@:;=\[\]-]+"
_SHAPE = '"a phone number or SIP address", or a frame without quotes, with any if and else'
_CLOSED = ("closed", "not open", "holiday")


def add_hours(task: Task, line: Statement) -> None:
    """Obey an Hours: or a Holidays: line."""
    days, *exceptions = split_at("except", line.arguments)
    try:
        if line.directive == "Hours":
            texts = line.texts('"Mon-Fri 8:00-17:00" "Sat 9:00-12:00"', ".+", then=".+")
            for text in texts if any(argument.quoted for argument in line.arguments) else [line.written]:
                task.hours.add(text)
        else:
            for text in line._replace(arguments=days).texts('US-CO "Dec 24" "2030-07-05"', ".+", then=".+"):
                task.hours.add_holidays(text, *(name.text for names in exceptions for name in names))
    except ValueError as error:
        line.fail(str(error))


def add_notice(task: Task, line: Statement) -> None:
    if task.notice:
        line.fail(f"the task already has a Notice: on line {task.notice.place.line}")
    key = [r"[\d*]"] * (len(line.arguments) > 1)
    text, *keys = line.texts('"text in quotes", and optionally the key that declines', r".*\w.*", *key)
    task.notice, task.notice_key = parse_phrase(text, line.place, sql=False), "".join(keys)
    if task.notice.references():
        line.fail("a Notice: is said before any slot is filled, so it can refer only to variables")


def read_hand_overs(line: Statement) -> Iterator[HandOver]:
    """Read a Hand_Over: line. What follows each `else` is like a line of its own."""
    before: list[Clause] = []
    for arguments in split_at("else", line.arguments):
        is_anytime = arguments[-1:] == [Argument("anytime", quoted=False)]
        target, *conditions = split_at("if", arguments[:-1] if is_anytime else arguments)
        to = line._replace(arguments=target).texts(_SHAPE, f"{_NUMBER}|{NAME}")[0]
        if (is_frame := bool(re.fullmatch(NAME, to))) and target[0].quoted:
            line.fail(f"expected Hand_Over: {_SHAPE}")
        clauses = [clause for condition in conditions for clause in read_clauses(line, condition)]
        is_for_closed = any(_asks(clause) in _CLOSED for clause in clauses) or list(map(_asks, before)) == ["open"]
        yield HandOver(line.place, to, is_frame, clauses, is_anytime or is_for_closed or is_frame)
        before = clauses


def _asks(clause: Clause) -> str:
    return "not " * clause.is_negated + clause.blank.name if isinstance(clause.blank, Variable) else ""


def link_hand_overs(task: Task) -> None:
    frames = task.frames.values()
    _link(task, task.hand_overs, None)
    for frame in frames:
        _link(task, frame.hand_overs, frame)
    # A domain's lines may stand anywhere, such as at the end of the file.
    anywhere = [frame.hand_overs for frame in frames if frame.hand_overs and frame.transfer is None]
    if anywhere and not task.hand_overs:
        task.hand_overs = anywhere[-1]
    for frame in frames:
        if frame.transfer is not None:
            _link_clauses(task, frame.transfer, frame)
            if frame.part_of or frame.prompt or frame.find:
                report(frame.place, "Transfer: needs a frame that ends: not a part, a search or one with Find:")
            elif not (frame.hand_overs or task.hand_overs or is_lost("Hand_Over")):
                report(frame.place, f"{frame.name} has Transfer:, which needs a Hand_Over: under it or for the domain")


def _link(task: Task, ways: list[HandOver], frame: Frame | None) -> None:
    plain = [way for way in ways if not (way.clauses or way.is_anytime)]
    for way in plain[:-1]:
        ways.remove(way)
        if way.to != plain[-1].to:
            warn(way.place, f"{way.to} is never called: the Hand_Over: on line {plain[-1].place.line} replaces it")
    tests: list[set[str]] = []
    for way in ways:
        _link_clauses(task, way.clauses, frame)
        if way.is_frame and (fallback := find_frame(task, way.to, way.place)) and fallback.gathers:
            report(way.place, f"a call cannot turn to {way.to}, which gathers others; name one of its parts")
        implied = [Clause(way.place, Variable("open"))] * (task.hours.ever_closes and not way.is_anytime)
        own = {repr(clause[1:]) for clause in (*way.clauses, *implied)}
        for earlier, its in zip(ways, tests, strict=False):
            is_for_a_failed_transfer = way.is_frame and not earlier.is_frame
            if its <= own and earlier.to != way.to and not is_for_a_failed_transfer:
                cause = f"{way.to} is never reached: the Hand_Over: to {earlier.to} on line {earlier.place.line}"
                report(way.place, f"{cause} comes first{'; for the closed hours, add anytime' * bool(implied)}")
                break
        tests.append(own)


def _link_clauses(task: Task, clauses: list[Clause], frame: Frame | None) -> None:
    for clause in clauses:
        if isinstance(blank := clause.blank, Reference):
            owners = (other for other in (frame, *task.frames.values()) if other and other.slot(blank.slot))
            if slot := find_slot(next(owners, frame or task.first), blank.slot, clause.place):
                blank.slot = slot.name
                require_row(slot, blank.column, clause.place)
