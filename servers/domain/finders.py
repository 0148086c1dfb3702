"""Frames that find a caller's saved records: those with Find:, and those made for Change: and Cancel: lines."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace

from hub.errors import Place
from hub.mistakes import report
from servers.domain.inheritance import make_like
from servers.domain.phrases import parse_phrase
from servers.domain.references import find_slot, has_lost
from servers.domain.task import Frame, Purpose, Slot, Task, concept_key
from servers.english import amending
from servers.slots.built_in import BUILT_IN

_REFERENCE_DIGITS = 6, 10


def add_finders(task: Task) -> None:
    """Make the frames for Change: and Cancel:, and give every finder its questions. Call it before linking."""
    for saver in list(task.frames.values()):
        found = [find_slot(saver, test.slot, test.place) for test in saver.known_by]
        saver.identity = [slot for slot in found if slot]
        for place, cause in () if has_lost(saver, "Save", "Known_By") else _contradictions(task, saver):
            report(place, cause)
        purposes: tuple[Purpose, ...] = ("change", "cancel")
        for purpose in purposes:
            if purpose in saver.sends and saver.save:
                _add_finder(task, saver, purpose)
    for finder in task.frames.values():
        if (its_saver := task.saver_of(finder.find)) and not finder.slots:
            _give_questions(task, finder, its_saver)


def _add_finder(task: Task, saver: Frame, purpose: Purpose) -> None:
    name = f"{purpose.title()}_{saver.name}"
    if taken := next((frame for frame in task.frames.values() if concept_key(frame.name) == concept_key(name)), None):
        report(taken.place, f"{taken.name} is the frame that {saver.name}'s {purpose.title()}: line makes; rename it")
        return
    is_alone = sum(purpose in other.sends for other in task.frames.values()) == 1
    finder = Frame(saver.place, name, required=False, find=saver.save, purpose=purpose)
    finder.called = [amending.name_of(purpose, saver.names[0], is_alone)]
    if purpose == "cancel":
        finder.confirm = parse_phrase(amending.SHALL_I_CANCEL, saver.place, sql=False)
    task.frames[name] = finder


def _give_questions(task: Task, finder: Frame, saver: Frame) -> None:
    """Ask what the saver is known by, or else for a reference and a PIN, in the words of the task's own Find: frame."""
    models = saver.identity
    if saver.pin and not models:
        own = next((other for other in task.frames.values() if other.find == saver.save and other.pin), None)
        models = list(own.slots.values()) if own else _reference_and_pin(saver.place)
    for model in models:
        wording = {name: deepcopy(getattr(model, name)) for name in ("prompt", "rephrase", "confirm", "echo")}
        slot = Slot(model.place, model.name, True, called=model.called, examples=model.examples, **wording)
        make_like(slot, model, finder)
        finder.slots[slot.name] = slot
    for slot in finder.slots.values():
        for line in ("prompt", "rephrase", "confirm", "echo"):
            phrase = getattr(slot, line)
            if phrase and not all(finder.slot(used.slot) or slot.child(used.slot) for used in phrase.references()):
                setattr(slot, line, None)
    finder.identity = list(finder.slots.values()) if saver.identity else []


def _reference_and_pin(place: Place) -> list[Slot]:
    reference = Slot(place, "reference", True, type=BUILT_IN["digits"], range=_REFERENCE_DIGITS)
    return [reference, replace(reference, name="pin", called=["PIN"], type=BUILT_IN["pin"], range=None)]


def _contradictions(task: Task, frame: Frame) -> Iterator[tuple[Place, str]]:
    is_amended = "change" in frame.sends or "cancel" in frame.sends
    if (is_amended or frame.known_by or frame.records) and not frame.save:
        yield frame.place, "Change:, Cancel:, Known_By: and Records: need a Save:"
    elif is_amended and not (frame.known_by or frame.pin or (frame.once and "change" not in frame.sends)):
        yield frame.place, f"to find a caller's {frame.save}, {frame.name} needs Known_By: or a slot of Type: pin"
    elif is_amended and task.saver_of(frame.save) is not frame:
        yield frame.place, f"another frame has Save: {frame.save} too, so its records cannot be changed here"
    for purpose in ("change", "cancel"):
        if purpose in frame.sends and not frame.sends[purpose] and (frame.sends.get("save") or frame.records):
            yield frame.place, f"your own system would not hear of a {purpose}: give {purpose.title()}: what to send"
    if frame.records and not frame.known_by:
        yield frame.records.place, "Records: needs Known_By:, to say whose they are"
    if frame.identity:
        yield from ((frame.known_by[0].place, cause) for cause in _weaknesses(frame.identity))
    saver = next((whole for whole in task.frames.values() if frame.name in whole.with_parts[1:]), frame)
    for slot in (slot for slot in frame.slots.values() if slot.remember):
        if not saver.save or not slot.is_saved or slot.options or slot in frame.identity:
            yield slot.place, "Remember: is for a value that is saved, and has no Options: or part in Known_By:"
        elif (slot.is_secret or slot.type.is_open) and not frame.known_by:
            yield slot.place, f"[{slot.name}] is private, and a number alone must not open it; add Known_By:"


def _weaknesses(identity: list[Slot]) -> Iterator[str]:
    if unsaved := [slot for slot in identity if not (slot.required and slot.is_saved) or slot.options]:
        yield f"[{unsaved[0].name}] is in Known_By:, so it must be required, be saved and have no Options:"
    elif len(identity) == 1 and identity[0].type.name in ("name", "phone", "email", "birthdate"):
        yield f"a stranger may know a caller's {identity[0].names[0]}, so Known_By: needs another slot beside it"
    elif all(slot.type.is_loose for slot in identity):
        yield "Known_By: needs a slot that is not a name, such as a birthdate"
