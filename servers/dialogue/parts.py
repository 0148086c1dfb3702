"""Frames that another gathers: keeping a finished one, taking it up again, and carrying its values on."""

import copy

from servers.dialogue.context import Filled, Form, Part, is_blank, is_settled, new_form, snapshot
from servers.dialogue.echoing import plain_value
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Slot
from servers.messages.acts import Act, Row, Value


def focus_on(situation: Situation, frame: Frame) -> None:
    """Turn to a frame, and begin a new form unless one is under way."""
    context = situation.context
    forms, left = context["forms"], context["focus"]
    if left != frame.name and left in forms:
        old = situation.task.frames[left]
        if (old.part_of and is_blank(forms[left])) or (old.only_informs and not old.slots) or old.find:
            del forms[left]
    context["focus"] = frame.name
    if frame.name not in forms or forms[frame.name].get("finished"):
        under_way = [Part(frame=name, form=form) for name, form in forms.items() if name != frame.name]
        earlier = sorted([*context["parts"], *under_way], key=_rank)
        forms[frame.name] = new_form(rank=_rank(earlier[-1]) + 1 if earlier else 0)
        _carry_into(situation, earlier)


def _rank(part: Part) -> int:
    return part["form"]["rank"]


def _carried(slot: Slot, earlier: list[Part]) -> Filled | None:
    """Find a slot's starting value in the latest part that has one to give."""
    for part in reversed(earlier):
        values = part["form"]["slots"]
        for carry in slot.carries:
            source = values.get(carry.slot) if carry.frame == part["frame"] else None
            if not source or not is_settled(source) or (carry.only_if and carry.only_if not in values):
                continue
            value = source.get("row", {}).get(carry.column) if carry.column else source["value"]
            if value is not None:
                filled = Filled(value=value, parts={}, turn=0, confidence=source["confidence"], carried=True, echo=True)
                if "row" in source and not carry.column:
                    filled["row"] = copy.deepcopy(source["row"])
                elif slot.lookup:
                    filled["parts"] = {child.name: value for child in slot.children[:1]}
                    filled["pending"] = ["lookup"]
                return filled
    return None


def _carry_into(situation: Situation, earlier: list[Part]) -> None:
    for slot in situation.frame.slots.values():
        if filled := _carried(slot, earlier):
            situation.form["slots"][slot.name] = filled


def follow_changes(situation: Situation) -> bool:
    """Take up the first part whose carried values have changed at their source."""
    parts = situation.context["parts"]
    for index, part in enumerate(parts):
        frame, values = situation.task.frames[part["frame"]], part["form"]["slots"]
        fresh = {name: _carried(frame.slots[name], parts[:index]) for name in values if values[name].get("carried")}
        changed = {name: new for name, new in fresh.items() if new and _differ(new, values[name])}
        if changed and reopen(situation, index):
            values.update(changed)
            situation.remark("affected")
            return True
    return False


def _differ(new: Filled, old: Filled) -> bool:
    return bool(new["value"] != old["value"] or new.get("row", old.get("row")) != old.get("row"))


def keep(situation: Situation, whole: Frame) -> None:
    """Add the frame in focus to the parts, and turn to the frame that gathers them."""
    context, name = situation.context, situation.frame.name
    form = context["forms"].pop(name)
    for filled in form["slots"].values():
        filled.pop("echo", None)
    for offer in form["offers"].values():
        offer["rows"] = []
    was = form.pop("was", None)
    context["parts"] = sorted([*context["parts"], part := Part(frame=name, form=form)], key=_rank)
    focus_on(situation, whole)
    if was != snapshot(form):
        situation.form.pop("confirmed", None)
        # Otherwise the read-back comes next, and says it all.
        if not situation.form.get("closed"):
            context["remarks"].append(about(part, "added"))


def reopen(situation: Situation, index: int) -> bool:
    """Take up a finished part again. False if another of its frame is under way."""
    context = situation.context
    name, form = context["parts"][index]["frame"], context["parts"][index]["form"]
    if name in context["forms"] and not is_blank(context["forms"][name]):
        return False
    del context["parts"][index]
    form["was"] = snapshot(form)
    context["forms"][name] = form
    focus_on(situation, situation.task.frames[name])
    return True


def parts_of(situation: Situation, whole: Frame) -> list[Part]:
    return [part for part in situation.context["parts"] if situation.task.frames[part["frame"]].part_of is whole]


def about(part: Part, act: str) -> Act:
    """Make an act that is worded from a part's values, and not from those of the frame in focus."""
    return Act(act=act, frame=part["frame"], details={"values": values_of(part["form"])})


def values_of(form: Form) -> dict[str, Value]:
    return {name: plain_value(filled) for name, filled in form["slots"].items()}


def chosen_rows(frame: Frame, form: Form) -> list[Row]:
    values = form["slots"]
    return [values[name]["row"] for name, slot in frame.slots.items() if slot.options and name in values]
