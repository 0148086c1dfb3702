"""The shapes of what a template can say, read from its syntax tree: text with gaps, for every branch."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce

from jinja2 import nodes

from servers.english import saying
from servers.generator.conditions import Facts, cases, holds

Shapes = list[str]
Scope = dict[str, Shapes]

GAP = re.compile("\ue000([^\ue001]*)\ue001")
# The kind of a gap that only a hook, a provider or the caller can fill. It has no values.
UNKNOWN = "unknown"
# Past this many ways to say one sentence, each choice appears once instead of with every other.
MOST_COMBINATIONS = 16
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+")
_WORDING_FILTERS = ("number", "ordinal", "pairs", "date", "time", "price", "duration")


def gap(kind: str) -> str:
    return f"\ue000{kind}\ue001"


def combined(*choices: Shapes) -> Shapes:
    def two(first: Shapes, second: Shapes) -> Shapes:
        if len(first) * len(second) <= MOST_COMBINATIONS:
            return _unique(a + b for a in first for b in second)
        return _unique(first[n % len(first)] + second[n % len(second)] for n in range(max(len(first), len(second))))

    return reduce(two, choices, [""])


def _unique(shapes: Iterable[str]) -> Shapes:
    return list(dict.fromkeys(re.sub(r"\s+", " ", shape) for shape in shapes))


class ShapeReader:
    """Walks macros for their shapes. `meaning` gives those of a variable or its attribute: ("row", "price")."""

    def __init__(self, macros: Mapping[str, nodes.Macro], meaning: Callable[[str, str], Shapes]) -> None:
        self._macros, self._meaning = macros, meaning
        self._within: list[str] = []
        self._finished: Shapes = []
        self._facts: Facts = {}

    def sentences(self, macro: str) -> Shapes:
        """List a macro's sentences. The last ones may lack their closing mark."""
        self._within, self._finished = [macro], []
        unfinished = []
        for facts in cases(self._macros[macro]):
            self._facts = facts
            unfinished += self._run(self._macros[macro].body, [""], {})
        return _unique(self._finished + unfinished)

    def _run(self, body: Iterable[nodes.Node], begun: Shapes, scope: Scope) -> Shapes:
        """Carry the sentences that are under way through some nodes."""
        for node in body:
            if isinstance(node, nodes.Output):
                begun = self._run(node.nodes, begun, scope)
            elif isinstance(node, nodes.If):
                begun = _unique(shape for branch in self._branches(node) for shape in self._run(branch, begun, scope))
            elif isinstance(node, nodes.For):
                begun = self._loop(node, begun, scope)
            elif isinstance(node, nodes.Assign) and isinstance(node.target, nodes.Name):
                scope[node.target.name] = self._of(node.node, scope)
            elif isinstance(node, nodes.Call) and (called := self._called(node, begun, scope)):
                begun = called
            elif isinstance(node, nodes.Expr):
                begun = self._cut(combined(begun, self._of(node, scope)))
            elif isinstance(node, nodes.With | nodes.FilterBlock):
                begun = self._run(node.body, begun, scope)
        return begun

    def _branches(self, choice: nodes.If) -> Iterator[list[nodes.Node]]:
        for branch in (choice, *choice.elif_):
            if (is_so := holds(branch.test, self._facts)) is not False:
                yield branch.body
            if is_so:
                return
        yield choice.else_

    def _loop(self, loop: nodes.For, begun: Shapes, scope: Scope) -> Shapes:
        """Run a loop over one item, and over two."""
        # Of `key, value`, it is the value that stands for the items.
        names = [name.name for name in (loop.target, *loop.target.iter_child_nodes()) if isinstance(name, nodes.Name)]
        inner = scope | dict.fromkeys(names[-1:], self._of(loop.iter, scope))

        outside = self._facts

        def turn(shapes: Shapes, first: bool, last: bool) -> Shapes:
            self._facts = {**outside, ("loop", "first"): first, ("loop", "last"): last}
            return self._run(loop.body, shapes, inner)

        looped = turn(begun, True, True) + turn(turn(begun, True, False), False, True)
        self._facts = outside
        return _unique(looped + (self._run(loop.else_, begun, scope) if loop.else_ else []))

    def _cut(self, shapes: Shapes) -> Shapes:
        parts = [_SENTENCE_END.split(shape) for shape in shapes]
        self._finished += [sentence for sentences in parts for sentence in sentences[:-1]]
        return _unique(sentences[-1] for sentences in parts)

    def _called(self, call: nodes.Call, begun: Shapes, scope: Scope) -> Shapes | None:
        name = call.node.name if isinstance(call.node, nodes.Name) else ""
        if name not in self._macros or name in self._within:
            return None
        macro = self._macros[name]
        given = dict(zip([argument.name for argument in reversed(macro.args)], reversed(macro.defaults), strict=False))
        given.update(zip([argument.name for argument in macro.args], call.args, strict=False))
        given.update((keyword.key, keyword.value) for keyword in call.kwargs)
        inner = {key: self._of(value, scope) for key, value in given.items()}
        self._within.append(name)
        shapes = self._run(macro.body, begun, inner)
        self._within.pop()
        return shapes

    def _any(self, choices: Iterable[nodes.Node | None], scope: Scope) -> Shapes:
        return _unique(shape for choice in choices for shape in self._of(choice, scope)) or [""]

    def _of(self, node: nodes.Node | None, scope: Scope) -> Shapes:
        match node:
            case None | nodes.Const(value=None):
                return [""]
            case nodes.TemplateData(data=text) | nodes.Const(value=str(text)):
                return [text]
            case nodes.Const(value=dict() | list() | tuple() as folded):
                return self._any(map(nodes.Const, folded.values() if isinstance(folded, dict) else folded), scope)
            case nodes.Name():
                return scope.get(node.name) or self._meaning(node.name, "")
            case nodes.Getattr(node=owner, attr=column) | nodes.Getitem(node=owner, arg=nodes.Const(value=str(column))):
                variable = owner.name if isinstance(owner, nodes.Name) else ""
                is_held = scope.get(variable) == [gap(f"act.{column}")]
                return scope[variable] if is_held else self._meaning(variable, column)
            case nodes.Getitem():
                return self._of(node.node, scope)
            case nodes.Concat():
                return combined(*(self._of(part, scope) for part in node.nodes))
            case nodes.Add(right=nodes.List() | nodes.Const(value=list())):
                return self._any([node.left, node.right], scope)
            case nodes.Add() if any(isinstance(constant.value, str) for constant in node.find_all(nodes.Const)):
                return combined(self._of(node.left, scope), self._of(node.right, scope))
            case nodes.CondExpr():
                is_so = holds(node.test, self._facts)
                return self._any([node.expr1] * (is_so is not False) + [node.expr2] * (is_so is not True), scope)
            case nodes.Or() | nodes.And():
                return self._any([node.left, node.right] if isinstance(node, nodes.Or) else [node.right], scope)
            case nodes.List() | nodes.Tuple():
                return self._any(node.items, scope)
            case nodes.Dict():
                return self._any([pair.value for pair in node.items], scope)
            case nodes.Call(node=nodes.Getattr(node=owner, attr=method)):
                return self._any([owner, *(node.args[1:] if method == "get" else [])], scope)
            case nodes.Call():
                return self._called(node, [""], scope) or [gap(UNKNOWN)]
            case nodes.Filter():
                return self._filtered(node, scope)
        return [gap("number")]

    def _filtered(self, node: nodes.Filter, scope: Scope) -> Shapes:
        if node.name in _WORDING_FILTERS:
            return [gap(node.name)]
        shapes, arguments = self._of(node.node, scope), [self._of(argument, scope) for argument in node.args]
        match node.name, arguments:
            case "spell", _:
                return [gap("digits" if shapes == [gap(UNKNOWN)] else "code")]
            case "length" | "count" | "sum", _:
                return [gap("number")]
            case "counted", [noun, *plural]:
                many = plural[0] if plural else [saying.plural_of(shape) for shape in noun]
                return combined([gap("count") + " "], many) + combined([f"{saying.number(1)} "], noun)
            case "article", _:
                return combined([f"{saying.A} "], shapes)
            case "map", [] if node.kwargs and isinstance(column := node.kwargs[0].value, nodes.Const):
                return self._meaning("", column.value)
            case "listing" | "join", _:
                joint = arguments[0] if arguments else [saying.AND]
                joint = combined([" "], joint, [" "])
                if items := _listed(node.node):
                    return combined(*[part for item in items for part in (joint, self._of(item, scope))][1:])
                return _unique(shapes + combined(shapes[:1], joint, shapes[-1:]))
        return shapes


def _listed(node: nodes.Node | None) -> list[nodes.Expr]:
    """Give the items of a list that is written out, through any filters."""
    return node.items if isinstance(node, nodes.List) else _listed(node.node) if isinstance(node, nodes.Filter) else []
