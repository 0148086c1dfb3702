"""Reads saved records back into forms, as far as today's task has frames and slots for them."""

from typing import Any

from servers.dialogue.context import Filled, Form, Part, new_form, state_of
from servers.dialogue.situation import Request, Situation
from servers.domain.task import Frame, Task
from servers.messages.acts import Row
from servers.messages.queries import Opened, Search


def parts_in(task: Task, saver: Frame, record: Opened) -> list[Part]:
    """Give a record's parts, or for a frame that gathers none, the record as its one part."""
    content = record["content"]
    stored = [part for part in content.get("parts", [{**content, "frame": saver.name}]) if part["frame"] in task.frames]
    return [
        Part(frame=part["frame"], form=form_of(task.frames[part["frame"]], part, rank))
        for rank, part in enumerate(stored)
    ]


def form_of(frame: Frame, stored: dict[str, Any], rank: int = 0) -> Form:
    form = new_form(rank)
    for name in (name for name in frame.slots if name in stored["state"]):
        value = stored["state"][name]
        fills = [child.name for child in frame.slots[name].children if child.fills]
        filled = Filled(value=value, parts=dict.fromkeys(fills[:1], value), turn=0, confidence=1.0, voiced=True)
        if name in stored["rows"]:
            filled["row"] = stored["rows"][name]
        if name in stored.get("sounds", {}):
            filled["sound"] = stored["sounds"][name]
        form["slots"][name] = filled
    return form


def identity_in(situation: Situation) -> dict[str, Any]:
    """Give what the frame in focus has so far of who the caller is."""
    state = state_of(situation.form)
    return {slot.name: state[slot.name] for slot in situation.frame.identity if slot.name in state}


def ask_for_theirs(situation: Situation, saver: Frame, waiting: str) -> Request:
    """Request the records of the person whom the frame in focus has identified, from wherever the task keeps them."""
    situation.context["waiting"] = [waiting, ""]
    if source := saver.records:
        return Request("query", {**situation.query(source, saver.name), "whole": True})
    known = identity_in(situation)
    exact = {slot.name: known[slot.name] for slot in saver.identity if not slot.type.is_loose}
    return Request("claim", Search(kind=saver.save, by="values", values=exact))


def theirs_in(situation: Situation, saver: Frame, result: dict[str, Any]) -> list[Opened]:
    """Keep those of the records found that are that person's. One who matches exactly rules out any who nearly do."""
    known = identity_in(situation)
    found = [_record_of(saver, row) for row in result["rows"]] if "rows" in result else result["records"]

    def held(record: Opened) -> dict[str, Any]:
        return {name: record["content"]["state"].get(name) for name in known}

    def is_near(record: Opened) -> bool:
        pairs = held(record).items()
        return all(value is not None and saver.slots[name].type.is_same(known[name], value) for name, value in pairs)

    return [record for record in found if held(record) == known] or list(filter(is_near, found))


def _record_of(saver: Frame, row: Row) -> Opened:
    """Make a record of a row of Records:. A column such as `start_label` is the `label` of the slot `start`."""
    state = {name: row[name] for name in saver.slots if row.get(name) is not None}
    rows = {}
    for name in (name for name in state if saver.slots[name].options or saver.slots[name].lookup):
        own = {column.removeprefix(f"{name}_"): cell for column, cell in row.items() if column.startswith(f"{name}_")}
        rows[name] = {"value": state[name], "label": state[name], **own}
    content = {"version": 1, "state": state, "rows": rows, "result": row}
    return Opened(reference=str(row.get("reference", "")), content=content)
