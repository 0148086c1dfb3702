"""Has the database plan a task's SQL, so that a mistake shows before a caller finds it."""

import inspect
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from hub.errors import HubbubError, Place, suggestion
from hub.mistakes import is_lost, lose, place_and_cause, report, warn
from servers.domain.files import Domain
from servers.domain.phrases import Live, Phrase, Reference, Variable
from servers.domain.sends import OWN_VARIABLES, Send
from servers.domain.sql import WHERE, build_query
from servers.domain.task import Frame, Slot, Subject, Task
from servers.domain.variables import FACTS
from servers.domain.zones import zone_named
from servers.messages.queries import Statement

if TYPE_CHECKING:
    from servers.domain.built_data import BuiltData
    from servers.domain.data import DomainData

_SQLITE_NAMES = """select m.name as "table", c.name as "column" from sqlite_master m, pragma_table_info(m.name) c"""


def check_queries(domain: Domain, data: "DomainData") -> "Columns":
    """Have the database plan every query, and check the columns that the task file uses."""
    columns = Columns(domain)
    for frame in domain.task.frames.values():
        for subject in (frame, *frame.slots.values()):
            if (query := query_of(subject)) and query.live:
                _check_live(query, query.live, domain)
                if (feed := subject.feed) and feed.columns:
                    columns.of[subject] = list(feed.columns)
            elif query:
                with sql_reported(data, query.place):
                    columns.of[subject] = _try_query(query, frame, domain, data)
    if isinstance(domain.task.zone, Phrase):
        with sql_reported(data, domain.task.zone.place):
            zone_of(domain.task, data)
    _check_map(domain.task, data)
    for send in (send for frame in domain.task.frames.values() for send in frame.all_sends()):
        _check_send(send, domain, data)
    _check_answers(domain, data, columns)
    for frame in domain.task.frames.values():
        for subject, column, place in _columns_used(frame, domain):
            columns.require([subject], column, place)
    return columns


def _check_live(source: Phrase, live: Live, domain: Domain) -> None:
    """See that a source's variables are set, and that its function exists and takes what the line passes."""
    for blank in source.blanks():
        if isinstance(blank, Variable) and (cause := why_unset(blank, domain)):
            report(source.place, cause)
    if not live.function or is_lost("hooks"):
        return
    if not (signature := _signature_of(live.function, source.place, domain)):
        return
    try:
        signature.bind(**dict.fromkeys([*live.names, *({"call"} & signature.parameters.keys())]))
    except TypeError as error:
        report(source.place, f"{live.function} is given ({', '.join(live.names)}), which it cannot take: {error}")


def _signature_of(name: str, place: Place, domain: Domain) -> inspect.Signature | None:
    if callable(function := domain.hooks.get(name)):
        return inspect.signature(function)
    hint = suggestion(name, [known for known, value in domain.hooks.items() if inspect.isfunction(value)])
    report(place, f"hooks.py has no function {name}{hint or '; SQL goes in quotes'}")
    return None


def _check_send(send: Send, domain: Domain, data: "DomainData") -> None:
    if send.function and not is_lost("hooks") and (signature := _signature_of(send.function, send.place, domain)):
        try:
            signature.bind(None)
        except TypeError:
            report(send.place, f"a function that is sent to takes one argument: def {send.function}(action)")
    for phrase in send.phrases():
        for blank in (blank for blank in phrase.blanks() if isinstance(blank, Variable)):
            if blank.name.partition(".")[0] not in OWN_VARIABLES and (cause := why_unset(blank, domain)):
                report(phrase.place, cause)
    if send.statements and "database" not in domain.task.files:
        report(send.place, "SQL that is sent needs a Database: line; the tables of Table: lines can only be read")
        return
    for phrase in send.statements:
        with sql_reported(data, phrase.place):
            # A procedure has no plan.
            if not str(phrase.parts[0]).lstrip().lower().startswith("call"):
                data.check(build_query(phrase, lambda _: 1))


def _check_answers(domain: Domain, data: "DomainData", columns: "Columns") -> None:
    """Plan each answer's SQL, and see that every $[name] is a column of that or else a variable."""
    for topic in domain.answers.values():
        with sql_reported(data, (topic.sql or topic.answer).place):
            found = _try_query(topic.sql, domain.task.first, domain, data) if topic.sql else []
            for blank in topic.answer.blanks():
                if not isinstance(blank, Variable) or blank.name in found or not (cause := why_unset(blank, domain)):
                    continue
                if not topic.sql:
                    report(topic.answer.place, cause)
                elif not columns.is_in_hooks(blank.name):
                    report(topic.answer.place, f"the sql has no column {blank.name}; it has {', '.join(found)}")


def _check_map(task: Task, data: "DomainData") -> None:
    for phrase, directive, needed in ((task.map, "Map", "name weight path"), (task.map_credit, "Map_Credit", "text")):
        if phrase:
            with sql_reported(data, phrase.place):
                found = data.columns(build_query(phrase, lambda _: 1))
                if missing := [column for column in needed.split() if column not in found]:
                    report(phrase.place, f"a {directive}: needs the column {missing[0]}; it has {', '.join(found)}")


def zone_of(task: Task, data: "DomainData") -> ZoneInfo | None:
    """Find the domain's time zone. None if there is no Zone:, or it finds none."""
    if not isinstance(task.zone, Phrase):
        return task.zone
    rows = data.table(build_query(task.zone, lambda _: None), 1).rows
    return zone_named(str(rows[0][0]), task.zone.place) if rows and rows[0][0] else None


def query_of(subject: Subject) -> Phrase | None:
    if isinstance(subject, Slot):
        return subject.lookup or subject.options
    return subject.query or subject.records if isinstance(subject, Frame) else None


def conditions_of(frame: Frame) -> list[Phrase]:
    return [sql for slot in frame.slots.values() for sql in (slot.sql, *(child.sql for child in slot.children)) if sql]


class Columns:
    """Knows the columns `of` each slot or frame whose query the database accepts."""

    def __init__(self, domain: Domain) -> None:
        self.of: dict[Subject, list[str]] = {}
        # What a hook adds can't be known without running it, but its name should be in the code.
        self._in_hooks: set[str] | None = None
        if not is_lost("hooks") and {"complete", "compute"} & domain.hooks.keys():
            self._in_hooks = set(re.findall(r"\w+", "\n".join(domain.hook_sources)))

    def may_have(self, subject: Subject, column: str) -> bool:
        return column in self.of[subject] or self.is_in_hooks(column)

    def is_in_hooks(self, column: str) -> bool:
        return column in (self._in_hooks or ())

    def require(self, subjects: Sequence[Subject], column: str, place: Place) -> None:
        """Report a column that none of the `subjects` has in its rows."""
        if not subjects or not all(subject in self.of for subject in subjects) or is_lost("hooks"):
            return
        known = list(dict.fromkeys(name for subject in subjects for name in self.of[subject]))
        if any(self.may_have(subject, column) for subject in subjects):
            return
        owners = " or ".join(
            f"[{one.name}]" if isinstance(one, Slot) else f"the Query: of {one.name}" for one in subjects
        )
        hint = suggestion(column, known) or f"; it has {', '.join(known)}"
        if self._in_hooks is None:
            report(place, f"{owners} has no column {column}{hint}")
        else:
            warn(place, f"{owners} has no column {column}, and the hooks do not mention one{hint}")


@contextmanager
def sql_reported(data: "BuiltData | DomainData", place: Place) -> Iterator[None]:
    """Report the database's refusal with a suggestion, and mark `place` as lost."""
    try:
        yield
    except HubbubError as error:
        lose(place)
        blamed, cause = place_and_cause(error)
        if missing := re.search(r"no such (table|column): (?:\w+\.)?(\w+)", cause):
            if missing[1] == "table" and is_lost(("table", missing[2].lower())):
                return
            cause += _names_like(missing[2], missing[1], data)
        report(blamed if blamed.file else place, cause)


def _names_like(name: str, kind: str, data: "BuiltData | DomainData") -> str:
    known: list[str] = []
    with suppress(HubbubError):
        names = data.table(Statement(sql=_SQLITE_NAMES, parameters={}, place=""))
        known = list(dict.fromkeys(row[names.columns.index(kind)] for row in names.rows))
    if name in known:
        return ""
    return suggestion(name, known) or (f"; the {kind}s are {', '.join(known)}" if 0 < len(known) <= 12 else "")


def _try_query(phrase: Phrase, frame: Frame, domain: Domain, data: "DomainData") -> list[str]:
    """Plan a query and give its columns. Each Sql: line is then tried in it alone, to be blamed alone."""
    variables = domain.task.variables

    def stand_in(blank: Reference | Variable) -> Any:
        """Fill every blank, so that the trial has all of its optional groups."""
        return variables.get(blank.name, 1) if isinstance(blank, Variable) else 1

    def plan(blamed: Phrase, conditions: list[Phrase]) -> Statement:
        for blank in blamed.blanks():
            if isinstance(blank, Variable) and blank != WHERE and (cause := why_unset(blank, domain)):
                report(blamed.place, cause)
        query = build_query(phrase._replace(place=blamed.place), stand_in, conditions.copy)
        data.check(query)
        return query

    columns = data.columns(plan(phrase, []))
    for condition in conditions_of(frame) if WHERE in phrase.blanks() else ():
        with sql_reported(data, condition.place):
            plan(condition, [condition])
    return columns


def why_unset(variable: Variable, domain: Domain) -> str:
    known = [*domain.task.variables, *FACTS]
    if "." in variable.name:
        senders = [name for name, frame in domain.task.frames.items() if frame.all_sends()]
        if (name := variable.name.partition(".")[0]) in senders or is_lost("Send"):
            return ""
        return f"$[{variable.name}] has no value: no frame {name} has a Send:{suggestion(name, senders)}"
    if variable.name in known or is_lost(("set", variable.name.lower())):
        return ""
    return f"$[{variable.name}] has no value{suggestion(variable.name, known) or f'; add Set: {variable.name} value'}"


def _columns_used(frame: Frame, domain: Domain) -> Iterator[tuple[Subject, str, Place]]:
    for phrase in frame.phrases():
        for reference in phrase.references():
            if reference.column and (slot := frame.slots.get(reference.slot)):
                yield slot, reference.column, phrase.place
    for subject in (frame, *frame.slots.values()):
        yield from ((subject, comparison.column, comparison.place) for comparison in subject.comparisons.values())
        yield from ((subject, column, place) for place, column in subject.tells.values())
        if subject.card:
            yield from ((subject, column, subject.card.place) for column in subject.card.columns)
    yield from ((frame, column, place) for place, column in frame.groups)
    for pointer in (slot.points for slot in frame.slots.values() if slot.points):
        yield domain.task.frames[pointer.frame], pointer.column, pointer.place
    for carry in (carry for slot in frame.slots.values() for carry in slot.carries if carry.column):
        yield domain.task.frames[carry.frame].slots[carry.slot], carry.column, carry.place
