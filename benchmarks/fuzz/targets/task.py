"""Task files, as start-up and `hubbub check` read them. SQL is built but not run, and no file named is read."""

import re
from collections.abc import Iterator

from benchmarks.fuzz.sources import TEXT_WORDS, read_and_checked, shipped
from servers.domain.phrases import fill_text
from servers.domain.reader import _KNOWN, read_task
from servers.domain.sql import build_query
from servers.domain.task import Task

MAX_BYTES = 1500
WORDS = [
    *TEXT_WORDS,
    *(f"\n{directive}: ".encode() for directive in _KNOWN),
    *rb"""[a] [b] [a].[c] [a].id $[where] $[now] $( ! != = '' ' " \" \\ # if yes no date time number pin A B""".split(),
    *(b"\n[a]+\n", b"\n[c]*\n", b"\nFrame: B\n", b'"x"', b"digits"),
]
_SMALL = b"""Set: n 1
Pronounce: Nice "N IY S"
Table: t "t.csv"
List: [a] "select x from t"
Map: "select $[south]"
Hand_Over: "+1 555"
Echo_Below: 0.5
Frame: A+
 Query: "select * from t_$[n] where $[where] $(and y = '%[a].[c]%')"
 Less: x "cheaper" "cheapest" [a]
 Tells: x "how much"
 Card: x y "Why"
 Fetch: t k "[a].id"
 [a]+
  Prompt: "Which$( in
     [b])?"
  Lookup: "select ! as id"
  Dial: 4
  [c]*
   Sql: "c = !"
 [b]
  Like: [a]
  When: [a] != "x"
  Default: "one" if $[n]
Frame: B
 Gathers: A
 Save: s
 [d]
  Type: pin
  Range: 4 6
  Carry: A [a].id if [b]
  Points: A x
  Keys: 1 "one"
"""
_CALLERS_WORDS = "\0'; drop table t; --"


def seeds() -> Iterator[bytes]:
    yield _SMALL
    for text in shipped("*.task"):
        yield from re.split(rb"\n(?=Frame:)", text)


def run(data: bytes) -> None:
    if task := read_and_checked(read_task, data):
        _use(task)


def _use(task: Task) -> None:
    for frame in task.frames.values():
        for phrase in frame.phrases():
            assert all(reference.slot in frame.slots for reference in phrase.references()), "a reference is loose"
            fill_text(phrase.parts, lambda _: "x")
        fragments = [slot.sql for slot in frame.slots.values() if slot.sql]
        fragments += [child.sql for slot in frame.slots.values() for child in slot.children if child.sql]
        for query in frame.queries():
            built = build_query(query, lambda _: _CALLERS_WORDS, fragments.copy)
            assert "\0" not in built["sql"], "a caller's words are in the SQL"
