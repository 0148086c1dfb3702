"""Ties each reference in a frame to the slot or child that it means."""

from hub.errors import Place, SourceError, suggestion
from servers.common.task.model import TYPES, Carry, Child, Frame, Slot, Subject, Task
from servers.common.task.phrases import Phrase, Reference


def link_frame(frame: Frame) -> None:
    for slot in frame.slots.values():
        if slot.type != "text" and not any(child.fills for child in slot.children) and not slot.options:
            slot.children.append(Child(slot.place, TYPES[slot.type], fills=True))
    for phrase in (frame.query, frame.confirm, *frame.fetch_phrases()):
        _link(phrase, frame, None, None)
    _link_rows(frame, frame, frame.query)
    for slot in frame.slots.values():
        _link_rows(slot, frame, slot.options)
        for phrase in slot.phrases():
            _link(phrase, frame, slot, None)
        for child in list(slot.children):
            for phrase in (child.confirm, child.sql):
                _link(phrase, frame, slot, child)
        slot.when, slot.implies, slot.after, slot.differs, slot.like = (
            test and test._replace(slot=_slot(frame, test.slot, test.place).name)
            for test in (slot.when, slot.implies, slot.after, slot.differs, slot.like)
        )
        if slot.like:
            model = frame.slots[slot.like.slot]
            slot.comparisons, slot.tells = model.comparisons | slot.comparisons, model.tells | slot.tells
        if slot.after and not (slot.type == frame.slots[slot.after.slot].type != "text"):
            raise SourceError(slot.after.place, "After: compares two slots of the same Type: date, time or number")
        if slot.range and slot.type not in ("number", "digits", "pin"):
            raise SourceError(slot.place, f"[{slot.name}] has a Range:, which needs Type: number, digits or pin")
        if slot.is_secret and not (frame.save or frame.find):
            raise SourceError(slot.place, "a slot of Type: pin belongs in a frame with Save: or Find:")
        if slot.lookup and all(reference.slot != slot.name for reference in slot.lookup.references()):
            raise SourceError(slot.lookup.place, "a Lookup: must use the slot's value, written !")
        if slot.options and (slot.lookup or slot.children or slot.type != "text"):
            raise SourceError(slot.options.place, "a slot with Options: has no Lookup:, Type: or children")
        if slot.options and any(reference.slot == slot.name for reference in slot.options.references()):
            raise SourceError(slot.options.place, f"the Options: of [{slot.name}] cannot depend on [{slot.name}]")


def _link_rows(subject: Subject, frame: Frame, query: Phrase | None) -> None:
    for line in (*subject.comparisons.values(), *subject.tells.values(), subject.fetch):
        if line and not query:
            raise SourceError(line.place, "this is about rows: it goes under a slot with Options:, or a frame's Query:")
    for comparison in subject.comparisons.values():
        comparison.lifts[:] = [_slot(frame, name, comparison.place).name for name in comparison.lifts]


def link_frames(task: Task) -> None:
    """Ties frames to each other."""
    for frame in task.frames.values():
        for place, name in frame.gathers:
            part = _frame(task, name, place)
            if part.part_of or part.gathers or part.save or part.find:
                raise SourceError(place, f"{name} is gathered once, and has no Gathers:, Save: or Find: of its own")
            part.part_of = frame
        if frame.find:
            if not (frame.of_type("pin") and frame.of_type("digits")):
                raise SourceError(frame.place, "a frame with Find: needs a slot of Type: digits and one of Type: pin")
            if not any(other.save == frame.find and other.of_type("pin") for other in task.frames.values()):
                raise SourceError(frame.place, f"no frame has Save: {frame.find} and a slot of Type: pin")
    if task.first.gathers:
        raise SourceError(task.first.place, "a call starts in the first frame, so put one that this gathers above it")
    task.first.required |= not task.first.part_of
    for slot in task.slots():
        slot.carries[:] = [_link_carry(task, carry) for carry in slot.carries]


def _link_carry(task: Task, carry: Carry) -> Carry:
    source = _frame(task, carry.frame, carry.place)
    if not source.part_of:
        raise SourceError(
            carry.place, f"values are carried from a frame that another gathers, and none gathers {source.name}"
        )
    only_if = carry.only_if and _slot(source, carry.only_if, carry.place).name
    return carry._replace(slot=_slot(source, carry.slot, carry.place).name, only_if=only_if)


def _frame(task: Task, name: str, place: Place) -> Frame:
    if name not in task.frames:
        raise SourceError(place, f"there is no frame {name}{suggestion(name, task.frames)}")
    return task.frames[name]


def _link(phrase: Phrase | None, frame: Frame, own: Slot | None, own_child: Child | None) -> None:
    if phrase:
        for reference in phrase.references():
            _link_reference(reference, phrase.place, frame, own, own_child)


def _link_reference(reference: Reference, place: Place, frame: Frame, own: Slot | None, child: Child | None) -> None:
    if not reference.slot:
        if not own:
            raise SourceError(place, "! stands for a slot's own value, and this line is not under a slot")
        reference.slot, reference.child = own.name, child.name if child else ""
        return
    if own and not reference.child and own.child(reference.slot):
        reference.slot, reference.child = own.name, reference.slot
    slot = _slot(frame, reference.slot, place)
    reference.slot = slot.name
    if reference.child:
        # The paper's example declares [Depart_Loc].[State] just by using it.
        if not (named := slot.child(reference.child)):
            slot.children.append(named := Child(place, reference.child, fills=False))
        reference.child = named.name
    if reference.column and not (slot.lookup or slot.options or slot.type == "time"):
        raise SourceError(place, f"[{slot.name}] has no column {reference.column}: it has no Lookup: or Options:")


def _slot(frame: Frame, name: str, place: Place) -> Slot:
    if slot := frame.slot(name):
        return slot
    hint = suggestion(f"[{name}]", (f"[{known}]" for known in frame.slots))
    raise SourceError(place, f"the frame {frame.name} has no slot [{name}]{hint}")
