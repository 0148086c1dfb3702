"""Sums up simulated calls."""

import math
from statistics import mean, median
from typing import Any

from hubbub.simulation.calls import Played
from hubbub.simulation.habits import HABITS
from hubbub.simulation.measures import Tally
from servers.domain.task import Task

SEEDS_SHOWN = 5
_Z_95 = 1.96


def summary(task: Task, calls: list[Played]) -> dict[str, Any]:
    turns = sorted(call.turns for call in calls if call.outcome == "complete")
    failed: dict[tuple[str, str | None], list[int]] = {}
    for call in calls:
        if call.outcome != "complete":
            failed.setdefault((call.outcome, call.where), []).append(call.seed)
    by_count = sorted(failed.items(), key=lambda group: -len(group[1]))
    tried = {f"{part['frame']}.{name}" for call in calls for part in call.goal for name in part["state"]}
    slots = [f"{frame.name}.{name}" for frame in task.frames.values() for name in frame.slots]
    return {
        "calls": len(calls),
        "completed": len(turns),
        "completion": round(len(turns) / len(calls), 4),
        "saved_wrong": sum(call.saved_wrong for call in calls),
        "wrong_saves": [{"seed": call.seed, "faults": call.faults} for call in calls if call.saved_wrong],
        "habits": {habit: sum(habit in call.habits for call in calls) for habit in HABITS},
        "misread": [call.seed for call in calls if call.misread],
        "turns": {"mean": round(mean(turns), 1), "median": median(turns), "most": turns[-1]} if turns else None,
        "concept_error": _rate([call.concepts for call in calls]),
        "word_error": _rate([call.words for call in calls]),
        "voices": sorted({call.voice for call in calls if call.voice}),
        "untried": [slot for slot in slots if slot not in tried],
        "dead_ends": [{"outcome": outcome, "where": where, "seeds": seeds} for (outcome, where), seeds in by_count],
    }


def describe_summary(found: dict[str, Any]) -> str:
    low, high = _interval(found["completed"], found["calls"])
    lines = [f"Completed {found['completed']} of {found['calls']} calls: {found['completion']:.1%}"]
    lines[0] += f" (95% interval {low:.1%} to {high:.1%})"
    wrong = [save["seed"] for save in found["wrong_saves"]]
    lines.append(f"Saved something wrong in {len(wrong)} of {found['calls']} calls{_seeds(wrong)}")
    if misread := found["misread"]:
        lines.append(f"Took a value that was excluded or taken back in {len(misread)}{_seeds(misread)}")
    if turns := found["turns"]:
        lines.append(f"Turns to complete: mean {turns['mean']}, median {turns['median']:g}, most {turns['most']}")
    lines.append(f"Concept error {found['concept_error']:.1%}")
    if voices := found["voices"]:
        lines[-1] += f", word error {found['word_error']:.1%}, in synthesized telephone speech: {', '.join(voices)}"
    if found["untried"] and found["calls"] > 1:
        lines.append(f"In no goal: {', '.join(found['untried'])}")
    if found["dead_ends"]:
        lines.append("Dead ends (to read one, add --calls 1 --seed N):")
    for end in found["dead_ends"]:
        lines.append(f"{len(end['seeds']):5}  {end['outcome']}: {end['where']}{_seeds(end['seeds'])}")
    return "\n".join(lines)


def describe_call(call: Played) -> str:
    lines = [f"Seed {call.seed}" + f", in the voice {call.voice}" * bool(call.voice)]
    for part in call.goal:
        lines.append(f"Goal:   {part['frame']}: {'; '.join(f'{k} {v}' for k, v in part['state'].items()) or '-'}")
    for turn in call.transcript:
        if "caller" in turn:
            heard = [f"heard: {turn['heard']}"] * (turn["heard"] != turn["caller"].replace(",", ""))
            notes = "; ".join([*heard, *(f"{name} {sure:.2f}" for name, sure in turn.get("confidences", ()))])
            lines.append(f"Caller: {turn['caller']}" + f"  ({notes})" * bool(notes))
        lines.append(f"System: {turn['say']}" + f"  (error: {turn.get('error')})" * ("error" in turn))
    if call.misread:
        lines.append(f"Took a value that was excluded or taken back: {', '.join(call.misread)}")
    reasons = ", ".join(dict.fromkeys(filter(None, [call.where, *call.faults])))
    return "\n".join(
        [*lines, f"{call.outcome.capitalize()} after {call.turns} turns" + f": {reasons}" * bool(reasons), ""]
    )


def _seeds(seeds: list[int]) -> str:
    shown = " ".join(map(str, seeds[:SEEDS_SHOWN])) + " ..." * (len(seeds) > SEEDS_SHOWN)
    return f"  (seed {shown})" if seeds else ""


def _rate(tallies: list[Tally]) -> float:
    return round(sum(tally.errors for tally in tallies) / max(1, sum(tally.said for tally in tallies)), 4)


def _interval(successes: int, count: int) -> tuple[float, float]:
    """Give Wilson's 95% interval."""
    spread = _Z_95 * math.sqrt(successes * (count - successes) / count + _Z_95**2 / 4)
    middle, total = successes + _Z_95**2 / 2, count + _Z_95**2
    return max(0, (middle - spread) / total), (middle + spread) / total
