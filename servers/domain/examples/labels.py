"""Ties the names in examples to a task: an entity to its slot, and an intent to its frame or command."""

from collections.abc import Iterable, Iterator
from functools import cache

from hub.errors import suggestion
from hub.mistakes import is_lost, warn
from servers.domain.examples.markup import Example, Mark
from servers.domain.task import Frame, Slot, Task, concept_key

# Never yes or no: consent is not guessed at.
COMMANDS = ("Help", "Repeat", "Restart", "Goodbye", "Operator", "Go_Back", "Status", "Hold")


def frame_of(task: Task, intent: str) -> Frame | None:
    return next((frame for name, frame in task.frames.items() if _key(name) == _key(intent)), None)


def concept_of(task: Task, intent: str) -> str:
    """Name the frame or command that an intent stands for. Empty if it is neither."""
    return next((name for name in (*task.frames, *COMMANDS) if _key(name) == _key(intent)), "")


def slot_of(task: Task, example: Example, mark: Mark) -> Slot | None:
    """Find a mark's slot by its role if it has one, and otherwise its entity. The intent's own frame comes first."""
    frame = frame_of(task, example.intent)
    slots = [*(frame.slots.values() if frame else ()), *task.slots()]
    names = [mark.role + mark.entity, mark.entity + mark.role, mark.role, mark.entity]
    for key in map(_key, filter(None, names)):
        for slot in slots:
            if key in map(_key, (slot.name, *slot.called)):
                return slot
    return None


def marked(task: Task, examples: Iterable[Example]) -> Iterator[tuple[Example, Mark, Slot]]:
    """List the marks that some slot takes."""
    for example in examples:
        for mark in example.marks:
            if slot := slot_of(task, example, mark):
                yield example, mark, slot


def check_labels(task: Task, examples: list[Example]) -> None:
    """Warn once of each name that is likely to be a slip. Files from elsewhere have many that mean nothing here."""
    children = {_key(child.name) for slot in task.slots() for child in slot.children}
    seen = {("entity", mark.entity) for example in examples for mark in example.marks if mark.role}
    for example in examples:
        is_strange = not concept_of(task, example.intent) and ("intent", example.intent) not in seen
        seen.add(("intent", example.intent))
        if is_strange and (hint := suggestion(example.intent, task.frames)):
            warn(example.place, f"the intent {example.intent} enters no frame{hint}")
        for mark in example.marks:
            name = mark.role or mark.entity
            is_known = ("entity", name) in seen or _key(name) in children or is_lost(("slot", _key(name)))
            seen.add(("entity", name))
            if not (is_known or slot_of(task, example, mark)):
                hint = suggestion(name, (slot.name for slot in task.slots())) or "; add one, or a Called: line"
                warn(example.place, f"the marks of {name} are not used, since there is no slot of that name{hint}")


@cache
def _key(name: str) -> str:
    return concept_key(name.replace("-", "").replace(" ", ""))
