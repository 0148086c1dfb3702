"""Notices a name that is not on its slot's list, so that it is not taken for the nearest one that is."""

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.merge import usable
from servers.dialogue.situation import Situation
from servers.english import answering
from servers.english.normalise import spoken_words
from servers.messages.meanings import Concept
from servers.slots import finding
from servers.slots.name import Name

_NAME = Name()


def notice_unlisted(situation: Situation, heard: CallerTurn) -> bool:
    """Take a name that the list lacks out of the answer, and say so. True if the turn had nothing else."""
    slot = situation.asked
    if not slot or situation.question["act"] != "prompt" or not situation.task.is_spelled(slot) or heard.keyed:
        return False
    found = finding.answer(_NAME, heard.words, slot.names)
    if not found or not (name := _NAME.read(found.text).get("value")):
        return False
    own = set(range(found.start, found.end))
    inside = [concept for concept in heard.concepts if own.intersection(concept["words"])]
    # Any strange word may be a name where one was asked for. Elsewhere it has to look like one.
    is_awaited = found.lead < found.start or answering.asks_for_a_name(slot.question)
    is_a_name = is_awaited or _NAME.is_unmistakable(name)
    if listed := [concept for concept in descendants(inside) if slot.takes(concept["name"])]:
        is_unlisted = is_a_name and all(_is_only_near(heard, concept, own, name) for concept in listed)
    else:
        is_strange = is_a_name or (found.is_sure and bool(inside or own.intersection(heard.unknown)))
        is_unlisted = is_strange and all(concept["name"] == "Spelling" for concept in inside)
    others = [concept for concept in heard.concepts if concept not in inside]
    if not is_unlisted or any(slot.takes(concept["name"]) for concept in descendants(others)):
        return False
    situation.remark("not_listed", slot, value=None if slot.is_secret else name)
    heard.concepts = others
    heard.unknown = [at for at in heard.unknown if at not in own]
    return not any(usable(situation.frame, others))


def _is_only_near(heard: CallerTurn, concept: Concept, own: set[int], name: str) -> bool:
    """Tell whether an entry was found by part of a name whose other part it lacks, or by letters typed otherwise."""
    entry = spoken_words(concept["value"])
    if all(len(heard.words[at]) == 1 for at in concept["words"]):
        # Letters that were heard may be wrong, and those of a name that people have were not mistyped.
        is_exact = heard.confidence == 1 and _NAME.is_unmistakable(name)
        return is_exact and name.lower().replace(" ", "") not in "".join(entry)
    if not own.issuperset(concept["words"]):
        return False  # What looked like a name is the end of the entry and the start of the next sentence.
    said = {heard.words[at] for at in own}
    left_over = {heard.words[at] for at in own.difference(concept["words"])}.intersection(name.lower().split())
    return not said.issuperset(entry) and any(len(word) > 1 and word not in entry for word in left_over)
