"""Rows that the caller turns down, as in "skip the first one"."""

import dataclasses

from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.choosing import by_label, by_number, by_position, by_time
from servers.dialogue.constraints import constrain
from servers.dialogue.context import Filled, label_of, page_of
from servers.dialogue.situation import Situation
from servers.domain.task import Slot
from servers.english.normalise import spoken_words
from servers.messages.acts import Row


def refused_rows(situation: Situation, heard: CallerTurn) -> list[Row]:
    """Take out of the turn what turns down rows that were just read out, and give those rows."""
    rows = _rows_read(situation)
    choices = [concept for concept in heard.denied if concept["name"] == "Choice"]
    found = [by_position(dataclasses.replace(heard, concepts=[choice]), rows) for choice in choices]
    if rows and (slot := situation.asked) and heard.objections and not heard.denied:
        # A row's own name is no concept, as in "I don't want the window table".
        words = [word for at, word in enumerate(heard.words) if at not in heard.objections]
        rest = CallerTurn(words)
        found = [by_number(rest, rows) or by_time(situation, slot, rest, rows)]
        found += [by_label(situation, slot, rest, rows)] if "label" in rows[0] and not found[0] else []
    if rows and situation.asked:
        found += _take_named_rows(situation, situation.asked, heard, rows)
    if refused := [row for row in found if row]:
        heard.denied = [concept for concept in heard.denied if concept["name"] != "Choice"]
        heard.use_up("No")
    return refused


def _take_named_rows(situation: Situation, slot: Slot, heard: CallerTurn, rows: list[Row]) -> list[Row | None]:
    """Find the rows whose whole label or time is a denied value. Those values then exclude nothing else."""
    found: list[Row | None] = []
    for concept in [concept for concept in heard.denied if concept["name"] != "Choice"]:
        words = [heard.words[at] for at in concept["words"]]
        named = [row for row in rows if "label" in row and spoken_words(label_of(row)) == words]
        if row := named[0] if len(named) == 1 else by_time(situation, slot, CallerTurn(words), rows):
            found.append(row)
            heard.denied = [other for other in heard.denied if other is not concept]
            heard.concepts = [other for other in heard.concepts if other is not concept]
    return found


def _rows_read(situation: Situation) -> list[Row]:
    name, form = situation.question.get("slot", ""), situation.form
    if situation.question["act"] == "clarify" and name in form["slots"]:
        return form["slots"][name].get("choices", [])
    is_on_offer = situation.question["act"] == "present" and name in form["offers"] and not situation.is_following_steps
    return page_of(form["offers"][name]) if is_on_offer else []


def leave_out(situation: Situation, rows: list[Row]) -> None:
    """Go on without these rows. For a slot's options, they stay out when the rows are found again."""
    slot, form = situation.asked, situation.form
    filled = form["slots"].get(slot.name) if slot else None
    if filled and "choices" in filled:
        filled["choices"] = [row for row in filled["choices"] if row not in rows] or filled["choices"]
    elif filled and filled["turn"] == situation.context["turn"]:
        return
    elif offer := form["offers"].get(slot.name if slot else ""):
        offer["rows"] = [row for row in offer["rows"] if row not in rows]
        offer["offset"] = offer["offset"] if page_of(offer) else 0
        offer["presented"] = False
        for row in rows:
            value = Filled(value=row.get("value", label_of(row)), parts={}, row=row, turn=0, confidence=1.0)
            if slot:
                constrain(situation, slot, "not", [value])
    situation.context["aside"] = True
