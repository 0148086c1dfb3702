"""What to do next: clarify, sign off, retrieve and present, or prompt. The first that applies is done."""

from servers.common.messages import Act
from servers.common.task.model import Frame, Slot
from servers.common.task.phrases import Phrase
from servers.common.task.sql import WHERE
from servers.dialogue.context import PAGE, Form, label_of, page_of, snapshot
from servers.dialogue.retrieval import Request, ask_for_rows, ask_to_save, relax
from servers.dialogue.situation import Situation

Move = Act | Request


def next_move(situation: Situation) -> Move:
    return _clarify(situation) or _sign_off(situation) or _retrieve_and_present(situation) or _prompt(situation)


def _clarify(situation: Situation) -> Move | None:
    if situation.context.get("leaving"):
        return None
    values = situation.form["slots"]
    for slot in (slot for slot in situation.frame.slots.values() if slot.name in values):
        if choices := values[slot.name].get("choices"):
            return situation.act("clarify", slot, rows=choices, labels=[label_of(row) for row in choices])
        if values[slot.name].get("doubtful"):
            return situation.act("confirm", slot)
    if (name := situation.context.get("changing")) is None:
        return None
    if not (changing := situation.frame.slots.get(name)):
        return situation.act("change")
    if changing.options:
        values.pop(name, None)
        situation.form["offers"].pop(name, None)
        del situation.context["changing"]
        return None
    return situation.act("prompt", changing)


def _sign_off(situation: Situation) -> Move | None:
    context, frame, form = situation.context, situation.frame, situation.form
    agreed = form.get("confirmed") == snapshot(form)
    if not form.get("finished"):
        complete = not situation.missing() and (agreed or not frame.query)
        if context.get("leaving") and not (complete and agreed):
            return situation.act("close")
        if not complete:
            return None
        if frame.confirm and not agreed:
            return situation.act("confirm")
        if frame.save:
            return ask_to_save(situation)
        form["finished"] = True
        situation.remark("done")
    for other in situation.task.frames.values():
        begun = context["forms"].get(other.name)
        wanted = _is_unfinished(other, begun) if begun else other.required
        if wanted and not context.get("leaving"):
            situation.focus_on(other)
            return next_move(situation)
    return situation.act("close")


def _is_unfinished(frame: Frame, form: Form) -> bool:
    only_informs = frame.query and not (frame.confirm or frame.save)
    return not (form.get("finished") or (only_informs and "" in form["offers"])) and (
        frame.required or bool(form["slots"])
    )


def _inputs(situation: Situation, slot: Slot) -> list[Slot]:
    """The unfilled slots that this one's Options: must wait for."""
    if not slot.options:
        return []
    slots = situation.frame.slots
    needed = [slots[reference.slot] for reference in slot.options.references(optional=False)]
    if WHERE in slot.options.blanks():
        missing = situation.missing()
        earlier = missing[: missing.index(slot)] if slot in missing else []
        needed += [other for other in earlier if other.sql or any(child.sql for child in other.children)]
    return [other for other in needed if other.name not in situation.form["slots"]]


def _retrieve_and_present(situation: Situation) -> Move | None:
    frame, form, missing = situation.frame, situation.form, situation.missing()
    for slot in missing:
        if slot.options and not _inputs(situation, slot):
            return _present(situation, slot, slot.options)
    if missing or not frame.query:
        return None
    offer = form["offers"].get("")
    if offer and offer["rows"] and (frame.confirm or frame.save):
        # The rows lead into the frame's own question.
        if not offer["presented"]:
            offer["presented"] = True
            situation.remark("present", rows=page_of(offer), total=len(offer["rows"]), offset=0, asking=False)
        return situation.act("confirm") if frame.confirm else ask_to_save(situation)
    return _present(situation, None, frame.query)


def _present(situation: Situation, slot: Slot | None, phrase: Phrase) -> Move:
    if not (offer := situation.form["offers"].get(slot.name if slot else "")):
        return ask_for_rows(situation, slot, phrase)
    if not offer["rows"]:
        if relax(situation, phrase):
            return next_move(situation)
        situation.remark("nothing_found", slot)
        return situation.act("change")
    again = offer["presented"] and situation.question["act"] == "present" and situation.asked is slot
    offer["presented"] = True
    total, offset = len(offer["rows"]), offer["offset"]
    details = {"total": total, "offset": offset, "more": offset + PAGE < total, "again": again, "asking": True}
    return situation.act("present", slot, rows=page_of(offer), **details)


def _prompt(situation: Situation) -> Move:
    slot = situation.missing()[0]
    seen = {slot}
    # Options can't be found until their inputs are known, even those that the task calls optional.
    while unknown := [other for other in _inputs(situation, slot) if other not in seen]:
        seen.add(slot := unknown[0])
    return situation.act("prompt", slot)
