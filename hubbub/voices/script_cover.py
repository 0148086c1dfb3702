"""Weighted set cover: greedy, and then less whatever became redundant."""

import heapq
from collections import Counter
from collections.abc import Hashable, Mapping, Set
from typing import TypeVar

Choice = TypeVar("Choice", bound=Hashable)


def cover(offers: Mapping[Choice, Set[Hashable]], costs: Mapping[Choice, float]) -> list[Choice]:
    """Choices that between them offer all that any does, in the order in which they were given."""
    choices = list(offers)
    covered: set[Hashable] = set()
    taken = []
    # A choice's worth only falls, so it is worked out again only when it comes to the top.
    heap = [(costs[choice] / len(offers[choice]), at) for at, choice in enumerate(choices) if offers[choice]]
    heapq.heapify(heap)
    while heap:
        _, at = heapq.heappop(heap)
        if new := offers[choices[at]] - covered:
            entry = (costs[choices[at]] / len(new), at)
            if heap and entry > heap[0]:
                heapq.heappush(heap, entry)
            else:
                taken.append(at)
                covered |= new
    return without_redundant({choices[at]: offers[choices[at]] for at in sorted(taken)}, costs)


def without_redundant(offers: Mapping[Choice, Set[Hashable]], costs: Mapping[Choice, float]) -> list[Choice]:
    """Drop the choices that offer nothing of their own, the costliest first."""
    times = Counter(unit for units in offers.values() for unit in units)
    dropped = set()
    for choice in sorted(offers, key=lambda choice: -costs[choice]):
        if all(times[unit] > 1 for unit in offers[choice]):
            times.subtract(offers[choice])
            dropped.add(choice)
    return [choice for choice in offers if choice not in dropped]
