"""Compares what a call left behind with its goal."""

from typing import Any

from hubbub.simulation.goals import Part, meaning
from hubbub.simulation.memory import paired
from servers.domain.task import Frame, Task
from servers.messages.acts import Value
from servers.storage.pins import matches

SavedRecord = tuple[str, dict[str, Any], str | None]


def is_kept(goal: list[Part], records: list[SavedRecord]) -> bool:
    """Tell whether there is a record for each frame that saves one."""
    return {part.frame.save for part in goal if part.frame.save} <= {kind for kind, _, _ in records}


def faults(task: Task, goal: list[Part], records: list[SavedRecord], held: list[Part]) -> list[str]:
    """List faults such as "Order.size wrong". A frame that saves nothing is judged by what the dialogue `held`."""
    result = [part for part in held if not (part.frame.part_of or part.frame).save]
    for kind, content, hashed in records:
        frame = next(frame for frame in task.frames.values() if frame.save == kind)
        result += [_part(task.frames[part["frame"]], part) for part in content.get("parts", ())]
        result.append(whole := _part(frame, content))
        if hashed and (secret := frame.pin):
            chosen = next((part.values.get(secret.name) for part in goal if part.frame is frame), None)
            whole.values[secret.name] = (
                chosen if chosen and matches(chosen["value"], hashed) else Value(value=hashed, parts={})
            )
    pairs = paired(result, goal)
    found = [f"{part.frame.name} missing" for part in goal if part not in pairs.values()]
    found += [f"{part.frame.name} extra" for part in result if part not in pairs]
    for part, wanted in pairs.items():
        for name, slot in part.frame.slots.items():
            ours, theirs = meaning(slot, part.values.get(name)), meaning(slot, wanted.values.get(name))
            if ours != theirs:
                found.append(
                    f"{part.frame.name}.{name} {'missing' if ours is None else 'extra' if theirs is None else 'wrong'}"
                )
    return found


def _part(frame: Frame, content: dict[str, Any]) -> Part:
    values = {name: Value(value=value, parts={}) for name, value in content["state"].items()}
    for name, row in content["rows"].items():
        values[name]["row"] = row
    return Part(frame, values)
