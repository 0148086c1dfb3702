"""Ties each reference in a task to the frame, slot or child that it means, and reports contradictions."""

from collections.abc import Iterator

from hub.errors import Place, suggestion
from hub.mistakes import is_lost, lose, report
from servers.domain.phrases import Phrase, Reference
from servers.domain.task import Carry, Child, Frame, Slot, Subject, Task, Test, concept_key
from servers.slots.built_in import BUILT_IN, DIGITS


def has_lost(subject: Subject, *directives: str) -> bool:
    """Tell whether one of these lines was written under a slot or frame, but could not be read."""
    return is_lost(subject, *((subject, directive) for directive in directives))


def link_frame(frame: Frame) -> None:
    for slot in frame.slots.values():
        slot.is_given = frame.outgoing and not (slot.prompt or slot.options or slot.answers)
        if slot.type.is_resolved and not (slot.options or slot.is_given or any(c.fills for c in slot.children)):
            slot.children.append(Child(slot.place, slot.type.concept, fills=True))
        if slot.dial and not slot.child(DIGITS.concept):
            slot.children.append(Child(slot.place, DIGITS.concept, fills=True))
    for phrase in (frame.query, frame.records, frame.prompt, frame.confirm, frame.round, *frame.fetch_phrases()):
        _link(phrase, frame, None, None)
    _link_sends(frame)
    needs_a_query = (frame.prompt and not frame.only_asks) or frame.groups or frame.steps
    if needs_a_query and not (frame.only_informs or has_lost(frame, "Query")):
        place = frame.prompt.place if frame.prompt else frame.place
        report(place, "a frame's own Prompt:, Group: or Steps: needs a Query:, and no Confirm: or Save:")
    if (frame.once or frame.round) and not (frame.save or has_lost(frame, "Save")):
        report(frame.place, "Once: and Round: need a Save:")
    _link_rows(frame, frame, frame.query)
    for slot in frame.slots.values():
        _link_rows(slot, frame, slot.options)
        for phrase in slot.phrases():
            _link(phrase, frame, slot, None)
        for child in list(slot.children):
            for phrase in (child.confirm, child.sql):
                _link(phrase, frame, slot, child)
        slot.when = _link_test(slot.when, frame)
        slot.implies = _link_test(slot.implies, frame)
        slot.after = _link_test(slot.after, frame)
        slot.differs = _link_test(slot.differs, frame)
        slot.holds[:] = filter(None, [_link_test(test, frame) for test in slot.holds])
        for place, cause in () if has_lost(slot, "Type") else _contradictions(slot, frame):
            report(place, cause)


def _link_sends(frame: Frame) -> None:
    if "save" in frame.sends:
        frame.save = frame.save or frame.name.lower()
    elif frame.sends and not (frame.save or has_lost(frame, "Save", "Send")):
        report(frame.place, "Change: and Cancel: need a Save: or a Send:")
    for send in frame.all_sends():
        for phrase in send.phrases():
            _link(phrase, frame, None, None)
        for rule in send.refusals:
            # The slot of a frame that gathers others may be in any of those.
            if rule.slot and not frame.gathers:
                find_slot(frame, rule.slot, rule.place)


def _contradictions(slot: Slot, frame: Frame) -> Iterator[tuple[Place, str]]:
    if slot.after:
        earlier = frame.slots[slot.after.slot]
        if not ((slot.type is earlier.type and slot.type.is_resolved) or has_lost(earlier, "Type")):
            cause = "After: compares two slots of the same Type: date, time or number, or one of your own"
            yield slot.after.place, cause
    if slot.range and not slot.type.range_problem:
        *others, last = (name for name, kind in BUILT_IN.items() if kind.range_problem)
        yield slot.place, f"[{slot.name}] has a Range:, which needs Type: {', '.join(others)} or {last}"
    if slot.looks and not slot.type.is_day:
        yield slot.place, f"[{slot.name}] has Looks:, which needs Type: date"
    if slot.range and not slot.decimals and any(isinstance(bound, float) for bound in slot.range):
        yield slot.place, f"[{slot.name}] has a Range: that is not whole, which needs Decimals:"
    if slot.decimals and not slot.type.is_quantity:
        yield slot.place, f"[{slot.name}] has Decimals:, which needs Type: number"
    if (slot.assume or slot.holds) and not (slot.options or has_lost(slot, "Options")):
        yield slot.place, f"[{slot.name}] has Assume: or Holds:, which need Options:"
    if slot.dial and not (slot.lookup or has_lost(slot, "Lookup")):
        yield slot.place, f"[{slot.name}] has Dial:, which needs a Lookup: to read the keys"
    if slot.is_pin and not (frame.save or frame.find or has_lost(frame, "Save", "Find")):
        yield slot.place, "a slot of Type: pin belongs in a frame with Save: or Find:"
    if slot.lookup and all(used.slot != slot.name and used.slot in frame.slots for used in slot.lookup.references()):
        yield slot.lookup.place, "a Lookup: must use the slot's value, written !"
    if slot.options and (slot.lookup or slot.children or slot.type.is_resolved):
        yield slot.options.place, "a slot with Options: has no Lookup:, Type: or children"
    if slot.options and any(reference.slot == slot.name for reference in slot.options.references()):
        yield slot.options.place, f"the Options: of [{slot.name}] cannot depend on [{slot.name}]"


def _link_test(test: Test | None, frame: Frame) -> Test | None:
    return test._replace(slot=slot.name) if test and (slot := find_slot(frame, test.slot, test.place)) else None


def _link_rows(subject: Subject, frame: Frame, query: Phrase | None) -> None:
    for line in (*subject.comparisons.values(), *subject.tells.values(), subject.card, subject.fetch):
        if line and not query and not has_lost(subject, "Query", "Options"):
            report(line.place, "this is about rows: it goes under a slot with Options:, or a frame's Query:")
    for comparison in subject.comparisons.values():
        comparison.lifts[:] = [
            slot.name for name in comparison.lifts if (slot := find_slot(frame, name, comparison.place))
        ]


def link_frames(task: Task) -> None:
    """Tie frames to each other."""
    for frame in task.frames.values():
        for place, name in frame.gathers:
            if not (part := find_frame(task, name, place)):
                lose((frame, "Gathers"))
                continue
            if part.part_of or part.gathers or part.save or part.find:
                report(place, f"{name} is gathered once, and has no Gathers:, Save: or Find: of its own")
            part.part_of = frame
        is_by_pin = frame.find and frame.purpose == "read" and not frame.identity
        if is_by_pin and not any(has_lost(subject, "Type", "Save", "Known_By") for subject in task.subjects()):
            if not (frame.pin and frame.reference):
                report(frame.place, "a frame with Find: needs a slot of Type: digits and one of Type: pin")
            if not any(other.save == frame.find and other.pin for other in task.frames.values()):
                report(frame.place, f"no frame has Save: {frame.find} and a slot of Type: pin")
    _link_outgoing(task)
    if task.first.gathers:
        report(task.first.place, "a call starts in the first frame, so put one that this gathers above it")
    task.first.required |= not task.first.part_of
    for slot in task.slots():
        slot.carries[:] = filter(None, [_link_carry(task, slot, carry) for carry in slot.carries])
        if slot.points and not find_frame(task, slot.points.frame, slot.points.place):
            slot.points = None


def _link_outgoing(task: Task) -> None:
    """Put the outgoing frame last, so that a call that comes in never starts there."""
    for frame in [frame for frame in task.frames.values() if frame.outgoing][1:]:
        report(frame.place, "only one frame can be Outgoing:")
    if outgoing := task.outgoing:
        if outgoing.gathers or outgoing.part_of:
            report(outgoing.place, "an Outgoing: frame cannot gather others, or be gathered")
        task.frames[outgoing.name] = task.frames.pop(outgoing.name)


def _link_carry(task: Task, taker: Slot, carry: Carry) -> Carry | None:
    if not (source := find_frame(task, carry.frame, carry.place)):
        return None
    if not source.part_of and not any(has_lost(frame, "Gathers") for frame in task.frames.values()):
        report(carry.place, f"values are carried from a frame that another gathers, and none gathers {source.name}")
    only_if = find_slot(source, carry.only_if, carry.place) if carry.only_if else None
    if not (slot := find_slot(source, carry.slot, carry.place)):
        return None
    require_row(slot, carry.column, carry.place)
    if slot.is_secret and not taker.is_secret:
        report(carry.place, f"[{slot.name}] is secret, so [{taker.name}] needs Secret: yes to carry it")
    return carry._replace(slot=slot.name, only_if=only_if.name if only_if else "")


def find_frame(task: Task, name: str, place: Place, where: str = "") -> Frame | None:
    if name not in task.frames and not is_lost(("frame", name.lower())):
        report(place, f"there is no frame {name}{where}{suggestion(name, task.frames)}")
    return task.frames.get(name)


def _link(phrase: Phrase | None, frame: Frame, own: Slot | None, own_child: Child | None) -> None:
    if phrase:
        for reference in phrase.references():
            _link_reference(reference, phrase.place, frame, own, own_child)


def _link_reference(reference: Reference, place: Place, frame: Frame, own: Slot | None, child: Child | None) -> None:
    if not reference.slot:
        if not own:
            return report(place, "! stands for a slot's own value, and this line is not under a slot")
        reference.slot, reference.child = own.name, child.name if child else ""
        return None
    if own and not reference.child and own.child(reference.slot):
        reference.slot, reference.child = own.name, reference.slot
    if not (slot := find_slot(frame, reference.slot, place)):
        return None
    reference.slot = slot.name
    if reference.child:
        # The paper's example declares [Depart_Loc].[State] just by using it.
        if not (named := slot.child(reference.child)):
            slot.children.append(named := Child(place, reference.child, fills=False))
        reference.child = named.name
    return require_row(slot, reference.column, place)


def require_row(slot: Slot, column: str, place: Place) -> None:
    has_row = slot.lookup or slot.options or slot.type.has_spans or has_lost(slot, "Lookup", "Options", "Type")
    if column and not has_row:
        report(place, f"[{slot.name}] has no column {column}: it has no Lookup: or Options:")


def find_slot(frame: Frame, name: str, place: Place, where: str = "") -> Slot | None:
    if not (slot := frame.slot(name)) and not is_lost(("slot", concept_key(name))):
        hint = suggestion(f"[{name}]", (f"[{known}]" for known in frame.slots))
        report(place, f"the frame {frame.name} has no slot [{name}]{where}{hint}")
    return slot
