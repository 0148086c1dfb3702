"""Chooses among the sentences that were heard for an open slot."""

from collections.abc import Sequence

from servers.domain.task import Slot
from servers.messages.hypotheses import Candidate


def choose_answer(slot: Slot, candidates: Sequence[Candidate]) -> Candidate | None:
    return next((candidate._replace(share=0.9) for candidate in candidates if candidate.is_neural), None)
