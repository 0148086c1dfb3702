"""Weighs a second engine's words against the first's."""

from collections.abc import Sequence

from servers.confidence.voting import by_duration, mean_posterior, shared_words
from servers.messages.hypotheses import Word


def reconsider(first: Sequence[Word], second: Sequence[Word]) -> list[Word] | None:
    """Give the second's words with new posteriors, or None if the first was surer of its own.

    A word that both heard is wrong only if both are. One that they differ on is doubted as far as the first was sure.
    """
    shared = shared_words([word["word"] for word in second], [word["word"] for word in first])
    ours = [word for at, word in enumerate(first) if at not in shared.values()]
    theirs = [word for at, word in enumerate(second) if at not in shared]
    against = by_duration(ours, [word["confidence"] for word in ours])
    if not second or (ours and against > (mean_posterior(theirs) if theirs else 0.5)):
        return None

    def weighed(at: int, word: Word) -> Word:
        own = word.get("posterior", 0.5)
        agreed = 1 - (1 - own) * (1 - first[shared[at]]["confidence"]) if at in shared else 0
        return {**word, "posterior": agreed or own * (1 - against) / (1 - own * against + 1e-9)}

    return [weighed(at, word) for at, word in enumerate(second)]
