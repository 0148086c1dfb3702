"""The dialogue engine on the hub. It keeps nothing between requests, so a restart loses no call."""

from dataclasses import replace
from typing import Any

from hub.server import Server, operation
from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.context import Context
from servers.dialogue.engine import Event, Failure, HangUp, Nudge, Opening, Outcome, Result, Silence, Suggested, step
from servers.dialogue.guarding import guarded
from servers.dialogue.history import fit_to_task
from servers.dialogue.report import dialogue_state, expected_concepts, turn_of
from servers.dialogue.situation import Situation
from servers.dialogue.suggestions import is_a_miss, unclear_turn
from servers.domain.files import Domain
from servers.english import person_names
from servers.messages.acts import CallerInput, CallFacts, Decision
from servers.messages.calls import number_of
from servers.messages.secrecy import discreetly


class Dialogue(Server):
    def __init__(self, domain: str, llm: str | None = None, live: object = None) -> None:
        found = Domain(domain)
        self._task, self._topics = found.task, found.answers
        self._has_a_model = bool(llm)
        self._has_secrets = any(slot.is_secret for slot in self._task.slots())
        if live and any(map(self._task.is_spelled, self._task.slots())):
            # This reads the lists of names, which would hold up the first turn that could have one.
            person_names.log_probability("ada")

    @operation()
    def begin(
        self,
        call: CallFacts,
        /,
        caller: str | None = None,
        transport: str = "",
        outgoing: bool = False,
        voicemail: bool = False,
    ) -> Decision:
        """Open a call. Only a live one has a `transport`. In an `outgoing` one, `caller` is the number dialled."""
        number = number_of(caller)
        return self._step(call, None, Opening(bool(number), bool(transport), outgoing, voicemail, number))

    @operation()
    def hear(
        self, call: CallFacts, said: CallerInput, /, context: Context | None = None, hung_up: bool = False
    ) -> Decision:
        """Advance the dialogue by one caller turn, or by the news that the caller has `hung_up`.

        A turn that is given as `unclear` may be heard again, on the same context, with a model's `suggested` values.
        """
        event = HangUp() if hung_up else _event_of(said)
        decision = self._step(call, context, event)
        may_ask = self._has_a_model or said.suggested
        if not (may_ask and context and isinstance(event, CallerTurn) and is_a_miss(decision.acts)):
            return decision
        fit_to_task(context, self._task)
        unclear = unclear_turn(Situation(self._task, context, call.now, call.variables or {}), decision.context, event)
        if not (unclear and said.suggested):
            return replace(decision, unclear=unclear)
        second = self._step(call, context, Suggested(said.suggested))
        return decision if is_a_miss(second.acts) else second

    @operation()
    def resume(self, call: CallFacts, /, context: Context, result: dict[str, Any]) -> Decision:
        """Go on with the backend's answer to the last decision's request."""
        return self._step(call, context, Result(result))

    @operation()
    def recover(self, call: CallFacts, /, context: Context | None = None) -> Decision:
        """Apologise for a turn in which a server failed."""
        return self._step(call, context, Failure())

    def _step(self, call: CallFacts, context: Context | None, event: Event) -> Decision:
        with discreetly(context and context.get("secrecy", {}).get("held")):
            outcome = step(self._task, context, event, call.now, call.only_listen, call.variables, self._topics)
            decision = self._decision(outcome)
        return guarded(self._task, context, event, decision) if self._has_secrets else decision

    def _decision(self, outcome: Outcome) -> Decision:
        if outcome.request:
            request: dict[str, Any] = {outcome.request.key: outcome.request.content}
            return Decision(outcome.context, **request)
        return Decision(
            outcome.context,
            acts=outcome.acts,
            values={name: form["slots"] for name, form in outcome.context["forms"].items()},
            turn=turn_of(self._task, outcome),
            expect=expected_concepts(self._task, outcome.context),
            dialogue_state=dialogue_state(self._task, outcome.context),
        )


def _event_of(said: CallerInput) -> Event:
    if said.nudged:
        return Nudge(said.news)
    if said.silent:
        return Silence()
    return CallerTurn(
        words=said.tokens,
        concepts=said.concepts,
        coverage=said.coverage,
        covered=said.covered or [],
        unknown=said.unknown or [],
        breaks=said.breaks,
        confidence=said.confidence,
        live=said.live,
        interrupted=said.interrupted,
        utterance=said.utterance,
        inquiry=said.inquiry,
        keyed=bool(said.keys),
        nbest=[entry.get("concepts", []) for entry in said.nbest],
    )
