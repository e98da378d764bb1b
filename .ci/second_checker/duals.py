"""Ascent and Cuts, which make a dual."""

from collections.abc import Callable
from dataclasses import dataclass

from .errors import require
from .graph import INFINITY, Graph
from .paths import distances
from .rows import Row
from .stream import Stream


@dataclass(frozen=True)
class Dual:
    bound: int
    fixed_root: int | None
    arc_cost: dict[int, int]
    root_cost: dict[int, int]
    absence: dict[int, int]


def ascent(stream: Stream, graph: Graph, rows: list[Row]) -> Dual:
    prices = Prices(stream, graph, rows)
    prices.each("Ascent: moat", prices.moat)
    return prices.settle(dict.fromkeys(graph.prize, 0))


def cuts(stream: Stream, graph: Graph, rows: list[Row]) -> Dual:
    prices = Prices(stream, graph, rows)
    prices.each("Cuts 1: set", prices.subtour)
    for e in stream.edges(graph):
        with stream.span("Cuts 2: edge"):
            prices.edge_ends(e)
    prices.each("Cuts 3: no leaf", prices.no_leaf)
    prices.each("Cuts 4: root", prices.root_order)
    if stream.format >= 2:
        prices.each("Cuts 5: heights", prices.heights)
    return prices.settle({v: prices.least_into(v) for v in graph.prize})


class Prices:
    """K, A, P and S of the format. Making them reads what both kinds of dual begin with."""

    def __init__(self, stream: Stream, graph: Graph, rows: list[Row]) -> None:
        self.stream = stream
        self.graph = graph
        with stream.span("dual: roots"):
            self.roots = [stream.vertex(graph) for _ in stream.items()]
            self.fixed_root = self.check_roots()
        self.constant = graph.baseline()
        self.arc = dict(graph.arc_cost)
        self.vertex = {v: -graph.finite_prize(v) for v in graph.prize}
        self.start = dict.fromkeys(graph.prize, 0)
        self.mass = 0
        if stream.format >= 2:
            self.each("dual: row", lambda: self.row(rows))
        for v in graph.prize:
            self.shift(v)

    def each(self, label: str, item: Callable[[], None]) -> None:
        for _ in self.stream.items():
            with self.stream.span(label):
                item()

    def check_roots(self) -> int | None:
        graph, roots = self.graph, set(self.roots)
        require(len(roots) == len(self.roots), "a root is listed twice")
        if len(roots) == 1 and graph.is_fixed(self.roots[0]):
            require(not graph.directed or roots == {graph.vertex_indices - 1}, "not the top")
            return self.roots[0]
        require(not graph.directed, "a directed graph needs a fixed root")
        require(all(v in roots for v in graph.prize if graph.is_proper(v)), "a root is missing")
        return None

    def least_into(self, v: int) -> int:
        return min((self.arc[arc] for _, arc in self.graph.arcs_into(v)), default=INFINITY)

    def row(self, rows: list[Row]) -> None:
        row = rows[self.stream.index(range(len(rows)))]
        whole = self.stream.number()
        scaled = (whole << 32) + self.stream.small(2**32 - 1)
        self.mass += row.mass * (whole + 1)
        require(self.mass <= 2**110, "a dual's rows have too much mass")
        self.constant += (scaled * row.least) >> 32
        tables = {"vertex": self.vertex, "arc": self.arc, "start": self.start}
        for (kind, index), weight in row.terms:
            if index in tables[kind]:
                tables[kind][index] += (-scaled * weight) >> 32

    def shift(self, v: int) -> None:
        a, s = self.least_into(v), self.graph.finite_prize(v)
        if s > a:
            s = min(a, 0)
        self.vertex[v] += s
        self.start[v] -= s
        for _, arc in self.graph.arcs_into(v):
            self.arc[arc] -= s

    def climb(self, heights: dict[int, int]) -> None:
        """Lowers S by each vertex's height, and A by what each arc climbs."""
        for v, height in heights.items():
            self.start[v] -= height
            for u, arc in self.graph.arcs_into(v):
                self.arc[arc] -= max(0, height - heights.get(u, 0))

    def moat(self) -> None:
        stream, graph = self.stream, self.graph
        centre = stream.vertex(graph)
        count = stream.items(graph.vertex_indices + 1)
        layers = [(stream.vertex(graph), stream.number()) for _ in count]
        height = sum(thickness for _, thickness in layers)
        require(height < 2**62, "a moat is too high")
        d = distances(graph, self.arc, {centre: 0}, backward=True, below=height)
        before = 0
        for payer, thickness in layers:
            require(payer in d and d[payer] <= before, f"the payer {payer} is outside its layer")
            self.vertex[payer] += thickness
            before += thickness
        self.climb({v: height - distance for v, distance in d.items()})

    def subtour(self) -> None:
        multiplier, t = self.stream.number(), self.stream.vertex(self.graph)
        within = set(self.stream.vertices(self.graph))
        require(t in within, "W lacks t")
        for v in within:
            if v != t:
                self.vertex[v] -= multiplier
            for u, arc in self.graph.arcs_into(v):
                if u in within:
                    self.arc[arc] += multiplier

    def edge_ends(self, e: int) -> None:
        for end in self.graph.ends[e]:
            multiplier = self.stream.number()
            self.vertex[end] -= multiplier
            self.arc[2 * e] += multiplier
            self.arc[2 * e + 1] += multiplier

    def no_leaf(self) -> None:
        multiplier, v = self.stream.number(), self.stream.vertex(self.graph)
        require(self.graph.is_no_leaf(v), f"the vertex {v} may be a leaf")
        self.vertex[v] += multiplier
        for _, arc in self.graph.arcs_into(v):
            self.arc[arc ^ 1] -= multiplier

    def root_order(self) -> None:
        multiplier, i = self.stream.number(), self.stream.index(range(len(self.roots)))
        self.vertex[self.roots[i]] += multiplier
        for root in self.roots[: i + 1]:
            self.start[root] -= multiplier

    def heights(self) -> None:
        t = self.stream.vertex(self.graph)
        heights = {v: self.stream.number() for v in self.stream.vertices(self.graph)}
        self.vertex[t] += heights.get(t, 0)
        self.climb(heights)

    def settle(self, a: dict[int, int]) -> Dual:
        graph = self.graph
        m = {v: price + a[v] for v, price in self.vertex.items()}
        m = {v: m[v] if graph.is_fixed(v) else min(m[v], 0) for v in m}
        if self.fixed_root is not None:
            m[self.fixed_root] = 0
        starts = {r: self.start[r] + self.vertex[r] - m[r] for r in self.roots}
        z = min(starts.values(), default=INFINITY)
        return Dual(
            bound=self.constant + z + sum(m.values()),
            fixed_root=self.fixed_root,
            arc_cost={
                arc: INFINITY if v == self.fixed_root else self.arc[arc] + self.vertex[v] - m[v]
                for v in graph.prize
                for _, arc in graph.arcs_into(v)
            },
            root_cost={r: price - z for r, price in starts.items()},
            absence={v: -m[v] for v in m if not graph.is_fixed(v)},
        )
