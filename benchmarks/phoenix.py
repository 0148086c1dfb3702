"""The Phoenix parser: beside hassil, on long inputs, on long lists of names, and against the original's parses.

All times are CPU time, the least of three runs. The last part needs the evaluation data.
"""

import argparse
import gc
import importlib
import importlib.util
import json
import os
import random
import tempfile
import time
import tracemalloc
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from hub.errors import Place
from servers.phoenix.output import concepts, covered_words, full_form
from servers.phoenix.reader import check_calls, read_frames, read_grammar
from servers.phoenix.search import Parser, phoenix_words

DATA = Path(os.environ.get("HUBBUB_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
Made = TypeVar("Made")

# One grammar, written for both parsers. `{name}` is a list, and `[...]` is optional.
LISTS = {
    "Room": ["kitchen", "hall", "garage", "study", "living room", "dining room", "guest bedroom"],
    "Device": ["light", "lights", "lamp", "fan", "heater", "radio", "ceiling fan"],
    "Power": ["on", "off"],
    "Day": ["today", "tomorrow", "on monday", "on tuesday", "on friday", "next week"],
}
TEMPLATES = [
    "[please] turn {Power} [the] {Room} {Device}",
    "[please] switch [the] {Device} {Power} in [the] {Room}",
    "is [the] {Room} {Device} [still] {Power}",
    "[please] call {Name} [now]",
    "remind me to call {Name} {Day}",
    "tell {Name} [that] i am in [the] {Room}",
]
LONG_INPUTS = {
    "a repeat": "+[Digit]",
    "right recursion": "[Digit] *[Long]",
    "repeats of repeats": "+[Digits] *[Long]",
    "a slot for each word": "[Digit]",
    "a net inside itself": "[Digit] *[Long] *please",
}
DIGITS = "zero one two three four five six seven eight nine".split()


def seconds(make: Callable[[], Made], use: Callable[[Made], object]) -> tuple[float, float]:
    """To make something, and to use it for the first time."""
    makes, uses = [], []
    for _ in range(3):
        gc.collect()
        start = time.process_time()
        made = make()
        makes.append((middle := time.process_time()) - start)
        use(made)
        uses.append(time.process_time() - middle)
        del made
    return min(makes), min(uses)


def megabytes(action: Callable[[], object]) -> tuple[float, float]:
    """What the action's result holds, and the most that was in use."""
    tracemalloc.start()
    _result = action()
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return held / 1e6, peak / 1e6


def invented_names(count: int) -> list[str]:
    """As in a real directory, many people share a first name."""
    draw = random.Random(0)
    words = [a + b + c + d for a in "bdfgklmnprstvz" for b in "aeiou" for c in "bdfgklmnprstvz" for d in "aeiou"]
    return [f"{words[pair % 300]} {words[pair // 300]}" for pair in draw.sample(range(300 * len(words)), count)]


def requests(names: list[str], count: int) -> list[tuple[str, dict[str, str]]]:
    draw, found = random.Random(1), []
    for template in draw.choices(TEMPLATES, k=count):
        slots = {key: draw.choice(values) for key, values in {**LISTS, "Name": names}.items() if key in template}
        words = (word.strip("[]") for word in template.split() if word[0] != "[" or draw.random() < 0.5)
        found.append((" ".join(words).format(**slots), slots))
    return found


def write_grammar(folder: Path, nets: dict[str, list[str]]) -> None:
    """The first net is the top-level one."""
    text = "".join(f"[{name}]\n" + "".join(f"\t({line})\n" for line in lines) + ";\n" for name, lines in nets.items())
    (folder / "g.gra").write_text(text)
    (folder / "frames").write_text(f"FRAME: F\nNETS:\n[{next(iter(nets))}]\n;\n")


def load(file: Path, names: Sequence[str] = ()) -> Parser:
    grammar = read_grammar(file)
    if names:
        grammar.add_list("Name", Place("names", 0), ((name.split(), name) for name in names))
    read_frames(file.with_name("frames"), grammar)
    check_calls(grammar)
    return Parser(grammar)


def our_slots(parser: Parser, text: str) -> dict[str, str]:
    return {concept["name"]: concept["value"] for concept in concepts(parser.parse(text.split()))}


def load_hassil(names: list[str]) -> Any:
    lists = {key: {"values": values} for key, values in {**LISTS, "Name": names}.items()}
    intents = {f"intent{at}": {"data": [{"sentences": [template]}]} for at, template in enumerate(TEMPLATES)}
    return importlib.import_module("hassil").Intents.from_dict({"language": "en", "intents": intents, "lists": lists})


def hassil_slots(intents: Any, text: str) -> dict[str, str]:
    found = importlib.import_module("hassil").recognize(text, intents)
    return {name: entity.value for name, entity in found.entities.items()} if found else {}


def report(
    label: str, make: Callable[[], Made], slots_of: Callable[[Made, str], object], cases: list[tuple[str, Any]]
) -> None:
    def use(parser: Made) -> Made:
        if wrong := [text for text, slots in cases if slots_of(parser, text) != slots]:
            raise SystemExit(f"{label} misread {wrong[0]!r}")
        return parser

    (loading, first), held = seconds(make, use), megabytes(lambda: use(make()))[0]
    used = use(make())
    again = seconds(lambda: used, use)[1]
    rates = f"{len(cases) / first:.0f} sentences/s, then {len(cases) / again:.0f}"
    print(f"    {label}: load {1000 * loading:.0f} ms; {rates}; {held:.1f} MB")


def names(scratch: Path) -> None:
    marks = str.maketrans({"[": "*", "]": "", "{": "[", "}": "]"})
    nets = {"request": [template.translate(marks) for template in TEMPLATES], **LISTS}
    for count in (500, 5000, 50_000):
        print(f"  {count} names", flush=True)
        people = invented_names(count)
        cases = requests(people, 500)
        write_grammar(scratch, {**nets, "Name": people})
        report("in the .gra file", partial(load, scratch / "g.gra"), our_slots, cases)
        write_grammar(scratch, nets)
        report("as a list", partial(load, scratch / "g.gra", people), our_slots, cases)
        if importlib.util.find_spec("hassil"):
            report("hassil", partial(load_hassil, people), hassil_slots, cases)
        else:
            print("    hassil is not installed; it is in the benchmarks extra")


def lengths(scratch: Path) -> None:
    def parse_all(words: list[str], parser: Parser) -> None:
        parse = parser.parse(words)
        assert full_form(parse) and len(covered_words(parse)) == len(words)

    for label, pattern in LONG_INPUTS.items():
        write_grammar(scratch, {"Long": [pattern], "Digits": ["+[Digit]"], "Digit": DIGITS})
        make, figures = partial(load, scratch / "g.gra"), []
        for length in (125, 250, 500, 1000):
            use = partial(parse_all, random.Random(0).choices(DIGITS, k=length))
            taken, peak = seconds(make, use)[1], megabytes(partial(use, make()))[1]
            figures.append(f"{length}: {1000 * taken:.1f} ms, {peak:.2f} MB")
        print(f"  {label} ({pattern})\n    {'; '.join(figures)}", flush=True)


def difference(ours: list[str], theirs: list[str]) -> str:
    def words(slots: list[str]) -> list[list[str]]:
        return [[word for word in slot.split()[1:] if word[0] not in "[()"] for slot in slots]

    mine, original = ((sum(map(len, words(slots))), -len(slots)) for slots in (ours, theirs))
    if mine != original:
        return "better" if mine > original else "worse"
    if words(ours) != words(theirs):
        return "tied, with other slot boundaries"
    if [slot.split()[0] for slot in ours] != [slot.split()[0] for slot in theirs]:
        return "tied, with another net or frame"
    return "identical" if ours == theirs else "tied, with another tree"


def original(scratch: Path) -> None:
    if not (folder := DATA / "phoenix/travel").is_dir():
        print("  needs the evaluation data; set HUBBUB_TEST_DATA")
        return
    rows = [json.loads(line) for line in (folder / "parses.jsonl").read_text().splitlines()]

    def parse_all(parser: Parser) -> list[list[str]]:
        return [full_form(parser.parse(phoenix_words(row["text"]))) for row in rows]

    make = partial(load, folder / "TA.gra")
    (loading, first), parser = seconds(make, parse_all), make()
    counts = Counter(map(difference, parse_all(parser), (row["parse"] for row in rows)))
    again = seconds(lambda: parser, parse_all)[1]
    print(f"  load {1000 * loading:.0f} ms; {len(rows) / first:.0f} sentences/s, then {len(rows) / again:.0f}")
    print(f"  of {len(rows)}:", "; ".join(f"{count} {kind}" for kind, count in counts.most_common()))
    words = [word for row in rows for word in row["text"].split()]
    for length in (125, 250, 500, 1000):
        line = partial(Parser.parse, words=words[:length])
        print(f"  {length} words of them as one line: {1000 * seconds(make, line)[1]:.1f} ms")


def main() -> None:
    parts = {part.__name__: part for part in (names, lengths, original)}
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--only", choices=parts)
    only = options.parse_args().only
    for name in [only] if only else parts:
        print(name)
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()
