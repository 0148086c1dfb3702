"""What the rest of the system is told after a turn."""

from contextlib import suppress

from hub.errors import HubbubError
from servers.dialogue.constraints import reported
from servers.dialogue.context import Context, Filled, Part, forms_in, is_blank, is_settled, state_of
from servers.dialogue.engine import Outcome
from servers.dialogue.parts import parts_of
from servers.dialogue.records import rows_in
from servers.dialogue.secrets import is_awaited, values_in
from servers.dialogue.showing import cards_for, labels_in
from servers.dialogue.situation import Situation
from servers.domain.task import Slot, Task, concept_key
from servers.language_model import states
from servers.messages.acts import YES_OR_NO, Act, Row, TurnReport
from servers.messages.secrecy import HIDDEN, masked
from servers.slots.built_in import BUILT_IN


def turn_of(task: Task, outcome: Outcome) -> TurnReport:
    """Report a turn, less its wording. A frame that gathers shows its parts' slots as its own."""
    situation = Situation(task, outcome.context, "")
    context, frame = situation.context, situation.frame
    last = outcome.acts[-1] if outcome.acts else Act(act="listen")
    shown = [*parts_of(situation, frame), Part(frame=frame.name, form=situation.form)]
    latest_forms = {part["frame"]: part["form"] for part in shown}
    state, confidences = {}, {}
    constraints: dict[str, list[Row]] = {}
    for frame_name, form in latest_forms.items():
        values = state_of(form)
        constraints |= reported(task.frames[frame_name], form)
        for name, slot in task.frames[frame_name].slots.items():
            if name in values and "days_left" not in form["slots"][name]:
                state[name] = HIDDEN if slot.is_secret else values[name]
                confidences[name] = form["slots"][name]["confidence"]
    results: list[Row] = next((a["details"]["rows"] for a in outcome.acts if "rows" in a.get("details", {})), [])
    if last["act"] == "present" or (not results and last["act"] in ("confirm", "add", "close") and "slot" not in last):
        results = last.get("details", {}).get("rows") or rows_in(situation, shown)
    asked = frame.slots.get(last.get("slot", ""))
    return {
        "act": last["act"],
        "acts": [act["act"] for act in outcome.acts],
        "frame": frame.name,
        "asks": last.get("slot"),
        "hint": last.get("details", {}).get("hint"),
        "state": state,
        "constraints": constraints,
        "results": results,
        "cards": cards_for(task, frame, outcome.acts) if results else [],
        "labels": {name: label for name, label in labels_in(task, shown).items() if name in state},
        "done": bool(context.get("done")),
        "hand_over": context.get("handed_over"),
        "secret": _holds_a_secret(situation),
        "patient": situation.is_following_steps,
        "dictating": last["act"] == "prompt" and bool(asked and asked.open_type and asked.open_type.is_whole_turn),
        "rejected": bool(context.get("rejected")),
        "slot_confidence": confidences,
        **_recording(context),
        **_answered(outcome.acts or context["remarks"]),
        **_of_an_outgoing_call(task, context),
        **_of_actions(outcome),
        **_collected(task, context),
    }


def _recording(context: Context) -> TurnReport:
    return {"unrecorded": True} if context.get("unrecorded") else {}


def _answered(acts: list[Act]) -> TurnReport:
    for act in acts:
        if act["act"] in ("answer", "answer_later"):
            return {"topic": act["details"]["topic"]}
        if act["act"] == "no_answer" and not act.get("details", {}).get("neither"):
            return {"unanswered": True}
    return {}


def _of_actions(outcome: Outcome) -> TurnReport:
    report = TurnReport()
    if "saved" in outcome.context:
        report["saved"] = outcome.context["saved"]
    if "results" in outcome.context:
        report["action_results"] = outcome.context["results"]
    if any(act["act"] in ("unsettled", "cut_off") for act in outcome.acts):
        report["unsettled"] = True
    return report


def _of_an_outgoing_call(task: Task, context: Context) -> TurnReport:
    if context.get("opted_out"):
        return {"opted_out": True}
    if context.get("wrong_number"):
        return {"wrong_number": True}
    finished = [task.frames[name] for name, form in context["forms"].items() if form.get("finished")]
    is_over = task.outgoing in finished if task.outgoing else bool(finished)
    is_fulfilled = context["saves"] or context.get("handed_over") or is_over
    return {"fulfilled": True} if context.get("outgoing") and is_fulfilled else {}


def _collected(task: Task, context: Context) -> TurnReport:
    """Gather the call's settled values, for the person who takes it over or the program that placed it."""
    if not (context.get("handed_over") or context.get("outgoing")):
        return {}
    values, said = {}, {}
    for frame, form in sorted(forms_in(context), key=lambda entry: entry[1]["rank"]):
        for name, slot in task.frames[frame].slots.items():
            filled = form["slots"].get(name)
            if filled and is_settled(filled) and not (slot.is_secret or "days_left" in filled):
                values[name] = filled["value"]
                said[name] = f"{slot.names[0].capitalize()}: {_in_words(slot, filled).rstrip('.')}."
    # A secret may have been said again inside a message.
    report: TurnReport = masked({"collected": values, "briefing": " ".join(said.values())}, values_in(task, context))
    return report if context.get("handed_over") else {"collected": report["collected"]}


def _in_words(slot: Slot, filled: Filled) -> str:
    with suppress(HubbubError):
        return str(filled.get("row", {}).get("label") or slot.type.say(filled["value"]))
    return str(filled["value"])


def _holds_a_secret(situation: Situation) -> bool:
    """Tell whether the next thing said may be a secret, or the context has one in it."""
    context = situation.context
    forms = [entry for plan in (context, *context["history"]) for entry in plan["forms"].items()]
    held = (situation.task.frames[frame].slots[name] for frame, form in forms for name in form["slots"])
    return is_awaited(situation) or any(slot.is_secret for slot in held)


def expected_concepts(task: Task, context: Context) -> list[str]:
    """List the concepts that the parser prefers in a tie: the question's answers, and the frame's slots."""
    situation = Situation(task, context, "")
    is_under_way = task.examples and not (is_blank(situation.form) or situation.frame.prompt)
    return _answers(situation) + [states.within(situation.frame.name)] * bool(is_under_way)


def _answers(situation: Situation) -> list[str]:
    task, question, slot = situation.task, situation.question, situation.asked
    if question["act"] == "change":
        return ["Slot_Name"]
    bare = {concept_key(kind.concept) for kind in (*BUILT_IN.values(), *task.types()) if kind.is_resolved}
    own = [name for name in situation.frame.slots if concept_key(name) not in bare] if len(task.frames) > 1 else []
    if situation.frame.prompt and not slot and question["act"] in ("prompt", "present"):
        return ["Choice", *(name for other in situation.frame.slots.values() for name in other.concepts)]
    if question["act"] in ("clarify", "present"):
        return ["Choice", *own]
    if question["act"] == "add":
        return [*task.frames, "Done"]
    is_spelling = situation.detail("hint") == "spell"
    return [*(slot.concepts if slot else ()), *["Spelling"] * is_spelling, *own]


def dialogue_state(task: Task, context: Context) -> str:
    """Name the language model for the reply to the last prompt."""
    situation = Situation(task, context, "")
    act, slot = situation.question["act"], situation.asked
    if situation.detail("hint") == "spell":
        return states.SPELL
    if slot and act in ("prompt", "clarify"):
        return (states.asking if act == "prompt" else states.clarifying)(situation.frame.name, slot.name)
    if slot and slot.type.is_open and act == "confirm":
        return states.checking(situation.frame.name, slot.name)
    if situation.frame.only_informs and not slot and (situation.frame.prompt or situation.frame.steps):
        return states.OPEN
    by_act = {"present": states.CHOOSE, "clarify": states.CHOOSE, "change": states.CHANGE, "add": states.ADD}
    return states.CONFIRM if act in YES_OR_NO else by_act.get(act, states.OPEN)
