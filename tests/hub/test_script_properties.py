"""Generated hub scripts mean what they were generated to mean, however they are laid out."""

import operator

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from layouts import layouts, strings

from hub.errors import Place, SourceError
from hub.script.model import Copy, Key, Target
from hub.script.reader import read_script
from hub.script.values import parse_value

SIGNS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
names = st.sampled_from(["a", "b", "IN", "none", "_x1", "café"])
keys = st.builds(Key, st.sampled_from("abc"), st.booleans())
small = st.integers(-1, 1)
values = st.recursive(
    st.integers(-(10**18) + 1, 10**18 - 1) | st.integers(-999, 999).map(lambda n: n / 8) | strings,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(names, inner, max_size=2),
    max_leaves=4,
)
conditions = st.recursive(
    st.tuples(st.just("has"), keys)
    | st.tuples(st.sampled_from(list(SIGNS)), keys, small)
    | st.tuples(st.just("IN"), keys, st.lists(small, max_size=2)),
    lambda inner: st.tuples(st.just("!"), inner) | st.tuples(st.sampled_from("&|"), inner, inner),
    max_leaves=6,
)
frames = st.dictionaries(st.sampled_from("abc"), small)
rules = st.tuples(st.lists(st.tuples(names, keys), min_size=1, max_size=2), names, values, st.integers(0, 9))


def written(value, layout):
    if isinstance(value, list):
        return f"({layout.maybe_gap()}{layout.spaced(*(written(item, layout) for item in value))})"
    if isinstance(value, dict):
        return f"{{c frame {pairs(value, layout)}}}"
    return layout.quoted(value) if isinstance(value, str) else str(value)


def pairs(values, layout):
    return layout.spaced(*(layout.spaced(f":{name}", written(value, layout)) for name, value in values.items()))


def spelt(condition, layout, within="|"):
    """With only the parentheses that precedence needs, and now and then a spare pair."""
    sign, first, *rest = condition
    if sign == "!":
        return f"!{layout.maybe_gap()}{spelt(first, layout, '!')}"
    if sign in ("&", "|"):
        joint = layout.maybe_gap() + sign * layout.pick([1, 2]) + layout.maybe_gap()
        text = spelt(first, layout, sign) + joint + spelt(rest[0], layout, sign)
        return f"({text})" if "|&!".index(within) > "|&!".index(sign) or layout.chance.random() < 0.1 else text
    return layout.spaced(str(first), sign, written(rest[0], layout)) if rest else str(first)


def holds(condition, token, state):
    sign, first, *rest = condition
    if sign == "!":
        return not holds(first, token, state)
    if sign in ("&", "|"):
        return (all if sign == "&" else any)(holds(part, token, state) for part in (first, *rest))
    if (value := (state if first.in_session else token).get(first.name)) is None:
        return False
    return sign == "has" or (value in rest[0] if sign == "IN" else SIGNS[sign](value, rest[0]))


def directive(layout, name, *words):
    text = layout.pick([layout.gap(), " \\\n  "]).join(words)
    comment = layout.pick(["", "", " ; a --> (b", ';"'])
    return f"{layout.maybe_gap()}{name}{layout.maybe_gap()}:{layout.gap()}{text}{comment}"


def script_lines(init, made, layout):
    lines = [("SERVER", "s"), ("OPERATIONS", "go", "stop"), ("START", "s.py:S"), ("INIT", pairs(init, layout))]
    lines.append(("PROGRAM", "main"))
    for copies, name, literal, retries in made:
        lines += [
            ("RULE", ":a", "-->", "s.go"),
            ("IN", *(f"(:{target} {source})" for target, source in copies)),
            ("PARAM", f":{name}", written(literal, layout)),
            ("SET", f":{name}"),
            ("RETRY", str(retries)),
        ]
    return [directive(layout, *line) for line in lines]


@given(conditions, frames, frames, layouts)
def test_a_condition_holds_when_its_logic_says(condition, token, state, layout):
    read = parse_value("condition", spelt(condition, layout), Place("s.pgm", 1))
    assert read(token, state) == holds(condition, token, state)


@settings(max_examples=80)
@given(st.dictionaries(names, values, min_size=1, max_size=2), st.lists(rules, max_size=2), layouts)
def test_a_script_reads_back_as_it_was_generated(draft, init, made, layout):
    numbers = layout.save(draft, script_lines(init, made, layout), ";")
    script = read_script(draft)
    server = script.servers["s"]
    assert (server.operations, server.start, server.init) == (["go", "stop"], "s.py:S", init)
    for rule, line, (copies, name, literal, retries) in zip(
        script.programs["main"].rules, numbers[5::5], made, strict=True
    ):
        assert rule.inputs == [
            *(Copy(Key(target), source) for target, source in copies),
            Copy(Key(name), None, literal),
        ]
        assert (rule.place.line, rule.when, rule.targets) == (line, ":a", (Target("s", "go"),))
        assert (rule.sets, rule.retries) == ([Copy(Key(name), Key(name))], retries)


@settings(max_examples=50)
@given(rules, st.sampled_from(["IN: (", 'INIT: :a "b', "RULE: :a -> s.go", "words", "RETRY: 10", "SEVER: t"]), layouts)
def test_a_bad_line_is_blamed_wherever_it_is(draft, rule, bad, layout):
    lines = script_lines({"a": 1}, [rule], layout)
    lines.insert(at := layout.chance.randint(0, len(lines)), bad)
    numbers = layout.save(draft, lines, ";")
    with pytest.raises(SourceError) as caught:
        read_script(draft)
    assert caught.value.place == Place(str(draft), numbers[at])
