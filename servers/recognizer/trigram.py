"""An interpolated trigram, written in the ARPA format."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

DISCOUNT = 0.7
# However often a history was seen, this much is kept for what wasn't: sampled text is far tidier than speech.
LEAST_BACKOFF = 0.05

Gram = tuple[str, ...]


def estimate(
    sentences: Iterable[Sequence[str]], vocabulary: Iterable[str] = ()
) -> list[dict[Gram, tuple[float, float]]]:
    """For each order, every n-gram's probability and its back-off weight as a history."""
    followers: list[defaultdict[Gram, Counter[str]]] = [defaultdict(Counter) for _ in range(3)]
    for sentence in sentences:
        words = ("<s>", *sentence, "</s>")
        for at in range(1, len(words)):
            for length in range(min(at, 2) + 1):
                followers[length][words[at - length : at]][words[at]] += 1
    counts = followers[0][()]
    words = tuple(sorted({*counts, *vocabulary}))
    total = counts.total()
    # Half of the unigram is flat, since how often the sampler reaches a word says little about callers.
    probabilities: dict[Gram, float] = {(word,): (counts[word] / total + 1 / len(words)) / 2 for word in words}
    probabilities[("<s>",)] = 1e-99
    backoffs: dict[Gram, float] = {}
    for histories in followers[1:]:
        for history, seen in histories.items():
            kept = seen.total() - DISCOUNT * len(seen)
            backoff = backoffs[history] = max(LEAST_BACKOFF, 1 - kept / seen.total())
            for word, count in seen.items():
                lower = probabilities[(*history[1:], word)]
                probabilities[(*history, word)] = (1 - backoff) * (count - DISCOUNT) / kept + backoff * lower
    return [
        {gram: (p, backoffs.get(gram, 1.0)) for gram, p in sorted(probabilities.items()) if len(gram) == order}
        for order in (1, 2, 3)
    ]


def arpa_lines(orders: list[dict[Gram, tuple[float, float]]]) -> Iterator[str]:
    yield "\\data\\"
    yield from (f"ngram {order}={len(grams)}" for order, grams in enumerate(orders, 1))
    for order, grams in enumerate(orders, 1):
        yield f"\n\\{order}-grams:"
        for gram, (probability, backoff) in grams.items():
            weight = f" {math.log10(backoff):.4f}" if order < len(orders) else ""
            yield f"{math.log10(probability):.4f} {' '.join(gram)}{weight}"
    yield "\n\\end\\"
