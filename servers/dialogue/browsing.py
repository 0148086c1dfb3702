"""What a caller can do with rows: choose one, hear others, stop them, and compare them."""

from servers.dialogue.caller_turn import CallerTurn, confidence_of
from servers.dialogue.choosing import by_label, by_number, by_position, by_time, time_behind_the_offer
from servers.dialogue.context import Form, Offer, View, has_more, is_overview, page_of, snapshot
from servers.dialogue.filling import fill_with_row
from servers.dialogue.merge import usable
from servers.dialogue.retrieval import page_size, way_of
from servers.dialogue.situation import Situation
from servers.domain.task import Slot, Subject
from servers.english import replies
from servers.messages.acts import Row

LONGEST_OKAY = 3


def answer_offer(situation: Situation, slot: Slot | None, offer: Offer, heard: CallerTurn) -> bool:
    """Take an utterance as a reply to the rows just read out, and tell whether it was one."""
    more = has_more(offer)
    if not slot and situation.frame.only_informs and next(usable(situation.frame, heard.concepts), None):
        return False
    if heard.find("Compare") or heard.find("Describe") or (heard.find("Question") and heard.answer != "yes"):
        return False
    if heard.find("Enough") and not heard.unknown:
        return _stop(situation, slot, offer)
    if heard.is_unknown_question and (heard.find("Choice") or heard.find("Yes") or not heard.concepts):
        situation.remark("cannot_tell", slot)
        situation.context["aside"], heard.concepts = bool(heard.concepts), []
        return True
    if slot and page_of(offer) and _choose(situation, slot, offer, heard):
        return True
    is_alone = len(heard.concepts) == 1
    if not slot and heard.answer == "yes" and is_alone and not more and situation.frame.prompt:
        return _accept(situation, offer)
    goes_on = is_alone and (heard.answer == "no" if slot else heard.answer == "yes")
    # "Give me the quickest route" agrees to the steps, but does not say that one has been taken.
    is_a_request = situation.frame.steps and any(len(yes["words"]) > LONGEST_OKAY for yes in heard.concepts)
    if not slot and goes_on and (situation.is_tracked or is_a_request):
        situation.context["aside"] = True
        return True
    if heard.find("More") or _wants_another(situation, heard) or (more and goes_on):
        heard.use_up("Another")
        _turn_page(situation, slot, offer, more)
    elif heard.answer == "no" and (slot or situation.frame.steps) and is_alone:
        situation.context["changing"] = ""
    elif not slot and ((is_done := heard.find("Done")) or (heard.answer == "no" and is_alone)):
        heard.use_up("Done")
        situation.form["confirmed"] = snapshot(situation.form)
        # Where the question was "anything else?", it is not asked again.
        if situation.frame.prompt and (len(offer["rows"]) == 1 or is_done):
            situation.context["leaving"] = True
    else:
        situation.context["wants_example"] = is_alone and heard.answer == "yes"
        return False
    situation.context["aside"] = more
    return True


def _stop(situation: Situation, slot: Slot | None, offer: Offer) -> bool:
    """Stop reading. A search keeps its rows in mind, and a slot still needs one of them."""
    situation.remark("stopped_reading", slot)
    situation.context["aside"] = True
    if not slot and situation.frame.prompt:
        offer["stopped"] = True
    elif not slot:
        situation.form["confirmed"] = snapshot(situation.form)
    return True


def go_on_reading(situation: Situation, heard: CallerTurn) -> None:
    """Take up rows again whose reading was stopped, if the caller asks for more."""
    offer = situation.form["offers"].get("")
    if offer and heard.find("More") and len(heard.concepts) == 1 and offer.pop("stopped", False):
        situation.context["said"] = [situation.act("present")]


def _accept(situation: Situation, offer: Offer) -> bool:
    """Take a yes to "anything else?" after one row, or to "more about any of these?" after several."""
    if len(offer["rows"]) == 1:
        situation.form["confirmed"] = snapshot(situation.form)
    else:
        situation.context["wants_example"] = situation.context["aside"] = True
    return True


def _wants_another(situation: Situation, heard: CallerTurn) -> bool:
    names = {concept["name"] for concept in heard.concepts}
    return "Another" in names and names <= {"Another", "No", situation.frame.name}


def _choose(situation: Situation, slot: Slot, offer: Offer, heard: CallerTurn) -> bool:
    page, said, discussed = page_of(offer), heard.find("Choice") or heard.find("Yes"), offer.pop("discussed", None)
    # Where the rows are times or sizes, "two" is more likely one of those than the second.
    # "Half past ten" has a word of "10 AM" in it, and is for the slot that the times depend on.
    wish = time_behind_the_offer(situation)
    is_a_wish = wish and any(wish.takes(concept["name"]) for concept in heard.concepts)
    row = (
        None
        if heard.find("Choice") or is_a_wish or "label" not in page[0]
        else by_label(situation, slot, heard, offer["rows"])
    )
    row = row or by_position(heard, page) or by_time(situation, slot, heard, page) or by_number(heard, offer["rows"])
    if not row and not any(other.type.is_moment and not other.type.is_day for other in situation.frame.slots.values()):
        row = by_time(situation, slot, heard, offer["rows"])
    if not row and heard.answer == "yes" and not heard.find("More"):
        row = page[0] if len(page) == 1 else discussed
    if row:
        confidence = confidence_of(said) if said else heard.confidence
        fill_with_row(situation, slot, row, confidence)
        situation.form["views"].pop(slot.name, None)
        heard.use_up("Choice", "Yes")
    return bool(row)


def _turn_page(situation: Situation, slot: Slot | None, offer: Offer, more: bool) -> None:
    name = slot.name if slot else ""
    offer.pop("discussed", None)
    if is_overview(offer):
        offer.update({"listed": True, "presented": False})
        return
    if not more:
        situation.remark("no_more", slot)
    if not more and not slot and (situation.frame.steps or situation.frame.prompt):
        return
    if not more and (name in situation.form["views"] or offer.get("before")):
        situation.form["views"].pop(name, None)
        _find_again(situation.form, name)
    size = page_size(situation, name)
    offer.update({"offset": offer["offset"] + offer["size"] if more else 0, "size": size, "presented": False})


def _find_again(form: Form, name: str) -> None:
    """Have an offer's rows fetched anew. A row that was chosen needs the offer's basis, to go stale by."""
    if name not in form["slots"]:
        form["offers"].pop(name, None)
    elif offer := form["offers"].get(name):
        offer.update({"rows": [], "offset": 0, "before": 0, "after": 0})
        offer.pop("untried", None)


def turn_back(situation: Situation) -> bool:
    offer = situation.form["offers"].get(situation.question.get("slot", ""))
    if situation.question["act"] != "present" or not offer or not offer["offset"]:
        return False
    size = page_size(situation, situation.question.get("slot", ""))
    offer.update({"offset": max(0, offer["offset"] - size), "presented": False})
    return True


def _row_sources(situation: Situation) -> dict[str, Subject]:
    slots = (slot for slot in situation.frame.slots.values() if slot.options and situation.applies(slot))
    return {**{slot.name: slot for slot in slots}, **({"": situation.frame} if situation.frame.query else {})}


def _in_mind(situation: Situation, names: list[str]) -> tuple[str, list[Row]] | None:
    """Find which of these offers is being read out, or else was last chosen from, and its rows."""
    form, name = situation.form, situation.question.get("slot", "")
    if situation.question["act"] == "present" and name in names and name in form["offers"]:
        return name, page_of(form["offers"][name])
    chosen = max((n for n in names if n in form["slots"]), key=lambda n: form["slots"][n]["turn"], default=None)
    return None if chosen is None else (chosen, [form["slots"][chosen]["row"]])


def compare(situation: Situation, heard: CallerTurn) -> bool:
    """Reorder the rows on offer for "later" or "the cheapest"."""
    form, phrase = situation.form, next(iter(heard.values_of("Compare")), "")
    ways = {name: s.comparisons[phrase] for name, s in _row_sources(situation).items() if phrase in s.comparisons}
    if not ways:
        _drop_overtaken_views(situation)
        return bool(heard.find("Neighbour"))
    name, rows = _in_mind(situation, list(ways)) or (next(iter(ways)), [])
    still_to_come = [other for other in ways if other not in form["slots"]]
    if ways[name].is_extreme and still_to_come and situation.question["act"] != "present":
        name = still_to_come[0]
    way = ways[name]
    if (choice := heard.find("Choice")) and choice["value"] != replies.LAST and (row := by_position(heard, rows)):
        rows = [row]
    elif heard.find("That") and "discussed" in form["offers"].get(name, {}):
        rows = [form["offers"][name]["discussed"]]
    marks = [row[way.column] for row in rows if row.get(way.column) is not None and not way.is_extreme]
    form["views"][name] = View(phrase=phrase, bound=(max if way.upwards else min)(marks, default=None))
    if rows and not way.is_extreme:
        for lifted in way.lifts:
            is_old = lifted in form["slots"] and form["slots"][lifted]["turn"] < situation.context["turn"]
            if is_old and not situation.frame.slots[lifted].required:
                del form["slots"][lifted]
                form["slots"].pop(name, None)
    _find_again(form, name)
    if name in form["slots"]:
        situation.context["changing"] = name
    return True


def _drop_overtaken_views(situation: Situation) -> None:
    """Forget "the latest" once the caller names a time, as that would have emptied the time."""
    if not time_behind_the_offer(situation):
        return
    form, turn = situation.form, situation.context["turn"]
    for name, view in list(form["views"].items()):
        lifts = way_of(situation.row_source(name)[0], view).lifts
        if any(slot in form["slots"] and form["slots"][slot]["turn"] == turn for slot in lifts):
            del form["views"][name]
