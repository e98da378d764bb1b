"""A branch, and the edits that concern more than its graph."""

from __future__ import annotations

from dataclasses import dataclass, field

from .duals import Dual
from .errors import require
from .graph import INFINITY, Graph
from .rows import Row


@dataclass
class Branch:
    graph: Graph
    limit: int
    unit: int  # In ticks.
    rows: list[Row] = field(default_factory=list)
    bound: int = 0
    dual: Dual | None = None

    def copy(self) -> Branch:
        """The same branch without its dual."""
        return Branch(self.graph.copy(), self.limit, self.unit, list(self.rows), self.bound)

    def can_close(self) -> bool:
        graph = self.graph
        return (
            max(self.bound, graph.offset) > self.limit
            or not graph.ends
            or any(not graph.at[v] for v in graph.fixed())
        )

    def renumber(self) -> None:
        vertices, arcs = self.graph.renumber()
        kept = self.rows if self.graph.directed else []
        self.rows = [row.renumbered(vertices, arcs) for row in kept]
        self.dual = None

    def reshape(self) -> None:
        require(not self.graph.directed, "a directed graph cannot be reshaped")
        self.graph.fixed_as_no_leaf.clear()
        self.rows = []
        self.dual = None

    def replace(self, v: int, pairs: list[tuple[int, int]]) -> None:
        graph = self.graph
        for e, f in pairs:
            self.reshape()
            require(e != f, "a pair has one edge twice")
            cost = graph.cost(e) + graph.cost(f) - graph.prize[v]
            require(0 <= cost <= 2**64, "an added edge's cost is out of range")
            if graph.offer(graph.edge_indices, graph.other(e, v), graph.other(f, v), cost):
                graph.edge_indices += 1
        require(graph.edge_indices <= 2**30, "too many edges were added")
        graph.delete_vertex(v)

    def contract(self, e: int, v: int) -> None:
        self.reshape()
        graph = self.graph
        gone, cost = graph.other(e, v), graph.cost(e)
        graph.delete_edge(e)
        for w, moved in list(graph.at[gone].items()):
            moved_cost = graph.cost(moved)
            graph.delete_edge(moved)
            graph.offer(moved, v, w, moved_cost)
        if graph.is_fixed(v) or graph.is_fixed(gone):
            graph.prize[v] = INFINITY
        else:
            graph.prize[v] += graph.prize[gone] - cost
            require(graph.prize[v] >= 0, "the merged prize is negative")
        graph.offset += cost
        graph.prize[gone] = 0
        graph.delete_vertex(gone)
        graph.check_single([v], self.limit)


def check_size(branches: list[Branch]) -> None:
    size = sum(b.graph.vertex_indices + b.graph.edge_indices + len(b.rows) for b in branches)
    terms = {id(row): len(row.terms) for branch in branches for row in branch.rows}
    require(size + sum(terms.values()) <= 2**27, "the branches are too large")
