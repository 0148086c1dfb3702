"""Makes one meaning out of the readings of several parsers."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

from servers.messages.meanings import Concept
from servers.parser.base import Reading


@dataclass(frozen=True, kw_only=True)
class ConceptReading(Reading):
    """A reading with the `parser` that made it, and the `concept` that the dialogue will get.

    Words that are known but say nothing, such as "please", have no concept. Neither has a reading that `rules_out`
    other parsers' concepts for its words, and unless it `is_explained` those words are then left over.
    One that is `part_of` another parser's reading takes that one's place, though it is shorter.
    """

    parser: str
    concept: Concept | None
    rules_out: bool = False
    is_explained: bool = True
    part_of: "ConceptReading | None" = None


def merge(by_parser: Sequence[Sequence[ConceptReading]]) -> Sequence[ConceptReading]:
    """Keep at most one concept for each word, in the order said.

    Where readings share a word, the one with more words wins, and of two as long the earlier parser's.
    """
    if len(by_parser) == 1:
        return by_parser[0]
    split = [reading.part_of for readings in by_parser for reading in readings if reading.part_of]
    by_parser = [[reading for reading in readings if reading not in split] for readings in by_parser]
    in_order = list(heapq.merge(*by_parser, key=lambda reading: min(reading.positions, default=0)))
    contenders = [reading for readings in by_parser for reading in readings if reading.concept or reading.rules_out]
    taken: set[int] = set()
    for reading in sorted(contenders, key=lambda reading: -len(reading.positions)):
        if taken.isdisjoint(reading.positions):
            taken.update(reading.positions)
        else:
            in_order.remove(reading)
    return [reading for reading in in_order if reading.is_explained]


def concepts_of(readings: Sequence[ConceptReading]) -> list[Concept]:
    return [reading.concept for reading in readings if reading.concept]


def covered_by(readings: Sequence[Reading]) -> list[int]:
    """List the positions of the words that are accounted for. The rest are unexplained."""
    return sorted({position for reading in readings for position in reading.positions})
