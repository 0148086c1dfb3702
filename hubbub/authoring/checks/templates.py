"""Templates that are missing, and columns that a template uses but its query lacks."""

from collections.abc import Iterator
from typing import NamedTuple

from jinja2 import nodes

from hub.errors import Place
from hub.mistakes import is_lost, warn
from servers.domain.files import Domain
from servers.domain.queries import Columns, query_of
from servers.domain.references import has_lost, require_row
from servers.domain.task import Frame, Slot, Subject, Task
from servers.generator.macros import act_and_subject, load_templates
from servers.generator.templates import Templates

_ROW_KEEPING_FILTERS = ("sort", "reverse", "list", "selectattr", "rejectattr", "unique")


def check_templates(domain: Domain, columns: Columns) -> None:
    *own, generic = load_templates(domain)
    if not own:
        for stray in sorted(domain.folder.glob("*.j2")):
            cause = f'this file is not used: name it {domain.name}.j2, or add Templates: "{stray.name}"'
            warn(Place(str(stray), 1), cause)
    macros = own[0].macros if own else {}
    for frame in domain.task.frames.values():
        for subject in (frame, *frame.slots.values()):
            for cause in _missing_wording(subject, frame, set(macros), columns):
                warn(subject.place, cause)
    for templates in own:
        for macro in templates.macros:
            act, name = act_and_subject(macro, generic)
            _ColumnUses(templates, domain.task, columns, _with_rows(act, name, domain.task)).visit_macro(macro, {})


def _missing_wording(subject: Subject, frame: Frame, macros: set[str], columns: Columns) -> Iterator[str]:
    def is_worded(act: str) -> bool:
        names = act, f"{act}_{frame.name}", f"{act}_{subject.name}"
        return not macros.isdisjoint(names) or is_lost(*(("macro", name) for name in names))

    slot = subject if isinstance(subject, Slot) else None
    has_question = not slot or slot.prompt or slot.options or slot.is_given or has_lost(slot, "Prompt", "Options")
    if subject.required and not has_question and not is_worded("prompt"):
        yield f'[{subject.name}] is required but has no question; add Prompt: "..." under it'
    read_out = [] if slot and slot.lookup else columns.of.get(subject, [])
    if len(read_out) > 1 and not columns.may_have(subject, "label") and not is_worded("present"):
        hint = f"select one as label, or write the macro present_{subject.name}"
        yield f"there is no template for these rows, so all {len(read_out)} columns are read out; {hint}"


def _with_rows(act: str, name: str, task: Task) -> tuple[Subject, ...]:
    """Find the slots and frames whose rows `act.rows` may be, in the macro for this act and subject."""
    found = [
        subject
        for frame in task.frames.values()
        for subject in (frame, *frame.slots.values())
        if name in ("", frame.name, subject.name) and query_of(subject)
    ]
    return tuple(found) if act in ("present", "clarify") else ()


class _Rows(NamedTuple):
    """What an expression holds: one row of any of the `subjects`, or `several`."""

    subjects: tuple[Subject, ...]
    several: bool = False


class _ColumnUses:
    """Follows rows from slots and `act.rows` through loops, assignments and calls to other macros."""

    def __init__(self, templates: Templates, task: Task, columns: Columns, presented: tuple[Subject, ...]) -> None:
        self._path, self._task, self._columns, self._presented = templates.path, task, columns, presented
        self._macros = {macro.name: macro for macro in templates.tree.find_all(nodes.Macro)}
        self._open: list[str] = []
        self._optional = set(_tested_columns(templates.tree))

    def visit_macro(self, name: str, arguments: dict[str, _Rows | None]) -> None:
        if name not in self._open:
            self._open.append(name)
            names = {parameter.name: None for parameter in self._macros[name].args} | arguments
            for node in self._macros[name].body:
                self._visit(node, names)
            self._open.pop()

    def _visit(self, node: nodes.Node, names: dict[str, _Rows | None]) -> None:
        if isinstance(node, nodes.For | nodes.Assign):
            rows = self._rows(node.iter if isinstance(node, nodes.For) else node.node, names)
            names = dict(names) if isinstance(node, nodes.For) else names
            names.update(dict.fromkeys(name.name for name in node.target.find_all(nodes.Name)))
            if isinstance(node.target, nodes.Name):
                names[node.target.name] = rows and (_Rows(rows.subjects) if isinstance(node, nodes.For) else rows)
        elif isinstance(node, nodes.Call) and isinstance(node.node, nodes.Name) and node.node.name in self._macros:
            parameters = [parameter.name for parameter in self._macros[node.node.name].args]
            given = dict(zip(parameters, node.args, strict=False)) | {named.key: named.value for named in node.kwargs}
            self.visit_macro(node.node.name, {name: self._rows(value, names) for name, value in given.items()})
        elif isinstance(node, nodes.Getattr | nodes.Getitem) and (column := _column(node)):
            rows = self._rows(node.node, names)
            if rows and not rows.several and column not in self._optional and column not in (*dir(str), *dir(dict)):
                self._require(rows.subjects, column, Place(self._path, node.lineno))
        for child in node.iter_child_nodes():
            self._visit(child, names)

    def _require(self, subjects: tuple[Subject, ...], column: str, place: Place) -> None:
        if with_queries := [subject for subject in subjects if query_of(subject)]:
            self._columns.require(with_queries, column, place)
        elif subjects and isinstance(slot := subjects[0], Slot):
            require_row(slot, column, place)

    def _rows(self, node: nodes.Node | None, names: dict[str, _Rows | None]) -> _Rows | None:
        if isinstance(node, nodes.Name):
            slots = tuple(slot for slot in self._task.slots() if slot.name == node.name)
            return names.get(node.name, _Rows(slots) if slots else None)
        if isinstance(node, nodes.Getattr) and isinstance(node.node, nodes.Name):
            return _Rows(self._presented, several=True) if (node.node.name, node.attr) == ("act", "rows") else None
        if isinstance(node, nodes.Getitem | nodes.Filter) and (rows := self._rows(node.node, names)) and rows.several:
            if isinstance(node, nodes.Getitem):
                return _Rows(rows.subjects, several=isinstance(node.arg, nodes.Slice))
            if node.name in ("first", "last", *_ROW_KEEPING_FILTERS):
                return _Rows(rows.subjects, several=node.name in _ROW_KEEPING_FILTERS)
        return None


def _column(node: nodes.Node | None) -> str:
    """Give the name in `row.name` or `row["name"]`."""
    if isinstance(node, nodes.Getitem) and isinstance(node.arg, nodes.Const) and isinstance(node.arg.value, str):
        return node.arg.value
    return node.attr if isinstance(node, nodes.Getattr) else ""


def _tested_columns(tree: nodes.Template) -> Iterator[str]:
    """List the columns that a file allows to be absent, by `is defined`, `| default` or `"name" in row`."""
    for node in tree.find_all((nodes.Test, nodes.Filter, nodes.Compare)):
        if isinstance(node, nodes.Test | nodes.Filter) and node.name in ("defined", "undefined", "default", "d"):
            yield _column(node.node)
        elif isinstance(node, nodes.Compare) and isinstance(node.expr, nodes.Const) and "in" in node.ops[0].op:
            yield str(node.expr.value)
