"""Rows, and their derivations."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

from .errors import require
from .graph import Graph
from .stream import Stream

Term = tuple[Literal["vertex", "arc", "start"], int]
DERIVATIONS = [
    "derivation 0 Place",
    "derivation 1 Cover",
    "derivation 2 Overlap",
    "derivation 3 Rounding",
]


@dataclass(frozen=True)
class Row:
    terms: list[tuple[Term, int]]
    least: int

    def __post_init__(self) -> None:
        require(self.mass < 2**62, "a row has too much mass")

    @cached_property
    def mass(self) -> int:
        return abs(self.least) + sum(abs(weight) for _, weight in self.terms)

    def renumbered(self, vertices: dict[int, int], arcs: dict[int, int]) -> Row:
        new = {"vertex": vertices, "start": vertices, "arc": arcs}
        terms = [((kind, new[kind][i]), w) for (kind, i), w in self.terms if i in new[kind]]
        return Row(terms, self.least)


def derive(stream: Stream, graph: Graph, rows: list[Row], depth: int = 1) -> Row:
    require(depth <= 21, "derivations lie too deep within each other")
    start = stream.position
    kind = stream.small(3)
    with stream.span(DERIVATIONS[kind], start):
        number = stream.small()
        if kind == 0:
            require(number < len(rows), f"there is no row {number}")
            return rows[number]
        if kind == 1:
            return cover(graph, number, [stream.vertex(graph) for _ in stream.items(64)])
        if kind == 2:
            return overlap(graph, number, set(stream.vertices(graph)))
        parts = [(stream.small(), derive(stream, graph, rows, depth + 1)) for _ in stream.items()]
        return rounding(graph, number, parts, stream.vertices(graph), stream.small())


def cover(graph: Graph, k: int, listed: list[int]) -> Row:
    require(k > 0, "k is not positive")
    require(all(graph.at[v] for v in listed), "a listed vertex has no edge")

    @cache
    def serve(places: tuple[int, ...], s: int) -> int:
        """Returns the number of calls with a positive s, as it would be without the cache."""
        require(len(places) > s, f"fewer than {k} vertices may serve the list")
        if s == 0:
            return 0
        calls = 1
        for w in graph.at[listed[places[0]]]:
            calls += serve(tuple(i for i in places if w not in graph.at[listed[i]]), s - 1)
        require(calls <= 2**30, "a Cover takes too many calls")
        return calls

    serve(tuple(range(len(listed))), k - 1)
    neighbours = {w for v in listed for w in graph.at[v]}
    weights = [(w, 1) for w in neighbours] + [(v, -1) for v in listed]
    return Row([(("vertex", v), weight) for v, weight in weights], k - len(listed))


def overlap(graph: Graph, most_edges: int, counted: set[int]) -> Row:
    require(most_edges <= 64, "D exceeds 64")
    small = {v for v, neighbours in graph.at.items() if len(neighbours) <= most_edges}

    def unseen(among: set[int], v: int, w: int) -> set[int]:
        """Those of `among`, a part of C(v), that are not seen from w."""
        return {t for t in among - {w} if not (v in small and t in small and w in graph.at[t])}

    terms: list[tuple[Term, int]] = [(("vertex", v), -1) for v in counted]
    for u in graph.at:
        excess = 0
        for v, arc_into_u in graph.arcs_into(u):
            new = unseen(graph.at[v].keys() & counted, v, u)
            first = usual = len(new)
            if u in small and v in small:
                usual = max((len(unseen(new, v, w)) for w in graph.at[u] if w != v), default=first)
            terms.append((("arc", arc_into_u ^ 1), usual))
            excess = max(excess, first - usual)
        terms.append((("start", u), len(graph.at[u].keys() & counted) + (u in counted)))
        terms.append((("start", u), excess))
    return Row(terms, 0)


def rounding(graph: Graph, d: int, parts: list[tuple[int, Row]], lowered: list[int], s: int) -> Row:
    require(d > 0, "d is not positive")
    weights: Counter[Term] = Counter()
    least = 0
    for factor, row in parts:
        least += factor * row.least
        for term, weight in row.terms:
            weights[term] += factor * weight
    for v in lowered:
        rest = weights["vertex", v] % d
        weights["vertex", v] -= rest
        least -= rest
    for v in graph.prize:
        weights["start", v] -= s
    least -= s
    return Row([(term, -(-weight // d)) for term, weight in weights.items()], -(-least // d))
