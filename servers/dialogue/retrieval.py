"""Finds the rows for a query, keeps them in step with the slots, and works out why there are none."""

import hashlib
from itertools import combinations, islice
from operator import itemgetter
from typing import Any

from servers.dialogue import searching
from servers.dialogue.context import Offer, View, is_settled, label_of, state_of
from servers.dialogue.situation import Request, Situation
from servers.domain.phrases import Phrase, fill_text
from servers.domain.sql import WHERE, build_query
from servers.domain.task import Subject
from servers.messages.acts import Row
from servers.messages.queries import Rows

MOST_PROBES = 15


def _basis(situation: Situation, phrase: Phrase | None) -> list[str]:
    """Digest a query without its `$[where]` conditions and with them, to tell later whether its rows still hold."""
    queries = [build_query(phrase, situation.lookup), situation.query(phrase, "")] if phrase else []
    return [hashlib.sha256(repr((q["sql"], q["parameters"])).encode()).hexdigest()[:16] for q in queries]


def page_size(situation: Situation, name: str) -> int:
    return 1 if situation.frame.steps and not name else situation.row_source(name)[0].page


def _held(situation: Situation, name: str) -> list[Any]:
    values = state_of(situation.form)
    return [values.get(test.slot) for test in situation.frame.slots[name].holds] if name else []


def _outline(steps: list[Row]) -> str:
    """Digest steps by their labels and numbers, so that the caller's place holds however they are worded."""
    cells = [[label_of(row), *(cell for cell in row.values() if type(cell) in (int, float))] for row in steps]
    return hashlib.sha256(repr(cells).encode()).hexdigest()[:16]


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
                if frame.steps and not name:
                    form["had"][name] = [_outline(offer["rows"]), offer["offset"]]
                stale.append(name)
                if name in form["slots"] and not offer.get("held"):
                    form["had"][name] = form["slots"][name]["value"]
                if name in form["views"] and form["views"][name]["bound"] is not None:
                    del form["views"][name]
        if not [form["slots"].pop(name) for name in set(stale) if name in form["slots"]]:
            return


def ask_for_rows(situation: Situation, name: str, without: list[str] | None = None) -> Request:
    """Request an offer's rows. With `without`, it is only to learn whether those slots are in the way."""
    subject, phrase = situation.row_source(name)
    assert phrase
    situation.context["waiting"] = ["probe" if without else "rows", name]
    view = situation.form["views"].get(name)
    lifts = subject.comparisons[view["phrase"]].lifts if view and view["bound"] is not None else []
    # An optional slot in the way has been emptied. A required one would only be asked for again.
    lifted = [other for other in lifts if situation.frame.slots[other].required]
    query = situation.query(phrase, subject.name, [*lifted, *(without or ())])
    if subject is situation.frame and situation.frame.groups and not without:
        query["groups"] = [column for _, column in situation.frame.groups]
    if subject is situation.frame and situation.frame.steps:
        query["whole"] = True
    if subject.fetch and not without:
        asked = {key: fill_text(text.parts, situation.lookup) for key, text in subject.fetch.parameters.items()}
        query["fetch"] = {"table": subject.fetch.table, "parameters": asked}
    return Request("query", query)


def take_rows(situation: Situation, name: str, result: Rows) -> None:
    form, (subject, phrase) = situation.form, situation.row_source(name)
    size = page_size(situation, name)
    offer = Offer(basis=_basis(situation, phrase), rows=result["rows"], offset=0, size=size, presented=False)
    form["offers"][name] = offer
    if held := _held(situation, name):
        offer["held"] = held
    if "groups" in result:
        offer["groups"], offer["total"] = result["groups"], result["total"]
    if result.get("unreachable"):
        situation.remark("unreachable", situation.frame.slots.get(name))
    if phrase and not offer["rows"]:
        offer["untried"] = _suspects(situation, phrase)
    elif view := form["views"].get(name):
        _arrange(situation, name, subject, view)
    elif situation.frame.steps and not name:
        outline, offset = form["had"].pop(name, (None, 0))
        offer["offset"] = offset if outline == _outline(offer["rows"]) else 0
    elif name in form["had"]:
        had = form["had"].pop(name)
        if same := [row for row in offer["rows"] if row.get("value") == had]:
            offer["rows"], offer["size"] = [same[0], *(row for row in offer["rows"] if row is not same[0])], 1


def _arrange(situation: Situation, name: str, subject: Subject, view: View) -> None:
    """Keep the rows beyond the view's bound, nearest first; or else all of them, from the extreme."""
    offer, slot = situation.form["offers"][name], situation.frame.slots.get(name)
    way, bound = subject.comparisons[view["phrase"]], view["bound"]
    known = [row for row in offer["rows"] if row.get(way.column) is not None]
    if not known:
        situation.remark("cannot_tell", slot, column=way.column)
        del situation.form["views"][name]
        return
    rank = itemgetter(way.column)
    if bound is not None:
        if beyond := [row for row in known if (rank(row) > bound if way.upwards else rank(row) < bound)]:
            offer["rows"] = sorted(beyond, key=rank, reverse=not way.upwards)
            return
        situation.remark("none_beyond", slot, than=way.than)
        view["bound"] = None
    unknown = [row for row in offer["rows"] if row.get(way.column) is None]
    offer["rows"], offer["size"] = sorted(known, key=rank, reverse=way.upwards) + unknown, 1


def _suspects(situation: Situation, phrase: Phrase) -> list[list[str]]:
    """List what to try without: the fewest and oldest optional values that will do, then each required one."""
    values, slots = situation.form["slots"], situation.frame.slots
    used = [phrase, *(situation.frame.conditions(values) if WHERE in phrase.blanks() else ())]
    names = {reference.slot for part in used for reference in part.references()}
    filled = [name for name in reversed(slots) if name in names and name in values]
    newest = sorted(filled, key=lambda name: -values[name]["turn"])
    optional = [name for name in reversed(newest) if not slots[name].required]
    if situation.frame.prompt:
        return searching.suspects(situation, optional)
    if situation.frame.steps:
        return []
    sets = (list(some) for count in range(1, len(optional)) for some in combinations(optional, count))
    required = [[name] for name in newest if slots[name].required and not slots[name].options]
    return [*islice(sets, MOST_PROBES), *[optional] * bool(optional), *required]


def take_probe(situation: Situation, name: str, rows: list[Row]) -> None:
    offer = situation.form["offers"][name]
    tried = offer["untried"].pop(0)
    if rows:
        offer["untried"], offer["blamed"] = [], tried
