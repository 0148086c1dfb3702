"""The dialogue as a function: (context, event) gives (context, acts), or a request for the backend."""

import copy
from collections.abc import Mapping
from typing import Any, NamedTuple, cast

from servers.dialogue import (
    finding,
    history,
    inquiries,
    outgoing,
    recording,
    records,
    recovery,
    remembering,
    repairing,
    retrieval,
    screening,
    sending,
    suggestions,
    values,
)
from servers.dialogue.answering import answer, go_back_to_the_task
from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.context import Context, new_context
from servers.dialogue.echoing import echo
from servers.dialogue.handing_over import route, take_back
from servers.dialogue.policy import next_move
from servers.dialogue.situation import RECONSIDER, Request, Situation
from servers.dialogue.understanding import understand
from servers.dialogue.unlisted import notice_unlisted
from servers.domain.answers import Topic
from servers.domain.task import Task
from servers.messages.acts import Act
from servers.messages.calls import TRANSFER_FAILED
from servers.messages.meanings import Concept
from servers.messages.queries import Rows, Saved

# An utterance this well covered was at least in the domain's language, even if it filled nothing.
FAMILIAR_COVERAGE = 0.6
_APOLOGIES = ("not_understood", "not_heard", "no_use", "no_answer")


class Opening(NamedTuple):
    """A call begins. The line may have given the caller's number, and has a keypad if it is `live`."""

    known_caller: bool = False
    live: bool = False
    outgoing: bool = False
    # It went out, and an answering machine took it.
    voicemail: bool = False
    caller: str | None = None


class Result(NamedTuple):
    """The backend has answered. Which kind of result this is depends on what the context is waiting for."""

    content: Mapping[str, object]


class Failure(NamedTuple):
    """A server failed during the turn."""


class Silence(NamedTuple):
    """The caller has said nothing for a while."""


class Nudge(NamedTuple):
    """A server has changed the call's variables, and wants the caller told. `news` is its word for what happened."""

    news: str = ""


class HangUp(NamedTuple):
    """The line has closed."""


class Suggested(NamedTuple):
    """A language model has found these values in a turn that nothing else understood."""

    concepts: list[Concept]


Event = Opening | CallerTurn | Suggested | Result | Failure | Silence | Nudge | HangUp


class Outcome(NamedTuple):
    """What a step comes to: a `request` for the backend, or else the `acts` that end the turn."""

    context: Context
    acts: list[Act]
    request: Request | None = None


def step(
    task: Task,
    context: Context | None,
    event: Event,
    now: str,
    only_listen: bool = False,
    variables: dict[str, Any] | None = None,
    topics: Mapping[str, Topic] | None = None,
) -> Outcome:
    """Advance the dialogue by one event. `only_listen` stops once the values are known, and keeps doubted ones."""
    task = task.for_call(bool(context.get("outgoing")) if context else isinstance(event, Opening) and event.outgoing)
    context = copy.deepcopy(context) or new_context(task.first.name)
    situation = Situation(task, context, now, variables or {}, topics or {})
    if not isinstance(event, Result):
        go_back_to_the_task(context)
    if not isinstance(event, CallerTurn | Result | Failure):
        inquiries.drop_close_call(context)
    if "waiting" not in context:
        context.pop("saved", None)
    history.fit_to_task(context, task)
    if isinstance(event, Nudge) and event.news == TRANSFER_FAILED and context.get("handed_over"):
        take_back(situation)
        return _respond(situation, only_listen)
    if context.get("done"):
        return Outcome(context, [situation.act("close", again=True)])
    if isinstance(event, Failure):
        values.abandon_request(situation)
        acts, context["remarks"] = [*context["remarks"], *sending.after_a_failure(situation)], []
        return Outcome(context, acts)
    if isinstance(event, Result):
        _take_result(situation, event.content)
    elif isinstance(event, Opening):
        context["known_caller"], context["live"] = event.known_caller, event.live
        if event.caller:
            context["caller"] = event.caller
        if not event.voicemail:
            recording.give_notice(situation)
        outgoing.greet(situation, event.outgoing, event.voicemail)
        if not event.outgoing and (request := remembering.ask_if_returning(situation)):
            return Outcome(context, [], request)
    elif isinstance(event, Suggested):
        suggestions.take_suggestions(situation, event.concepts)
    elif isinstance(event, Silence):
        _notice_silence(situation)
    elif isinstance(event, HangUp):
        context["leaving"] = context["warned"] = True
    elif isinstance(event, Nudge):
        if not situation.is_following_steps:
            return Outcome(context, [situation.act("ignore")])
        context["turn"] += 1
        situation.form["offers"].pop("", None)
        if event.news:
            situation.remark("news", what=event.news)
    elif not (heard := _for_the_task(situation, event, only_listen)):
        is_a_refusal = any(remark["act"] == "not_recorded" for remark in context["remarks"])
        return Outcome(context, recording.ask_again(situation) if is_a_refusal else [situation.act("ignore")])
    elif not only_listen and (request := outgoing.hear_opt_out(situation, heard)):
        return Outcome(context, [], request)
    elif not only_listen and (acts := _stay_put(situation, heard)):
        acts, context["remarks"] = [*context["remarks"], *acts], []
        return Outcome(context, acts)
    elif only_listen or not outgoing.hear_surprise(situation, heard):
        inquiries.hear(situation, heard, lambda turn: _hear(situation, turn, only_listen))
    return _respond(situation, only_listen and not isinstance(event, Opening))


def _for_the_task(situation: Situation, turn: CallerTurn, only_listen: bool) -> CallerTurn | None:
    rest = turn if only_listen else recording.hear_refusal(situation, turn)
    return screening.without_noise(situation, rest) if rest else None


def _respond(situation: Situation, only_listen: bool) -> Outcome:
    context = situation.context
    move: Act | Request = RECONSIDER
    while move is RECONSIDER:
        outgoing.fill_from_variables(situation)
        values.assume_defaults(situation)
        if request := values.complete_values(situation):
            return Outcome(context, [], request)
        if "asked" in context and (ending := answer(situation)):
            return _end_aside(context, ending)
        suggestions.sift_suggestions(situation)
        finding.try_as_heard(situation)
        remembering.drop_if_another_person(situation)
        retrieval.drop_stale(situation)
        if only_listen:
            return Outcome(context, [])
        recovery.count_setbacks(situation)
        move = RECONSIDER if route(situation) else next_move(situation)
    if isinstance(move, Request):
        return Outcome(context, [], move)
    if "amends" in situation.form:
        move["details"] = {**move.get("details", {}), "amending": True}
    echo(situation, move)
    context["said"], context["remarks"] = [*_tidied(context["remarks"]), recovery.with_help(situation, move)], []
    context["done"] = move["act"] == "close"
    context.pop("owes_save", None)
    if records.awaits_only_a_pin(situation):
        context["owes_save"] = True
    return Outcome(context, context["said"])


def _end_aside(context: Context, ending: Request | list[Act]) -> Outcome:
    """End a turn that only asked a question, unless its answer needs the backend."""
    if isinstance(ending, Request):
        return Outcome(context, [], ending)
    context["said"], context["remarks"] = [*context["remarks"], *ending], []
    return Outcome(context, context["said"])


def _tidied(remarks: list[Act]) -> list[Act]:
    """Leave out a promise to come to something, on the turn that keeps it."""
    is_kept = any(remark["act"] == "added" for remark in remarks)
    return [remark for remark in remarks if not (is_kept and remark["act"] == "noted")]


def _take_result(situation: Situation, result: Mapping[str, object]) -> None:
    kind, name = situation.context.pop("waiting")
    slot = situation.frame.slots.get(name)
    if kind == "save":
        records.take_saved(situation, cast(Saved, result))
    elif kind == outgoing.WAITING:
        outgoing.take_opt_out(situation, bool(result["reference"]))
    elif kind == "claim":
        finding.take_found(situation, dict(result))
    elif kind == remembering.GREETING:
        remembering.take_returning(situation, dict(result))
    elif kind == remembering.RECALL:
        remembering.take_recalled(situation, dict(result))
    elif kind == "rows":
        retrieval.take_rows(situation, name, cast(Rows, result))
    elif kind == "answer":
        situation.context["asked"]["rows"] = cast(Rows, result)["rows"]
    elif kind == "probe":
        retrieval.take_probe(situation, name, cast(Rows, result))
    elif slot:
        values.take_completion(situation, slot, kind, result)


def _notice_silence(situation: Situation) -> None:
    context = situation.context
    context.pop("holding", None)
    if context.get("reprompted"):
        situation.remark("gone_quiet")
        context["leaving"] = context["warned"] = True
    else:
        situation.remark("reprompt")
        context["reprompted"] = True


def _stay_put(situation: Situation, heard: CallerTurn) -> list[Act]:
    """Give the acts for "repeat" and "hold on", which leave the question as it is."""
    context, task = situation.context, situation.task
    context.pop("reprompted", None)
    names = {concept["name"] for concept in heard.concepts}
    # After a wait, "okay" only means "I'm back".
    is_back = context.pop("holding", False) and names <= {"Yes", "Backchannel"} and not heard.keyed
    if heard.inquiry and heard.inquiry["leads"]:
        return []
    if "Hold" in names and names <= {"Hold", "No", "Yes"} and heard.confidence >= task.confirm_below:
        context["holding"] = True
        return [situation.act("hold", situation.asked)]
    if "Repeat" in names and names <= {"Repeat", "No", "Yes"} and heard.confidence >= task.reject_below:
        if situation.is_tracked:
            return []  # What was said is out of date, so the steps are found again.
        return [_in_full(act) for act in context["said"] if act["act"] not in _APOLOGIES]
    return [_in_full(act) for act in context["said"][-1:]] if is_back else []


def _in_full(act: Act) -> Act:
    return {**act, "details": {**act["details"], "again": False}} if act["act"] == "present" else act


def _hear(situation: Situation, heard: CallerTurn, only_listen: bool) -> bool:
    """Apply a turn to the task, and tell whether it meant anything there."""
    context, task = situation.context, situation.task
    values.abandon_request(situation)
    context["turn"] += 1
    context["live"], context["before"] = heard.live or bool(context.get("live")), history.plan_of(context)
    heard = copy.deepcopy(heard)
    if situation.detail("hint") == "spell":
        _take_as_a_guess(situation, heard)
    screening.lower_to_values(situation, heard)
    screening.give_benefit_of_the_doubt(situation, heard)
    believed = heard.confidence >= task.reject_below
    if not only_listen:
        screening.drop_rash_commands(situation, heard)
        screening.try_next_best(situation, heard)
    # No grammar has these words, so the turn's confidence says little of them. Neither goes unchecked.
    if repairing.repair(situation, heard) or notice_unlisted(situation, heard):
        context["rejected"] = False
        return True
    repairing.seal(situation, heard)
    meant_something = (believed or only_listen) and understand(situation, heard)
    outgoing.refuse_changes(situation)
    repairing.keep_sound(situation, heard)
    context["rejected"] = not (believed and (meant_something or heard.coverage >= FAMILIAR_COVERAGE))
    if context["rejected"]:
        situation.remark("not_understood" if heard.words or heard.keyed else "not_heard")
    elif heard.concepts and not (meant_something or context.get("wants_example")):
        situation.remark("no_use")
    return meant_something


def _take_as_a_guess(situation: Situation, heard: CallerTurn) -> None:
    """Have a spelled name checked and never rejected, since letters are heard badly and matched loosely."""
    slot = situation.asked
    for concept in (c for c in descendants(heard.concepts) if slot and slot.takes(c["name"])):
        concept["confidence"] = situation.task.reject_below
        heard.confidence = max(heard.confidence, situation.task.reject_below)
