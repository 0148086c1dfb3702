"""Which frame an utterance is about."""

from servers.common.messages import Concept
from servers.common.task.model import Frame, Slot, Subject, Task, concept_key
from servers.common.text.normalise import spoken_words
from servers.dialogue.browsing import by_position
from servers.dialogue.context import Part, is_blank
from servers.dialogue.heard import Heard, descendants, find
from servers.dialogue.merge import COUNTS, knows, merge, usable
from servers.dialogue.negation import denied_slot
from servers.dialogue.parts import focus_on, reopen
from servers.dialogue.situation import Situation


def named_frames(task: Task, concepts: list[Concept]) -> list[Frame]:
    frames = {concept_key(name): frame for name, frame in task.frames.items()}
    return [frames[key] for concept in descendants(concepts) if (key := concept_key(concept["name"])) in frames]


def is_called(subject: Subject, concepts: list[Concept]) -> bool:
    said = find(concepts, "Slot_Name")
    return bool(said) and any(said and said["value"] == " ".join(spoken_words(name)) for name in subject.names)


def called_slot(frame: Frame, concepts: list[Concept]) -> Slot | None:
    return next((slot for slot in frame.slots.values() if is_called(slot, concepts)), None)


def _fit(frame: Frame, concepts: list[Concept]) -> int:
    """How much of the utterance the frame has a use for."""
    names = [concept["name"] for concept in descendants(concepts) if concept["name"] not in COUNTS]
    return sum(knows(frame, name) for name in names)


def set_aside(situation: Situation, heard: Heard, answered: bool) -> bool:
    """Keeps for later what follows "and then", or the name of another frame, in a sentence that began with this one."""
    task, frame = situation.task, situation.frame
    stretches: list[list[Concept]] = [[]]
    is_begun, filled = answered and not frame.gathers, set(situation.form["slots"])
    for at, concept in enumerate(heard.concepts):
        named = next((other for other in named_frames(task, [concept]) if not other.gathers), None)
        rest = heard.concepts[at + 1 :]
        if concept["name"] == "Another":
            if frame.part_of and (is_begun or filled) and _asks_for_more(task, frame, filled, rest):
                stretches.append([])
                is_begun, filled = False, set()
        elif named and named is not frame:
            if is_begun:
                stretches.append([])
            frame, filled = named, set()
        if slot := frame.slot(concept["name"]):
            filled.add(slot.name)
        is_begun = is_begun or bool(named or slot)
        stretches[-1].append(concept)
    heard.concepts, *later = stretches
    situation.context["later"] += later
    return bool(later)


def _asks_for_more(task: Task, frame: Frame, filled: set[str], concepts: list[Concept]) -> bool:
    """Whether these concepts would overwrite the gist of the frame, or only name it."""
    slots = [slot for concept in concepts if (slot := frame.slot(concept["name"]))]
    if any(slot.required and slot.type == "text" and slot.name in filled for slot in slots):
        return True
    return not _fit(frame, concepts) and named_frames(task, concepts)[:1] == [frame]


def take_up_later(situation: Situation) -> None:
    concepts, frames = situation.context["later"].pop(0), situation.task.frames.values()
    frame = next(iter(named_frames(situation.task, concepts)), None) or max(frames, key=lambda f: _fit(f, concepts))
    focus_on(situation, frame)
    situation.form["wanted"] = True
    merge(situation, concepts, None)


def move_focus(situation: Situation, heard: Heard) -> bool:
    """Goes to the frame or the finished part that the utterance is about. True if the caller named a frame."""
    task, frame = situation.task, situation.frame
    named = next((other for other in named_frames(task, heard.concepts) if not other.gathers), None)
    if (index := _part_meant(situation, heard, named)) is not None and reopen(situation, index):
        return False
    if named:
        focus_on(situation, named)
        situation.form["wanted"] = True
        return True
    best = max(task.frames.values(), key=lambda other: (_fit(other, heard.concepts), other is frame))
    has_a_use = next(usable(frame, heard.concepts), None)
    # A stray word must not pull the caller out of a part, nor into one.
    is_telling = any((slot := best.slot(c["name"])) and slot.required for c in descendants(heard.concepts))
    is_free = (is_blank(situation.form) and is_telling) or not (has_a_use or (frame.part_of and not is_telling))
    if best is not frame and is_free:
        focus_on(situation, best)
    return False


def _part_meant(situation: Situation, heard: Heard, named: Frame | None) -> int | None:
    """The finished part that the utterance corrects or asks about, if it is not the start of a new one."""
    frames, frame, question = situation.task.frames, situation.frame, situation.question["act"]
    parts = list(enumerate(situation.context["parts"]))
    # Right after a part it is that one; after the read-back it is the first, from which the others follow.
    parts = parts if situation.form.get("closed") else parts[::-1]
    is_invited = question == "change" or heard.find("Change") or heard.denied
    if heard.find("Another") or not (frame.gathers or (is_invited and not _is_about(situation, heard, named))):
        return None
    for index, part in parts:
        if denied_slot(frames[part["frame"]], part["form"], heard.denied):
            return index
    fitting = [(index, part) for index, part in parts if named in (None, frames[part["frame"]])]
    if is_invited:
        called = [(index, part) for index, part in fitting if _has_name(frames[part["frame"]], heard.concepts)]
        if row := heard.find("Choice") and by_position(heard, [{"at": at} for at, _ in sorted(called or fitting)]):
            return int(row["at"])
        if called or (named and fitting):
            return (called or fitting)[0][0]
    browsed = [index for index, part in fitting if _browses(frames[part["frame"]], heard)]
    if browsed or not fitting:
        return next(iter(browsed), None)
    index, part = max(fitting, key=lambda entry: _fit(frames[entry[1]["frame"]], heard.concepts))
    is_correction = is_invited or heard.answer == "no" or question != "add"
    is_new = not is_correction and (named or _would_replace(frames[part["frame"]], part, heard.concepts))
    return index if _fit(frames[part["frame"]], heard.concepts) and not is_new else None


def _is_about(situation: Situation, heard: Heard, named: Frame | None) -> bool:
    """Whether a correction can be meant for the frame in focus."""
    frame = situation.frame
    if named or heard.find("Slot_Name"):
        return named is frame or _has_name(frame, heard.concepts)
    return not heard.denied or bool(denied_slot(frame, situation.form, heard.denied))


def _has_name(frame: Frame, concepts: list[Concept]) -> bool:
    return is_called(frame, concepts) or bool(called_slot(frame, concepts))


def _browses(frame: Frame, heard: Heard) -> bool:
    phrases = {
        concept["value"] for concept in descendants(heard.concepts) if concept["name"] in ("Compare", "Question")
    }
    return any(phrases & (slot.comparisons.keys() | slot.tells.keys()) for slot in frame.slots.values())


def _would_replace(frame: Frame, part: Part, concepts: list[Concept]) -> bool:
    slots = (frame.slot(concept["name"]) for concept in concepts)
    return any(slot and slot.required and slot.lookup and slot.name in part["form"]["slots"] for slot in slots)
