"""Generated task files read back as generated, however they are laid out, and their SQL keeps values as data."""

import sqlite3
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from layouts import layouts, strings

from hub.errors import Place, SourceError
from hub.mistakes import collecting
from servers.domain.phrases import fill_text, parse_phrase
from servers.domain.reader import read_task
from servers.domain.sql import build_query

wordings = strings.map(lambda text: f"say {text} now")
slots = st.fixed_dictionaries(
    {
        "required": st.booleans(),
        "type": st.sampled_from(["text", "date", "time", "number", "digits"]),
        "prompt": wordings,
        "called": st.lists(wordings, max_size=2),
        "page": st.integers(1, 5),
    }
)
frames = st.dictionaries(st.sampled_from(["size", "Depart_Loc", "a1"]), slots, min_size=1, max_size=2)
tasks = st.dictionaries(st.sampled_from(["Order", "air_2"]), frames, min_size=1)
# Text, a reference to a slot, or an optional group of the same.
parts = st.recursive(
    st.lists(st.sampled_from(["to ", "(so) ", "it's! ", "$5 ", "[a]", "[b]"]), max_size=3),
    lambda inner: st.lists(inner | st.sampled_from(["[a]", "[b]", ", "]), max_size=3),
    max_leaves=4,
)


def statement(layout, directive, *arguments):
    name = layout.pick([str, str.lower, str.upper])(directive)
    comment = layout.pick(["", "", ' # a "note'])
    return f"{layout.maybe_gap()}{name}{layout.maybe_gap()}:{layout.maybe_gap()}{layout.spaced(*arguments)}{comment}"


def task_lines(made, layout):
    def string(text):
        return layout.quoted(text).replace(" ", layout.pick([" ", "\n    "]), not text.startswith("say  "))

    lines = []
    for frame, made_slots in made.items():
        lines.append(statement(layout, "Frame", frame))
        for name, slot in made_slots.items():
            below = [("Type", slot["type"]), ("Prompt", string(slot["prompt"])), ("Page", str(slot["page"]))]
            below += [("Called", *map(string, slot["called"]))] * bool(slot["called"])
            layout.chance.shuffle(below)
            lines.append(f"{layout.maybe_gap()}[{name}]{'+' * slot['required']}")
            lines += [statement(layout, *line) for line in below]
    return lines


def as_generated(slot):
    (prompt,) = slot.prompt.parts
    return {
        "required": slot.required,
        "type": slot.type.name,
        "prompt": prompt,
        "called": slot.called,
        "page": slot.page,
    }


@settings(max_examples=100)
@given(tasks, layouts)
def test_a_task_reads_back_as_it_was_generated(draft, made, layout):
    layout.save(draft, task_lines(made, layout), "#")
    task = read_task(draft)
    read = {f.name: {slot.name: as_generated(slot) for slot in f.slots.values()} for f in task.frames.values()}
    assert read == made
    assert [slot.name for slot in task.slots()] == [name for frame in made.values() for name in frame]


@settings(max_examples=50)
@given(
    tasks, st.sampled_from(["Colour: red", "Page: 6", 'Echo: "$(a"', 'Echo: "[nowhere]"', "Range: 2", "Set:"]), layouts
)
def test_a_bad_line_is_blamed_wherever_it_is_and_no_other_is(draft, made, bad, layout):
    lines = task_lines(made, layout)
    lines.insert(at := layout.chance.randint(2, len(lines)), bad)
    place = Place(str(draft), layout.save(draft, lines, "#")[at])
    with pytest.raises(SourceError) as caught:
        read_task(draft)
    with collecting() as mistakes:
        read_task(draft)
    assert [caught.value.place] == [error.place for error in mistakes.errors] == [place]


@given(parts, st.dictionaries(st.sampled_from(["[a]", "[b]"]), st.sampled_from(["Ely", "$([b])"])))
def test_a_group_is_said_only_when_its_own_slots_are_filled(made, values):
    def written(part):
        return part if isinstance(part, str) else f"$({''.join(map(written, part))})"

    def said(part):
        if isinstance(part, str):
            return values.get(part, part)
        return "" if any(slot in part and slot not in values for slot in ("[a]", "[b]")) else "".join(map(said, part))

    phrase = parse_phrase(written(made), Place("t.task", 1), sql=False)
    assert fill_text(phrase.parts, lambda reference: values.get(f"[{reference.slot}]")) == said(made)


@given(st.text("a%_ ", max_size=3), strings)
def test_a_value_comes_back_from_the_database_as_it_went_in(before, value):
    phrase = parse_phrase(f"select [a], '{before}[a]''s', '[a]' $(, [a])", Place("t.task", 1), sql=True)
    query = build_query(phrase, lambda _: value)
    with closing(sqlite3.connect(":memory:")) as database:
        row = database.execute(query["sql"], query["parameters"]).fetchone()
    assert row == (value, f"{before}{value}'s", value, value)
