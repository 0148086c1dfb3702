"""Asks which task is meant, when the answer to the open question has only values that several frames could take."""

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.choosing import by_position
from servers.dialogue.context import Undecided
from servers.dialogue.focus import is_called, named_frames
from servers.dialogue.merge import merge, usable
from servers.dialogue.parts import focus_on
from servers.dialogue.situation import Situation
from servers.messages.acts import Act

_LEAVING = ("Goodbye", "Operator", "Restart")


def hold_back(situation: Situation, heard: CallerTurn) -> bool:
    """Keep such values for later. "I can't come tomorrow" must not begin a booking for want of anything better."""
    if not situation.frame.only_asks:
        return False
    task = situation.task
    frames = [frame for frame in task.frames.values() if frame.slots and not (frame.gathers or frame.find)]
    is_named = named_frames(task, heard.concepts) or any(is_called(frame, heard.concepts) for frame in frames)
    secrets = [slot for slot in task.slots() if slot.is_secret]
    has_a_secret = any(slot.takes(one["name"]) for one in descendants(heard.concepts) for slot in secrets)
    if is_named or has_a_secret or any(map(heard.find, _LEAVING)):
        return False
    uses = {frame.name: len(list(usable(frame, heard.concepts))) for frame in frames}
    best = [name for name, count in uses.items() if count and count == max(uses.values())]
    if len(best) > 1:
        situation.context["undecided"] = Undecided(frames=best, concepts=heard.concepts)
        situation.context["aside"] = True
    return len(best) > 1


def ask_which_task(situation: Situation) -> Act | None:
    if not (undecided := situation.context.get("undecided")):
        return None
    labels = [situation.task.frames[name].names[0] for name in undecided["frames"] if name in situation.task.frames]
    return situation.act("clarify", rows=[{"label": label} for label in labels], labels=labels)


def take_up(situation: Situation, heard: CallerTurn, undecided: Undecided) -> bool:
    """Enter the frame that the caller has picked, with the values that were waiting for it."""
    frames = [frame for name, frame in situation.task.frames.items() if name in undecided["frames"]]
    named = [f for f in frames if f in named_frames(situation.task, heard.concepts) or is_called(f, heard.concepts)]
    row = by_position(heard, [{"at": at} for at in range(len(frames))]) if heard.find("Choice") else None
    if not (named or row):
        return False
    focus_on(situation, frames[row["at"]] if row else named[0])
    situation.form["wanted"] = True
    merge(situation, undecided["concepts"], None)
    merge(situation, heard.concepts, None)
    return True
