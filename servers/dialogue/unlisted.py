"""Notices a name that is not on its slot's list, so that it is not taken for the nearest one that is."""

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.merge import usable
from servers.dialogue.situation import Situation
from servers.english.normalise import spoken_words
from servers.messages.meanings import Concept
from servers.slots import finding
from servers.slots.name import Name

_NAME = Name()


def notice_unlisted(situation: Situation, heard: CallerTurn) -> bool:
    """If the answer is a name that the list lacks, say so, and have the question ask for its spelling."""
    slot = situation.asked
    if not slot or situation.question["act"] != "prompt" or not situation.task.is_spelled(slot) or heard.keyed:
        return False
    found = finding.answer(_NAME, heard.words, slot.names)
    if not found or not found.is_sure or not (name := _NAME.read(found.text).get("value")):
        return False
    own = set(range(found.start, found.end))
    inside = [concept for concept in heard.concepts if own.intersection(concept["words"])]
    listed = [concept for concept in descendants(inside) if slot.takes(concept["name"])]
    if listed:
        is_unlisted = all(_is_only_near(heard, concept, own, name) for concept in listed)
    else:
        is_strange = bool(inside or own.intersection(heard.unknown) or _NAME.is_unmistakable(name))
        is_unlisted = is_strange and all(concept["name"] == "Spelling" for concept in inside)
    if not is_unlisted or any(concept not in inside for concept in usable(situation.frame, heard.concepts)):
        return False
    situation.remark("not_listed", slot, value=None if slot.is_secret else name)
    return True


def _is_only_near(heard: CallerTurn, concept: Concept, own: set[int], name: str) -> bool:
    """Tell whether an entry was found by part of a name whose other part it lacks, or by letters typed otherwise."""
    entry = spoken_words(concept["value"])
    if all(len(heard.words[at]) == 1 for at in concept["words"]):
        # Letters that were heard may be wrong, and those of a name that people have were not mistyped.
        return (
            heard.confidence == 1
            and _NAME.is_unmistakable(name)
            and name.lower().replace(" ", "") not in "".join(entry)
        )
    is_a_part = not set(entry) <= {heard.words[at] for at in own}
    return (
        is_a_part
        and any(heard.words[at] not in entry for at in own.difference(concept["words"]) if len(heard.words[at]) > 1)
        and _NAME.is_unmistakable(name)
    )
