"""The dialogue engine on the hub. It keeps nothing between requests, so a restart loses no call."""

from typing import Any

from hub.server import Server, operation
from hub.wire import Keys
from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.context import Context
from servers.dialogue.engine import Event, Failure, Nudge, Opening, Outcome, Result, Silence, step
from servers.dialogue.guarding import guarded
from servers.dialogue.report import dialogue_state, expected_concepts, turn_of
from servers.domain.files import Domain
from servers.messages.calls import number_of
from servers.messages.meanings import Concept
from servers.messages.secrecy import discreetly

_GIVES = "context acts values turn expect dialogue_state expression query record claim"


class Dialogue(Server):
    def __init__(self, domain: str) -> None:
        self._task = Domain(domain).task
        self._has_secrets = any(slot.is_secret for slot in self._task.slots())

    @operation(gives=_GIVES)
    def begin(self, now: str, caller: str | None = None, transport: str = "", variables: Keys | None = None) -> Keys:
        return self._step(None, Opening(bool(number_of(caller)), live=bool(transport)), now, False, variables)

    @operation(gives=_GIVES)
    def hear(
        self,
        now: str,
        context: Context | None = None,
        tokens: list[str] | None = None,
        concepts: list[Concept] | None = None,
        coverage: float = 0.0,
        confidence: float = 1.0,
        only_listen: bool = False,
        interrupted: bool | None = None,
        keys: str = "",
        silent: bool = False,
        nbest: list[Keys] | None = None,
        nudged: bool = False,
        news: str = "",
        variables: Keys | None = None,
    ) -> Keys:
        """Only live speech and keys come with `interrupted`, true or false."""
        live = interrupted is not None
        heard = CallerTurn(tokens or [], concepts or [], coverage, confidence, live, bool(interrupted), bool(keys))
        heard.nbest = [rival.get("concepts", []) for rival in nbest or ()]
        event = Nudge(news) if nudged else Silence() if silent else heard
        return self._step(context, event, now, only_listen, variables)

    @operation(gives=_GIVES)
    def resume(
        self,
        now: str,
        context: Context,
        result: dict[str, Any],
        only_listen: bool = False,
        variables: Keys | None = None,
    ) -> Keys:
        return self._step(context, Result(result), now, only_listen, variables)

    @operation(gives=_GIVES)
    def recover(self, now: str, context: Context | None = None) -> Keys:
        return self._step(context, Failure(), now, False, None)

    def _step(self, context: Context | None, event: Event, now: str, only_listen: bool, variables: Keys | None) -> Keys:
        with discreetly(context and context.get("secrecy", {}).get("held")):
            keys = self._keys(step(self._task, context, event, now, only_listen, variables))
        return guarded(self._task, context, event, keys) if self._has_secrets else keys

    def _keys(self, outcome: Outcome) -> Keys:
        if outcome.request:
            return {"context": outcome.context, outcome.request.key: outcome.request.content}
        forms = outcome.context["forms"]
        return {
            "context": outcome.context,
            "acts": outcome.acts,
            "values": {name: form["slots"] for name, form in forms.items()},
            "turn": turn_of(self._task, outcome),
            "expect": expected_concepts(self._task, outcome.context),
            "dialogue_state": dialogue_state(self._task, outcome.context),
        }
