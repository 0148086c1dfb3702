import pytest

from servers.recognizer.trigram import estimate


def test_every_history_sums_to_one():
    orders = estimate([["a", "b", "c"], ["a", "b", "b"], ["c"]] * 20 + [["b", "a"]], ["unseen"])

    def probability(gram):
        if gram in orders[len(gram) - 1]:
            return orders[len(gram) - 1][gram][0]
        return orders[len(gram) - 2].get(gram[:-1], (0, 1))[1] * probability(gram[1:])

    for history in [(), ("a",), ("<s>", "a"), ("a", "b"), ("unseen", "c")]:
        assert sum(probability((*history, word)) for (word,) in orders[0]) == pytest.approx(1)
