"""What of an utterance is believed, before any of it is acted on."""

import dataclasses

from servers.dialogue.caller_turn import CallerTurn, confidence_of, descendants, find
from servers.dialogue.merge import usable
from servers.dialogue.situation import Situation
from servers.domain.task import concept_key
from servers.messages.meanings import Concept

# The recognizer makes up to this many words out of a cough.
LONGEST_NOISE_WORDS = 3
# Beside something that was heard well, a concept this doubtful is not worth a question.
FAINT = 0.15
_UPHEAVALS = ("Goodbye", "Restart", "Cancel", "Operator", "Go_Back", "Done", "Hold")


def without_noise(situation: Situation, heard: CallerTurn) -> CallerTurn | None:
    """Take hums, noises and a yes to an unheard question out of live input. None if nothing is left."""
    if not heard.live:
        return heard
    concepts = [concept for concept in heard.concepts if concept["name"] != "Backchannel"]
    is_short = len(heard.words) <= LONGEST_NOISE_WORDS
    if situation.context.get("holding") and not heard.keyed and heard.confidence < situation.task.confirm_below:
        return None  # They are talking to someone else.
    if heard.inquiry and heard.inquiry["leads"] and heard.inquiry["topics"] and len(heard.words) > 1:
        return dataclasses.replace(heard, concepts=[c for c in concepts if c["name"] != "Yes" or not heard.interrupted])
    if heard.interrupted and not (heard.keyed and situation.question["act"] != "confirm"):
        if is_short:
            concepts = _worth_stopping_for(situation, concepts)
        concepts = [concept for concept in concepts if concept["name"] != "Yes"]
        if not concepts and (is_short or heard.find("Yes")):
            return None
    elif not concepts and not heard.keyed and (not heard.words or (is_short and heard.find("Backchannel"))):
        return None
    return dataclasses.replace(heard, concepts=concepts)


def _worth_stopping_for(situation: Situation, concepts: list[Concept]) -> list[Concept]:
    """Keep the concepts that are sure enough, of a few words said over a prompt, which may be a cough."""
    act, task = situation.question["act"], situation.task
    names = [concept["name"] for concept in concepts]
    if act == "prompt" and names == ["Another"]:
        return []  # "And then" gives nothing to act on yet.
    # Reading on over a no is worse than stopping for a cough, and one syllable never earns much confidence.
    objects = act == "confirm" and names == ["No"]

    def needed(concept: Concept) -> float:
        # Echo costs right words some confidence, and a doubtful value is confirmed before it counts.
        return task.reject_below if objects or _is_missing(situation, concept) else task.confirm_below

    return [concept for concept in concepts if confidence_of(concept) >= needed(concept)]


def drop_rash_commands(situation: Situation, heard: CallerTurn) -> None:
    """Drop what is doubtful and drastic: goodbye, starting over, a new subject, a yes to the whole frame."""
    act, task = situation.question["act"], situation.task
    drastic = {*_UPHEAVALS, *["Yes"] * (act == "confirm" and (not situation.asked or situation.asked.is_pin))}
    if act == "add":
        drastic.remove("Done")
    else:
        drastic |= task.frames.keys() - {situation.frame.name}
    sure = [c for c in heard.concepts if c["name"] not in drastic or confidence_of(c) >= task.confirm_below]
    if any(confidence_of(concept) >= task.confirm_below for concept in sure):
        sure = [concept for concept in sure if confidence_of(concept) >= FAINT or _is_needed(situation, concept)]
    if len(sure) > 1 and any(concept["name"] not in _UPHEAVALS for concept in sure):
        # Beside an answer, a command is more often a stray word than meant.
        sure = [c for c in sure if c["name"] not in _UPHEAVALS or confidence_of(c) >= task.echo_below]
    if "Yes" in drastic and (yes := heard.find("Yes")) and not find(sure, "Yes"):
        # Consent is also read from the words, which are no surer than this.
        heard.confidence = min(heard.confidence, confidence_of(yes))
    if sure != heard.concepts:
        heard.concepts = sure
        heard.coverage = 0.0


def _is_needed(situation: Situation, concept: Concept) -> bool:
    """Tell whether a faint concept is kept. Dropping a "not" or a "no" would turn the meaning round."""
    return concept["name"] in ("No", "Not") or _is_missing(situation, concept)


def _is_missing(situation: Situation, concept: Concept) -> bool:
    return any(slot.takes(concept["name"]) for slot in situation.missing())


def try_next_best(situation: Situation, heard: CallerTurn) -> None:
    """Replace a value that was just refused by the next one of the n-best list, once, as a doubtful one."""
    slot, task = situation.asked, situation.task
    refused = situation.context["refused"].get(situation.topic(slot), [])
    for concept in descendants(heard.concepts):
        if concept["children"] or concept["value"] not in refused or confidence_of(concept) >= task.echo_below:
            continue
        others: list[Concept | None] = [find(alternative, concept["name"]) for alternative in heard.nbest]
        if other := next((other for other in others if other and other["value"] not in refused), None):
            refused.remove(concept["value"])
            concept["value"], concept["confidence"] = other["value"], min(confidence_of(concept), task.reject_below)


def lower_to_values(situation: Situation, heard: CallerTurn) -> None:
    """Lower a doubtful turn's confidence to that of its values.

    Speech off the topic comes out as a string of odds and ends, in which a "yes" or a "please" lifts the whole.
    """
    values = [confidence_of(concept) for concept in usable(situation.frame, heard.concepts)]
    if not values or len(heard.concepts) < 2 or heard.confidence >= situation.task.confirm_below:
        return
    has_a_command = any(concept["name"] in (*_UPHEAVALS, "Help", "Status", "Repeat") for concept in heard.concepts)
    heard.confidence = min(heard.confidence / (1 + has_a_command), sum(values) / len(values))


def give_benefit_of_the_doubt(situation: Situation, heard: CallerTurn) -> None:
    """Check, and don't reject, a fitting answer after a miss. The same words twice are believed."""
    context, task, slot = situation.context, situation.task, situation.asked
    gist = [[concept["name"], concept["value"]] for concept in heard.concepts]
    is_repeated = context.pop("doubted", None) == gist
    least = min([heard.confidence, *map(confidence_of, heard.concepts)])
    if not gist or heard.coverage < 1 or least >= task.confirm_below:
        return
    context["doubted"] = gist
    names = {concept["name"] for concept in descendants(heard.concepts)}
    wanted = {"Choice"} if situation.question["act"] == "present" else set(slot.concepts if slot else ())
    is_an_answer = context["misses"] and {*map(concept_key, wanted)} & {*map(concept_key, names)}
    if not (is_repeated or is_an_answer):
        return
    for concept in heard.concepts:
        # A value is still checked. A yes, a no or a command has no check of its own.
        if is_repeated and not next(usable(situation.frame, [concept]), None):
            concept["confidence"] = max(confidence_of(concept), task.confirm_below)
    heard.confidence = max(heard.confidence, task.reject_below)
