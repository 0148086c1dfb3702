"""What a screen needs to show a turn as the domain means it."""

from servers.dialogue.context import Part
from servers.domain.task import Frame, Subject, Task
from servers.messages.acts import Act, Card


def cards_for(task: Task, frame: Frame, acts: list[Act]) -> list[Card]:
    """List the Card: lines that a turn's rows may come under, the likeliest first."""
    about_rows = [act for act in acts if "rows" in act.get("details", {}) and act["frame"] in task.frames]
    subjects: list[Subject | None] = []
    for act in reversed(about_rows):
        subjects.append(task.frames[act["frame"]].slots.get(act.get("slot", "")))
    for owner in [*(task.frames[act["frame"]] for act in about_rows), frame]:
        for name in (task.saver_of(owner.find) or owner).with_parts:
            subjects += [task.frames[name], *task.frames[name].slots.values()]
    lines = {subject.card.place: subject.card for subject in subjects if subject and subject.card}
    return [Card(columns=line.columns, labels=line.labels) for line in lines.values()]


def labels_in(task: Task, parts: list[Part]) -> dict[str, str]:
    """Give the label of each slot's row, since the value itself may be only a key."""
    labels = {}
    for part in parts:
        for name, filled in part["form"]["slots"].items():
            labels[name] = (
                "" if task.frames[part["frame"]].slots[name].is_secret else filled.get("row", {}).get("label")
            )
    return {name: str(label) for name, label in labels.items() if label}
