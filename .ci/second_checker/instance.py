"""An instance, and the terms of a tree's loss."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

ZERO = Fraction(0)

# The cost of an edge; or a vertex's weight, negative prize (penalty) or positive prize.
LossTerm = tuple[Literal["cost", "weight", "penalty", "prize"], int]


@dataclass(frozen=True)
class Edge:
    tail: int
    head: int
    cost: Fraction
    one_way: bool

    def directions(self) -> set[tuple[int, int]]:
        forward = (self.tail, self.head)
        return {forward} if self.one_way else {forward, (self.head, self.tail)}


@dataclass(frozen=True)
class Limit:
    """A row of the instance: pairs of an edge and its weight, and the most that they add up to."""

    pairs: list[tuple[int, Fraction]]
    most: Fraction


@dataclass(frozen=True)
class Tree:
    vertices: frozenset[int] = frozenset()
    edges: frozenset[int] = frozenset()

    def pays(self, term: LossTerm) -> bool:
        kind, index = term
        if kind == "cost":
            return index in self.edges
        return (index in self.vertices) != (kind == "prize")


@dataclass(frozen=True)
class Instance:
    n: int
    edges: list[Edge]
    prizes: list[Fraction]
    weights: list[Fraction]
    required: set[int]
    constant: Fraction
    maximises: bool
    free_edges: bool
    root: int | None  # Only a directed instance has one.
    hops: int | None
    rows: list[Limit]
    skipped: list[str]

    def terms(self) -> dict[LossTerm, Fraction]:
        terms: dict[LossTerm, Fraction] = {}
        for e, edge in enumerate(self.edges):
            terms["cost", e] = ZERO if self.free_edges else edge.cost
        for v in range(self.n):
            terms["weight", v] = self.weights[v]
            terms["penalty", v] = max(ZERO, -self.prizes[v])
            terms["prize", v] = max(ZERO, self.prizes[v])
        return terms

    def loss(self, tree: Tree) -> Fraction:
        return sum((value for term, value in self.terms().items() if tree.pays(term)), ZERO)

    def objective(self, loss: Fraction) -> Fraction:
        if self.maximises:
            return sum(p for p in self.prizes if p > 0) - self.constant - loss
        return loss + self.constant + sum(p for p in self.prizes if p < 0)

    def edge_between(self) -> dict[tuple[int, int], int]:
        """For each u and v, *the* edge from u to v."""
        chosen: dict[tuple[int, int], int] = {}
        for e, edge in enumerate(self.edges):
            for ends in edge.directions():
                if ends not in chosen or edge.cost < self.edges[chosen[ends]].cost:
                    chosen[ends] = e
        return chosen
