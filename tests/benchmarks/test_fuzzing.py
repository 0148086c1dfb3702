"""The fuzzer's targets, on seeded mutations and on large inputs. None of this needs atheris."""

import importlib
import logging
import random

import pytest

from benchmarks.fuzz import findings
from benchmarks.fuzz.findings import Findings, failure_of
from benchmarks.fuzz.targets import NAMES
from hub.errors import SourceError
from hub.script.reader import read_script
from servers.domain.reader import read_task
from servers.phoenix.reader import check_calls, read_grammar


def mutated(seed, words, chance):
    for _ in range(chance.randint(1, 3)):
        at, other = chance.randint(0, len(seed)), chance.randint(0, len(seed))
        piece = chance.choice([b"", chance.randbytes(1), chance.choice(words), seed[other : other + 20]])
        seed = seed[:at] + piece + seed[at + chance.choice([0, 1, 8]) :]
    return seed


@pytest.mark.parametrize("name", NAMES)
def test_a_mutated_input_is_read_or_cleanly_refused(name, monkeypatch):
    monkeypatch.setattr(findings, "MAX_CPU_SECONDS", 60)
    target, chance = importlib.import_module(f"benchmarks.fuzz.targets.{name}"), random.Random(name)
    seeds = [seed for seed in target.seeds() if len(seed) <= target.MAX_BYTES]
    for data in seeds[:10] + [mutated(chance.choice(seeds), target.WORDS, chance) for _ in range(150)]:
        if error := failure_of(target.run, data):
            raise AssertionError(data) from error


def test_the_shortest_input_is_kept_for_each_fault_whether_raised_logged_or_endless(tmp_path, monkeypatch):
    def run(data):
        while data == b"endless":
            pass
        if data == b"logged":
            try:
                int(data)
            except ValueError:
                logging.getLogger("hubbub.sip").exception("a request failed")
        data[2]

    found = Findings(run, tmp_path)
    assert [found.attempt(data) for data in (b"fine", b"ab", b"a", b"cd", b"logged")] == [True] + [False] * 4
    monkeypatch.setattr(findings, "MAX_CPU_SECONDS", 0.05)
    assert not found.attempt(b"endless")
    kept = {path.name.partition("-")[0]: path.read_bytes() for path in tmp_path.iterdir() if not path.suffix}
    assert kept == {"IndexError": b"a", "ValueError": b"logged", "TooSlow": b"endless"}


def checked_grammar(path):
    check_calls(grammar := read_grammar(path))
    return grammar


def slot_of(path):
    return read_task(path).first.slots["a"]


CHAIN = "[n0]\n (*a)\n" + "".join(f"[n{n + 1}]\n ([n{n}])\n" for n in range(5000))
SLOT = "Frame: A\n[a]\n"
# Each invites quadratic work.
LARGE = {
    "continued lines": (
        "PROGRAM: m\nPGM_SYNTAX: " + f"{'a' * 99}\\\n" * 30_000,
        lambda p: len(read_script(p).programs),
        1,
    ),
    "a chain of nets": (CHAIN, lambda p: len(read_grammar(p).nullable()), 5001),
    "undefined nets": (
        "".join(f"[n{n}]\n ([m{n}])\n" for n in range(4000)),
        lambda p: len(checked_grammar(p).warnings),
        4000,
    ),
    "an unclosed weight": (
        "[A]\n (a) %%" + "1" * 100_000,
        lambda p: read_grammar(p).nets["A"].patterns[0].weight,
        None,
    ),
    "many arguments": (SLOT + "Called: " + f"{'a' * 99} " * 30_000, lambda p: len(slot_of(p).called), 30_000),
    "a long string": (f'{SLOT}Prompt: "{"a" * 10**6}"', lambda p: slot_of(p).prompt.parts, ["a" * 10**6]),
    "a string of many lines": (
        SLOT + 'Called: "a' + '\\"\n' * 20_000 + '"',
        lambda p: slot_of(p).called[0].count('"'),
        20_000,
    ),
}


@pytest.mark.full
@pytest.mark.parametrize("name", LARGE)
def test_a_large_file_is_read_whole(name, write):
    text, read, expected = LARGE[name]
    assert read(write("large", text)) == expected


@pytest.mark.parametrize(
    ("line", "cause"),
    [(f" ({'*a ' * 201})", "limit of 200"), (f" (a) %%{'9' * 400}%%", "weight"), (f"#include {'a/' * 3000}", "4096")],
    ids=["optional words", "weight", "include"],
)
def test_a_grammar_past_a_limit_is_refused_at_its_line(write, line, cause):
    with pytest.raises(SourceError, match=f"g.gra:2: .*{cause}"):
        read_grammar(write("g.gra", f"[A]\n{line}"))
