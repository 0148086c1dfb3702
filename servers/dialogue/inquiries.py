"""Decides whether a turn is for the task, asks a question of the caller's own, or does both."""

import copy
import dataclasses
from collections.abc import Callable

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.choosing import by_position
from servers.dialogue.context import Asked, Context, restore
from servers.dialogue.follow_ups import read_follow_up
from servers.dialogue.history import plan_of
from servers.dialogue.situation import Situation
from servers.dialogue.telling import NO_COLUMN, in_parts, topics
from servers.domain.answers import label_of
from servers.english import inquiring
from servers.english.normalise import spoken_words
from servers.english.senses import stem
from servers.messages.acts import Act
from servers.messages.meanings import Concept, Inquiry

# Further questions in a row that have no answer are setbacks, so that such a call still comes to a person.
MOST_UNANSWERED = 3
LONGEST_CHOICE = 6
# Beside a question, these only ask for a moment to put it.
_PREAMBLES = ("Hold", "Help", "Backchannel")

# Applies a turn to the task, and tells whether it meant anything there.
Hearer = Callable[[CallerTurn], bool]


def hear(situation: Situation, heard: CallerTurn, for_the_task: Hearer) -> None:
    """Give a turn to the task, or note its question in the context for `answering`."""
    context = situation.context
    if "close_call" in context and _settle_close_call(situation, heard):
        return
    inquiry = heard.inquiry
    if not inquiry or heard.keyed or _is_a_message_after_all(situation, inquiry):
        context.pop("unanswered", None)
        for_the_task(heard)
    elif inquiry["leads"] and not _is_about_rows(situation, heard):
        _take_first(situation, heard, inquiry, for_the_task)
    else:
        _take_if_left_over(situation, heard, inquiry, for_the_task)


def _take_first(situation: Situation, heard: CallerTurn, inquiry: Inquiry, for_the_task: Hearer) -> None:
    own = range(inquiry["start"], inquiry["end"])
    rest = part_of(heard, range(own.start) if own.start else range(own.stop, len(heard.words)))
    names = {concept["name"] for concept in rest.concepts}.difference(_PREAMBLES)
    # A yes to a read-back may hang on the answer, and "no, what are your hours" only changes the subject.
    is_read_back = situation.question["act"] == "confirm" and not situation.asked
    is_open = situation.question["act"] == "prompt" and not (situation.asked and situation.asked.answers)
    is_idle = not names or (names <= {"Yes", "No"} and is_open) or (names == {"Yes"} and is_read_back)
    if not is_idle:
        for_the_task(rest)
        _echo_new_values(situation)
    _note(situation, heard, inquiry["topics"], part_of(heard, own).concepts, resumes=is_idle)


def _echo_new_values(situation: Situation) -> None:
    """Have a value that came with a question said back, since it may have been meant as part of that."""
    for name, filled in situation.form["slots"].items():
        if filled["turn"] == situation.context["turn"] and not situation.frame.slots[name].is_secret:
            filled["echo"] = True


def _take_if_left_over(situation: Situation, heard: CallerTurn, inquiry: Inquiry, for_the_task: Hearer) -> None:
    context = situation.context
    before = copy.deepcopy(context)
    is_meant = for_the_task(heard)
    is_declined = any(remark["act"] == "cannot_tell" for remark in context["remarks"])
    if is_meant and not is_declined:
        context.pop("unanswered", None)
    else:
        restore(context, before)
        _note(situation, heard, inquiry["topics"], heard.concepts, resumes=True)


def _note(situation: Situation, heard: CallerTurn, topics: list[str], concepts: list[Concept], resumes: bool) -> None:
    context = situation.context
    context["rejected"] = False
    topics = [topic for topic in topics if topic in situation.topics]
    context["unanswered"] = 0 if topics else context.get("unanswered", 0) + 1
    if resumes and context["unanswered"] > MOST_UNANSWERED:
        context["before"], resumes = plan_of(context), False
    context["asked"] = Asked(topics=topics, concepts=concepts, resume=_resumption(situation, heard) if resumes else [])


def _resumption(situation: Situation, heard: CallerTurn) -> list[Act]:
    """Give the acts that put the last question again. What the caller cut short is said in full."""
    said = situation.context["said"]
    if not said:
        return []
    if situation.task.only_answers:
        return [situation.act("prompt", again=True)]
    if heard.interrupted:
        return [*(act for act in said[:-1] if act["act"] in ("summary", "present", "echo")), said[-1]]
    if said[-1]["act"] == "present":
        return [{**said[-1], "details": {**said[-1]["details"], "again": True}}]
    return said[-1:]


def _is_about_rows(situation: Situation, heard: CallerTurn) -> bool:
    """Tell whether the rows in hand answer it, as they do "how much is the second one"."""
    if not (topics(situation) or in_parts(situation)):
        return False
    trial, turn = dataclasses.replace(situation, context=copy.deepcopy(situation.context)), copy.deepcopy(heard)
    read_follow_up(trial, turn)
    return turn.coverage == 1 and any(column != NO_COLUMN for column in turn.values_of("Question", "Describe"))


def _is_a_message_after_all(situation: Situation, inquiry: Inquiry) -> bool:
    """Tell whether a question that was just answered is put again where a message is asked for."""
    slot = situation.asked
    answered = [act["details"]["topic"] for act in situation.context["said"] if act["act"] == "answer"]
    return bool(slot and slot.takes_any_words and answered and answered == inquiry["topics"])


def part_of(heard: CallerTurn, part: range) -> CallerTurn:
    """Make a turn of some of the words. Its confidence is that of its concepts, which the others did not lower."""

    def within(positions: list[int]) -> list[int]:
        return [at - part.start for at in positions if at in part]

    concepts = copy.deepcopy([concept for concept in heard.concepts if within(concept["words"])])
    for concept in descendants(concepts):
        concept["words"] = within(concept["words"])
    return dataclasses.replace(
        heard,
        words=heard.words[part.start : part.stop],
        concepts=concepts,
        covered=within(heard.covered),
        unknown=within(heard.unknown),
        breaks=[at for at in within(heard.breaks) if at],
        coverage=len(within(heard.covered)) / max(len(part), 1),
        confidence=max([heard.confidence, *(concept.get("confidence", 0.0) for concept in concepts)]),
        nbest=[],
        inquiry=None,
    )


def drop_close_call(context: Context) -> Asked | None:
    """Go back to the task's own question, if the caller was asked which topic they meant."""
    if asked := context.pop("close_call", None):
        context["said"] = asked["resume"]
    return asked


def _settle_close_call(situation: Situation, heard: CallerTurn) -> bool:
    """Take a turn as the choice between two topics. If it is none, it is heard as if nothing had been asked."""
    context = situation.context
    asked = drop_close_call(context)
    assert asked
    chosen = _chosen(heard, asked["topics"])
    if not chosen and (heard.answer == "no" or heard.has_any(inquiring.NEITHER)) and len(heard.words) <= LONGEST_CHOICE:
        situation.remark("no_answer", neither=True)
        asked["topics"] = []
    elif chosen:
        asked["topics"] = [chosen]
    elif not (heard.answer == "yes" and len(heard.concepts) == 1):
        return False
    context["asked"], context["rejected"] = asked, False
    return True


def _chosen(heard: CallerTurn, names: list[str]) -> str | None:
    inquiry = heard.inquiry
    is_short = len(heard.words) <= LONGEST_CHOICE
    if is_short and (row := by_position(copy.deepcopy(heard), [{"topic": name} for name in names])):
        return str(row["topic"])
    said = {stem(word) for word in heard.words if word not in inquiring.AROUND_A_TOPIC}
    first, second = ({stem(word) for word in spoken_words(label_of(name))} for name in names)
    named = [name for name, own in zip(names, (first - second, second - first), strict=True) if own & said]
    if len(named) == 1 and heard.answer != "no" and not heard.find("Not") and not inquiring.is_asking(heard.words):
        return named[0]
    return inquiry["topics"][0] if inquiry and inquiry["topics"] and inquiry["topics"][0] in names else None
