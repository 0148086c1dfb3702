"""Makes an utterance's Yes and No concepts agree with what the whole of it says."""

import re
from collections.abc import Iterable

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.merge import own_slot, usable
from servers.dialogue.situation import Situation
from servers.domain.phrases import fill_text
from servers.domain.task import Frame
from servers.english import replies
from servers.english.consent import UNDOING, Consent, Proposal, Role, consent_in, proposal_in, wants_to_keep
from servers.messages.meanings import Concept

# The concepts that stand for a whole answer to a read-back. No net can have these names.
UNSURE, ASKING = "unsure?", "asking?"
_ANSWERS = {"Yes": Role.ASSENT, "No": Role.REFUSAL}
_ASIDES = ("Done", "Goodbye", "Backchannel")


def decide_consent(situation: Situation, heard: CallerTurn) -> None:
    """Rewrite the utterance's yes or no. A read-back needs a clear yes, and other questions one that is not doubted."""
    is_a_check = situation.question["act"] == "confirm"
    is_only_an_answer = not heard.denied and all(c["name"] in (*_ANSWERS, "Backchannel") for c in heard.concepts)
    consent = Consent.OTHER
    # "No worries" agrees to a check, but more likely declines an offer.
    if is_a_check or (is_only_an_answer and _takes_yes_or_no(situation) and replies.NO not in heard.words):
        proposal = proposal_of(situation.frame) if is_reading_back(situation) else Proposal()
        consent = consent_in(heard.words, heard.breaks, _roles_of_words(situation, heard), proposal)
    if consent is Consent.YES:
        _agree(situation, heard)
    elif _calls_off_a_cancellation(situation, heard, consent):
        _replace(heard, [_whole(heard, "Cancel")])
    elif consent is Consent.NO and (is_reading_back(situation) or is_only_an_answer):
        _refuse(situation, heard)
    elif is_reading_back(situation):
        _withhold(situation, heard, consent)
    else:
        _drop_doubted_answer(heard)


def is_reading_back(situation: Situation) -> bool:
    return situation.question["act"] == "confirm" and not situation.asked


def proposal_of(frame: Frame) -> Proposal:
    """Give what a yes to the frame's read-back agrees to."""
    question = fill_text(frame.confirm.parts, lambda _: "") if frame.confirm else ""
    # A template may put the question with any verb for it.
    verbs = UNDOING if frame.purpose == "cancel" else ()
    return proposal_in(question, [re.sub("(?<=[a-z])(?=[A-Z])", " ", frame.name), *frame.names, frame.save, *verbs])


def _takes_yes_or_no(situation: Situation) -> bool:
    slot = situation.asked
    return bool(slot and (slot.answers or situation.question["act"] in ("present", "clarify")))


def _roles_of_words(situation: Situation, heard: CallerTurn) -> dict[int, Role]:
    """Say which words the parsers took for a yes, a no, a new value or something that changes nothing."""
    by_name = dict.fromkeys((*_ASIDES, situation.frame.name), Role.HARMLESS) | _ANSWERS
    roles: dict[int, Role] = {}
    # The no that a "not" implies comes last, and only borrows another concept's words.
    for concept in reversed(heard.concepts):
        if concept["name"] in by_name:
            roles |= _marked([concept], by_name[concept["name"]])
    for concept in _values(situation, heard):
        roles |= _marked([concept], Role.HARMLESS if _is_held(situation, concept) else Role.VALUE)
    return roles | _marked(heard.denied, Role.VALUE)


def _marked(concepts: Iterable[Concept], role: Role) -> dict[int, Role]:
    return {at: role for concept in concepts for at in concept["words"]}


def _values(situation: Situation, heard: CallerTurn) -> list[Concept]:
    return [concept for frame in situation.task.frames.values() for concept in usable(frame, heard.concepts)]


def _is_held(situation: Situation, concept: Concept) -> bool:
    """Tell whether a value only says again what was read back."""
    if "relation" in concept:
        return False
    own = own_slot(situation.frame, concept)
    slots = [filled for name, filled in situation.form["slots"].items() if not own or name == own.name]
    held = {str(way) for filled in slots for way in (filled["value"], filled.get("said"), *filled["parts"].values())}
    return all(leaf["value"] in held for leaf in descendants([concept]) if not leaf["children"])


def _agree(situation: Situation, heard: CallerTurn) -> None:
    """Leave only the yes, since whatever else was parsed was a turn of phrase."""
    said = [concept for concept in heard.concepts if concept["name"] == "Yes"]
    # Screening may have dropped the grammar's yes, and the words must not bring it back.
    if not said and (heard.interrupted or heard.confidence < situation.task.confirm_below):
        heard.use_up("No", "Cancel")
        return
    leaving = [concept for concept in heard.concepts if concept["name"] == "Goodbye"]
    _replace(heard, [*(said or [_whole(heard, "Yes")]), *leaving])


def _refuse(situation: Situation, heard: CallerTurn) -> None:
    heard.use_up("Yes", "Done")
    if _cancels_as_proposed(situation, heard):
        heard.use_up("Cancel")
    if not heard.concepts:
        _replace(heard, [_whole(heard, "No")])


def _withhold(situation: Situation, heard: CallerTurn, consent: Consent) -> None:
    """Take the yes out of any other answer to a read-back. What is left is a request, a question or a doubt."""
    heard.use_up("Yes")
    if _cancels_as_proposed(situation, heard):
        heard.use_up("Cancel")
        consent = Consent.UNSURE
    has_news = heard.denied or not all(_is_held(situation, concept) for concept in _values(situation, heard))
    idle = (*_ANSWERS, "Done", "Backchannel", "Any", "That", "Slot_Name", "Question", situation.frame.name)
    if has_news or any(c["name"] not in idle and not _is_held(situation, c) for c in heard.concepts):
        return
    if heard.find("Any") and heard.find("Slot_Name"):
        return
    # The read-back itself answers "is it a small one?".
    if heard.find("Question") or (consent is Consent.QUESTION and not _values(situation, heard)):
        questions = [concept for concept in heard.concepts if concept["name"] == "Question"]
        _replace(heard, [_whole(heard, ASKING), *questions])
    elif consent in (Consent.UNSURE, Consent.QUESTION) or heard.find("Done") or heard.find("Any"):
        _replace(heard, [_whole(heard, UNSURE)])


def _calls_off_a_cancellation(situation: Situation, heard: CallerTurn, consent: Consent) -> bool:
    """Tell whether the answer to "Shall I cancel it?" is "don't cancel it" or "keep it", which asks for no change."""
    if not (is_reading_back(situation) and proposal_of(situation.frame).is_to_cancel) or _values(situation, heard):
        return False
    return (consent is Consent.NO and heard.has_any(UNDOING)) or wants_to_keep(heard.words)


def _cancels_as_proposed(situation: Situation, heard: CallerTurn) -> bool:
    """Tell whether a "cancel" is the question's own word, and so no command to drop the frame."""
    return heard.has_any(UNDOING) and is_reading_back(situation) and proposal_of(situation.frame).is_to_cancel


def _drop_doubted_answer(heard: CallerTurn) -> None:
    """Let a yes stand beside other requests, but not beside a no, a doubt or a condition."""
    others = [concept for concept in (*heard.concepts, *heard.denied) if concept["name"] not in _ANSWERS]
    roles = {at: _ANSWERS[c["name"]] for c in heard.concepts if c["name"] in _ANSWERS for at in c["words"]}
    if not roles:
        return
    consent = consent_in(heard.words, heard.breaks, roles | _marked(others, Role.VALUE), lenient=True)
    if consent is Consent.YES and heard.find("Yes"):
        heard.use_up("No")
    elif consent is not Consent.OTHER:
        heard.use_up("Yes")
        if consent is Consent.UNSURE and not others:
            heard.use_up("No")


def _whole(heard: CallerTurn, name: str) -> Concept:
    words = list(range(len(heard.words)))
    return Concept(name=name, value=" ".join(heard.words), words=words, children=[], confidence=heard.confidence)


def _replace(heard: CallerTurn, concepts: list[Concept]) -> None:
    """Give the utterance concepts that account for all of its words."""
    heard.concepts, heard.coverage = concepts, 1.0
    heard.denied, heard.unexplained, heard.strange, heard.objections = [], [], [], []
