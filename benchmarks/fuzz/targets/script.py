"""Hub scripts, as start-up and `hubbub check` read them. No server is started."""

from collections.abc import Iterator

from benchmarks.fuzz.sources import NEXT_FILE, TEXT_WORDS, read_and_checked, shipped
from hub import wire
from hub.script.model import Script
from hub.script.reader import _KNOWN, read_script

MAX_BYTES = 1500
WORDS = [
    *TEXT_WORDS,
    *(f"\n{directive}: ".encode() for directive in _KNOWN),
    *rb"--> $in(:a session) :a none! destroy! abort! Builtin.nop && || != <= ^ % IN {c never thread -1.5 \" \\".split(),
    *(b"\\\n", b"(:a :b)", b"{c f :a ", b"!(:a & ", b"9" * 18),
]
_SMALL = b"""SERVER: a
OPERATIONS: go stop
GROUP: all
START: a.py:A
RUN: thread
REPLICAS: 2
SPARES: 1
NICE: 1
INIT: :x 1 :y (1 "two" three) :z {c f :k 2.5}
CONDITIONS: :a IN (1 2) | !(:b > 2 & :c ^ "x")
PROGRAM: main
LOCK: turn
RULE: :a != $in(:a session) && :b "x" --> a.go
IN: :a (:b "text") (:c $in(:c session))
PARAM: :p 1
OUT: :d destroy!
ERROR: (:e 1)
TIMEOUT: 2.5
RETRY: 1
RULE: :c % 1 | :d <= :a --> all.stop
JOIN: :replies
GRACE: :g
ONLY: :o
SET: :s 1
DEL: :a
"""
_KEYS: list[wire.Keys] = [{}, {"a": 1, "b": "x", "c": b"\1", "d": [1.5], "text": {"k": None}}]


def seeds() -> Iterator[bytes]:
    yield _SMALL
    yield b"#include other\nSERVER: a\nINIT: :x 2\nPROGRAM: mainn\nRULE: --> main\n" + NEXT_FILE + _SMALL
    yield b"#include other\nSERVER: a\nRUN: never\n" + NEXT_FILE + _SMALL
    for text in shipped("*.pgm"):
        yield from text.split(b"\n\n")


def run(data: bytes) -> None:
    if script := read_and_checked(read_script, data):
        _use(script)


def _use(script: Script) -> None:
    """As the hub would: its conditions hold or not, whatever the keys, and its values can be sent."""
    rules = [rule for program in script.programs.values() for rule in program.rules]
    conditions = [rule.condition for rule in rules] + [server.condition for server in script.servers.values()]
    for condition in filter(None, conditions):
        assert all(type(condition(token, state)) is bool for token in _KEYS for state in _KEYS)
    literals = [{copy.target.name: copy.literal for copy in rule.inputs + rule.sets} for rule in rules]
    for keys in literals + [server.init for server in script.servers.values()]:
        assert wire.decode(wire.encode(wire.Frame(wire.REQUEST, 0, "", "", keys))).keys == keys
    for rule in rules:
        for target in rule.targets:
            wire.decode(wire.encode(wire.Frame(wire.REQUEST, 0, "", target.operation, {})))
