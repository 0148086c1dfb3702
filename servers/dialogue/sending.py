"""The dialogue's side of an action: what it needs, and what the caller is told when it is not simply done."""

from typing import Any

from servers.dialogue import parts
from servers.dialogue.context import Context, Part, state_of
from servers.dialogue.handing_over import hand_over
from servers.dialogue.secrets import values_in
from servers.dialogue.situation import Situation
from servers.domain.phrases import Reference, blank_name, values_for
from servers.domain.task import Slot
from servers.messages.acts import Act, Value
from servers.messages.queries import Record, Refused, Saved, Sending, digest_of, verb_of


def add_order(situation: Situation, record: Record) -> None:
    """Add what a frame's Send:, Change: or Cancel: lines need. Values that may not be stored are kept apart."""
    context, frame = situation.context, situation.frame
    verb = verb_of(record)
    if not (sends := list(filter(None, frame.lines_for(verb)))):
        return
    phrases = [phrase for send in sends for phrase in send.phrases()]
    values = values_for(phrases, situation.lookup)
    secret = [slot for slot in frame.slots.values() if slot.is_secret and slot.name in situation.form["slots"]]
    unsaved = {slot.name for slot in secret if not slot.is_saved}
    blanks = {blank_name(one) for phrase in phrases for one in phrase.references() if one.slot in unsaved}
    secrets: dict[str, Any] = {"values": {name: values.pop(name) for name in blanks}}
    if any(send.function for send in sends):
        wanted = (slot.name for slot in secret if not (slot.is_saved or slot.is_pin))
        secrets["state"] = {name: situation.lookup(Reference(name)) for name in wanted}
    secrets["is_needed"] = any(secrets.values())
    secrets["words"] = sorted(values_in(situation.task, context))
    frames = [situation.task.frames[name] for name in frame.with_parts]
    record["send"] = Sending(
        frame=frame.name,
        values=values,
        now=situation.now,
        variables=situation.known,
        hidden=[name for one in frames for name, slot in one.slots.items() if slot.is_secret],
    )
    if secret or secrets["words"]:
        record["send"]["secrets"] = secrets
    # Asking for the same thing again only asks what became of it.
    digest = digest_of(record)
    if verb != "save" and digest not in context.get("unsettled", {}):
        # After a change or a cancellation, the same words may well be a new request.
        context.pop("unsettled", None)
    record["serial"] = context.get("unsettled", {}).get(digest, record["serial"])
    context["sending"] = {"digest": digest, "serial": record["serial"]}


def next_serial(context: Context) -> int:
    return context["saves"] + context.get("undone", 0)


def take_outcome(situation: Situation, saved: Saved) -> bool:
    """Take what became of an action. False if it is simply done, and so is to be told as any save is."""
    context = situation.context
    sent = context.pop("sending", None)
    if sent and not saved.get("is_unsettled"):
        context.get("unsettled", {}).pop(sent["digest"], None)
    if "refusal" in saved or saved.get("has_failed"):
        context["undone"] = context.get("undone", 0) + 1
        if "earlier" not in saved:
            _not_done(situation, saved.get("refusal"))
        return True
    if earlier := saved.get("earlier"):
        _own_up_to(situation, earlier, saved)
        return True
    if saved.get("is_unsettled"):
        if sent:
            context.setdefault("unsettled", {})[sent["digest"]] = sent["serial"]
        context["saves"] += 1
        context["history"] = []
        situation.form["finished"] = True
        situation.remark("unsettled", reference=saved["reference"])
        return True
    whole = [*parts.parts_of(situation, situation.frame), Part(frame=situation.frame.name, form=situation.form)]
    state = {name: value for part in whole for name, value in state_of(part["form"]).items()}
    _note_success(situation, situation.frame.name, state, saved)
    return False


def _note_success(situation: Situation, frame: str, state: dict[str, Any], saved: Saved) -> None:
    context, secret = situation.context, {slot.name for slot in situation.task.slots() if slot.is_secret}
    if saved.get("is_stale"):
        return
    public = {name: value for name, value in state.items() if name not in secret}
    context["saved"] = {"state": public, "result": saved.get("result"), "reference": saved["reference"]}
    if saved.get("result") is not None:
        context.setdefault("results", {})[frame] = saved["result"]


def after_a_failure(situation: Situation) -> list[Act]:
    """Word a turn that failed. If an action was under way, nobody here knows how far it got."""
    if not situation.context.pop("sending", None):
        return [situation.act("trouble")]
    situation.context["history"] = []
    situation.context["said"] = [situation.act("cut_off"), situation.act("confirm")]
    return situation.context["said"]


def _own_up_to(situation: Situation, earlier: dict[str, Any], saved: Saved) -> None:
    """Tell of the action of a turn that failed, which stands although the caller has since asked for another."""
    context, name = situation.context, earlier["frame"]
    context["saves"] += 1
    context["history"] = []
    if name == situation.frame.name:
        situation.form["finished"] = True
    else:
        situation.form.pop("confirmed", None)
    name = name if name in situation.task.frames else situation.frame.name
    slots = situation.task.frames[name].slots
    values = {slot: Value(value=value, parts={}) for slot, value in earlier["state"].items() if slot in slots}
    for slot in values.keys() & earlier["rows"].keys():
        values[slot]["row"] = earlier["rows"][slot]
    details = {"values": values, "reference": saved["reference"], "verb": earlier["verb"]}
    context["remarks"].append(Act(act="already_sent", frame=name, details=details))
    if saved.get("is_unsettled"):
        context["remarks"].append(Act(act="unsettled", frame=name, details=details))
    else:
        _note_success(situation, name, earlier["state"], saved)


def _not_done(situation: Situation, refusal: Refused | None) -> None:
    context, form = situation.context, situation.form
    form.pop("confirmed", None)
    # Going back would bring back the yes, and what was refused.
    context["history"] = []
    if not refusal:
        form["finished"] = True
        situation.remark("failed")
        hand_over(situation)
        return
    is_cancelling = "amends" in form and form["amends"]["action"] == "cancel"
    slot = None if is_cancelling else _turn_to_slot(situation, refusal["slot"])
    situation.remark("refused", slot, say=refusal["say"])
    if not context.get("handed_over"):
        context.pop("leaving", None)
    if slot:
        _empty(situation, slot)
    elif is_cancelling or not (
        situation.frame.gathers or any(not one.is_given for one in situation.frame.slots.values())
    ):
        form["finished"] = True
    else:
        context["changing"] = ""


def _turn_to_slot(situation: Situation, name: str) -> Slot | None:
    """Find the slot that a refusal names, in the frame or else in the last of its parts that has it."""
    if slot := situation.frame.slot(name):
        return None if slot.is_given else slot
    for index, part in reversed(list(enumerate(situation.context["parts"]))):
        frame = situation.task.frames[part["frame"]]
        if frame.part_of is situation.frame and (slot := frame.slot(name)) and parts.reopen(situation, index):
            situation.form.pop("confirmed", None)
            return slot
    return None


def _empty(situation: Situation, slot: Slot) -> None:
    form = situation.form
    filled, offer = form["slots"].pop(slot.name, None), form["offers"].pop(slot.name, None)
    form["offers"].pop("", None)
    form["views"].pop(slot.name, None)
    form["had"].pop(slot.name, None)
    if filled and offer and "row" in filled:
        # Its source may not have heard yet.
        form.setdefault("gone", []).append([slot.name, offer["basis"], filled["row"]])
    situation.context["changing"] = slot.name
