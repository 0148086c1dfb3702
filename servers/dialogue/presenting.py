"""Presents a query's rows, or says why there are none."""

from typing import Any

from servers.dialogue import day_search, searching
from servers.dialogue.constraints import lift
from servers.dialogue.context import Offer, constraints_on, has_more, is_overview, page_of, runs_out, total_of
from servers.dialogue.echoing import said_back
from servers.dialogue.filling import fill_with_row
from servers.dialogue.retrieval import ask_for_rows, way_of
from servers.dialogue.situation import RECONSIDER, Move, Situation
from servers.domain.conditions import can_search_by
from servers.domain.task import Slot
from servers.messages.acts import Act


def present(situation: Situation, slot: Slot | None) -> Move:
    name = slot.name if slot else ""
    offer = situation.form["offers"].get(name)
    if not offer or not (offer["rows"] or "untried" in offer) or runs_out(offer):
        return ask_for_rows(situation, name)
    if not offer["rows"] and day_search.try_next_day(situation, slot):
        return RECONSIDER
    if not offer["rows"]:
        return _explain_nothing(situation, slot, offer)
    if slot and slot.assume and len(offer["rows"]) == 1 and name not in situation.form["slots"]:
        fill_with_row(situation, slot, offer["rows"][0], 1.0)
        return RECONSIDER
    if offer.get("stopped"):
        return searching.ask_anything(situation)
    again = offer["presented"] and situation.question["act"] == "present" and situation.asked is slot
    offer["presented"] = True
    details: dict[str, Any] = {
        "total": total_of(offer),
        "offset": offer.get("before", 0) + offer["offset"],
        "more": has_more(offer),
        "again": again,
        "asking": True,
    }
    if situation.frame.steps and not slot:
        return _present_steps(situation, offer, details)
    if view := situation.form["views"].get(name):
        way = way_of(situation.row_source(name)[0], view)
        details |= {"most": way.most} if view["bound"] is None else {"than": way.than}
        details["neighbour"] = "neighbour" in view
        offer["listed"] = True
    if is_overview(offer):
        return situation.act("present", rows=offer["rows"], groups=offer["groups"], **details)
    return situation.act("present", slot, rows=page_of(offer), **details)


def _present_steps(situation: Situation, offer: Offer, details: dict[str, Any]) -> Act:
    rows, turn, slots = offer["rows"][offer["offset"] :], situation.context["turn"], situation.frame.slots
    is_new = any(slots[n].required and f["turn"] == turn for n, f in situation.form["slots"].items())
    updated = (situation.is_following_steps or bool(offer["offset"])) and not is_new
    if (asked := situation.form.pop("asked", [])) and updated:
        for column in asked:
            situation.remark("tell", rows=rows, column=column)
        details["again"] = details["told"] = True
    return situation.act("present", rows=rows, updated=updated, steps=True, **details)


def _explain_nothing(situation: Situation, slot: Slot | None, offer: Offer) -> Move:
    """Find why there are no rows. An optional wish is dropped aloud, and a required value asked for again."""
    if offer["untried"]:
        return ask_for_rows(situation, slot.name if slot else "", without=offer["untried"][0])
    if move := _give_up_constraints(situation, slot, offer):
        return move
    if situation.frame.prompt and not slot:
        searching.widen(situation, offer)
        return RECONSIDER
    blamed, values = [situation.frame.slots[name] for name in offer.get("blamed", ())], situation.form["slots"]
    if blamed and not blamed[0].required:
        for wish in blamed:
            situation.remark("relaxed", wish, value=values.pop(wish.name)["value"])
        return RECONSIDER
    situation.remark("nothing_found", slot, other=blamed[0].name if blamed else None)
    if not situation.frame.slots:
        situation.form["finished"] = True
        return RECONSIDER
    situation.context["changing"] = blamed[0].name if blamed else ""
    return situation.act("prompt", blamed[0]) if blamed else situation.act("change")


def _give_up_constraints(situation: Situation, slot: Slot | None, offer: Offer) -> Move | None:
    """Say which constraints leave no rows. They are lifted, unless only another value for their slot could help."""
    form, frame = situation.form, situation.frame
    day = day_search.day_being_tried(situation, slot)
    blamed = offer.get("blamed") or ([day.name] if day else list(form.get("constraints", ())) * bool(frame.prompt))
    constrained = [frame.slots[name] for name in blamed if constraints_on(form, name)]
    constrained = [one for one in constrained if one is day or not (one.required and one.name in form["slots"])]
    if not constrained:
        return None
    latest = constraints_on(form, constrained[0].name)[-1]
    if constrained[0] is slot:
        situation.remark("no_more", slot)
    elif not constrained[0].required and not can_search_by(frame, constrained[0], latest["relation"]):
        situation.context["changing"] = constrained[0].name
        del form["offers"][slot.name if slot else ""]
        return RECONSIDER
    else:
        situation.remark("unmet", constraints=[said for one in constrained for said in said_back(form, one)])
    for one in constrained:
        lift(form, one.name, constraints_on(form, one.name))
    if day:
        del form["slots"][day.name]
    del form["offers"][slot.name if slot else ""]
    return RECONSIDER
