"""The distances that the walks of a Programme give."""

import heapq
from collections import defaultdict

from .graph import INFINITY, Graph
from .walks import Walk


class Chains:
    def __init__(self, graph: Graph, walks: list[Walk]) -> None:
        self.graph = graph
        self.walks_at: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for walk in walks:
            self.walks_at[walk.start].append((walk.length, walk.end))
            self.walks_at[walk.end].append((walk.length, walk.start))
        self.known: dict[int, dict[int, int]] = {}

    def distance(self, u: int, v: int) -> int:
        if u not in self.known:
            self.known[u] = self.search(u)
        return self.known[u].get(v, INFINITY)

    def search(self, source: int) -> dict[int, int]:
        found: dict[int, int] = {}
        queue = sorted(self.walks_at[source])
        while queue:
            greatest, v = heapq.heappop(queue)
            if v not in found:
                found[v] = greatest
                if self.graph.is_fixed(v):
                    for length, w in self.walks_at[v]:
                        heapq.heappush(queue, (max(greatest, length), w))
        return found
