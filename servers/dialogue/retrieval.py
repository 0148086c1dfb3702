"""Finds the rows for a query, keeps them in step with the slots, and works out why there are none."""

import hashlib
from dataclasses import replace
from itertools import combinations, islice
from typing import Any

from servers.dialogue import searching
from servers.dialogue.constraints import allows, reported
from servers.dialogue.context import Form, Offer, View, is_settled, label_of, runs_out, state_of
from servers.dialogue.day_search import day_being_tried
from servers.dialogue.situation import Move, Request, Situation
from servers.domain.conditions import lines_on
from servers.domain.ordering import arranged, lies_beyond
from servers.domain.phrases import Phrase, fill_text
from servers.domain.sources import request_for
from servers.domain.sql import WHERE
from servers.domain.task import Comparison, Frame, Subject
from servers.english import replies
from servers.messages.acts import Row
from servers.messages.queries import Order, Rows

MOST_PROBES = 15


def _basis(situation: Situation, phrase: Phrase | None) -> list[str]:
    """Digest a query without its `$[where]` conditions and with them, to tell later whether its rows still hold."""
    queries = [request_for("", phrase, situation.lookup, tuple), situation.query(phrase, "")] if phrase else []
    asked: list[object] = [(query["sql"], query["parameters"]) for query in queries]
    if phrase and phrase.live:
        # It is not told of constraints, so they are applied to its rows as those come.
        slots, constraints = situation.frame.slots, reported(situation.frame, situation.form)
        asked[-1] = (
            asked[-1],
            {n: on for n, on in constraints.items() if not (slots[n].type.is_resolved or slots[n].options)},
        )
    return [hashlib.sha256(repr(one).encode()).hexdigest()[:16] for one in asked]


def page_size(situation: Situation, name: str) -> int:
    return 1 if situation.frame.steps and not name else situation.row_source(name)[0].page


def way_of(subject: Subject, view: View) -> Comparison:
    """Give the Less: or More: line behind a view. For a row's neighbour it is made up."""
    if not (order := view.get("neighbour")):
        return subject.comparisons[view["phrase"]]
    than, most = replies.LATER if order["upwards"] else replies.EARLIER
    return Comparison(subject.place, order["column"], order["upwards"], False, than, most, [])


def _order_of(subject: Subject, view: View) -> Order:
    way = way_of(subject, view)
    return view.get("neighbour") or Order(column=way.column, upwards=way.upwards, bound=view["bound"])


def _held(situation: Situation, name: str) -> list[Any]:
    values = state_of(situation.form)
    return [values.get(test.slot) for test in situation.frame.slots[name].holds] if name else []


def _outline(steps: list[Row]) -> str:
    """Digest steps by their labels and numbers, so that the caller's place holds however they are worded."""
    cells = [[label_of(row), *(cell for cell in row.values() if type(cell) in (int, float))] for row in steps]
    return hashlib.sha256(repr(cells).encode()).hexdigest()[:16]


def hold_chosen_rows(situation: Situation, frame: Frame, form: Form) -> None:
    """Have the rows of a saved form stay chosen until what they were found by changes."""
    within = replace(situation, context={**situation.context, "focus": frame.name, "forms": {frame.name: form}})
    for name, slot in frame.slots.items():
        if slot.options and name in form["slots"]:
            offer = Offer(basis=_basis(within, slot.options), rows=[], offset=0, size=slot.page, presented=False)
            form["offers"][name] = {**offer, "held": held} if (held := _held(within, name)) else offer


def drop_stale(situation: Situation) -> None:
    """Forget values that no longer apply, and rows found with other values. A correction has to be sure first."""
    form, frame = situation.form, situation.frame
    choosing = situation.asked if situation.question["act"] == "present" else None
    while all(map(is_settled, form["slots"].values())):
        stale = [name for name in form["slots"] if not situation.applies(frame.slots[name])]
        for name, offer in list(form["offers"].items()):
            basis = _basis(situation, situation.row_source(name)[1])
            if name in form["slots"] and offer.get("held") and offer["held"] == _held(situation, name):
                continue
            # A condition given while choosing one thing does not undo another that is already chosen.
            if name in form["slots"] and choosing and choosing.name != name and offer["basis"][:1] == basis[:1]:
                offer["basis"] = basis
            elif offer["basis"] != basis:
                del form["offers"][name]
                if day := day_being_tried(situation, frame.slots.get(name)):
                    stale.append(day.name)
                if frame.steps and not name:
                    form["had"][name] = [_outline(offer["rows"]), offer["offset"]]
                stale.append(name)
                if name in form["slots"] and not offer.get("held"):
                    form["had"][name] = form["slots"][name]["value"]
                if name in form["views"] and form["views"][name]["bound"] is not None:
                    del form["views"][name]
        if not [form["slots"].pop(name) for name in set(stale) if name in form["slots"]]:
            return


def ask_for_rows(situation: Situation, name: str, without: list[str] | None = None) -> Move:
    """Request an offer's rows. With `without`, it is only to learn whether those slots are in the way."""
    subject, phrase = situation.row_source(name)
    assert phrase
    if situation.is_cut_off:
        situation.remark("unreachable", situation.frame.slots.get(name))
        return situation.act("retry")
    situation.context["waiting"] = ["probe" if without else "rows", name]
    view = situation.form["views"].get(name)
    lifts = way_of(subject, view).lifts if view and view["bound"] is not None else []
    # An optional slot in the way has been emptied. A required one would only be asked for again.
    lifted = [other for other in lifts if situation.frame.slots[other].required]
    query = situation.query(phrase, subject.name, [*lifted, *(without or ())])
    if view and not without:
        query["order"] = _order_of(subject, view)
    if (offer := situation.form["offers"].get(name)) and runs_out(offer):
        query["skip"] = offer["before"] + offer["offset"]
    if subject is situation.frame and situation.frame.groups and not without:
        query["groups"] = [column for _, column in situation.frame.groups]
    if subject is situation.frame and situation.frame.steps:
        query["whole"] = True
    if subject.fetch and not without:
        asked = {key: fill_text(text.parts, situation.lookup) for key, text in subject.fetch.parameters.items()}
        query["fetch"] = {"table": subject.fetch.table, "parameters": asked, "fresh": subject.fetch.fresh}
    return Request("query", query)


def take_rows(situation: Situation, name: str, result: Rows) -> None:
    if result.get("failed"):
        situation.is_cut_off = True
        return
    form, (subject, phrase) = situation.form, situation.row_source(name)
    before = result.get("skipped", 0)
    after = max(0, result.get("total", 0) - before - len(result["rows"]))
    rows, excluding = _allowed(situation, name, result["rows"])
    if gone := form.get("gone"):
        basis = _basis(situation, phrase)
        rows = [row for row in rows if [name, basis, row] not in gone]
    if before:
        form["offers"][name].update({"rows": rows or result["rows"], "offset": 0, "before": before, "after": after})
        return
    size = page_size(situation, name)
    offer = Offer(basis=_basis(situation, phrase), rows=rows, offset=0, size=size, presented=False)
    form["offers"][name] = offer
    if after:
        offer["before"], offer["after"] = 0, after
    if result.get("cut_short"):
        situation.remark("cut_short", situation.frame.slots.get(name))
    if held := _held(situation, name):
        offer["held"] = held
    if "groups" in result:
        offer["groups"] = result["groups"]
    if result.get("unreachable"):
        situation.remark("unreachable", situation.frame.slots.get(name))
    if excluding and not rows:
        offer["untried"], offer["blamed"] = [], [excluding]
    elif phrase and not offer["rows"]:
        suspects = _suspects(situation, phrase)
        # A function or a service can't be asked without a required value, so the newest is taken to be in the way.
        needed = [names for names in suspects if phrase.live and situation.frame.slots[names[0]].required]
        offer["untried"] = [names for names in suspects if names not in needed]
        if needed:
            offer["blamed"] = needed[0]
    elif view := form["views"].get(name):
        _arrange(situation, name, subject, view)
    elif situation.frame.steps and not name:
        outline, offset = form["had"].pop(name, (None, 0))
        offer["offset"] = offset if outline == _outline(offer["rows"]) else 0
    elif name in form["had"]:
        had = form["had"].pop(name)
        if same := [row for row in offer["rows"] if row.get("value") == had]:
            offer["rows"], offer["size"] = [same[0], *(row for row in offer["rows"] if row is not same[0])], 1


def _allowed(situation: Situation, name: str, rows: list[Row]) -> tuple[list[Row], str]:
    """Drop the rows that were turned down, or that have an excluded value in a column named for a slot.

    Also gives the last slot for which any was dropped.
    """
    form, frame, excluding = situation.form, situation.frame, ""
    source = situation.row_source(name)[1]
    for slot in (frame.slots[other] for other in form.get("constraints", ())):
        if slot.name == name:
            kept = [row for row in rows if allows(frame, form, slot, row.get("value", label_of(row)))]
        elif not slot.type.is_resolved:
            # In SQL, a slot with a Lookup: has conditions of its own. Elsewhere there is only the cell to go by.
            plain = replace(slot, lookup=None) if source and source.live else slot
            kept = [row for row in rows if row.get(slot.name) is None or allows(frame, form, plain, row[slot.name])]
        else:
            continue
        excluding = slot.name if len(kept) < len(rows) else excluding
        rows = kept
    return rows, excluding


def _arrange(situation: Situation, name: str, subject: Subject, view: View) -> None:
    """Put the rows in the view's order, and say so if none is beyond its bound."""
    offer, slot = situation.form["offers"][name], situation.frame.slots.get(name)
    order = _order_of(subject, view)
    rows = arranged(offer["rows"], order)
    if not rows or rows[0].get(order["column"]) is None:
        # The only one is the nearest, however far it is.
        if len(rows) != 1 or view["bound"] is not None:
            situation.remark("cannot_tell", slot, column=order["column"])
        del situation.form["views"][name]
        return
    offer["rows"] = rows
    if view["bound"] is not None and not lies_beyond(rows[0], order):
        situation.remark("none_beyond", slot, than=way_of(subject, view).than)
        view["bound"] = None
    if view["bound"] is None:
        offer["size"] = 1
    if "neighbour" in view:
        offer["rows"], offer["after"] = rows[:1], 0


def _suspects(situation: Situation, phrase: Phrase) -> list[list[str]]:
    """List what to try without: the fewest and oldest optional values that will do, then each required one."""
    values, slots = situation.form["slots"], situation.frame.slots
    constrained = {name: on[-1]["turn"] for name, on in situation.form.get("constraints", {}).items()}
    turns = constrained | {name: filled["turn"] for name, filled in values.items()}
    lines = [*situation.frame.conditions(values), *(line for name in constrained for line in lines_on(slots[name]))]
    used = [phrase, *(lines if WHERE in phrase.blanks() else ())]
    names = {reference.slot for part in used for reference in part.references()}
    newest = sorted((name for name in reversed(slots) if name in names and name in turns), key=lambda n: -turns[n])
    optional = [name for name in reversed(newest) if not slots[name].required]
    if situation.frame.prompt:
        return searching.suspects(situation, optional)
    if situation.frame.steps:
        return []
    sets = (list(some) for count in range(1, len(optional)) for some in combinations(optional, count))
    required = [[name] for name in newest if slots[name].required and not slots[name].options]
    return [*islice(sets, MOST_PROBES), *[optional] * bool(optional), *required]


def take_probe(situation: Situation, name: str, result: Rows) -> None:
    offer = situation.form["offers"][name]
    tried = offer["untried"].pop(0)
    if result["rows"]:
        offer["untried"], offer["blamed"] = [], tried
    elif result.get("failed"):
        offer["untried"] = []
