"""What follows a complete frame or a goodbye: the read-back, saving, the next part, and the end of the call."""

from servers.dialogue import amending, finding, parts, records, searching
from servers.dialogue.context import Form, is_blank
from servers.dialogue.deferring import take_up_later
from servers.dialogue.situation import RECONSIDER, Move, Situation
from servers.domain.task import Frame
from servers.messages.acts import Act


def sign_off(situation: Situation) -> Move | None:
    frame, form, leaving = situation.frame, situation.form, situation.context.get("leaving")
    if form.get("finished"):
        return _go_on(situation)
    if frame.find:
        return _go_on(situation) if leaving else finding.next_move(situation)
    if frame.gathers and not (leaving and situation.agreed) and (move := _gather(situation)):
        return move
    complete = not situation.missing() and (situation.agreed or not frame.query)
    if leaving and not (complete and (situation.agreed or (frame.part_of and not frame.confirm))):
        return _go_on(situation)
    if not complete:
        return None
    if amending.is_unchanged(situation):
        situation.context["changing"] = ""
        return RECONSIDER
    if (frame.confirm or "amends" in form) and not situation.agreed:
        return _read_back(situation)
    if frame.save:
        return records.save(situation)
    if frame.part_of:
        parts.keep(situation, frame.part_of)
    else:
        form["finished"] = True
        only_transfers = frame.transfer == [] and not frame.slots
        if not (only_transfers or (frame.only_informs and situation.task.first.prompt)):
            situation.remark("done")
    return RECONSIDER


def _read_back(situation: Situation) -> Act:
    if not (kept := parts.parts_of(situation, situation.frame)):
        return situation.act("confirm")
    again = situation.question["act"] == "confirm" and situation.topic(None) in situation.context["tries"]
    # After the answer to a question, the parts need not all be heard again.
    if not again and not any(
        act["act"] in ("tell", "tell_column", "cannot_tell") for act in situation.context["remarks"]
    ):
        situation.context["remarks"] += [parts.about(part, "summary") for part in kept]
    return situation.act("confirm", rows=records.rows_in(situation, kept), again=again)


def _gather(situation: Situation) -> Move | None:
    """See to every part that is wanted, and then ask whether to add another."""
    frame, context = situation.frame, situation.context
    if context.get("leaving"):
        return _go_on(situation)
    if not context.get("warned") and (_turn_to_unfinished(situation, frame) or parts.follow_changes(situation)):
        return RECONSIDER
    if not (kept := [part["frame"] for part in parts.parts_of(situation, frame)]):
        del context["forms"][frame.name]
        parts.focus_on(situation, situation.task.frames[frame.gathers[0].name])
        return RECONSIDER
    if situation.form.get("closed"):
        return None
    kinds = [{"name": situation.task.frames[name].names[0], "had": name in kept} for _, name in frame.gathers]
    return situation.act("add", kinds=sorted(kinds, key=lambda kind: bool(kind["had"])))


def _turn_to_unfinished(situation: Situation, whole: Frame | None) -> bool:
    """Turn to a frame that was left half done, or else to what the caller asked for ahead."""
    forms = situation.context["forms"]
    for other in situation.task.frames.values():
        if other is situation.frame or (whole and other.part_of is not whole):
            continue
        is_owed = other.required and not (other.part_of or situation.context.get("outgoing"))
        if _is_unfinished(other, forms[other.name]) if other.name in forms else is_owed:
            parts.focus_on(situation, other)
            return True
    if waits := bool(situation.context["later"]):
        take_up_later(situation)
    return waits


def _go_on(situation: Situation) -> Move:
    """Decide what follows a finished frame, or the caller's goodbye."""
    context, task = situation.context, situation.task
    if not context.get("leaving"):
        if task.first.prompt and context["later"]:
            take_up_later(situation)
        elif task.first.prompt:
            searching.go_home(situation)
        return RECONSIDER if task.first.prompt or _turn_to_unfinished(situation, None) else situation.act("close")
    if not context.get("warned") and _turn_to_unsaved(situation):
        context["leaving"] = False
        situation.remark("unsaved", more=bool(context["saves"]))
        return RECONSIDER
    if context.get("handed_over"):
        situation.remark("hand_over", to=context["handed_over"])
    return situation.act("close", handed_over=bool(context.get("handed_over")))


def _turn_to_unsaved(situation: Situation) -> bool:
    """Turn to what a goodbye would lose: finished parts, or else a frame that was begun and would be saved."""
    context, frames = situation.context, situation.task.frames
    for whole in (frames[part["frame"]].part_of for part in context["parts"]):
        if whole and whole.save and not context["forms"][whole.name].get("finished"):
            parts.focus_on(situation, whole)
            context["warned"] = situation.form["closed"] = True
            return True
    if context.get("told_unfinished"):
        return False
    if drafts := [name for name, form in context["forms"].items() if _is_a_draft(frames[name], form)]:
        parts.focus_on(situation, frames[drafts[0]])
    elif context["later"] and situation.frame.save and not situation.frame.gathers:
        take_up_later(situation)
    else:
        return False
    context["told_unfinished"] = True
    return True


def _is_a_draft(frame: Frame, form: Form) -> bool:
    """Tell whether the caller has given values that are meant to be saved, and are not yet."""
    is_begun = not is_blank({**form, "wanted": False})
    return bool((frame.part_of or frame).save) and is_begun and not form.get("finished")


def _is_unfinished(frame: Frame, form: Form) -> bool:
    if form.get("finished") or "records" in form or frame.prompt or (frame.only_informs and "" in form["offers"]):
        return False
    return bool(frame.required or frame.gathers or not is_blank(form))
