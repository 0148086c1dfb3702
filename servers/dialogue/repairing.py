"""What the dialogue does for a value that no grammar lists: takes it in parts, and repairs one part of it."""

from datetime import datetime

from servers.dialogue.caller_turn import CallerTurn, confidence_of
from servers.dialogue.context import Begun, Filled, withdraw
from servers.dialogue.filling import fill
from servers.dialogue.merge import usable
from servers.dialogue.situation import Situation
from servers.domain.task import Slot
from servers.english import repairs
from servers.messages.meanings import Concept
from servers.slots.built_in import COUNTS

# Stands for each word of an open value, so that a "not" or a "too" in a message acts on nothing.
_SEALED = "_"
_COMMANDS = frozenset("Help Repeat Restart Goodbye Go_Back Status Hold Cancel Operator Done".split())


def repair(situation: Situation, heard: CallerTurn) -> bool:
    """Take the whole turn as a correction of a value that the caller has just heard, if it is one."""
    correction, objects = repairs.without_opening(heard.words)
    names = {concept["name"] for concept in heard.concepts}
    is_explicit = repairs.names_a_part(correction)
    if not correction or (not is_explicit and (names & _COMMANDS or ("Yes" in names and not objects))):
        return False
    has_values = any(usable(situation.frame, heard.concepts))
    # After a read-back of everything, "no, Friday" is about the day, though a name was the last thing given.
    is_about_another = not situation.asked and any(
        concept["name"] not in COUNTS and not any(slot.takes(concept["name"]) for slot, _ in _open_to_repair(situation))
        for concept in usable(situation.frame, heard.concepts)
    )
    for slot, filled in _open_to_repair(situation):
        kind = slot.open_type
        assert kind
        is_checked = slot is situation.asked and situation.question["act"] == "confirm"
        is_fresh = filled["turn"] == situation.context["turn"] - 1 and not (kind.is_whole_turn or is_about_another)
        is_named = correction.startswith(f"not {kind.plain_words(filled['value'])} ")
        if not (is_checked or is_explicit or is_named or (objects and (is_fresh or not has_values))):
            continue
        # The parser has read a whole new value from the words as they were written, which is more exact.
        read = kind.repaired if heard.find(slot.name) else kind.corrected
        text = read(filled["value"], correction, datetime.fromisoformat(situation.now))
        if text and "problem" not in kind.read(text):
            situation.context.pop("changing", None)
            repaired = fill(situation, slot, text, {}, heard.confidence)
            # If the rest of the value was right, this is progress.
            if not (is_checked and heard.find(slot.name)):
                situation.context.pop("setbacks", None)
            if "sound" in filled:
                repaired["sound"] = filled["sound"]
            if is_checked:
                repaired["doubtful"] = True
            return True
    return False


def _open_to_repair(situation: Situation) -> list[tuple[Slot, Filled]]:
    """List the open values that were just given or checked, or at a read-back all of them, the latest first."""
    slots, question = situation.frame.slots, situation.question
    is_reading_back = question["act"] in ("confirm", "change") and not situation.asked
    heard = {act.get("slot") for act in situation.context["said"]}
    values = sorted(situation.form["slots"].items(), key=lambda entry: -entry[1]["turn"])
    return [
        (slots[name], filled)
        for name, filled in values
        if slots[name].open_type and not filled.get("choices")
        if is_reading_back or name in heard or filled["turn"] == situation.context["turn"] - 1
    ]


def seal(situation: Situation, heard: CallerTurn) -> None:
    """Hide the words of open values from all that reads the turn, and join a value to its start from the last turn."""
    begun = situation.context.pop("begun", None)
    kinds = {slot.name: slot.open_type for slot in situation.task.slots() if slot.open_type}
    for concept in (concept for concept in heard.concepts if concept["name"] in kinds):
        for at in concept["words"]:
            heard.words[at] = _SEALED
        heard.breaks = [at for at in heard.breaks if at not in concept["words"][1:]]
        if begun and begun["slot"] == concept["name"] and not heard.is_correction:
            _continue(concept, kinds[concept["name"]].continued(begun["text"], concept["value"]), begun)


def _continue(concept: Concept, text: str, begun: Begun) -> None:
    if text != concept["value"]:
        concept["value"], concept["confidence"] = text, min(confidence_of(concept), begun["confidence"])


def keep_sound(situation: Situation, heard: CallerTurn) -> None:
    """Note which utterance a message was, so that its record can lead to the sound."""
    for name, filled in situation.form["slots"].items():
        kind = situation.frame.slots[name].open_type
        if kind and kind.is_whole_turn and heard.utterance and filled["turn"] == situation.context["turn"]:
            filled["sound"] = heard.utterance


def await_the_rest(situation: Situation, slot: Slot) -> None:
    """Keep the start of a value, such as an area code, and have the rest asked for."""
    filled = situation.form["slots"][slot.name]
    situation.context["begun"] = Begun(slot=slot.name, text=filled["value"], confidence=filled["confidence"])
    withdraw(situation.form, slot.name)
    if slot.name in situation.form["slots"] or situation.missing()[:1] != [slot]:
        situation.context["changing"] = slot.name
