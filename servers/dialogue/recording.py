"""The notice that a call is recorded, and a caller who declines."""

from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.inquiries import part_of
from servers.dialogue.situation import Situation
from servers.english.no_recording import refusal_in
from servers.messages.acts import Act

# Beside a refusal these are part of it, and answer no question.
_PART_OF_IT = {"Yes", "No", "Not", "Cancel", "Hold", "Help", "Backchannel", "Enough", "Done", "Change"}
_FEWEST_WORDS_OF_A_MESSAGE = 4


def give_notice(situation: Situation) -> None:
    if situation.task.notice:
        situation.remark("notice")


def hear_refusal(situation: Situation, heard: CallerTurn) -> CallerTurn | None:
    """Note a refusal to be recorded, and give what else the turn has for the task. None if it has nothing."""
    context, slot = situation.context, situation.asked
    refusal = refusal_in(heard.words, any(act["act"] == "notice" for act in context["said"]))
    if not refusal:
        return heard
    context["unrecorded"], context["rejected"] = True, False
    situation.remark("not_recorded")
    if slot and slot.takes_any_words:
        return heard if len(heard.words) - len(refusal) >= _FEWEST_WORDS_OF_A_MESSAGE else None
    sides = (part_of(heard, side) for side in (range(refusal.stop, len(heard.words)), range(refusal.start)))
    return next((side for side in sides if {concept["name"] for concept in side.concepts} - _PART_OF_IT), None)


def ask_again(situation: Situation) -> list[Act]:
    """Give the acts of a turn that was only a refusal. It is no setback, and the question stands."""
    context = situation.context
    context["said"], context["remarks"] = [*context["remarks"], *context["said"][-1:]], []
    return context["said"]
