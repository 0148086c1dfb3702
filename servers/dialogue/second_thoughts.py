"""Hears a wish to change or cancel what was saved, and the answers that settle which record is meant."""

from servers.dialogue import amending
from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.choosing import by_position
from servers.dialogue.context import Hint, is_blank, snapshot
from servers.dialogue.focus import called_slot, is_called, named_frames
from servers.dialogue.hinting import take_hints
from servers.dialogue.merge import merge, usable
from servers.dialogue.parts import focus_on
from servers.dialogue.situation import Situation
from servers.dialogue.stored import identity_in
from servers.domain.task import Frame, Purpose
from servers.english import amending as english
from servers.messages.meanings import Concept

_JUST_DONE = ("saved", "changed")
_ABOUT_THE_CALL = ("Goodbye", "Operator", "Restart", "Go_Back")


def hear(situation: Situation, heard: CallerTurn, waiting: list[Concept]) -> bool:
    """Take a turn that is about a saved record, and tell whether it was one. `waiting` are values said ahead of it."""
    if not any(frame.find for frame in situation.task.frames.values()) or any(map(heard.find, _ABOUT_THE_CALL)):
        return False
    finder = _asked_for(situation, heard) or _hinted_at(situation, heard)
    if finder and finder is not situation.frame:
        _enter(situation, heard, finder, waiting)
        return True
    if situation.frame.find and situation.frame.purpose != "read":
        return _answer(situation, heard)
    return _gives_up_the_change(situation, heard)


def _asked_for(situation: Situation, heard: CallerTurn) -> Frame | None:
    """Find the frame for what the caller wants done to a saved record. Words about a draft are left to mean that."""
    named = next((frame for frame in named_frames(situation.task, heard.concepts) if frame.find), None)
    if named and named.purpose == "read":
        return named if named.identity else None
    says_cancel = bool(heard.find("Cancel")) and english.calls_off(heard.words)
    purpose: Purpose | None = "cancel" if says_cancel else named.purpose if named else None
    says_change = heard.find("Change") or english.changes_their_own(heard.words)
    if not (purpose := purpose or ("change" if says_change else None)):
        return None
    saver = situation.task.saver_of(named.find) if named else _saver_meant(situation, heard, purpose)
    finder = saver and situation.task.finder_of(saver, purpose)
    if not (saver and finder) or _is_about_a_draft(situation, heard, saver, purpose):
        if named:
            _take_as_a_command(heard, named)
        return None
    # "Change the name" corrects who is calling.
    return None if situation.frame.find and called_slot(situation.frame, heard.concepts) else finder


def _hinted_at(situation: Situation, heard: CallerTurn) -> Frame | None:
    """At the open question, keep "I can't make Friday" and "it's about my booking" from beginning a new one."""
    task = situation.task
    is_named = is_called(situation.saver, heard.concepts) or heard.find(situation.saver.name)
    is_anonymous = situation.frame.identity and not identity_in(situation)
    if is_anonymous and is_named and english.asks_when_theirs_is(heard.words):
        return task.finder_of(situation.saver, "read")
    if not situation.frame.only_asks:
        return None
    named = [(concept, frame) for concept in heard.concepts for frame in named_frames(task, [concept])]
    purposes: tuple[Purpose, ...] = ("change", "cancel")
    if english.needs_none(heard.words):
        purposes, savers = ("cancel",), named_frames(task, [*heard.concepts, *heard.denied])
    elif english.cannot_come(heard.words):
        savers = [frame for _, frame in named] or list(task.frames.values())
    else:
        purposes = ("read", *purposes)
        savers = [frame for concept, frame in named if english.has_one_already(heard.words, concept["words"][0])]
    finders = (task.finder_of(saver, purpose) for saver in savers if saver.identity for purpose in purposes)
    return next(filter(None, finders), None)


def _saver_meant(situation: Situation, heard: CallerTurn, purpose: Purpose) -> Frame | None:
    task, context = situation.task, situation.context
    savers = [frame for frame in task.frames.values() if frame.save and purpose in frame.sends]
    names = named_frames(task, heard.concepts) + [f for f in task.frames.values() if is_called(f, heard.concepts)]
    if named := [task.saver_of(frame.find) or frame.part_of or frame for frame in names]:
        return next((saver for saver in named if saver in savers), None)
    in_mind = [situation.frame, *(task.frames[act["frame"]] for act in context["said"] if act["act"] in _JUST_DONE)]
    if near := [task.saver_of(frame.find) or frame.part_of or frame for frame in in_mind if not frame.prompt]:
        return next((saver for saver in near if saver in savers), None)
    # In a search, "change the day" and "cancel that" are about the search.
    return savers[0] if savers and situation.frame.only_asks else None


def _is_about_a_draft(situation: Situation, heard: CallerTurn, saver: Frame, purpose: Purpose) -> bool:
    is_named = is_called(saver, heard.concepts) or any(f.find for f in named_frames(situation.task, heard.concepts))
    whole = situation.context["forms"].get(saver.name)
    if whole and "amends" in whole and not whole.get("finished"):
        is_of_a_part = heard.find("Slot_Name") or situation.frame is not saver
        return purpose == "change" or bool(is_of_a_part and not is_called(saver, heard.concepts))
    if situation.frame.find or english.means_an_earlier_one(heard.words):
        return False
    if amending.is_under_way(situation, saver):
        # Once a draft has their name on it, callers may well call that "my booking".
        is_anonymous = bool(saver.identity) and not identity_in(situation)
        is_theirs = is_named and english.says_whose(heard.words) and not saver.gathers
        return not (is_theirs and (purpose == "cancel" or is_anonymous))
    # Just after asking for a new one, "cancel that" takes the request back.
    is_just_begun = (situation.frame.part_of or situation.frame) is saver and not is_blank(situation.form)
    return is_just_begun and not (is_named or english.says_whose(heard.words))


def _take_as_a_command(heard: CallerTurn, finder: Frame) -> None:
    """Let "move it to Friday" correct a draft, as "change it to Friday" would."""
    for concept in descendants(heard.concepts):
        if concept["name"] == finder.name:
            concept["name"] = finder.purpose.title()


def _enter(situation: Situation, heard: CallerTurn, finder: Frame, waiting: list[Concept]) -> None:
    context, left, saver = situation.context, situation.form, situation.task.saver_of(finder.find)
    assert saver
    just_saved = [act for act in context["said"] if act["act"] in _JUST_DONE and act["frame"] == saver.name]
    is_same_kind = situation.frame.find == finder.find
    amends = context["forms"].get(saver.name, left).get("amends")
    is_amending = amends and amending.is_under_way(situation, saver)
    given = {name: left["slots"][name] for name in finder.slots if name in left["slots"]}
    if finder.purpose != "read" or is_amending:
        amending.discard(situation, saver)
    context.pop("changing", None)
    focus_on(situation, finder)
    form = situation.form
    form["wanted"], form["slots"] = True, given if finder.identity or is_same_kind else {}
    if is_same_kind and "records" in left:
        form["records"] = left["records"]
    elif amends and is_amending:
        form["records"] = [{"reference": amends["reference"], "content": amends["previous"]}]
    if just_saved and not english.means_an_earlier_one(heard.words):
        form["likeliest"] = just_saved[-1]["details"]["reference"]
    if "records" in form:
        form["identified"] = snapshot(form)
    form["hints"] = [*left.get("hints", []) * is_same_kind, *take_hints(situation, heard, saver)]
    merge(situation, [*waiting, *heard.concepts], None)
    heard.unexplained = []


def _answer(situation: Situation, heard: CallerTurn) -> bool:
    """Take the answer to a finder's own question. Who is calling is heard as any slot is."""
    form, act, saver = situation.form, situation.question["act"], situation.saver
    is_its_name = is_called(saver, heard.concepts) and not heard.find(saver.name)
    if act == "clarify" and not situation.asked and (row := by_position(heard, situation.detail("rows"))):
        form["found"] = form["records"][row["value"]]
        form.pop("confirmed", None)
        return True
    is_choosing = form.get("records") and not situation.asked and heard.answer != "yes"
    if is_choosing and (hints := take_hints(situation, heard, saver)):
        wishes = [hint for hint in form.get("hints", []) if hint["side"] == "new"]
        form["hints"] = [*wishes, *(Hint(concept=hint["concept"], side=hint["side"] or "old") for hint in hints)]
        form.pop("found", None)
        form.pop("is_read_out", None)
        return True
    if is_its_name:
        heard.use_up("Slot_Name")
    has_news = any(usable(situation.frame, heard.concepts)) or named_frames(situation.task, heard.concepts)
    is_declined = is_choosing and (heard.answer == "no" or heard.find("Done"))
    if has_news or not (is_declined or (heard.find("Cancel") and not english.calls_off(heard.words))):
        # "Cancel it" is what this frame is for, and no command to drop it.
        is_said_again = situation.asked and (heard.find("Cancel") or heard.find(situation.frame.name))
        heard.use_up(*["Cancel"] * bool(is_said_again))
        return False
    if is_declined and act == "confirm" and len(form["records"]) > 1 and english.means_an_earlier_one(heard.words):
        form["records"].remove(form.pop("found"))
        form.pop("is_read_out", None)
        return True
    situation.remark("unchanged")
    amending.leave(situation)
    return True


def _gives_up_the_change(situation: Situation, heard: CallerTurn) -> bool:
    """Take "never mind" as leaving the record as it was saved."""
    if "amends" not in situation.form or situation.form.get("finished") or heard.find("Slot_Name"):
        return False
    is_done = situation.question["act"] == "change" and amending.is_unchanged(situation)
    declines = heard.find("Cancel") or (is_done and (heard.answer == "no" or heard.find("Done")))
    if not declines or any(usable(situation.frame, heard.concepts)) or named_frames(situation.task, heard.concepts):
        return False
    situation.remark("unchanged")
    amending.leave(situation)
    return True
