"""Which decoders are to work on an utterance: those that the voice has not ruled out, as far as the cores allow."""

from collections.abc import Sequence
from typing import NamedTuple

from hub.wire import Keys

# In log likelihood a frame, summed over a call's utterances. A decoder this far behind its family's best is dropped.
CLEARLY_BEHIND = 0.3
# Old evidence fades, so that a decoder comes back when the phone is handed over.
KEPT_FROM_EARLIER = 0.5


class Selection(NamedTuple):
    """`decoders` has the most wanted first. `behind` is kept for the call's next utterance."""

    decoders: list[str]
    behind: dict[str, float]


def select(fits: Sequence[Keys], earlier: dict[str, float], budget: float) -> Selection:
    """Each family's best comes first, then those of no family as declared, then close runners-up.

    `budget` is the cores that all calls' decoding may take. A call that has them to itself sheds nothing.
    """
    fitted = [a for a in fits if "fit" in a and "family" in a]
    totals = {a["server"]: a["fit"] - KEPT_FROM_EARLIER * earlier.get(a["server"], 0) for a in fitted}
    behind = {
        a["server"]: round(
            max(totals[b["server"]] for b in fitted if b["family"] == a["family"]) - totals[a["server"]], 3
        )
        for a in fitted
    }
    wanted = sorted(
        (a for a in fits if behind.get(a["server"], 0) < CLEARLY_BEHIND),
        key=lambda a: (behind.get(a["server"], 0), a["server"] not in behind),
    )
    others = load = sum(a.get("load", 0) for a in fits)
    decoders: list[str] = []
    for fit in wanted:
        load += fit.get("cost", 0)
        if decoders and others and load > budget:
            break
        decoders.append(fit["server"])
    return Selection(decoders, behind)
