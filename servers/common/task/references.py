"""Ties each reference in a frame to the slot or child that it means."""

from hub.errors import Place, SourceError, suggestion
from servers.common.task.model import Child, Frame, Slot
from servers.common.task.phrases import Phrase, Reference


def link_frame(frame: Frame) -> None:
    for slot in frame.slots.values():
        if slot.type != "text" and not any(child.fills for child in slot.children) and not slot.options:
            slot.children.append(Child(slot.place, slot.type.title(), fills=True))
    for phrase in (frame.query, frame.confirm):
        _link(phrase, frame, None, None)
    for slot in frame.slots.values():
        for phrase in (slot.prompt, slot.confirm, slot.sql, slot.lookup, slot.options):
            _link(phrase, frame, slot, None)
        for child in list(slot.children):
            for phrase in (child.confirm, child.sql):
                _link(phrase, frame, slot, child)
        slot.when, slot.implies, slot.after, slot.differs = (
            test and test._replace(slot=_slot(frame, test.slot, test.place).name)
            for test in (slot.when, slot.implies, slot.after, slot.differs)
        )
        if slot.after and not (slot.type == frame.slots[slot.after.slot].type != "text"):
            raise SourceError(slot.after.place, "After: compares two slots of the same Type: date, time or number")
        if slot.lookup and all(reference.slot != slot.name for reference in slot.lookup.references()):
            raise SourceError(slot.lookup.place, "a Lookup: must use the slot's value, written !")
        if slot.options and (slot.lookup or slot.children or slot.type != "text"):
            raise SourceError(slot.options.place, "a slot with Options: has no Lookup:, Type: or children")
        if slot.options and any(reference.slot == slot.name for reference in slot.options.references()):
            raise SourceError(slot.options.place, f"the Options: of [{slot.name}] cannot depend on [{slot.name}]")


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
