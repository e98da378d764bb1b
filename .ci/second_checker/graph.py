"""The graph of a branch, in ticks."""

from __future__ import annotations

import copy
from collections.abc import Iterator

from .errors import require

INFINITY = 2**94


class Graph:
    """A fixed vertex has an infinite prize, and a closed arc an infinite cost."""

    def __init__(self, prizes: list[int], edge_indices: int, offset: int = 0) -> None:
        self.prize = dict(enumerate(prizes))
        # For each vertex, its neighbours with the edges to them.
        self.at: dict[int, dict[int, int]] = {v: {} for v in self.prize}
        # For each edge, its end of the lower index and then the other.
        self.ends: dict[int, tuple[int, int]] = {}
        self.arc_cost: dict[int, int] = {}
        self.vertex_indices = len(prizes)
        self.edge_indices = edge_indices
        self.offset = offset
        self.directed = False
        self.needs_leaves = False
        self.fixed_as_no_leaf: set[int] = set()

    def copy(self) -> Graph:
        twin = copy.copy(self)
        twin.prize = dict(self.prize)
        twin.at = {v: dict(neighbours) for v, neighbours in self.at.items()}
        twin.ends = dict(self.ends)
        twin.arc_cost = dict(self.arc_cost)
        twin.fixed_as_no_leaf = set(self.fixed_as_no_leaf)
        return twin

    def cost(self, e: int) -> int:
        """The cost of an edge of a graph that is not directed."""
        return self.arc_cost[2 * e]

    def other(self, e: int, v: int) -> int:
        low, high = self.ends[e]
        require(v in (low, high), f"the edge {e} is not at the vertex {v}")
        return low + high - v

    def head(self, arc: int) -> int:
        return self.ends[arc // 2][arc % 2]

    def tail(self, arc: int) -> int:
        return self.head(arc ^ 1)

    def arcs_into(self, v: int) -> Iterator[tuple[int, int]]:
        """Each neighbour with the arc from it. The arc to it is `arc ^ 1`."""
        for u, e in self.at[v].items():
            yield u, 2 * e + (v > u)

    def is_fixed(self, v: int) -> bool:
        return self.prize[v] == INFINITY

    def fixed(self) -> list[int]:
        return [v for v, prize in self.prize.items() if prize == INFINITY]

    def finite_prize(self, v: int) -> int:
        return 0 if self.is_fixed(v) else self.prize[v]

    def baseline(self) -> int:
        return self.offset + sum(prize for prize in self.prize.values() if prize != INFINITY)

    def cheapest_into(self, v: int) -> int:
        return min((self.arc_cost[arc] for _, arc in self.arcs_into(v)), default=INFINITY)

    def is_proper(self, v: int) -> bool:
        return self.is_fixed(v) or self.prize[v] > self.cheapest_into(v)

    def is_no_leaf(self, v: int) -> bool:
        if self.needs_leaves:
            return False
        if self.is_fixed(v):
            return v in self.fixed_as_no_leaf
        return self.cheapest_into(v) > self.prize[v]

    def check_single(self, vertices: list[int], limit: int) -> None:
        """Requires that none of the vertices is a cheap tree by itself."""
        fixed, baseline = self.fixed(), self.baseline()
        for v in vertices:
            if fixed in ([], [v]):
                require(baseline - self.finite_prize(v) > limit, f"the vertex {v} alone is cheap")

    def put(self, e: int, u: int, v: int, forward: int, backward: int) -> None:
        self.at[u][v] = self.at[v][u] = e
        self.ends[e] = (min(u, v), max(u, v))
        self.arc_cost[2 * e + (v > u)] = forward
        self.arc_cost[2 * e + (u > v)] = backward

    def offer(self, e: int, u: int, v: int, cost: int) -> bool:
        """Puts in the edge, unless it is a loop or no cheaper than one between the same ends."""
        if u == v or (v in self.at[u] and self.cost(self.at[u][v]) <= cost):
            return False
        if v in self.at[u]:
            self.delete_edge(self.at[u][v])
        self.put(e, u, v, cost, cost)
        return True

    def delete_edge(self, e: int) -> None:
        u, v = self.ends.pop(e)
        del self.at[u][v], self.at[v][u], self.arc_cost[2 * e], self.arc_cost[2 * e + 1]

    def delete_vertex(self, v: int) -> None:
        for e in list(self.at[v].values()):
            self.delete_edge(e)
        del self.at[v]
        self.offset += self.prize.pop(v)
        self.fixed_as_no_leaf.discard(v)

    def close(self, arc: int) -> None:
        require(self.directed, "only a directed graph can close an arc")
        if arc in self.arc_cost:
            self.arc_cost[arc] = INFINITY
            if self.arc_cost[arc ^ 1] == INFINITY:
                self.delete_edge(arc // 2)

    def fix(self, v: int) -> None:
        if self.is_no_leaf(v):
            self.fixed_as_no_leaf.add(v)
        self.prize[v] = INFINITY

    def renumber(self) -> tuple[dict[int, int], dict[int, int]]:
        """Returns the new indices of the vertices, and those of the arcs."""
        vertex = {v: i for i, v in enumerate(sorted(self.prize))}
        edge = {e: i for i, e in enumerate(sorted(self.ends))}
        arc = {a: 2 * edge[a // 2] + a % 2 for a in self.arc_cost}
        self.prize = {vertex[v]: prize for v, prize in self.prize.items()}
        self.at = {vertex[v]: {vertex[u]: edge[e] for u, e in self.at[v].items()} for v in self.at}
        self.ends = {edge[e]: (vertex[u], vertex[v]) for e, (u, v) in self.ends.items()}
        self.arc_cost = {arc[a]: cost for a, cost in self.arc_cost.items()}
        self.fixed_as_no_leaf = {vertex[v] for v in self.fixed_as_no_leaf}
        self.vertex_indices, self.edge_indices = len(vertex), len(edge)
        return vertex, arc
