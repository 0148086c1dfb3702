"""Notices a caller's question in the second opinion. The decoders lack its words, so they get no say in them."""

from servers.confidence.opinions import Comparison
from servers.domain.files import Domain
from servers.english.inquiring import is_asking

# Where the two ears agree on this share of a turn, the decoders have heard it, and they know the domain's names.
HEARD_BY_BOTH = 0.6
# The same, for a question that is about no topic, and so may well be about the task.
PARTLY_HEARD_BY_BOTH = 0.25
# Fewer words may be a listed name, misheard.
SHORTEST_QUESTION = 3


class Questions:
    def __init__(self, domain: Domain) -> None:
        from servers.learning.topics import load_topics  # A domain with no Answers: loads none of it.

        self._model = load_topics(domain)

    def is_one(self, comparison: Comparison) -> bool:
        words = [word["word"] for word in comparison.second]
        if len(words) < SHORTEST_QUESTION or comparison.agreement >= HEARD_BY_BOTH:
            return False
        has_a_topic = bool(self._model.meant(words))
        return has_a_topic or (is_asking(words) and comparison.agreement < PARTLY_HEARD_BY_BOTH)
