"""Dialogue states: what the last prompt asked for, and so which concepts are likely next."""

from servers.domain.task import Slot, Task

OPEN, CONFIRM, CHOOSE, CHANGE, ADD, SPELL = "", "confirm", "choose", "change", "add", "spell"
# The library's net for hedges. It is no concept, but it is an answer.
WITHHELD_CONSENT = "withheld_consent"


def asking(frame: str, slot: str) -> str:
    return f"ask:{frame}.{slot}"


def clarifying(frame: str, slot: str) -> str:
    return f"which:{frame}.{slot}"


def checking(frame: str, slot: str) -> str:
    """The state at the read-back of an open slot, which the caller may repair."""
    return f"check:{frame}.{slot}"


def within(frame: str) -> str:
    """Stands among the expected concepts while a frame is under way, so that a learned parser is slow to leave it."""
    return f"within:{frame}"


def open_slots(task: Task) -> dict[str, Slot]:
    """The states that ask for what no grammar lists, or check it, each with its slot."""
    slots = [(frame, slot) for frame in task.frames.values() for slot in frame.slots.values() if slot.type.is_open]
    return {state(frame.name, slot.name): slot for frame, slot in slots for state in (asking, checking)}


def answers_by_state(task: Task) -> dict[str, list[str]]:
    """The names of the concepts that answer each state's prompt directly."""
    answers = {OPEN: [], CONFIRM: ["Yes", "No", WITHHELD_CONSENT], CHANGE: ["Slot_Name", "Change"]}
    for frame in task.frames.values():
        if frame.query or any(slot.options for slot in frame.slots.values()):
            answers.setdefault(CHOOSE, ["Choice", "More", "Yes", "No", "Compare"])
        for source in (slot.options for slot in frame.slots.values() if slot.options and slot.options.live):
            # Among free times, callers name a time.
            times = {name for slot in frame.times_behind(source) for name in slot.concepts}
            answers[CHOOSE] += sorted(times.difference(answers[CHOOSE]))
        if frame.gathers:
            answers[ADD] = ["Yes", "No", "Done", "Another", *(name for _, name in frame.gathers)]
        for slot in frame.slots.values():
            if not slot.options:
                words = ["Yes", "No"] if slot.answers else ["No"] if slot.is_pin and frame.save else []
                answers[asking(frame.name, slot.name)] = slot.concepts + words
            if slot.type.is_open:
                answers[checking(frame.name, slot.name)] = answers[CONFIRM] + slot.concepts
            if task.is_spelled(slot):
                answers[SPELL] = ["Spelling"]
            if slot.lookup:
                answers[clarifying(frame.name, slot.name)] = ["Choice", slot.name, *(c.name for c in slot.children)]
    return answers
