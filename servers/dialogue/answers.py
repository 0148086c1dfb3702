"""What a yes, a no or a choice means, given the last question."""

from servers.dialogue.browsing import answer_offer
from servers.dialogue.caller_turn import CallerTurn, confidence_of, find
from servers.dialogue.choosing import by_label, by_position
from servers.dialogue.context import settle_on, snapshot
from servers.dialogue.focus import named_frames
from servers.dialogue.merge import fill, refuse, usable
from servers.dialogue.parts import focus_on
from servers.dialogue.searching import go_home
from servers.dialogue.situation import Situation
from servers.domain.task import Slot
from servers.english import cues
from servers.slots.built_in import COUNTS

_PLEASANTRIES = {"Yes", "No", "Done", "Cancel", "Goodbye", "Slot_Name", "Backchannel"}


def answer_question(situation: Situation, heard: CallerTurn, changing: str | None) -> bool:
    """Take an utterance as the answer to the last question, and tell whether it was one."""
    act, slot, form = situation.question["act"], situation.asked, situation.form
    if act == "clarify" and slot and "choices" in form["slots"].get(slot.name, {}):
        return _answer_clarification(situation, slot, heard)
    if act == "present" and (offer := form["offers"].get(slot.name if slot else "")):
        return not heard.denied and answer_offer(situation, slot, offer, heard)
    if act in ("add", "found"):
        return _answer_anything_else(situation, heard)
    if act == "confirm":
        return _answer_confirmation(situation, slot, heard)
    if act == "prompt" and not slot:
        return _answer_open_question(situation, heard)
    declines = (heard.answer == "no" or heard.find("Done") or heard.find("Cancel")) and _is_plain(heard)
    if slot and slot.answers and (answer := heard.answer or ("no" if heard.find("Done") else "")) in slot.answers:
        said = heard.find(answer.title())
        fill(situation, slot, slot.answers[answer], {}, confidence_of(said) if said else heard.confidence)
    elif not declines:
        return False
    elif slot and slot.is_pin and situation.frame.save:
        # "Don't save it" and "cancel that" are about the saving, which can't be undone.
        if heard.find("Cancel") or find(heard.denied, "Yes") or heard.has_any(cues.SAVING):
            form.pop("confirmed", None)
            situation.remark("not_saved")
        else:
            form["declined"] = True
    elif situation.task.first.prompt and not form["slots"] and heard.coverage == 1:
        situation.remark("dropped")
        del situation.context["forms"][situation.frame.name]
        go_home(situation)
    elif changing is not None and (act == "change" or heard.find("Done") or (slot and slot.name in form["slots"])):
        situation.remark("unchanged")
    else:
        return _deny_echo(situation) if heard.answer == "no" and not heard.find("Done") else False
    heard.use_up("Done", "No")
    return True


def _answer_open_question(situation: Situation, heard: CallerTurn) -> bool:
    """Take a plain yes or no to a frame's own prompt, such as "What else can I do for you?"."""
    if not (heard.answer and _is_plain(heard)):
        return False
    saved = [act for act in situation.context["said"] if act["act"] == "saved"]
    if saved and heard.answer == "no" and heard.has_any(cues.OBJECTIONS):
        situation.context["remarks"].append({"act": "read_only", "frame": saved[0]["frame"]})
    elif heard.answer == "no" and situation.detail("again"):
        situation.context["leaving"] = True
    else:
        situation.context["wants_example"] = True
    return True


def _has_values(situation: Situation, heard: CallerTurn) -> bool:
    """Tell whether the utterance has values other than those that the frame in focus holds already."""
    held = {str(filled.get("said", filled["value"])) for filled in situation.form["slots"].values()}
    found = (concept for frame in situation.task.frames.values() for concept in usable(frame, heard.concepts))
    return any(concept["name"] not in COUNTS and concept["value"] not in held for concept in found)


def _is_plain(heard: CallerTurn) -> bool:
    return all(concept["name"] in _PLEASANTRIES for concept in heard.concepts)


def _answer_clarification(situation: Situation, slot: Slot, heard: CallerTurn) -> bool:
    filled = situation.form["slots"][slot.name]
    only = filled["choices"][0] if len(filled["choices"]) == 1 and heard.answer == "yes" else None
    if row := by_position(heard, filled["choices"]) or by_label(situation, slot, heard, filled["choices"]) or only:
        settle_on(filled, row)
        filled.pop("doubtful", None)
        filled["confidence"] = heard.confidence
        filled["echo"] = heard.confidence < situation.task.echo_below
    elif heard.answer == "no":
        refuse(situation, slot)
        heard.use_up("No")
    else:
        return False
    return True


def _answer_confirmation(situation: Situation, slot: Slot | None, heard: CallerTurn) -> bool:
    context, form = situation.context, situation.form
    if not heard.answer or (slot and slot.name not in form["slots"]):
        return False
    if slot and heard.answer == "yes":
        filled, yes = form["slots"][slot.name], heard.find("Yes")
        filled.pop("doubtful", None)
        filled["voiced"] = True
        filled["confidence"] = max(filled["confidence"], confidence_of(yes) if yes else 0)
        situation.remark("confirmed", slot)
    elif slot:
        refuse(situation, slot)
        heard.use_up("No")
        if not heard.concepts:
            situation.remark("misheard", slot)
    elif heard.answer == "yes":
        # With a question or a value beside it, the yes is not to what was read back.
        if not (heard.find("Question") or heard.find("Change") or _has_values(situation, heard)):
            form["confirmed"] = snapshot(form)
    elif _is_plain(heard) and (context.get("warned") or heard.find("Goodbye")):
        context["leaving"] = context["warned"] = True
    elif len(situation.frame.slots) == len(form["slots"]) == 1 and not situation.frame.gathers:
        refuse(situation, next(iter(situation.frame.slots.values())))
        form["slots"].clear()
    else:
        context["changing"] = ""
        situation.setback(None)
    heard.use_up("Done")
    return True


def _answer_anything_else(situation: Situation, heard: CallerTurn) -> bool:
    if situation.question["act"] == "found" and (heard.find("Change") or heard.has_any(cues.CANCELLING)):
        situation.remark("read_only")
        situation.context["aside"], heard.concepts = True, []
        return True
    named = named_frames(situation.task, heard.concepts)
    others = [c for c in heard.concepts if c["name"] not in _PLEASANTRIES and not (named and named[0].gathers)]
    if others or _has_values(situation, heard):
        return False
    is_over = heard.answer == "no" or heard.find("Done") or heard.find("Cancel") or named
    if not is_over and heard.answer != "yes":
        return False
    if situation.question["act"] == "found":
        situation.form["finished"] = True
        situation.context["leaving"] = bool(is_over)
        if not is_over:
            focus_on(situation, situation.task.first)
    elif is_over:
        situation.form["closed"] = True
    else:
        situation.context["wants_example"] = True
    heard.concepts = []
    return True


def _deny_echo(situation: Situation) -> bool:
    """Take a no as being about what was just said back, since the question was not one of yes or no."""
    echo = next((act for act in situation.context["said"] if act["act"] == "echo"), None)
    names = [name for name in (echo["details"]["slots"] if echo else ()) if name in situation.form["slots"]]
    if len(names) == 1:
        slot = situation.frame.slots[names[0]]
        refuse(situation, slot)
        if slot.name in situation.form["slots"]:
            situation.remark("unchanged", slot)
    elif names:
        situation.context["changing"] = ""
    return bool(names)
