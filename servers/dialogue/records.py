"""Saves a frame, with its PIN."""

from typing import Any

from servers.dialogue import sending
from servers.dialogue.constraints import reported
from servers.dialogue.context import Form, Part, rows_of, state_of
from servers.dialogue.parts import chosen_rows, parts_of
from servers.dialogue.remembering import get_to_know
from servers.dialogue.secrets import values_in
from servers.dialogue.situation import Request, Situation
from servers.domain.phrases import fill_text
from servers.domain.task import Frame
from servers.messages.acts import Act, Row
from servers.messages.queries import Record, Saved
from servers.messages.secrecy import masked

_DONE = {"save": "saved", "change": "changed", "cancel": "cancelled"}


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
    if situation.task.remembers(frame):
        record["remember"] = True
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
    act = "stale" if result.get("is_stale") else _DONE[situation.form.get("amends", {}).get("action", "save")]
    situation.remark(act, reference=result["reference"], has_pin=has_pin, replaces=replaces, **told)
    if act == "saved" and situation.frame.identity:
        get_to_know(situation, state_of(situation.form))


def rows_in(situation: Situation, parts: list[Part]) -> list[Row]:
    return [row for part in parts for row in chosen_rows(situation.task.frames[part["frame"]], part["form"])]
