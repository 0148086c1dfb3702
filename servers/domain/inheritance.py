"""`Like:`, by which a slot takes what it lacks from one that is declared above it."""

import re
from copy import deepcopy

from hub.mistakes import lose
from servers.domain.phrases import NAME
from servers.domain.references import find_frame, find_slot, has_lost
from servers.domain.statements import Statement
from servers.domain.task import Child, Frame, Slot, Task, concept_key

_TAKEN = ("Type", "Range", "Lookup")


def read_like(line: Statement, task: Task, frame: Frame, slot: Slot) -> Slot | None:
    """Find the slot that a Like: line names, among those read so far."""
    if not (match := re.fullmatch(rf"(?:({NAME}) )?\[({NAME})\]", line.written)):
        line.fail("expected Like: [slot] or Like: Frame [slot]")
    home = find_frame(task, match[1], line.place, " above this line") if match[1] else frame
    model = find_slot(home, match[2], line.place, " above this line") if home else None
    if model is slot:
        line.fail(f"[{slot.name}] cannot be like itself")
    return model


def make_like(slot: Slot, model: Slot, frame: Frame) -> None:
    """Give a slot what it lacks from its model. Call it before linking, so that a copied Lookup: is its own."""
    lose(*((slot, directive) for directive in _TAKEN if has_lost(model, directive)))
    for said, comparison in model.comparisons.items():
        lifts = [name for name in comparison.lifts if frame.slot(name)]
        slot.comparisons.setdefault(said, comparison._replace(lifts=lifts))
    slot.tells = model.tells | slot.tells
    slot.card = slot.card or model.card
    if slot.secret == "no":
        slot.secret = model.secret
    if slot.options:
        return
    if not slot.type.is_resolved:
        slot.type = model.type
    slot.range = slot.range or model.range
    slot.looks = slot.looks or model.looks
    slot.decimals = slot.decimals or model.decimals
    slot.children += [
        Child(child.place, child.name, child.fills) for child in model.children if not slot.child(child.name)
    ]
    if model.lookup and not slot.lookup:
        slot.lookup = deepcopy(model.lookup)
        for reference in slot.lookup.references():
            if concept_key(reference.slot) == concept_key(model.name):
                reference.slot = slot.name
