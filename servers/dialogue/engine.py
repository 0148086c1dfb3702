"""The dialogue as a function: (context, event) gives (context, acts), or a request for the backend."""

import copy
import dataclasses
from typing import Any, NamedTuple

from servers.common.language import states
from servers.common.messages import Act, Concept, Row
from servers.common.task.model import Task
from servers.dialogue.context import Context, new_context, state_of
from servers.dialogue.policy import next_move
from servers.dialogue.retrieval import Request, abandon_request, complete_values, drop_stale, take_result
from servers.dialogue.situation import Situation
from servers.dialogue.understanding import Heard, understand

MISSES_BEFORE_HELP = 2
MISSES_BEFORE_GIVING_UP = 6
# An utterance this well covered was at least in the domain's language, even if it filled nothing.
FAMILIAR_COVERAGE = 0.6
# The recognizer makes up to this many words out of a cough.
LONGEST_NOISE_WORDS = 3


class Result(NamedTuple):
    content: dict[str, Any]


class Failure(NamedTuple):
    """A server failed during the turn."""


class Silence(NamedTuple):
    """The caller has said nothing for a while."""


Event = Heard | Result | Failure | Silence | None


class Outcome(NamedTuple):
    """Either `request` is set, or the turn is over and `acts` are to be said."""

    context: Context
    acts: list[Act]
    request: Request | None = None


def step(task: Task, context: Context | None, event: Event, now: str, only_listen: bool = False) -> Outcome:
    """With no event, opens the call. `only_listen` stops once the values are known, and keeps doubted ones."""
    situation = Situation(task, copy.deepcopy(context) or new_context(next(iter(task.frames))), now)
    context = situation.context
    if context.get("done"):
        return Outcome(context, [situation.act("close", again=True)])
    if isinstance(event, Failure):
        abandon_request(situation)
        acts, context["remarks"] = [*context["remarks"], situation.act("trouble")], []
        return Outcome(context, acts)
    if isinstance(event, Result):
        take_result(situation, event.content)
    elif event is None:
        situation.remark("greet")
    elif isinstance(event, Silence):
        _notice_silence(situation)
    elif (event := _discount(situation, event)) is None:
        return Outcome(context, [situation.act("ignore")])
    elif _asks_to_repeat(situation, event) and not only_listen:
        context.pop("reprompted", None)
        return Outcome(context, [_in_full(act) for act in context["said"]])
    else:
        context.pop("reprompted", None)
        _hear(situation, event, only_listen)
    if request := complete_values(situation):
        return Outcome(context, [], request)
    drop_stale(situation)
    if only_listen and event is not None:
        return Outcome(context, [])
    move = next_move(situation)
    if isinstance(move, Request):
        return Outcome(context, [], move)
    context["said"], context["remarks"] = [*context["remarks"], move], []
    context["done"] = move["act"] == "close"
    return Outcome(context, context["said"])


def _notice_silence(situation: Situation) -> None:
    context = situation.context
    situation.remark("gone_quiet" if context.get("reprompted") else "reprompt")
    context["leaving"], context["reprompted"] = bool(context.get("reprompted")), True


def _discount(situation: Situation, heard: Heard) -> Heard | None:
    """What is left of live input once hums, noises and a yes to an unheard question are out. None if nothing."""
    if not heard.live:
        return heard
    concepts = [concept for concept in heard.concepts if concept["name"] != "Backchannel"]
    is_short = len(heard.words) <= LONGEST_NOISE_WORDS
    if heard.interrupted and not (heard.keyed and situation.question["act"] != "confirm"):
        needed = situation.task.confirm_below * is_short
        concepts = [
            concept for concept in concepts if concept["name"] != "Yes" and concept.get("confidence", 1) >= needed
        ]
        if not concepts and (is_short or heard.find("Yes")):
            return None
    elif not concepts and not heard.keyed and (not heard.words or (is_short and heard.find("Backchannel"))):
        return None
    return dataclasses.replace(heard, concepts=concepts)


def _asks_to_repeat(situation: Situation, heard: Heard) -> bool:
    names = {concept["name"] for concept in heard.concepts}
    return "Repeat" in names and names <= {"Repeat", "No", "Yes"} and heard.confidence >= situation.task.reject_below


def _in_full(act: Act) -> Act:
    return {**act, "details": {**act["details"], "again": False}} if act["act"] == "present" else act


def _hear(situation: Situation, heard: Heard, only_listen: bool) -> None:
    context = situation.context
    abandon_request(situation)
    context["turn"] += 1
    believed = heard.confidence >= situation.task.reject_below
    if not only_listen and (sure := _without_rash_commands(situation, heard.concepts)) != heard.concepts:
        heard = dataclasses.replace(heard, concepts=sure, coverage=0.0)
    changing = context.get("changing")
    meant_something = (believed or only_listen) and understand(situation, heard)
    context["rejected"] = not (believed and (meant_something or heard.coverage >= FAMILIAR_COVERAGE))
    if meant_something:
        context["misses"] = 0
        return
    if changing is not None and context["rejected"]:
        context["changing"] = changing
    context["misses"] += 1
    if context["misses"] >= MISSES_BEFORE_GIVING_UP:
        situation.remark("give_up")
        context["leaving"] = True
        return
    if context["rejected"]:
        situation.remark("not_understood" if heard.words or heard.keyed else "not_heard")
    if context["misses"] >= MISSES_BEFORE_HELP:
        situation.remark("help", situation.asked)


def _without_rash_commands(situation: Situation, concepts: list[Concept]) -> list[Concept]:
    """What can't be taken back is not done on a doubt: hanging up, starting over, or a yes to the whole frame."""
    is_last_word = situation.question["act"] == "confirm" and not situation.asked
    final = {"Goodbye", "Restart", *["Yes"] * is_last_word}
    return [c for c in concepts if c["name"] not in final or c.get("confidence", 1) >= situation.task.confirm_below]


def turn_of(task: Task, outcome: Outcome) -> dict[str, Any]:
    """The fields of a turn, less its wording."""
    context, form = outcome.context, outcome.context["forms"][outcome.context["focus"]]
    last = outcome.acts[-1] if outcome.acts else Act(act="listen")
    state = state_of(form)
    slots = task.frames[context["focus"]].slots
    results: list[Row] = next((a["details"]["rows"] for a in outcome.acts if "rows" in a.get("details", {})), [])
    if not results and last["act"] in ("confirm", "close") and "slot" not in last:
        results = [form["slots"][name]["row"] for name in slots if name in state and slots[name].options]
    return {
        "act": last["act"],
        "frame": context["focus"],
        "asks": last.get("slot"),
        "state": {name: state[name] for name in slots if name in state},
        "results": results,
        "done": bool(context.get("done")),
        "rejected": bool(context.get("rejected")),
        "slot_confidence": {name: form["slots"][name]["confidence"] for name in state},
    }


def expected_concepts(task: Task, context: Context) -> list[str]:
    """What would answer the last question; the parser prefers these when two readings tie."""
    situation = Situation(task, context, "")
    act, slot = situation.question["act"], situation.asked
    if act in ("clarify", "present"):
        return ["Choice"]
    if act == "change":
        return ["Slot_Name"]
    return [slot.name, *(child.name for child in slot.children if child.fills)] if slot else []


def dialogue_state(task: Task, context: Context) -> str:
    """Names the language model for the reply to the last prompt."""
    situation = Situation(task, context, "")
    act, slot = situation.question["act"], situation.asked
    if slot and act in ("prompt", "clarify"):
        return (states.asking if act == "prompt" else states.clarifying)(situation.frame.name, slot.name)
    return {"confirm": states.CONFIRM, "present": states.CHOOSE, "change": states.CHANGE}.get(act, states.OPEN)
