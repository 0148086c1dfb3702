"""A List: of 1,000, 10,000 and 100,000 generated names: start-up, memory, CPU a turn, and the names found.

The caller is synthesized by flite, and heard by a noisy telephone. Times are the CPU seconds of all processes.
"""

import argparse
import os
import random
import string
import tempfile
from collections.abc import Callable
from itertools import cycle
from pathlib import Path

import psutil

from hubbub import System, Turn
from hubbub.caller_voice import CallerVoices
from hubbub.system import Call
from servers.english import person_names
from servers.english.lexicon.dictionary import ways_of
from servers.keypad.server import Keypad

TASK = """Table: people "people.csv"
List: [Person] "select name from people"
{}
Frame: Directory
  Confirm: "Is that right?"
  [person]+
    Prompt: "Who would you like to speak to?"
  [day]+
    Type: date
    Prompt: "On which day?"
"""
LEADS = ("I'd like to speak to", "put me through to", "I'm looking for", "can I talk to")
KINDS = ("grammar", "examples", "neither")
KEYS = str.maketrans(string.ascii_lowercase, "22233344455566677778889999", " ")


def generated_names(count: int) -> list[str]:
    """Pair real given names and surnames, the common ones more often, so that many differ by one sound."""
    draw, names = random.Random(0), dict[str, None]()
    _, _, text = Path(person_names.__file__).with_suffix(".txt").read_text().partition("\n")
    parts = [[word.title() for word in part.split() if word.isalpha()] for part in text.split("\n\n")]
    while len(names) < count:
        drawn = (draw.choices(part, [1 / (rank + 100) for rank in range(len(part))], k=count) for part in parts)
        names.update(dict.fromkeys(map(" ".join, zip(*drawn, strict=True))))
    return list(names)[:count]


def write_domain(folder: Path, names: list[str], kind: str) -> Path:
    folder.mkdir()
    (folder / "people.csv").write_text("name\n" + "\n".join(names) + "\n")
    (folder / "directory.task").write_text(TASK.format('Learn: "nlu.yml"' * (kind == "examples")))
    if kind == "grammar":
        patterns = "".join(f"\t({lead.lower()} [Person] *please)\n" for lead in LEADS)
        (folder / "directory.gra").write_text(f"[request]\n{patterns};\n")
    if kind == "examples":
        lines = [f"{lead} [{name}](person)" for lead, name in zip(LEADS * 2, names[1::2], strict=False)]
        lines += [f"{line} on [Friday](day)" for line in lines[:2]]
        listed = "".join(f"    - {line}\n" for line in lines)
        (folder / "nlu.yml").write_text(f"nlu:\n- intent: directory\n  examples: |\n{listed}")
    return folder


def processes() -> list[psutil.Process]:
    return [psutil.Process(), *psutil.Process().children()]


def cpu_seconds() -> float:
    return float(sum(sum(process.cpu_times()[:2]) for process in processes()))


def started(folder: Path, whisper: str | None) -> tuple[System, float]:
    before = cpu_seconds()
    system = System(folder, hearing=True, whisper=whisper, db=f"sqlite:///{folder}/calls.db")
    return system, cpu_seconds() - before


def sounds_of(name: str) -> list[object]:
    return [ways_of(word)[:1] for word in name.lower().split()]


def measure(system: System, folder: Path, names: list[str], unlisted: list[str], show: bool) -> None:
    caller, keypad = CallerVoices({}), Keypad(str(folder))
    voices, leads = cycle(caller.names), cycle(LEADS)

    def speak(call: Call, text: str) -> Turn:
        return call.play(caller.record(text, folder / "turn.wav", next(voices), seed=text))

    def spell(call: Call, name: str) -> Turn:
        call.say("my name is Zzyzx Qwfp")
        return speak(call, " ".join(name.upper().replace(" ", "")))

    def key(call: Call, name: str) -> Turn:
        question = {"frame": "Directory", "asks": "person", "hint": "spell"}
        return call.say(keypad.recognize(name.lower().translate(KEYS) + "#", question).text)  # type: ignore[arg-type]

    ways: dict[str, Callable[[Call, str], Turn]] = {
        "typed": lambda call, name: call.say(f"{next(leads)} {name}"),
        "keyed": key,
        "said": speak,
        "in a sentence": lambda call, name: speak(call, f"{next(leads)} {name}"),
        "spelled": spell,
    }
    for way, turn_of in ways.items():
        before, right, alike = cpu_seconds(), 0, 0
        for name in names:
            with system.call() as call:
                turn = turn_of(call, name)
            found = turn.state.get("person") or ""
            right += found == name
            alike += sounds_of(found) == sounds_of(name)
            if show and found != name:
                print(f"      {name}: {turn.heard} | {found} | {turn.error or turn.say}")
        cost = (cpu_seconds() - before) / len(names)
        print(f"  {way}: {right} of {len(names)}, or {alike} with homophones; {cost:.3f} s a call", flush=True)
    taken = 0
    for name in unlisted:
        with system.call() as call:
            turn = speak(call, name)
        taken += turn.asks == "day" and sounds_of(turn.state["person"]) != sounds_of(name)
    print(f"  not listed: {taken} of {len(unlisted)} taken for another name, with no question", flush=True)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--sizes", type=int, nargs="+", default=[1000, 10_000, 100_000])
    options.add_argument("--kinds", choices=KINDS, nargs="+", default=KINDS)
    options.add_argument("--names", type=int, default=30, help="how many to ask for in each way")
    options.add_argument("--whisper", help="another model, or none")
    options.add_argument("--show", action="store_true", help="print the names that are missed")
    args = options.parse_args()
    for size, kind in ((size, kind) for size in args.sizes for kind in args.kinds):
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["HUBBUB_CACHE"] = f"{scratch}/cache"
            names = generated_names(size + args.names)
            names, unlisted = names[:size], names[size:]
            folder, asked = write_domain(Path(scratch, "directory"), names, kind), names[100::2]
            system, cold = started(folder, args.whisper)
            system.close()
            system, cached = started(folder, args.whisper)
            print(f"{size} names, {kind}: starts in {cold:.1f} s cold and {cached:.1f} s cached", flush=True)
            with system:
                measure(system, folder, random.Random(1).sample(asked, args.names), unlisted, args.show)
                print(f"  {sum(one.memory_full_info().pss for one in processes()) / 1e6:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
