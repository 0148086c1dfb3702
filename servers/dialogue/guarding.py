"""Says where a turn may have a secret, and gives templates none that they don't need."""

from dataclasses import replace

from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.context import Context, Filled, new_context
from servers.dialogue.engine import Event, Failure, Nudge, Result
from servers.dialogue.history import fit_to_task
from servers.dialogue.secrets import is_in_utterance, values_in
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Task
from servers.messages.acts import Act, Decision
from servers.messages.secrecy import Secrecy, masked


def guarded(task: Task, before: Context | None, event: Event, decision: Decision) -> Decision:
    """Mark the dialogue's decision with its `secrecy`, and take out the secrets that its wording does not need."""
    before = before or new_context(task.first.name)
    after = decision.context
    fit_to_task(before, task)
    earlier = before.get("secrecy", Secrecy(heard=False, said=False, held=False))
    heard = _was_heard(task, before, after, event, earlier)
    if heard and decision.acts:
        # The words that were not understood may be the secret.
        decision.acts[:] = [_without_words(act) for act in decision.acts]
        after["said"] = [_without_words(act) for act in after["said"]]
    after["remarks"] = [_without_words(act) if heard else act for act in after["remarks"]]
    said = any(_is_worded(task, act) for act in decision.acts or ())
    if decision.acts is not None and not said:
        acts = [_public_act(task, act) for act in decision.acts]
        values = {name: _public(task.frames[name], slots) for name, slots in (decision.values or {}).items()}
        decision = replace(decision, acts=acts, values=values)
        shown = [acts, values, (decision.turn or {}).get("results")]
        said = masked(shown, values_in(task, before, after)) != shown
    # A context has many nooks, such as the steps to go back to, so it counts as holding a secret to the end.
    after["secrecy"] = Secrecy(heard=heard, said=said, held=heard or said or earlier["held"])
    if decision.turn:
        decision.turn["secrecy"] = after["secrecy"]
    for request in (decision.query, decision.expression):
        if request and after["secrecy"]["held"]:
            request["secret"] = True
    return decision


def _was_heard(task: Task, before: Context, after: Context, event: Event, earlier: Secrecy) -> bool:
    if isinstance(event, CallerTurn):
        return is_in_utterance(Situation(task, before, ""), after, event)
    if isinstance(event, Result | Failure) and "waiting" in before:
        return earlier["heard"]
    if isinstance(event, Nudge):
        # It may cut into a read-back, and the log is then told what was played of that.
        return earlier["said"]
    # Words that never reached the dialogue could have been anything.
    return isinstance(event, Failure)


def _without_words(act: Act) -> Act:
    return {**act, "details": {"words": []}} if act["act"] == "unexplained" else act


def _is_worded(task: Task, act: Act) -> bool:
    """Tell whether an act reads a secret out: a check of its slot, or a phrase of the task's that names it."""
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
    """Take the secrets out of an act about a finished part, which brings that part's values with it."""
    if "values" not in (details := act.get("details", {})):
        return act
    return {**act, "details": {**details, "values": _public(task.frames[act["frame"]], details["values"])}}
