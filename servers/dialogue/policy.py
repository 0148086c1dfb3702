"""What to do next: clarify, sign off, retrieve and present, or prompt. The first that applies is done."""

from servers.dialogue import parts, records, searching
from servers.dialogue.context import Form, is_blank, label_of, page_of, words_of
from servers.dialogue.deferring import take_up_later
from servers.dialogue.presenting import present
from servers.dialogue.situation import RECONSIDER, Move, Situation
from servers.domain.sql import WHERE
from servers.domain.task import Frame, Slot
from servers.english import replies
from servers.messages.acts import Act


def next_move(situation: Situation) -> Move:
    return _clarify(situation) or _sign_off(situation) or _retrieve_and_present(situation) or _prompt(situation)


def _clarify(situation: Situation) -> Move | None:
    context, values = situation.context, situation.form["slots"]
    if context.get("leaving"):
        return None
    for slot in (slot for slot in situation.frame.slots.values() if slot.name in values):
        if choices := values[slot.name].get("choices"):
            is_asked_again = situation.asked is slot and values[slot.name]["turn"] < context["turn"]
            if choices[0].get("guess") and not (is_asked_again and situation.question["act"] == "clarify"):
                situation.remark("unknown", slot, value=words_of(values[slot.name]))
            return situation.act("clarify", slot, rows=choices, labels=[label_of(row) for row in choices])
        if values[slot.name].get("doubtful"):
            return situation.act("confirm", slot)
    if which := context.get("which"):
        noun = situation.task.frames[context["parts"][which["parts"][0]]["frame"]].names[0]
        labels = [replies.by_position(number, noun) for number in range(1, len(which["parts"]) + 1)]
        return situation.act("clarify", rows=[{"label": label} for label in labels], labels=labels)
    if (name := context.get("changing")) is None:
        return None
    if not (changing := situation.frame.slots.get(name)):
        kept = [part["frame"] for part in parts.parts_of(situation, situation.frame)]
        return situation.act("change", of=kept[0]) if kept else situation.act("change")
    if not changing.options:
        return situation.act("prompt", changing)
    if name not in values:
        del context["changing"]
        return None
    # The row that was chosen stays until another is.
    return present(situation, changing)


def _sign_off(situation: Situation) -> Move | None:
    frame, form, leaving = situation.frame, situation.form, situation.context.get("leaving")
    if form.get("finished"):
        return _go_on(situation)
    if frame.find:
        return _go_on(situation) if leaving else records.recall(situation)
    if frame.gathers and not (leaving and situation.agreed) and (move := _gather(situation)):
        return move
    complete = not situation.missing() and (situation.agreed or not frame.query)
    if leaving and not (complete and (situation.agreed or (frame.part_of and not frame.confirm))):
        return _go_on(situation)
    if not complete:
        return None
    if frame.confirm and not situation.agreed:
        return _read_back(situation)
    if frame.save:
        return records.save(situation)
    if frame.part_of:
        parts.keep(situation, frame.part_of)
    else:
        form["finished"] = True
        if not (frame.only_informs and situation.task.first.prompt):
            situation.remark("done")
    return RECONSIDER


def _read_back(situation: Situation) -> Act:
    if not (kept := parts.parts_of(situation, situation.frame)):
        return situation.act("confirm")
    again = situation.question["act"] == "confirm" and situation.topic(None) in situation.context["tries"]
    if not again:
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
        if _is_unfinished(other, forms[other.name]) if other.name in forms else other.required and not other.part_of:
            parts.focus_on(situation, other)
            return True
    if waits := bool(situation.context["later"]):
        take_up_later(situation)
    return waits


def _go_on(situation: Situation) -> Move:
    """Decide what follows a finished frame, or the caller's goodbye."""
    context, task = situation.context, situation.task
    if not context.get("leaving"):
        if task.first.prompt:
            searching.go_home(situation)
        return RECONSIDER if task.first.prompt or _turn_to_unfinished(situation, None) else situation.act("close")
    wholes = [whole for part in context["parts"] if (whole := task.frames[part["frame"]].part_of)]
    unsaved = [whole for whole in wholes if whole.save and not context["forms"][whole.name].get("finished")]
    if unsaved and not context.get("warned"):
        context["warned"], context["leaving"] = True, False
        parts.focus_on(situation, unsaved[0])
        situation.form["closed"] = True
        situation.remark("unsaved")
        return RECONSIDER
    if context.get("handed_over"):
        situation.remark("hand_over", to=task.hand_over)
    return situation.act("close", handed_over=bool(context.get("handed_over")))


def _is_unfinished(frame: Frame, form: Form) -> bool:
    if form.get("finished") or form.get("found") or frame.prompt or (frame.only_informs and "" in form["offers"]):
        return False
    return bool(frame.required or frame.gathers or not is_blank(form))


def _inputs(situation: Situation, slot: Slot) -> list[Slot]:
    """List the unfilled slots that this one's Options: must wait for."""
    if not slot.options:
        return []
    slots = situation.frame.slots
    needed = [slots[reference.slot] for reference in slot.options.references(optional=False)]
    if WHERE in slot.options.blanks():
        earlier = list(slots.values())[: list(slots).index(slot.name)]
        needed += [s for s in situation.missing() if s in earlier and (s.sql or any(c.sql for c in s.children))]
    return [other for other in needed if other.name not in situation.form["slots"]]


def _retrieve_and_present(situation: Situation) -> Move | None:
    frame, form, missing = situation.frame, situation.form, situation.missing()
    for slot in missing:
        if slot.options and not _inputs(situation, slot):
            return present(situation, slot)
    if missing or not frame.query:
        return None
    if frame.prompt and not form["slots"]:
        return searching.ask_anything(situation)
    offer = form["offers"].get("")
    if offer and offer["rows"] and not frame.only_informs:
        # The rows lead into the frame's own question.
        if not offer["presented"]:
            offer["presented"] = True
            situation.remark("present", rows=page_of(offer), total=len(offer["rows"]), offset=0, asking=False)
        return situation.act("confirm") if frame.confirm else records.save(situation)
    return present(situation, None)


def _prompt(situation: Situation) -> Move:
    # Options can't be found until their inputs are known, even those that the task calls optional.
    wanted: list[Slot] = []
    for slot in situation.missing():
        wanted += _first_needs(situation, slot, {slot})
        if slot.options:
            break
    return situation.act("prompt", min(wanted, key=lambda slot: slot.name in situation.form["skipped"]))


def _first_needs(situation: Situation, slot: Slot, seen: set[Slot]) -> list[Slot]:
    unknown = [other for other in _inputs(situation, slot) if other not in seen]
    return [need for other in unknown for need in _first_needs(situation, other, seen | {other})] or [slot]
