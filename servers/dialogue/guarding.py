"""Says where a turn may have a secret, and gives templates none that they don't need."""

from hub.wire import Keys
from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.context import Context, Filled, new_context
from servers.dialogue.engine import Event, Failure, Nudge, Result
from servers.dialogue.history import fit_to_task
from servers.dialogue.secrets import is_in_utterance, masked, values_in
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Task
from servers.messages.acts import Act
from servers.messages.secrecy import Secrecy


def guarded(task: Task, before: Context | None, event: Event, keys: Keys) -> Keys:
    """The dialogue's reply to an event, with `secrecy` in its context and its turn."""
    before, after = before or new_context(task.first.name), keys["context"]
    fit_to_task(before, task)
    earlier = before.get("secrecy", Secrecy(heard=False, said=False, held=False))
    if isinstance(event, CallerTurn):
        heard = is_in_utterance(Situation(task, before, ""), after, event)
    elif isinstance(event, Result | Failure) and "waiting" in before:
        heard = earlier["heard"]
    elif isinstance(event, Nudge):
        # It may cut into a read-back, and the log is then told what was played of that.
        heard = earlier["said"]
    else:
        # Words that never reached the dialogue could have been anything.
        heard = isinstance(event, Failure)
    said = any(_is_worded(task, act) for act in keys.get("acts", ()))
    if "acts" in keys and not said:
        keys["acts"] = [_public_act(task, act) for act in keys["acts"]]
        keys["values"] = {name: _public(task.frames[name], values) for name, values in keys["values"].items()}
        shown = [keys["acts"], keys["values"], keys["turn"]["results"]]
        said = masked(shown, values_in(task, before, after)) != shown
    # A context has many nooks, such as the steps to go back to, so it counts as holding a secret to the end.
    after["secrecy"] = Secrecy(heard=heard, said=said, held=heard or said or earlier["held"])
    if "turn" in keys:
        keys["turn"]["secrecy"] = after["secrecy"]
    for request in ("query", "expression"):
        if request in keys and after["secrecy"]["held"]:
            keys[request]["secret"] = True
    return keys


def _is_worded(task: Task, act: Act) -> bool:
    """Whether an act is one that reads a secret out: a check of its slot, or a phrase of the task's that names it."""
    if not (frame := task.frames.get(act.get("frame", ""))):
        return False
    if not (slot := frame.slots.get(act.get("slot", ""))):
        phrases = [{"confirm": frame.confirm, "prompt": frame.prompt}.get(act["act"])]
    elif slot.is_secret and (act["act"] in ("confirm", "clarify", "present") or act.get("details", {}).get("value")):
        return True
    else:
        phrases = [slot.prompt, slot.rephrase, slot.confirm, *(child.confirm for child in slot.children)]
    return any(frame.slots[used.slot].is_secret for phrase in phrases if phrase for used in phrase.references())


def _public(frame: Frame, values: dict[str, Filled]) -> dict[str, Filled]:
    return {name: filled for name, filled in values.items() if not frame.slots[name].is_secret}


def _public_act(task: Task, act: Act) -> Act:
    """An act about a finished part brings that part's values with it."""
    if "values" not in (details := act.get("details", {})):
        return act
    return {**act, "details": {**details, "values": _public(task.frames[act["frame"]], details["values"])}}
