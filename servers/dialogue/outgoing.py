"""A call that the system has placed: how it begins, what the callee cannot change, and a wish not to be called."""

from servers.dialogue.caller_turn import CallerTurn, gist_of
from servers.dialogue.context import Filled, new_form
from servers.dialogue.holding import describes
from servers.dialogue.situation import Request, Situation
from servers.domain.given import given_values
from servers.english.normalise import spoken_words
from servers.english.opting_out import asks_who_calls, says_wrong_number, wants_no_calls
from servers.messages.acts import Act
from servers.messages.meanings import Concept
from servers.messages.queries import Record

WAITING = "opt_out"


def fill_from_variables(situation: Situation) -> None:
    if not (situation.frame.outgoing and situation.context.get("outgoing")) or situation.form.get("given"):
        return
    situation.form["given"] = True
    for name, value in given_values(situation.frame, situation.variables, situation.now).items():
        filled = Filled(value=value["value"], parts=value["parts"], turn=0, confidence=1.0, assumed=True, voiced=True)
        if "row" in value:
            filled["row"] = value["row"]
        slot = situation.frame.slots[name]
        if slot.type.is_moment:
            filled["said"] = " ".join(spoken_words(slot.type.say(value["value"])))
        if slot.lookup:
            filled["pending"] = ["lookup"]
        situation.form["slots"].setdefault(name, filled)


def greet(situation: Situation, is_outgoing: bool, is_a_machine: bool) -> None:
    """Open a call of either kind. An answering machine gets the domain's message, and no question."""
    context, frame = situation.context, situation.task.outgoing
    if not is_outgoing:
        situation.remark("only_outgoing" if frame else "greet")
    else:
        context["outgoing"] = True
        if frame:
            context["focus"], context["forms"] = frame.name, {frame.name: new_form()}
        situation.remark("voicemail" if is_a_machine else "introduce" if frame else "greet")
    if is_a_machine or (frame and not is_outgoing):
        _leave(situation)


def drop_echoes(situation: Situation, heard: CallerTurn) -> None:
    """Leave only the answer of "yes, Tuesday is fine", so that the day begins nothing in another frame."""
    frame, values = situation.frame, situation.form["slots"]
    given = [slot for slot in frame.slots.values() if slot.is_given and slot.name in values]

    def is_news(concept: Concept) -> bool:
        return not any(describes(gist_of(concept).lower(), frame, slot, values[slot.name]) for slot in given)

    if given and heard.answer:
        heard.concepts = [c for c in heard.concepts if c["name"] in ("Yes", "No") or is_news(c)]
        heard.denied = list(filter(is_news, heard.denied))


def refuse_changes(situation: Situation) -> None:
    """Undo a turn's changes to what the call is about, so that nobody agrees to a day that the business never gave."""
    context, frame = situation.context, situation.task.outgoing
    before = context["before"]["forms"].get(frame.name) if frame else None
    if not (frame and before and (form := context["forms"].get(frame.name))):
        return
    for slot in (slot for slot in frame.slots.values() if slot.is_given):
        if slot.name in before["slots"]:
            form["slots"][slot.name] = before["slots"][slot.name]
        dropped = Act(act="dropped", frame=frame.name, slot=slot.name)
        if dropped in context["remarks"] or (frame is situation.frame and context.get("changing") == slot.name):
            context.pop("changing", None)
            context["remarks"] = [remark for remark in context["remarks"] if remark != dropped]
            situation.remark("unchangeable", slot)


def hear_opt_out(situation: Situation, heard: CallerTurn) -> Request | None:
    """Ask the backend to stop calls to this number, if that is what was said."""
    context, slot = situation.context, situation.asked
    is_dictated = slot and slot.takes_any_words and not context.get("outgoing")
    if is_dictated or heard.confidence < situation.task.reject_below or not wants_no_calls(heard.words):
        return None
    context["waiting"], context["rejected"] = [WAITING, ""], False
    return Request("record", Record(kind="", serial=0, content={}, opts_out=True))


def hear_surprise(situation: Situation, heard: CallerTurn) -> bool:
    """Answer "who is this?" and "wrong number", for as long as the call is about what it was placed for."""
    context, slot = situation.context, situation.asked
    if not situation.frame.outgoing or heard.confidence < situation.task.reject_below:
        return False
    if asks_who_calls(heard.words):
        situation.remark("introduce")
        return True
    # Of a number that has just been read out, it is only a no.
    is_about_digits = any(one.type.is_digit_string and not one.is_given for one in situation.frame.slots.values())
    if not says_wrong_number(heard.words) or is_about_digits or (slot and slot.takes_any_words):
        return False
    situation.remark("wrong_number")
    context["wrong_number"] = True
    _leave(situation)
    return True


def take_opt_out(situation: Situation, is_listed: bool) -> None:
    """Promise only what is stored. A call that was not wanted ends here, and one that came in goes on."""
    context = situation.context
    if context.get("outgoing"):
        _leave(situation)
    context["opted_out"] = is_listed or bool(context.get("outgoing"))
    situation.remark("opted_out" if context["opted_out"] else "cannot_opt_out")


def _leave(situation: Situation) -> None:
    situation.form.pop("confirmed", None)
    situation.context["leaving"] = situation.context["warned"] = True
