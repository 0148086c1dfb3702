"""Which turns a language model may be asked about, and what becomes of the values that it suggests."""

from servers.dialogue import history
from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.constraints import EXCLUSIONS, is_met
from servers.dialogue.context import Context, Filled, constraints_on, withdraw, withdraw_suggestions
from servers.dialogue.filling import as_said, suggest
from servers.dialogue.secrets import is_in_utterance, may_begin_one
from servers.dialogue.situation import Situation
from servers.domain.task import Slot
from servers.english.scope.denials import denies_something
from servers.messages.acts import Act
from servers.messages.meanings import Concept
from servers.messages.suggestions import Unclear

MOST_WORDS = 60
# Each costs the caller a question, and a weak model fills every slot that it is shown.
MOST_SUGGESTIONS = 3


def is_a_miss(acts: list[Act] | None) -> bool:
    """Tell whether a reply admits that words meant nothing. "The windy city" looks like a name that no list has."""
    names = {act["act"] for act in acts or ()}
    return bool(names & {"not_understood", "not_listed"}) and not names & {"answer", "answer_later", "no_answer"}


def unclear_turn(before: Situation, after: Context, heard: CallerTurn) -> Unclear | None:
    """Describe a turn that was not understood, unless a model must not see it or could only get it wrong."""
    context = before.context
    is_in_mid_answer = any(key in context for key in ("holding", "which", "begun", "close_call"))
    if is_in_mid_answer or heard.keyed or not 0 < len(heard.words) <= MOST_WORDS:
        return None
    if "close_call" in after or history.differs(context, after):
        return None
    if is_in_utterance(before, after, heard) or may_begin_one(before.task, heard):
        return None
    # A value in other words can't be found in the sentence, so nothing could show that it is not the denied one.
    if heard.find("Not") or denies_something(heard.words, heard.breaks):
        return None
    if not (slots := [slot.name for slot in _open_slots(before)]):
        return None
    return Unclear(
        words=heard.words, question=_question(before), frame=before.frame.name, slots=slots, turn=context["turn"]
    )


def _open_slots(situation: Situation) -> list[Slot]:
    """List the slots that a model may fill, with the one that was asked about first."""
    slots = [
        slot
        for slot in situation.frame.slots.values()
        if not (slot.is_secret or slot.options) and (situation.applies(slot) or slot.implies)
    ]
    return sorted(slots, key=lambda slot: slot is not situation.asked)


def _question(situation: Situation) -> str:
    """Give the last question in the task file's words. Its blanks stay empty, since they hold callers' data."""
    subject = situation.asked or situation.frame
    act = situation.question["act"]
    if phrase := {"prompt": subject.prompt, "confirm": subject.confirm}.get(act):
        return "".join(part if isinstance(part, str) else "..." for part in phrase.parts)
    if act == "confirm":
        return f"Is the {subject.names[0]} right?"
    return f"Which {subject.names[0]}?" if situation.asked else "What would you like?"


def take_suggestions(situation: Situation, concepts: list[Concept]) -> None:
    """Begin a turn whose only meaning is these values. Each is in doubt until the caller says yes to it."""
    context = situation.context
    context["turn"] += 1
    context["before"] = history.plan_of(context)
    context["is_suggested"] = True
    context.pop("reprompted", None)
    by_name = {concept["name"]: concept for concept in concepts}
    for slot in [slot for slot in _open_slots(situation) if slot.name in by_name][:MOST_SUGGESTIONS]:
        suggest(situation, slot, by_name[slot.name])


def sift_suggestions(situation: Situation) -> None:
    """Drop the suggestions that the caller has ruled out, once they are resolved. With none left, the turn failed."""
    context, form = situation.context, situation.form
    if context.get("leaving"):
        # Nothing more is checked, and what is complete may still be saved.
        withdraw_suggestions(form)
    if not context.pop("is_suggested", False):
        return
    slots, turn = form["slots"], context["turn"]
    new = [name for name, filled in slots.items() if filled.get("suggested") and filled["turn"] == turn]
    useless = [name for name in new if _is_useless(situation, situation.frame.slots[name], slots[name])]
    for name in useless:
        withdraw(form, name)
    context["rejected"] = useless == new
    # A remark on a value that was turned down would quote the model.
    context["remarks"] = [situation.act("not_understood")] if context["rejected"] else []
    if not context["rejected"]:
        context.pop("changing", None)


def _is_useless(situation: Situation, slot: Slot, filled: Filled) -> bool:
    """Tell whether a value is the one that stood already, or one that the caller has refused or excluded."""
    if not filled.get("doubtful") or as_said(filled) in situation.context["refused"].get(situation.topic(slot), ()):
        return True
    exclusions = [one for one in constraints_on(situation.form, slot.name) if one["relation"] in EXCLUSIONS]
    return not filled.get("pending") and not all(is_met(situation.frame, slot, one, filled) for one in exclusions)
