"""Splits a sentence that asks for several things, and takes each up in its turn."""

from servers.dialogue.caller_turn import CallerTurn, confidence_of, gist_of
from servers.dialogue.focus import fit, named_frames
from servers.dialogue.merge import knows, merge
from servers.dialogue.parts import focus_on, values_of
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Task
from servers.english import cues
from servers.messages.meanings import Concept


def set_aside(situation: Situation, heard: CallerTurn, answered: bool) -> bool:
    """Keep for later what follows "and then", or the name of another frame, in a sentence about this one."""
    task, frame = situation.task, situation.frame
    stretches: list[list[Concept]] = [[]]
    new_orders = _new_orders(situation, heard)
    is_begun, filled = answered and not frame.gathers, set(situation.form["slots"])
    for at, concept in enumerate(heard.concepts):
        named = next((other for other in named_frames(task, [concept]) if not other.gathers), None)
        rest = heard.concepts[at + 1 :]
        if at in new_orders and stretches[-1] and stretches[-1][-1]["name"] != "Another":
            stretches.append([])
            is_begun, filled = False, set()
        elif concept["name"] == "Another":
            if frame.part_of and (is_begun or filled) and _asks_for_more(task, frame, filled, rest):
                stretches.append([])
                is_begun, filled = False, set()
        elif named and named is not frame:
            if is_begun:
                stretches.append(_take_modifiers(stretches[-1], frame, named))
            frame, filled = named, set()
        if slot := frame.slot(concept["name"]):
            filled.add(slot.name)
        is_begun = is_begun or bool(named or slot)
        stretches[-1].append(concept)
    heard.concepts, *later = stretches
    situation.context["later"] += later
    return bool(later)


def _new_orders(situation: Situation, heard: CallerTurn) -> set[int]:
    """Find the concepts that begin another of the same frame, as "a small" does in "a latte and a small mocha"."""
    frame, concepts = situation.frame, heard.concepts
    starts: set[int] = set()
    given: dict[str, Concept] = {}
    for concept in concepts if frame.save or frame.part_of else ():
        slot = frame.slot(concept["name"])
        if not slot or not slot.required or slot.type.is_resolved or "relation" in concept:
            continue
        if confidence_of(concept) < situation.task.confirm_below and not concept.get("doubted"):
            continue
        earlier = given.get(slot.name)
        between = range(earlier["words"][-1] + 1, concept["words"][0]) if earlier else range(0)
        if earlier and gist_of(earlier) != gist_of(concept) and (joint := cues.last_conjunction(heard.words, between)):
            starts.add(next(at for at, later in enumerate(concepts) if later["words"][0] > joint))
            given = {name: value for name, value in given.items() if value["words"][0] > joint}
        given[slot.name] = concept
    return starts


def _take_modifiers(concepts: list[Concept], frame: Frame, following: Frame) -> list[Concept]:
    """Take off the end what describes the next frame, as "four star" does in "and a four star hotel"."""
    taken: list[Concept] = []
    while concepts and knows(following, concepts[-1]["name"]) and not knows(frame, concepts[-1]["name"]):
        taken.insert(0, concepts.pop())
    return taken


def _asks_for_more(task: Task, frame: Frame, filled: set[str], concepts: list[Concept]) -> bool:
    """Tell whether these concepts would overwrite the gist of the frame, or only name it."""
    slots = [slot for concept in concepts if (slot := frame.slot(concept["name"]))]
    if any(slot.required and not slot.type.is_resolved and slot.name in filled for slot in slots):
        return True
    return not fit(frame, concepts) and named_frames(task, concepts)[:1] == [frame]


def take_up_later(situation: Situation) -> None:
    concepts, frames = situation.context["later"].pop(0), situation.task.frames.values()
    frame = next(iter(named_frames(situation.task, concepts)), None) or max(frames, key=lambda f: fit(f, concepts))
    if finished := situation.context["forms"].get(frame.name):
        # What is still to be said of the last one keeps that one's values.
        for remark in (remark for remark in situation.context["remarks"] if remark["frame"] == frame.name):
            remark.setdefault("details", {}).setdefault("values", values_of(finished))
    focus_on(situation, frame)
    situation.form["wanted"] = True
    merge(situation, concepts, None)
