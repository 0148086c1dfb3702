"""Selects the decoders that are to work on an utterance: the one that suits the voice, and others if they help."""

from collections.abc import Sequence

from servers.messages.hypotheses import NamedFit, Selection

# In log likelihood a frame, summed over a call's utterances. A decoder this far behind its family's best is dropped.
CLEARLY_BEHIND = 0.3
# Old evidence fades, so that a decoder comes back when the phone is handed over.
KEPT_FROM_EARLIER = 0.5


def select(fits: Sequence[NamedFit], earlier: dict[str, float], budget: float, with_reserves: bool = True) -> Selection:
    """Take each family's best, then those of no family as declared, then close runners-up, which count as reserves.

    `budget` is the cores that all calls' decoding may take. A call that has them to itself sheds nothing.
    """
    behind = _behind_family(fits, earlier)
    wanted = [fit for fit in fits if behind.get(fit.server, 0) < CLEARLY_BEHIND]
    wanted.sort(key=lambda fit: (behind.get(fit.server, 0), fit.server not in behind))
    if not with_reserves:
        wanted = wanted[:1] + [fit for fit in wanted[1:] if not (fit.reserve or behind.get(fit.server))]
    other_calls = sum(fit.load or 0 for fit in fits)
    load = other_calls
    decoders: list[str] = []
    for fit in wanted:
        load += fit.cost or 0
        if decoders and other_calls and load > budget:
            break
        decoders.append(fit.server)
    return Selection(decoders, decoders[0], behind)


def is_crowded(fits: Sequence[NamedFit], budget: float) -> bool:
    """Tell whether the other calls' decoding has used up the budget, so that there is no time for a check."""
    return sum(fit.load or 0 for fit in fits) > budget


def _behind_family(fits: Sequence[NamedFit], earlier: dict[str, float]) -> dict[str, float]:
    families: dict[str | int, dict[str, float]] = {}
    for one in fits:
        if one.fit is not None and one.family is not None:
            families.setdefault(one.family, {})[one.server] = one.fit - KEPT_FROM_EARLIER * earlier.get(one.server, 0)
    return {
        server: round(max(totals.values()) - total, 3)
        for totals in families.values()
        for server, total in totals.items()
    }
