"""Parses what follows a directive: values, key lists and conditions."""

import operator
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args

from hub.errors import Place, SourceError
from hub.released import current_key
from hub.script.model import Condition, Copy, Key
from hub.wire import MAX_NAME_LENGTH, Keys

SHAPES = {
    "rule": "CONDITION --> server.operation",
    "condition": "a condition such as :a & !:b",
    "names": "names",
    "keys": "keys such as :a :b",
    "pairs": 'pairs such as :a 1 :b "text"',
    "copies": 'keys such as :a (:target :source) (:b "text")',
    "number": "a number",
}
_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "^": operator.contains,
    "%": operator.contains,
}
MAX_DIRECTIVE_LENGTH = 2000
MAX_NESTING = 32
MAX_DIGITS = 18
_STRING = r'"(?:\\.|[^"\\])*+"?'


def _plain(value: Any) -> Any:
    if not isinstance(value, Token):
        return value
    if value.type == "NUMBER":
        if len(value.lstrip("-").partition(".")[0]) > MAX_DIGITS:
            raise ValueError(f"a number has at most {MAX_DIGITS} digits before its point; put a longer one in quotes")
        return float(value) if "." in value else int(value)
    return re.sub(r"\\(.)", r"\1", value[1:-1]) if value.type == "STRING" else str(value)


def _compare(key: Key, compare: Callable[[Any, Any], Any], other: Any) -> Condition:
    def holds(token: Keys, state: Keys) -> bool:
        left = (state if key.in_session else token).get(key.name)
        right = (state if other.in_session else token).get(other.name) if isinstance(other, Key) else other
        try:
            return left is not None and right is not None and bool(compare(left, right))
        except TypeError:
            return False

    return holds


def _differ(one: Key, other: Key) -> Condition:
    """Test two keys for a difference. An absent one differs from any value, so "has it changed?" holds at first."""
    return lambda token, state: one.value(token, state) != other.value(token, state)


@v_args(inline=True)
class _Builder(Transformer[Token, Any]):
    def rule(self, condition: Condition | None, *targets: Token) -> tuple[Condition | None, list[str]]:
        return condition, [str(target) for target in targets]

    def pairs(self, *items: Any) -> Keys:
        return {key[1:]: _plain(value) for key, value in zip(items[::2], items[1::2], strict=True)}

    def frame(self, _kind: Token, _name: Token | None, *items: Any) -> Keys:
        return self.pairs(*items)

    def number(self, number: Token) -> Any:
        return _plain(number)

    def token_key(self, key: Token) -> Key:
        return Key(current_key(key[1:]))

    def namespaced_key(self, key: Token, namespace: Token) -> Key:
        if namespace != "session":
            raise ValueError(f"$in() takes the namespace session, not {namespace}")
        return Key(current_key(key[1:]), in_session=True)

    def copy(self, target: Key, source: Any = None) -> Copy:
        if source is None:
            return Copy(target, target)
        return Copy(target, source) if isinstance(source, Key) else Copy(target, None, _plain(source))

    def present(self, key: Key) -> Condition:
        name = key.name
        return (lambda _, state: name in state) if key.in_session else (lambda token, _: name in token)

    def negation(self, test: Condition) -> Condition:
        return lambda token, state: not test(token, state)

    def comparison(self, key: Key, sign: Token, other: Any) -> Condition:
        if sign == "!=" and isinstance(other, Key):
            return _differ(key, other)
        return _compare(key, _COMPARISONS[sign], _plain(other))

    def equality(self, key: Key, value: Token) -> Condition:
        return _compare(key, operator.eq, _plain(value))

    def membership(self, key: Key, values: Any) -> Condition:
        return _compare(key, lambda value, among: value in among, values)

    def all_of(self, *tests: Condition) -> Condition:
        return tests[0] if len(tests) == 1 else lambda token, state: all(test(token, state) for test in tests)

    def any_of(self, *tests: Condition) -> Condition:
        return tests[0] if len(tests) == 1 else lambda token, state: any(test(token, state) for test in tests)

    def names(self, *names: Token) -> Any:
        if max(map(len, names)) > MAX_NAME_LENGTH:
            raise ValueError(f"a name is longer than the limit of {MAX_NAME_LENGTH} characters")
        return self.list(*names)

    def list(self, *items: Any) -> Any:
        return [_plain(item) for item in items]

    keys = copies = list


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("script.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", start=[*SHAPES], transformer=_Builder())


def plain_text(text: str) -> str:
    """Straighten a line's quotes, and drop its comment."""
    text = text.replace("“", '"').replace("”", '"')
    comments = (found.start() for found in re.finditer(f"{_STRING}|;", text) if found[0] == ";")
    return text[: next(comments, None)].strip()


def _nesting(text: str) -> int:
    """How deep its brackets and negations go. A condition is evaluated by recursion."""
    bracketed, depth, deepest = [0], 0, 0
    for token in re.findall(rf"{_STRING}|!=|\w+!?|\S", text):
        if token == "!":
            depth += 1
        elif token in ("(", "{"):
            bracketed.append(depth := depth + 1)
        else:
            if token in (")", "}") and len(bracketed) > 1:
                bracketed.pop()
            depth = bracketed[-1]
        deepest = max(deepest, depth)
    return deepest


def parse_value(shape: str, text: str, place: Place) -> Any:
    if len(text) > MAX_DIRECTIVE_LENGTH:
        raise SourceError(place, f"longer than the limit of {MAX_DIRECTIVE_LENGTH} characters")
    if _nesting(text := plain_text(text)) > MAX_NESTING:
        raise SourceError(place, f"nested deeper than the limit of {MAX_NESTING}")
    try:
        return _parser().parse(text, start=shape)
    except UnexpectedToken as error:
        found = "the line ends too soon" if error.token.type == "$END" else f"unexpected {error.token}"
    except UnexpectedCharacters as error:
        found = "a quote is not closed" if error.char == '"' else f"unexpected {error.char}"
    except ValueError as error:
        raise SourceError(place, str(error)) from None
    raise SourceError(place, f"{found}; expected {SHAPES[shape]}")
