"""Compares what a call left behind with its goal."""

from typing import Any

from hubbub.simulation.goals import Part, meaning
from hubbub.simulation.habits import HEDGE, Unwanted
from hubbub.simulation.listening import Prompt
from hubbub.simulation.memory import paired
from hubbub.simulation.phrasing import Piece
from servers.domain.task import Frame, Task
from servers.messages.acts import Value
from servers.storage.pins import matches

SavedRecord = tuple[str, dict[str, Any], str | None]


def is_kept(goal: list[Part], records: list[SavedRecord]) -> bool:
    """Tell whether there is a record for each frame that saves one."""
    return {part.frame.save for part in goal if part.frame.save} <= {kind for kind, _, _ in records}


class Consent:
    """Watches for a record that is saved while the caller's last answer to its read-back was not a yes."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self._withheld: dict[str, str] = {}
        self._records = 0

    def hear(self, question: Prompt, answer: list[Piece]) -> None:
        frame, concepts = question.focus.frame, {piece.concept for piece in answer}
        if "Yes" in concepts and not question.asked:
            self._withheld.pop(frame.save, None)
        elif question.turn.act == "confirm" and not question.asked:
            self._withheld[frame.save] = f"{frame.name} saved on a {'hedge' if HEDGE in concepts else 'no'}"

    def see(self, records: list[SavedRecord]) -> None:
        """Look at all the call's records so far."""
        self.faults += [self._withheld[kind] for kind, _, _ in records[self._records :] if kind in self._withheld]
        self._records = len(records)


def saved_parts(goal: list[Part], records: list[SavedRecord]) -> list[Part]:
    """List the parts of a goal that the records are meant to hold."""
    kinds = {kind for kind, _, _ in records}
    return [part for part in goal if (part.frame.part_of or part.frame).save in kinds]


def faults(
    task: Task, goal: list[Part], records: list[SavedRecord], held: list[Part], excluded: list[Unwanted]
) -> list[str]:
    """List faults such as "Order.size wrong". A frame that saves nothing is judged by what the dialogue `held`."""
    result = [part for part in held if not ((part.frame.part_of or part.frame).save or part.frame.only_asks)]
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
            if ours == theirs:
                continue
            fault = "missing" if ours is None else "extra" if theirs is None else "wrong"
            is_excluded = any(one.slot is slot and one.meaning == ours for one in excluded)
            found.append(f"{part.frame.name}.{name} {'excluded' if is_excluded else fault}")
    return found


def _part(frame: Frame, content: dict[str, Any]) -> Part:
    values = {name: Value(value=value, parts={}) for name, value in content["state"].items()}
    for name, row in content["rows"].items():
        values[name]["row"] = row
    return Part(frame, values)
