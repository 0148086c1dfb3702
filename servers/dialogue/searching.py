"""A frame that only informs: when a new search begins, which row is meant, and what follows when nothing fits."""

from servers.dialogue.caller_turn import CallerTurn, confidence_of, descendants
from servers.dialogue.choosing import by_position
from servers.dialogue.context import Offer, new_form, page_of, withdraw
from servers.dialogue.filling import fill
from servers.dialogue.merge import usable
from servers.dialogue.parts import focus_on, values_of
from servers.dialogue.situation import Situation
from servers.domain.task import WORDS, Frame
from servers.messages.acts import Act, Row
from servers.slots.built_in import DAYS


def change_subject(situation: Situation, heard: CallerTurn, source: Frame, answered: bool) -> None:
    """Let go of what a question to the search has overtaken. `source` is the frame that was in focus."""
    left, slot = situation.context["forms"].get(source.name), situation.asked
    if not situation.frame.prompt:
        return
    if source.save and left and left["slots"] and not left.get("finished"):
        situation.context["remarks"].append(Act(act="not_saved", frame=source.name))
    is_unsettled = slot and slot.name in situation.form["slots"] and "choices" in situation.form["slots"][slot.name]
    if slot and is_unsettled and not answered and heard.concepts and not heard.find("Help"):
        withdraw(situation.form, slot.name)
    _begin_anew(situation, heard)


def _begin_anew(situation: Situation, heard: CallerTurn) -> None:
    """Empty the last search if the utterance is a new question, and not a narrowing of it."""
    frame, form = situation.frame, situation.form
    offer, given = form["offers"].get(""), list(usable(frame, heard.concepts))
    if not (offer and offer["presented"] and given) or heard.denied or heard.find("Change"):
        return
    names = [concept["name"] for concept in given if concept["name"] != WORDS]
    held = [frame.slots[name] for name in form["slots"]]
    replaces = any(frame.slot(name) is slot or slot.child(name) for name in names for slot in held)
    if heard.find(frame.name) or (len(offer["rows"]) == 1 and not replaces):
        situation.context["forms"][frame.name] = new_form()


def row_in_mind(situation: Situation, heard: CallerTurn) -> Row | None:
    """Find the row of the frame in focus that "that one" or "the second one" means."""
    offer = situation.form["offers"].get("")
    if not offer or not offer["presented"] or not (page := page_of(offer)):
        return None
    if heard.find("Choice"):
        return by_position(heard, page)
    return offer.get("discussed") or (page[0] if len(page) == 1 else None)


def point(situation: Situation, heard: CallerTurn, source: Frame, row: Row | None) -> bool:
    """Give the row that was in mind in `source` to the slot that Points: there."""
    said = heard.find("That") or heard.find("Choice")
    for slot in situation.frame.slots.values():
        if said and row and slot.points and slot.points.frame == source.name and source is not situation.frame:
            fill(situation, slot, row[slot.points.column], {}, confidence_of(said))
            heard.concepts = [c for c in heard.concepts if not any(part is said for part in descendants([c]))]
            return True
    return False


def suspects(situation: Situation, oldest_first: list[str]) -> list[list[str]]:
    """List what to try a search without. It never drops everything, and drops the newest name last."""

    def is_a_name(name: str) -> bool:
        slot = situation.frame.slots[name]
        return bool(slot.children or slot.lookup) and not slot.type.is_resolved and not any(map(slot.child, DAYS))

    *others, dearest = sorted(oldest_first, key=is_a_name) or [""]
    together = (others[:count] for count in range(2, len(others) + 1))
    return [*([name] for name in others), *together, [dearest]] if others else []


def widen(situation: Situation, offer: Offer) -> None:
    """Say that nothing fits, and drop what was in the way: if that is not known, everything."""
    form = situation.form
    situation.remark("nothing_found", values=values_of(form))
    for name in offer.get("blamed", ()):
        situation.remark("widened", situation.frame.slots[name])
    for name in offer.get("blamed") or list(form["slots"]):
        del form["slots"][name]
    del form["offers"][""]


def go_home(situation: Situation) -> None:
    home = situation.task.first
    situation.context["forms"].pop(home.name, None)
    focus_on(situation, home)


def ask_anything(situation: Situation) -> Act:
    """Ask the frame's open question, which becomes "what else?" once something has been answered."""
    context = situation.context
    was_open = situation.question["act"] == "prompt" and not situation.asked
    is_unanswered = was_open and not situation.detail("again")
    is_fresh = not context["turn"] or any(remark["act"] == "restart" for remark in context["remarks"])
    return situation.act("prompt", again=not (is_fresh or is_unanswered))
