"""Takes the place of the user's systems in a dry run, in which nothing is sent."""

import sqlalchemy as sa

from servers.backend.keeping import keep, with_result
from servers.messages.queries import Record, Saved


def pretend(
    engine: sa.Engine, domain: str, call: str, record: Record, caller: str | None, staged: Saved | None
) -> Saved:
    """Give the outcome that a test or a replay has `staged`, or else a success with an empty result."""
    outcome = Saved(reference="123456", result={}) | (staged or Saved(reference="123456"))
    if "refusal" in outcome or outcome.get("has_failed") or outcome.get("is_unsettled"):
        return outcome
    return outcome | keep(engine, domain, call, with_result(record, outcome["result"]), caller)
