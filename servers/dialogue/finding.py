"""What a frame that finds records does next: learn who is calling, settle which record is meant, and act on it."""

from typing import Any

from servers.dialogue import amending, records, remembering
from servers.dialogue.context import Part, is_only_suggested, label_of, snapshot, state_of
from servers.dialogue.handing_over import hand_over
from servers.dialogue.hinting import best_described
from servers.dialogue.parts import about
from servers.dialogue.situation import RECONSIDER, Move, Request, Situation
from servers.dialogue.stored import ask_for_theirs, identity_in, parts_in, theirs_in
from servers.messages.queries import Claim, Opened, Search

MOST_WRONG_TRIES = 3
MOST_READ_OUT = 5


def next_move(situation: Situation) -> Move:
    form = situation.form
    if form.get("identified", snapshot(form)) != snapshot(form):
        del form["identified"], form["records"]
        form.pop("found", None)
    if "records" not in form:
        return _seek(situation)
    if not form["records"]:
        return _say_none(situation)
    if situation.frame.purpose == "read":
        return _read_out(situation)
    return _act(situation) if "found" in form else _choose(situation)


def try_as_heard(situation: Situation) -> None:
    """Spare a caller the checks of who they are, the first time. A match is its own check, and a miss is read back."""
    if situation.frame.find and not situation.context["wrong_pins"]:
        for slot in situation.frame.identity:
            if (filled := situation.form["slots"].get(slot.name)) and not is_only_suggested(filled):
                filled["echo"] = filled.pop("doubtful", False) or filled.get("echo", False)


def _seek(situation: Situation) -> Move:
    """Ask for what opens the records, and then for them. With the caller's number, a PIN alone is tried first."""
    context, frame, form, saver = situation.context, situation.frame, situation.form, situation.saver
    if context["wrong_pins"] >= MOST_WRONG_TRIES:
        # The call went on to a fallback, which must not earn it more tries.
        _count_wrong_try(situation)
        return RECONSIDER
    if frame.identity:
        if not (missing := situation.missing()):
            return ask_for_theirs(situation, saver, "claim")
        return remembering.spare(situation, missing[0]) or situation.act("prompt", missing[0])
    reference, secret, state = frame.reference, frame.pin, state_of(form)
    is_perhaps_of_this_call = frame.purpose != "read" and context["saves"] and not form.get("is_from_another_call")
    if not (reference and secret) or is_perhaps_of_this_call:
        context["waiting"] = ["claim", ""]
        return Request("claim", Search(kind=frame.find, by="call" if secret else "owner"))
    if reference.name not in state and (form.get("needs_reference") or not context.get("known_caller")):
        return situation.act("prompt", reference)
    if secret.name not in state:
        return situation.act("prompt", secret)
    context["waiting"] = ["claim", ""]
    return Request("claim", Claim(kind=frame.find, reference=state.get(reference.name), pin=state[secret.name]))


def take_found(situation: Situation, result: dict[str, Any]) -> None:
    context, frame, form = situation.context, situation.frame, situation.form
    context["history"] = []
    if result.get("failed"):
        situation.remark("unreachable")
        amending.leave(situation)
    elif frame.identity:
        _take_theirs(situation, theirs_in(situation, situation.saver, result))
    elif "records" not in result:
        _take_claim(situation, result)
    elif result["records"] or not frame.pin:
        form["records"] = result["records"] if frame.pin else result["records"][-1:]
    else:
        form["is_from_another_call"] = True


def _take_theirs(situation: Situation, found: list[Opened]) -> None:
    form = situation.form
    form["identified"], form["records"] = snapshot(form), _still_to_come(situation, found)
    if found:
        remembering.get_to_know(situation, found[-1]["content"]["state"])
        for filled in form["slots"].values():
            filled.pop("echo", None)
        form["confirmed"] = snapshot(form)
    elif "recalled" in form:
        form["confirmed"] = snapshot(form)
    else:
        situation.context.pop("known", None)
        _count_wrong_try(situation)


def _still_to_come(situation: Situation, found: list[Opened]) -> list[Opened]:
    """Leave out the records whose days are all past, and put the soonest first."""
    dated = []
    for record in found:
        days = [
            str(filled["value"])
            for part in _parts(situation, record)
            for name, filled in part["form"]["slots"].items()
            if (slot := situation.task.frames[part["frame"]].slots[name]).type.is_day
            if slot.looks in (None, "forward")
        ]
        if max(days, default=situation.now) >= situation.now[:10]:
            dated.append((min(days, default=""), record))
    return [record for _, record in sorted(dated, key=lambda entry: entry[0])]


def _take_claim(situation: Situation, result: dict[str, Any]) -> None:
    form = situation.form
    if "problem" in result and len(form["slots"]) == 1:
        form["needs_reference"] = True
        situation.remark("not_by_number")
        return
    form["slots"].clear()
    if "problem" not in result:
        form["records"] = [Opened(reference=result["reference"], content=result["content"])]
    elif not _count_wrong_try(situation, is_locked=result["problem"] == "locked"):
        situation.remark("wrong_pin")


def _count_wrong_try(situation: Situation, is_locked: bool = False) -> bool:
    """Tell whether there have now been too many, and if so pass the call on."""
    situation.context["wrong_pins"] += 1
    if is_locked := is_locked or situation.context["wrong_pins"] >= MOST_WRONG_TRIES:
        situation.context["wrong_pins"] = MOST_WRONG_TRIES
        situation.remark("locked")
        hand_over(situation)
    return is_locked


def _say_none(situation: Situation) -> Move:
    """Check who is calling before saying that they have nothing, since a name is easily misheard."""
    noun = situation.saver.names[0]
    if situation.frame.identity and not situation.agreed:
        return situation.act("unfound", noun=noun, again=situation.question["act"] == "unfound")
    situation.remark("no_record", noun=noun)
    if situation.frame.identity:
        situation.context.setdefault("known", identity_in(situation))
    amending.leave(situation)
    return RECONSIDER


def _read_out(situation: Situation) -> Move:
    found = situation.form["records"][:MOST_READ_OUT]
    parts = [part for record in found for part in _parts(situation, record)]
    if not (again := situation.question["act"] == "found"):
        situation.context["remarks"] += [about(part, "summary") for part in parts]
    return situation.act("found", reference=found[0]["reference"], rows=records.rows_in(situation, parts), again=again)


def _choose(situation: Situation) -> Move:
    form = situation.form
    described = [_parts(situation, record) for record in form["records"]]
    fitting = best_described(situation, form.get("hints", []), described)
    likeliest = form.pop("likeliest", None)
    fitting = [at for at in fitting if form["records"][at]["reference"] == likeliest] or fitting
    if len(fitting) == 1:
        form["found"] = form["records"][fitting[0]]
        form.pop("confirmed", None)
        return RECONSIDER
    labels = _labels(situation, [described[at] for at in fitting[:MOST_READ_OUT]])
    rows = [{"label": label, "value": at} for label, at in zip(labels, fitting, strict=False)]
    return situation.act("clarify", rows=rows, labels=labels)


def _labels(situation: Situation, described: list[list[Part]]) -> list[str]:
    """Name each record by the days, options and other required values of its first part."""
    labels = []
    for part, *_ in described:
        frame, values = situation.task.frames[part["frame"]], part["form"]["slots"]
        slots = [slot for slot in frame.slots.values() if slot.name in values and slot.required]
        slots = [slot for slot in slots if not (slot.is_secret or slot.type.is_open)]
        words = (label_of(values[s.name]["row"]) if s.options else s.type.say(values[s.name]["value"]) for s in slots)
        labels.append(", ".join(words) or frame.names[0])
    return labels


def _act(situation: Situation) -> Move:
    form, record = situation.form, situation.form["found"]
    if situation.frame.purpose == "change":
        amending.begin_change(situation)
        return RECONSIDER
    if situation.agreed:
        amending.load(situation, _parts(situation, record))
        return records.save(situation)
    again = situation.question["act"] == "confirm" and not situation.asked and form.get("is_read_out", False)
    parts = [] if record.get("is_private") else _parts(situation, record)
    if not again:
        situation.context["remarks"] += [about(part, "summary") for part in parts]
    form["is_read_out"] = True
    return situation.act("confirm", rows=records.rows_in(situation, parts), again=again)


def _parts(situation: Situation, record: Opened) -> list[Part]:
    return parts_in(situation.task, situation.saver, record)
