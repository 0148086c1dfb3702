"""What a caller can say at any time, in any domain."""

from servers.dialogue import history
from servers.dialogue.browsing import turn_back
from servers.dialogue.caller_turn import CallerTurn, find
from servers.dialogue.consenting import proposal_of
from servers.dialogue.constraints import lift_earlier
from servers.dialogue.context import is_blank, is_in_doubt, new_form, new_plan, state_of, withdraw
from servers.dialogue.filling import fill
from servers.dialogue.focus import called_slot, is_called, named_frames
from servers.dialogue.handing_over import hand_over
from servers.dialogue.merge import usable
from servers.dialogue.parts import about, focus_on
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Slot
from servers.english.consent import UNDOING


def undo(situation: Situation, heard: CallerTurn, changing: str | None) -> bool:
    """Start over, go back or cancel. These come first, since the rest of the sentence builds on them."""
    context = situation.context
    if heard.find("Restart"):
        _restart(situation)
    elif heard.find("Go_Back"):
        if changing is not None:
            situation.remark("unchanged")
        elif not turn_back(situation):
            situation.remark("went_back" if history.go_back(context) else "cannot_go_back")
        context["before"] = history.plan_of(context)
    elif not _cancel(situation, heard, changing):
        return False
    context["aside"] = True
    heard.use_up("Restart", "Go_Back", "Cancel", "No", "Done")
    return True


def _restart(situation: Situation) -> None:
    history.adopt(situation.context, new_plan((situation.task.outgoing or situation.task.first).name))
    situation.remark("restart")


def _cancel(situation: Situation, heard: CallerTurn, changing: str | None) -> bool:
    frame, form, slot = situation.frame, situation.form, situation.asked
    if situation.question["act"] == "found":
        return False
    if not (said := heard.find("Cancel")):
        # "I don't need a hotel" drops one that was begun. "Not that flight" only refuses what is on offer.
        unwanted = [f for f in named_frames(situation.task, heard.denied) if f is not frame or is_opening(situation)]
        return bool(unwanted) and not unwanted[0].gathers and _drop(situation, unwanted[0])
    says_cancel = heard.has_any(UNDOING)
    if says_cancel and _turn_to_cancellation(situation):
        # What describes the booking must not begin another.
        heard.concepts = [concept for concept in heard.concepts if next(usable(situation.frame, [concept]), None)]
        return True
    is_idle = is_blank(form) and not situation.context["parts"]
    if says_cancel and is_idle and (frame.part_of or frame).save:
        heard.concepts = []
        return _drop(situation, frame, says_cancel)
    if find([said], "Slot_Name"):
        whole = next((other for other in situation.task.frames.values() if is_called(other, [said])), None)
        return _drop(situation, whole, says_cancel) if whole else _drop_slot(situation, called_slot(frame, [said]))
    if slot and is_in_doubt(form, slot):
        withdraw(form, slot.name)
    elif changing is None:
        # The question's own "no" is the gentler way out of these.
        is_an_extra = situation.question["act"] == "add" or (slot and slot.is_pin and frame.save)
        if is_an_extra or any(concept["children"] for concept in heard.concepts):
            return False
        return _drop(situation, frame, says_cancel)
    situation.remark("unchanged")
    return True


def _turn_to_cancellation(situation: Situation) -> bool:
    """With nothing under way, take "cancel" as asking for the task's own frame for that, if it has one."""
    context, frames = situation.context, situation.task.frames.values()
    frame = next((frame for frame in frames if frame.save and proposal_of(frame).is_to_cancel), None)
    if not frame or (frame is not situation.frame and (context["parts"] or not is_blank(situation.form))):
        return False
    if frame is situation.frame and situation.form["slots"]:
        return False
    focus_on(situation, frame)
    situation.form["wanted"] = True
    return True


def is_opening(situation: Situation) -> bool:
    """Tell whether the frame in focus is still asking for what it needs most."""
    return situation.question["act"] == "prompt" and not situation.form["offers"] and bool(situation.frame.part_of)


def _drop(situation: Situation, frame: Frame, says_cancel: bool = False) -> bool:
    """Drop a frame. A caller who `says_cancel` may mean an earlier booking, and must not think that it is gone."""
    context = situation.context
    may_mislead = says_cancel and bool((frame.part_of or frame).save)
    kept = [index for index, part in enumerate(context["parts"]) if part["frame"] == frame.name]
    queued = [concepts for concepts in context["later"] if frame in named_frames(situation.task, concepts)]
    is_under_way = frame.name in context["forms"] and not is_blank(context["forms"][frame.name])
    if may_mislead and not (is_under_way or kept or queued or (frame.gathers and context["parts"])):
        context["remarks"].append({"act": "nothing_to_stop", "frame": frame.name})
        return True
    if frame.gathers:
        if may_mislead:
            context["remarks"].append({"act": "abandoned", "frame": frame.name})
        _restart(situation)
        return True
    if frame.save and context["forms"].get(frame.name, new_form()).get("finished"):
        context["remarks"].append({"act": "read_only", "frame": frame.name})
        return True
    if frame.name in context["forms"]:
        del context["forms"][frame.name]
    elif queued:
        context["later"].remove(queued[-1])
    elif kept:
        del context["parts"][kept[-1]]
    else:
        return False
    context["remarks"].append({"act": "abandoned" if may_mislead and is_under_way else "dropped", "frame": frame.name})
    if frame.part_of:
        context["forms"].get(frame.part_of.name, new_form()).pop("confirmed", None)
    if context["focus"] not in context["forms"]:
        under_way = [name for name, form in context["forms"].items() if not form.get("finished") and not is_blank(form)]
        home = frame.part_of or situation.task.first
        focus_on(situation, situation.task.frames[under_way[-1]] if under_way else home)
        context["said"] = []
    return True


def _drop_slot(situation: Situation, slot: Slot | None) -> bool:
    if not slot or not (lift_earlier(situation, slot) or slot.name in situation.form["slots"]):
        return False
    switch = situation.frame.slots[slot.when.slot] if slot.when else None
    if slot.required and switch and "no" in switch.answers:
        fill(situation, switch, switch.answers["no"], {}, 1.0)
    else:
        situation.form["slots"].pop(slot.name, None)
    situation.remark("dropped", slot)
    return True


def obey(situation: Situation, heard: CallerTurn, was_busy: bool) -> bool:
    """Carry out the other commands. Beside a value, "help me" and "that's all" are only turns of phrase."""
    context = situation.context
    if heard.find("Operator") and situation.task.all_hand_overs:
        hand_over(situation, "asked")
    elif was_busy:
        return False
    elif heard.find("Operator"):
        situation.remark("no_operator")
        context["wants_example"] = True
    elif heard.find("Done") and not heard.find("Goodbye") and _is_mid_task(situation):
        situation.remark("unfinished")
        context["told_unfinished"] = True
    elif heard.find("Goodbye") or heard.find("Done"):
        context["leaving"] = True
    elif heard.find("Repeat") and situation.is_tracked:
        situation.form["offers"].pop("", None)
    elif heard.find("Help"):
        situation.remark("help", situation.asked)
        context["wants_example"] = True
    elif heard.find("Status") or any(frame.gathers for frame in named_frames(situation.task, heard.concepts)):
        _sum_up(situation)
    else:
        return False
    context["aside"] = True
    return True


def _is_mid_task(situation: Situation) -> bool:
    """Tell whether "that's all" more likely ends a list of wishes than the call. Said again, it ends the call."""
    has_values = bool(situation.form["slots"] or situation.form.get("constraints"))
    return has_values and not situation.frame.gathers and not situation.context.get("told_unfinished")


def _sum_up(situation: Situation) -> None:
    context, frame = situation.context, situation.frame
    if frame.gathers and situation.form.get("closed") and not situation.agreed:
        context["said"] = []  # The read-back is said again in full.
        return
    context["remarks"] += [about(part, "summary") for part in context["parts"]]
    slots = [name for name in frame.slots if name in state_of(situation.form) and not frame.slots[name].is_secret]
    if slots or not context["parts"]:
        situation.remark("status", slots=slots)
