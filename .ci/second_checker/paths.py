"""Shortest paths."""

import heapq
from collections.abc import Mapping

from .graph import INFINITY, Graph


def distances(
    graph: Graph,
    cost: Mapping[int, int],
    starts: Mapping[int, int],
    *,
    backward: bool,
    below: int = INFINITY,
) -> dict[int, int]:
    """The distances below `below` from the starts, or to them. Each start has a cost of its own."""
    found: dict[int, int] = {}
    queue = sorted((distance, v) for v, distance in starts.items())
    while queue and queue[0][0] < below:
        distance, v = heapq.heappop(queue)
        if v not in found:
            found[v] = distance
            for u, arc in graph.arcs_into(v):
                if u not in found:
                    heapq.heappush(queue, (distance + cost[arc if backward else arc ^ 1], u))
    return found
