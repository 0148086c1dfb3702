"""Writes an n-gram model in the ARPA text format, which decoders read."""

from collections.abc import Iterator

import numpy as np

from servers.language_model.trigram import Trigram, order_of


def arpa_lines(trigram: Trigram, labels: list[str], longest: int = 3) -> Iterator[str]:
    """Give the file's lines. `labels` has the words of each n-gram, and `longest` is the model's order."""
    orders = range(1, longest + 1)
    bounds = order_of(trigram.grams).searchsorted([*orders, longest + 1]).tolist()
    probabilities = np.log10(trigram.probabilities).tolist()
    backoffs = np.log10(trigram.backoffs).tolist()
    yield "\\data\\"
    yield from (f"ngram {order}={bounds[order] - bounds[order - 1]}" for order in orders)
    for order in orders:
        yield f"\n\\{order}-grams:"
        for at in range(bounds[order - 1], bounds[order]):
            yield f"{probabilities[at]:.4f} {labels[at]}" + (f" {backoffs[at]:.4f}" if order < longest else "")
    yield "\n\\end\\"
