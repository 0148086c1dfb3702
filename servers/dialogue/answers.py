"""What a yes, a no or a choice means, given the last question."""

from servers.dialogue.browsing import answer_offer
from servers.dialogue.caller_turn import CallerTurn, confidence_of
from servers.dialogue.choosing import by_label, by_position
from servers.dialogue.consenting import ASKING, UNSURE
from servers.dialogue.context import settle_on, snapshot
from servers.dialogue.filling import fill, refuse
from servers.dialogue.focus import named_frames
from servers.dialogue.handing_over import hand_over
from servers.dialogue.merge import usable
from servers.dialogue.parts import focus_on
from servers.dialogue.reviewing import answer_about_read_back
from servers.dialogue.searching import go_home
from servers.dialogue.situation import Situation
from servers.domain.task import Slot
from servers.english import cues
from servers.english.consent import Saving, saving_in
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
    if act == "unfound":
        return _answer_unfound(situation, heard)
    if act == "retry":
        if heard.answer == "no" and _is_plain(heard):
            hand_over(situation)
        return bool(heard.answer)
    if act == "confirm":
        return _answer_check(situation, slot, heard) if slot else _answer_read_back(situation, heard)
    if slot and slot.is_pin and situation.frame.save:
        return _decline_pin(situation, heard)
    if act == "prompt" and not slot:
        return _answer_open_question(situation, heard)
    if slot and _deny_one_answer(situation, slot, heard):
        return True
    declines = (heard.answer == "no" or heard.find("Done") or heard.find("Cancel")) and _is_plain(heard)
    if slot and slot.answers and (answer := heard.answer or ("no" if heard.find("Done") else "")) in slot.answers:
        said = heard.find(answer.title())
        fill(situation, slot, slot.answers[answer], {}, confidence_of(said) if said else heard.confidence)
    elif not declines:
        return False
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


def _deny_one_answer(situation: Situation, slot: Slot, heard: CallerTurn) -> bool:
    """Take "not a round trip" for the other of a slot's two answers."""
    left = set(slot.answers.values()) - {concept["value"] for concept in heard.denied}
    if len(set(slot.answers.values())) != 2 or len(left) != 1:
        return False
    fill(situation, slot, left.pop(), {}, min(map(confidence_of, heard.denied)))
    heard.concepts = [c for c in heard.concepts if c["name"] != "No" and c["value"] not in slot.answers.values()]
    heard.denied = [concept for concept in heard.denied if concept["value"] not in slot.answers.values()]
    return True


def _decline_pin(situation: Situation, heard: CallerTurn) -> bool:
    """Take a no to the PIN, unless it is about the saving, as "don't save it" and "cancel that" are."""
    if not _is_plain(heard, situation.frame.name):
        return False
    saving = saving_in(heard.words, heard.breaks)
    if heard.find("Cancel") or saving is Saving.REFUSED:
        situation.form.pop("confirmed", None)
        situation.remark("not_saved")
    elif heard.answer == "no" or heard.find("Done") or saving is Saving.WANTED:
        situation.form["declined"] = True
    else:
        return False
    heard.use_up("Done", "No", situation.frame.name)
    return True


def _answer_open_question(situation: Situation, heard: CallerTurn) -> bool:
    """Take a plain yes or no to a frame's own prompt, such as "What else can I do for you?"."""
    if not (heard.answer and _is_plain(heard)):
        return False
    saved = [act for act in situation.context["said"] if act["act"] == "saved"]
    if saved and heard.answer == "no" and heard.has_any(cues.OBJECTIONS):
        saver = situation.task.frames[saved[0]["frame"]]
        if finder := situation.task.finder_of(saver, "change") or situation.task.finder_of(saver, "cancel"):
            focus_on(situation, finder)
        else:
            situation.context["remarks"].append({"act": "read_only", "frame": saver.name})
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


def _is_plain(heard: CallerTurn, *besides: str) -> bool:
    return all(concept["name"] in (*_PLEASANTRIES, *besides) for concept in heard.concepts)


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


def _answer_check(situation: Situation, slot: Slot, heard: CallerTurn) -> bool:
    if not heard.answer or slot.name not in situation.form["slots"]:
        return False
    if yes := heard.find("Yes"):
        filled = situation.form["slots"][slot.name]
        filled.pop("doubtful", None)
        filled["voiced"] = True
        filled["confidence"] = max(filled["confidence"], confidence_of(yes))
        situation.remark("confirmed", slot)
    else:
        refuse(situation, slot)
        heard.use_up("No")
        if not heard.concepts:
            situation.remark("misheard", slot)
    heard.use_up("Done")
    return True


def _answer_read_back(situation: Situation, heard: CallerTurn) -> bool:
    context, form = situation.context, situation.form
    was_warned = any(act["act"] == "unsaved" for act in context["said"])
    if heard.find(ASKING):
        answer_about_read_back(situation, heard)
        heard.concepts = []
    elif heard.find(UNSURE):
        situation.remark("unsure")
    elif not heard.answer:
        return False
    elif heard.answer == "yes":
        form["confirmed"] = snapshot(form)
    elif _is_plain(heard) and ((was_warned and situation.frame.gathers) or heard.find("Goodbye")):
        context["leaving"] = context["warned"] = True
    elif len(situation.frame.slots) == len(form["slots"]) == 1 and not situation.frame.gathers:
        refuse(situation, next(iter(situation.frame.slots.values())))
        form["slots"].clear()
    else:
        context["changing"] = ""
        situation.setback(None)
    heard.use_up("Done", UNSURE)
    return True


def _answer_unfound(situation: Situation, heard: CallerTurn) -> bool:
    """Take the answer to whether the details that found nothing were heard right."""
    if heard.answer == "yes":
        situation.form["confirmed"] = snapshot(situation.form)
    elif heard.answer == "no" and _is_plain(heard) and not heard.find("Slot_Name"):
        situation.form["slots"].clear()
        situation.remark("misheard")
    return bool(heard.answer)


def _answer_anything_else(situation: Situation, heard: CallerTurn) -> bool:
    if situation.question["act"] == "found" and (heard.find("Change") or heard.has_any(cues.CANCELLING)):
        situation.remark("read_only")
        situation.context["aside"], heard.concepts = True, []
        return True
    named = named_frames(situation.task, heard.concepts)
    others = [c for c in heard.concepts if c["name"] not in _PLEASANTRIES and not (named and named[0].gathers)]
    if others or _has_values(situation, heard):
        return False
    wants_saving = situation.question["act"] == "add" and saving_in(heard.words, heard.breaks) is Saving.WANTED
    is_over = heard.answer == "no" or heard.find("Done") or heard.find("Cancel") or named or wants_saving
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
