"""Typed turns in which skipping a few words changes the meaning, from a file of labelled cases.

A case is misread if the state has a wrong value that the reply does not ask about. It is right if it is not misread,
has every value that it should, and has a constraint where it should. A `plain` case must also cost no question.
"""

import argparse
import json
import tempfile
from collections import Counter
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import hubbub

CASES = Path(__file__).with_name("meaning.jsonl")

Case = dict[str, Any]


def last_turn(system: hubbub.System, case: Case) -> hubbub.Turn:
    with system.call(now=datetime.fromisoformat(case["now"])) as call:
        turn = call.greeting
        for line in case["turns"]:
            turn = turn if turn.done else call.say(line)
    return turn


def verdict_on(case: Case, turn: hubbub.Turn) -> str:
    is_a_question = turn.act in ("confirm", "clarify") and turn.asks
    believed = {slot: value for slot, value in turn.state.items() if not (is_a_question and slot == turn.asks)}
    is_wrong = any(believed.get(slot, value) != value for slot, value in case["slots"].items())
    if is_wrong or any(believed.get(slot) == value for slot, value in case["not_slots"].items()):
        return "misread"
    is_filled = all(turn.state.get(slot) == value for slot, value in case["slots"].items())
    # A release from before constraints has no such field.
    is_constrained = "constrains" not in case or case["constrains"] in getattr(turn, "constraints", {})
    return "right" if is_filled and is_constrained and not (is_a_question and case.get("plain")) else "asked again"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, nargs="?", default=CASES)
    parser.add_argument("--show", action="store_true", help="print the cases that are not right")
    args = parser.parse_args()
    cases = [json.loads(line) for line in args.cases.read_text(encoding="utf-8").splitlines()]
    counts: dict[str, Counter[str]] = {"all": Counter(), "small talk": Counter()}
    with tempfile.TemporaryDirectory() as folder:
        for domain, its_cases in groupby(sorted(cases, key=lambda case: case["domain"]), lambda case: case["domain"]):
            with hubbub.System(domain, db=f"sqlite:///{folder}/calls.db") as system:
                for case in its_cases:
                    turn = last_turn(system, case)
                    verdict = verdict_on(case, turn)
                    counts["all"][verdict] += 1
                    counts["small talk"][verdict] += bool(case.get("plain"))
                    if args.show and verdict != "right":
                        print(f"{verdict}: {' / '.join(case['turns'])}\n    {turn.state} {turn.say[:80]}")
    for name, count in counts.items():
        shares = (f"{kind} {count[kind] / max(1, count.total()):.1%}" for kind in ("right", "asked again", "misread"))
        print(f"{name}, {count.total()} cases: {', '.join(shares)}")


if __name__ == "__main__":
    main()
