"""Which frame an utterance is about."""

from servers.dialogue.caller_turn import CallerTurn, confidence_of, descendants, find
from servers.dialogue.choosing import by_position
from servers.dialogue.context import Part, Which, is_blank
from servers.dialogue.holding import holder
from servers.dialogue.merge import knows, own_slot, usable
from servers.dialogue.parts import focus_on, reopen
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Slot, Subject, Task, concept_key
from servers.english.normalise import spoken_words
from servers.messages.meanings import Concept
from servers.slots.built_in import COUNTS


def named_frames(task: Task, concepts: list[Concept]) -> list[Frame]:
    frames = {concept_key(name): frame for name, frame in task.frames.items()}
    return [frames[key] for concept in descendants(concepts) if (key := concept_key(concept["name"])) in frames]


def is_called(subject: Subject, concepts: list[Concept]) -> bool:
    said = find(concepts, "Slot_Name")
    return said is not None and said["value"] in (" ".join(spoken_words(name)) for name in subject.names)


def called_slot(frame: Frame, concepts: list[Concept]) -> Slot | None:
    return next((slot for slot in frame.slots.values() if is_called(slot, concepts)), None)


def fit(frame: Frame, concepts: list[Concept]) -> int:
    """Count the concepts that a frame has a use for."""
    names = [concept["name"] for concept in descendants(concepts) if concept["name"] not in COUNTS]
    return sum(knows(frame, name) for name in names)


def move_focus(situation: Situation, heard: CallerTurn) -> bool:
    """Go to the frame or the finished part that the utterance is about. True if the caller asked for a frame."""
    task, frame = situation.task, situation.frame
    named = next((other for other in named_frames(task, heard.concepts) if not other.gathers), None)
    if not named and (heard.find("That") or heard.find("Choice")):
        # Before "that one", a frame's name parses just as well as the name of something to change.
        named = next((f for f in task.frames.values() if is_called(f, heard.concepts) and _points(f)), None)
    if not named and situation.question["act"] != "change":
        # So it does beside a value that the frame in focus could take.
        alone = [concept for concept in heard.concepts if concept["name"] == "Slot_Name"]
        others = (
            other for other in task.frames.values() if other is not frame and not (other.part_of or other.gathers)
        )
        named = None if called_slot(frame, alone) else next((f for f in others if is_called(f, alone)), None)
    owner = named or _owner(situation, heard)
    meant = _parts_meant(situation, heard, named, owner)
    if len(meant) > 1 and situation.form.get("closed"):
        situation.context["which"] = Which(parts=sorted(meant), concepts=heard.concepts)
        heard.concepts, heard.denied = [], []
        return True
    if meant and reopen(situation, meant[0]):
        return False
    if owner:
        if owner is not frame:
            situation.context.pop("changing", None)
        focus_on(situation, owner)
        situation.form["wanted"] = True
    elif not frame.part_of and not next(usable(frame, heard.concepts), None) and not _stays(situation, heard):
        focus_on(situation, max(task.frames.values(), key=lambda other: (fit(other, heard.concepts), other is frame)))
    return bool(named)


def answer_which(situation: Situation, heard: CallerTurn, which: Which) -> bool:
    """Take up the part that the caller picks, with the correction that was waiting for it."""
    row = by_position(heard, [{"at": at} for at in which["parts"]])
    if not row or not reopen(situation, row["at"]):
        return False
    heard.concepts = [concept for concept in which["concepts"] if concept["name"] != "No"]
    return True


def _stays(situation: Situation, heard: CallerTurn) -> bool:
    """Tell whether an utterance is a try at the slot that was asked for, whatever other frames could make of it."""
    asked, frame = situation.asked, situation.frame
    is_bare = not any(map(_is_introduced, heard.concepts))
    # "No, the fourteen" corrects what is about to be saved.
    if frame.save and not is_blank(situation.form) and is_bare and next(usable(frame, heard.concepts), None):
        return True
    if not asked or situation.question["act"] != "prompt" or heard.is_correction:
        return False
    if any(asked.takes(concept["name"]) for concept in descendants(heard.concepts)):
        return not is_blank(situation.form) or is_bare
    return not is_blank(situation.form) and (bool(heard.unknown) or is_bare)


def _is_introduced(concept: Concept) -> bool:
    """Tell a value with words that say what it is for, as in "from Central Park", from a bare one."""
    return any(child["words"] != concept["words"] for child in concept["children"])


def _owner(situation: Situation, heard: CallerTurn) -> Frame | None:
    """Find the other frame that the caller points to, by the concept of a required slot or by a slot's name."""
    frame, context, asked = situation.frame, situation.context, situation.asked
    if any(own_slot(frame, concept) for concept in heard.concepts) or _has_name(frame, heard.concepts):
        return None
    if not frame.part_of and _stays(situation, heard):
        return None
    begun = {*context["forms"], *(part["frame"] for part in context["parts"])}
    sure = [concept for concept in heard.concepts if confidence_of(concept) >= situation.task.confirm_below]
    # "Leaving on Friday" may well answer a question about a hotel.
    is_an_answer = asked and any(asked.child(concept["name"]) for concept in descendants(sure))
    unasked = [concept for concept in sure if not (asked and asked.child(concept["name"]))]
    is_under_way = frame.part_of and not is_blank(situation.form)
    for other in situation.task.frames.values():
        if other.name in context["forms"] and heard.find("Change") and _has_name(other, heard.concepts):
            return other
        is_meant = any((slot := other.slot(concept["name"])) and slot.required for concept in unasked)
        is_corrected = other.name in begun and (heard.find("Change") or (heard.is_correction and not is_an_answer))
        if is_meant and not other.gathers and (not is_under_way or is_corrected):
            return other
    return None


def _parts_meant(situation: Situation, heard: CallerTurn, named: Frame | None, owner: Frame | None) -> list[int]:
    """Find the finished parts, all of one frame, that the utterance could be about, the likeliest first."""
    frames, frame, question = situation.task.frames, situation.frame, situation.question["act"]
    parts = list(enumerate(situation.context["parts"]))
    # Right after a part it is that one; after the read-back it is the first, from which the others follow.
    parts = parts if situation.form.get("closed") else parts[::-1]
    is_invited = bool(question == "change" or "changing" in situation.context or heard.has_second_thoughts)
    is_invited = is_invited or bool(heard.find("Change") or heard.find("Any") or heard.denied)
    is_a_new_part = heard.find("Another") or (named and heard.is_addition)
    if is_a_new_part or owner is frame or holder(frame, situation.form, heard.denied):
        return []
    holders = [index for index, part in parts if holder(frames[part["frame"]], part["form"], heard.denied)]
    if holders and (frame.gathers or not next(usable(frame, heard.concepts), None)):
        return holders[:1]
    is_elsewhere = heard.find("Slot_Name") and not _has_name(frame, heard.concepts)
    if not (frame.gathers or (owner and (is_invited or not named)) or (is_invited and is_elsewhere)):
        return []
    parts = [(index, part) for index, part in parts if owner in (None, frames[part["frame"]])]
    called = [entry for entry in parts if is_invited and _has_name(frames[entry[1]["frame"]], heard.concepts)]
    browsed = [entry for entry in parts if _browses(frames[entry[1]["frame"]], heard)]
    fitting = sorted(parts, key=lambda entry: -fit(frames[entry[1]["frame"]], heard.concepts))
    if not (found := called or browsed or (parts if named and is_invited else [])):
        if not fitting or not fit(likeliest := frames[fitting[0][1]["frame"]], heard.concepts):
            return []
        is_correction = is_invited or (heard.answer == "no" and not named) or (question != "add" and not named)
        if not is_correction and (named or _would_replace(likeliest, fitting[0][1], heard.concepts)):
            return []
        found = fitting
    alike = [index for index, part in found if part["frame"] == found[0][1]["frame"]]
    row = by_position(heard, [{"at": at} for at in sorted(alike)]) if heard.find("Choice") else None
    return [row["at"]] if row else alike


def _points(frame: Frame) -> bool:
    return any(slot.points for slot in frame.slots.values())


def _has_name(frame: Frame, concepts: list[Concept]) -> bool:
    return is_called(frame, concepts) or bool(called_slot(frame, concepts))


def _browses(frame: Frame, heard: CallerTurn) -> bool:
    phrases = set(heard.values_of("Compare", "Question"))
    return any(phrases & (slot.comparisons.keys() | slot.tells.keys()) for slot in frame.slots.values())


def _would_replace(frame: Frame, part: Part, concepts: list[Concept]) -> bool:
    slots = (frame.slot(concept["name"]) for concept in concepts)
    return any(slot and slot.required and slot.lookup and slot.name in part["form"]["slots"] for slot in slots)
