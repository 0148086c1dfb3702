"""The generator on the hub."""

from typing import Any

from hub.server import Server, operation
from servers.domain.files import Domain
from servers.generator.wording import Wording
from servers.messages.acts import Act, TurnReport, Value
from servers.messages.wording import FixedSentences, Repertoire, Worded


class Generator(Server):
    def __init__(self, domain: str, data: str | None = None) -> None:
        self._domain = Domain(domain, data)
        self._wording = Wording(self._domain)

    @operation()
    def generate(
        self,
        acts: list[Act],
        values: dict[str, dict[str, Value]],
        now: str,
        caller: str | None = None,
        variables: dict[str, Any] | None = None,
        turn: TurnReport | None = None,
    ) -> Worded:
        """Word a turn's acts. `values` are those of each frame's slots."""
        known = values, now, caller, variables, (turn or {}).get("action_results")
        notice = self._wording.say(acts[:1], *known)[0] if acts and acts[0]["act"] == "notice" else None
        return Worded(*self._wording.say(acts, *known), notice)

    @operation()
    def fixed_sentences(self) -> FixedSentences:
        """List what can be synthesized before any call."""
        return FixedSentences(self._wording.fixed_sentences())

    @operation()
    def repertoire(self) -> Repertoire:
        """List all that the domain can say, to be rendered ahead or recorded."""
        # It reads the data and the grammar, which typed chat has no need to import here.
        from servers.generator.repertoire import repertoire

        return repertoire(self._domain)
