"""The rounding of a case, and its first graph."""

import math
from dataclasses import dataclass
from fractions import Fraction

from .branch import Branch
from .errors import require
from .graph import INFINITY, Graph
from .instance import Instance, Limit, LossTerm, Tree
from .rows import Row, Term
from .stream import Stream


@dataclass(frozen=True)
class Rounded:
    """The terms of one case in counts, none of them above `cap`."""

    cap: int
    costs: list[int]
    inside: list[int]
    outside: list[int]


@dataclass(frozen=True)
class Scale:
    ticks: int
    unit: int
    cutoff: int

    def in_ticks(self, counts: int) -> int:
        require(counts % self.unit == 0, "a value is no multiple of the unit")
        return counts * self.ticks

    def branch(self, graph: Graph, rows: list[Row]) -> Branch:
        unit = self.in_ticks(self.unit)
        limit = self.in_ticks(self.cutoff) - unit
        graph.check_single(list(graph.prize), limit)
        return Branch(graph, limit, unit, rows)


def round_case(
    instance: Instance, given: Tree | None, count: Fraction, ties: list[int], j: int
) -> Rounded:
    tied, down = set(ties), set(ties[:j])

    def rounded(counts: Fraction, paid: bool) -> int:
        tie = counts % 1 * 10**18
        up = tie not in down if tie in tied else paid
        return math.ceil(counts) if up else math.floor(counts)

    exact = {term: value / count for term, value in instance.terms().items()}
    tree = given or Tree()
    whole = {term: rounded(counts, tree.pays(term)) for term, counts in exact.items()}
    if given is None:
        cap = 1 + sum(rounded(counts, True) for counts in exact.values())
    else:
        cap = sum(counts for term, counts in whole.items() if given.pays(term))
    low: dict[LossTerm, int] = {term: min(counts, cap) for term, counts in whole.items()}
    return Rounded(
        cap,
        costs=[low["cost", e] for e in range(len(instance.edges))],
        inside=[low["weight", v] + low["penalty", v] for v in range(instance.n)],
        outside=[cap if v in instance.required else low["prize", v] for v in range(instance.n)],
    )


def undirected(instance: Instance, terms: Rounded, scale: Scale) -> Branch:
    require(sum(terms.outside) >= scale.cutoff, "the empty tree is below the cutoff")
    free = [v for v in range(instance.n) if terms.outside[v] != terms.cap]
    shift = max([0] + [terms.inside[v] - terms.outside[v] for v in free])
    prizes = [INFINITY] * instance.n
    for v in free:
        prizes[v] = scale.in_ticks(terms.outside[v] - terms.inside[v] + shift)
    offset = scale.in_ticks(sum(terms.inside) - (instance.n - 1) * shift)
    graph = Graph(prizes, len(instance.edges), offset)
    for e, edge in enumerate(instance.edges):
        graph.offer(e, edge.tail, edge.head, scale.in_ticks(terms.costs[e] + shift))
    return scale.branch(graph, [])


def directed(stream: Stream, instance: Instance, root: int, terms: Rounded, scale: Scale) -> Branch:
    n = instance.n
    layered = stream.small() != 0
    layers = min(instance.hops, n) + 1 if layered and instance.hops is not None else 0
    arcs = first_arcs(instance, root, terms, layers)
    prizes = [INFINITY if out == terms.cap else scale.in_ticks(out) for out in terms.outside]
    graph = Graph(prizes + [0] * (layers * n) + [INFINITY], 0)
    graph.directed = True
    graph.needs_leaves = any(weight < 0 for row in instance.rows for _, weight in row.pairs)

    made_from: list[list[int]] = [[] for _ in instance.edges]
    for (u, v), (cost, origin) in sorted(arcs.items()):
        if v not in graph.at[u]:
            graph.put(graph.edge_indices, u, v, INFINITY, INFINITY)
            graph.edge_indices += 1
        arc = 2 * graph.at[u][v] + (v > u)
        graph.arc_cost[arc] = scale.in_ticks(cost)
        if origin is not None:
            made_from[origin].append(arc)
    return scale.branch(graph, [first_row(row, stream.place(), made_from) for row in instance.rows])


def first_arcs(
    instance: Instance, root: int, terms: Rounded, layers: int
) -> dict[tuple[int, int], tuple[int, int | None]]:
    """For each tail and head, the arc's cost and the instance's edge that it is made from."""
    n, between = instance.n, instance.edge_between()
    row_pairs = sum(len(row.pairs) for row in instance.rows)
    require(layers * (n + len(between) + row_pairs) < 2**26, "the layers are too large")

    def copy(v: int, depth: int) -> int:
        return n + depth * n + v if layers else v

    top = n + layers * n
    arcs: dict[tuple[int, int], tuple[int, int | None]] = {}
    arcs[top, copy(root, 0)] = (terms.inside[root], None)
    if not layers:
        for (u, v), e in between.items():
            if v not in (root, u):
                arcs[u, v] = (terms.costs[e] + terms.inside[v], e)
    entered = {root}
    for depth in range(layers):
        for v in entered:
            arcs[copy(v, depth), v] = (0, None)
        onward = [(u, v) for u, v in between if u in entered and v != root and depth + 1 < layers]
        for u, v in onward:
            e = between[u, v]
            arcs[copy(u, depth), copy(v, depth + 1)] = (terms.costs[e] + terms.inside[v], e)
        entered = {v for _, v in onward}
    return arcs


def first_row(row: Limit, place: int, made_from: list[list[int]]) -> Row:
    count = Fraction(10) ** place
    terms: list[tuple[Term, int]] = [
        (("arc", arc), -min(weight // count, 2**30))
        for e, weight in row.pairs
        for arc in made_from[e]
    ]
    return Row(terms, -(row.most // count))
