"""Saves a frame, with its PIN, and finds it again on a later call."""

from typing import Any

from servers.dialogue import sending
from servers.dialogue.constraints import reported
from servers.dialogue.context import Filled, Form, Part, new_form, rows_of, state_of
from servers.dialogue.handing_over import hand_over
from servers.dialogue.parts import about, chosen_rows, parts_of
from servers.dialogue.secrets import values_in
from servers.dialogue.situation import RECONSIDER, Request, Situation
from servers.domain.phrases import fill_text
from servers.domain.task import Frame
from servers.messages.acts import Act, Row
from servers.messages.queries import Claim, Opened, Record, Saved
from servers.messages.secrecy import masked

MOST_WRONG_PINS = 3


def save(situation: Situation) -> Act | Request:
    """Ask the backend to save the frame, or first ask the caller for its PIN."""
    context, frame, form = situation.context, situation.frame, situation.form
    secret = frame.pin
    is_waived = form.get("declined") or context.get("leaving")
    if secret and secret.required and secret.name not in form["slots"] and not is_waived:
        return situation.act("prompt", secret)
    context["waiting"] = ["save", ""]
    content: dict[str, Any] = {"version": 1, **_kept(situation, frame, form)}
    record = Record(kind=frame.save, serial=sending.next_serial(context), content=content)
    if frame.round:
        content["round"] = fill_text(frame.round.parts, situation.lookup)
    if frame.once:
        record["once"] = True
    if secret and secret.name in form["slots"]:
        pin = form["slots"][secret.name]["value"]
        record["pin"] = None if form["slots"][secret.name].get("doubtful") else pin
    if frame.gathers:
        parts = parts_of(situation, frame)
        frames = situation.task.frames
        content["parts"] = [{"frame": p["frame"], **_kept(situation, frames[p["frame"]], p["form"])} for p in parts]
    if "amends" in form:
        record["amends"] = form["amends"]
    sending.add_order(situation, record)
    return Request("record", record)


def awaits_only_a_pin(situation: Situation) -> bool:
    """Tell whether the caller has said yes to saving and is being asked for the PIN, which they can do without."""
    return bool(situation.frame.save and situation.agreed and situation.asked and situation.asked.is_pin)


def _kept(situation: Situation, frame: Frame, form: Form) -> dict[str, Any]:
    """Give what is saved of a form. A secret is left out, unless it has Secret: saved, and is hidden in the rows."""
    slots = frame.slots
    state = {name: value for name, value in state_of(form).items() if slots[name].is_saved}
    kept = {"state": state, "rows": masked(rows_of(form), values_in(situation.task, situation.context))}
    if constraints := {name: said for name, said in reported(frame, form).items() if slots[name].is_saved}:
        kept["constraints"] = constraints
    sounds = {name: filled["sound"] for name, filled in form["slots"].items() if "sound" in filled}
    if sounds := {name: sound for name, sound in sounds.items() if not slots[name].is_secret}:
        kept["sounds"] = sounds
    return kept


def take_saved(situation: Situation, result: Saved) -> None:
    if sending.take_outcome(situation, result):
        return
    context, secret = situation.context, situation.frame.pin
    pin = situation.form["slots"].pop(secret.name, None) if secret else None
    context["saves"] += 1
    context["history"] = []
    situation.form["finished"] = True
    has_pin, replaces = bool(pin and not pin.get("doubtful")), bool(result.get("replaces"))
    told = {"result": result["result"]} if result.get("result") is not None else {}
    situation.remark("saved", reference=result["reference"], has_pin=has_pin, replaces=replaces, **told)


def recall(situation: Situation) -> Act | Request:
    """Ask for what opens a record, and read it out. With the caller's number, the PIN alone is tried first."""
    context, frame, form = situation.context, situation.frame, situation.form
    if found := form.get("found"):
        parts = _parts_in(situation, found["content"])
        if not (again := situation.question["act"] == "found"):
            context["remarks"] += [about(part, "summary") for part in parts]
        return situation.act("found", reference=found["reference"], rows=rows_in(situation, parts), again=again)
    if context["wrong_pins"] >= MOST_WRONG_PINS:
        # The call went on to a fallback, which must not earn it more tries.
        _lock_out(situation)
        return RECONSIDER
    reference, secret = frame.reference, frame.pin
    assert reference and secret
    state = state_of(form)
    if reference.name not in state and (form.get("needs_reference") or not context.get("known_caller")):
        return situation.act("prompt", reference)
    if secret.name not in state:
        return situation.act("prompt", secret)
    context["waiting"] = ["claim", ""]
    return Request("claim", Claim(kind=frame.find, reference=state.get(reference.name), pin=state[secret.name]))


def take_claim(situation: Situation, result: Opened) -> None:
    context, form = situation.context, situation.form
    context["history"] = []
    if "problem" in result and len(form["slots"]) == 1:
        form["needs_reference"] = True
        situation.remark("not_by_number")
        return
    form["slots"].clear()
    if "problem" not in result:
        form["found"] = result
        return
    context["wrong_pins"] += 1
    if result["problem"] == "locked" or context["wrong_pins"] >= MOST_WRONG_PINS:
        _lock_out(situation)
    else:
        situation.remark("wrong_pin")


def _lock_out(situation: Situation) -> None:
    situation.context["wrong_pins"] = MOST_WRONG_PINS
    situation.remark("locked")
    hand_over(situation)


def _parts_in(situation: Situation, content: dict[str, Any]) -> list[Part]:
    """Read back as much of a record as today's task has frames and slots for."""
    frames = situation.task.frames
    saver = next(name for name, frame in frames.items() if frame.save == situation.frame.find)
    stored = [part for part in content.get("parts", [{**content, "frame": saver}]) if part["frame"] in frames]
    return [Part(frame=part["frame"], form=_form_of(part, list(frames[part["frame"]].slots))) for part in stored]


def _form_of(stored: dict[str, Any], slots: list[str]) -> Form:
    form = new_form()
    for name in (name for name in slots if name in stored["state"]):
        form["slots"][name] = Filled(value=stored["state"][name], parts={}, turn=0, confidence=1.0)
        if name in stored["rows"]:
            form["slots"][name]["row"] = stored["rows"][name]
    return form


def rows_in(situation: Situation, parts: list[Part]) -> list[Row]:
    return [row for part in parts for row in chosen_rows(situation.task.frames[part["frame"]], part["form"])]
