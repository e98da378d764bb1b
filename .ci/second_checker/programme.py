"""Programme, which goes through the ways in which a tree can use ever larger regions."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations, product

from .branch import Branch
from .chains import Chains
from .errors import require
from .findings import Findings
from .graph import INFINITY
from .pieces import Pieces
from .stream import Stream
from .walks import read_walks

Component = frozenset[int]
Pattern = frozenset[Component]


@dataclass(frozen=True)
class Way:
    cost: int
    pattern: Pattern
    edges: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Region:
    edges: frozenset[int]
    gates: Counter[int]
    ways: list[Way]
    fixed_inner: int = 0


def programme(stream: Stream, branch: Branch) -> Findings:
    require(not branch.graph.directed, "a directed graph has no Programme")
    regions = Regions(stream, branch)
    for _ in stream.items():
        regions.read()
    findings = Findings()
    for region in regions.stack:
        for e in region.edges:
            if not any(e in way.edges for way in region.ways):
                findings.unused.add(e)
            elif all(e in way.edges for way in region.ways):
                findings.needed.add(e)
    return findings


class Regions:
    def __init__(self, stream: Stream, branch: Branch) -> None:
        self.stream = stream
        self.graph = graph = branch.graph
        self.chains = Chains(graph, read_walks(stream, graph))
        self.room = branch.limit - graph.baseline()
        self.fixed = len(graph.fixed())
        self.allows_cycles = 0 in graph.arc_cost.values()
        self.stack: list[Region] = []
        self.taken: set[int] = set()

    def read(self) -> None:
        stream, start = self.stream, self.stream.position
        number = stream.small()
        with stream.span(["region: join", "region: vertex", "region: edge"][min(number, 2)], start):
            if number == 0:
                require(len(self.stack) >= 2, "a join lacks a half")
                self.stack[-2:] = [self.join(*self.stack[-2:])]
            elif number == 1:
                gates = Counter({stream.vertex(self.graph): 0})
                self.stack.append(Region(frozenset(), gates, [Way(0, frozenset())]))
            else:
                self.stack.append(self.edge(number - 2))

    def edge(self, e: int) -> Region:
        graph = self.graph
        require(e in graph.ends and e not in self.taken, f"the edge {e} is missing or taken")
        self.taken.add(e)
        edges, ends = frozenset([e]), frozenset(graph.ends[e])
        without = Way(0, frozenset(frozenset([v]) for v in ends if graph.is_fixed(v)))
        return Region(edges, Counter(ends), [without, Way(graph.cost(e), frozenset([ends]), edges)])

    def join(self, first: Region, second: Region) -> Region:
        graph = self.graph
        edges = first.edges | second.edges
        counts = {v: first.gates[v] + second.gates[v] for v in [*first.gates, *second.gates]}
        shared = first.gates.keys() & second.gates.keys()
        inner = {v for v in shared if counts[v] == len(graph.at[v])}
        gates = Counter({v: count for v, count in counts.items() if v not in inner})
        fixed_inner = first.fixed_inner + second.fixed_inner + sum(map(graph.is_fixed, inner))
        require(len(gates) <= 24, "a join has too many gates")
        require(len(first.ways) * len(second.ways) <= 2**40, "a join has too many pairs")

        least: dict[Pattern, tuple[int, int, int]] = {}
        for (i, a), (j, b) in product(enumerate(first.ways), enumerate(second.ways)):
            components = self.unite(a.pattern, b.pattern)
            if components is None:
                continue
            earned = sum(graph.finite_prize(v) for c in components for v in c & inner)
            cost = a.cost + b.cost - earned
            pattern = frozenset(component - inner for component in components)
            if all(pattern):
                least[pattern] = min(least.get(pattern, (cost, i, j)), (cost, i, j))
            elif len(components) == 1 and fixed_inner >= self.fixed:
                require(cost > self.room, "a cheap tree lies within a region")
        require(len(least) <= 2**27, "a join has too many ways")

        stayed: list[Way] = []
        for pattern, (cost, i, j) in sorted(least.items(), key=lambda item: item[1]):
            start = self.stream.position
            number = self.stream.small(len(stayed))
            if number == 0:
                stayed.append(Way(cost, pattern, first.ways[i].edges | second.ways[j].edges))
                continue
            rival = stayed[number - 1]
            with self.stream.span("region: rival", start):
                chosen = self.chosen_distances(pattern, rival.pattern)
                require(not chosen or rival.cost + sum(chosen) < cost, "the rival is no better")
        return Region(edges, gates, stayed, fixed_inner)

    def unite(self, first: Pattern, second: Pattern) -> list[Component] | None:
        """The components of two ways together, or None if the pair is skipped."""
        components = list(first)
        for component in second:
            met = [other for other in components if other & component]
            if not self.allows_cycles and any(len(other & component) > 1 for other in met):
                return None
            components = [other for other in components if other not in met]
            components.append(component.union(*met))
        return components

    def chosen_distances(self, way: Pattern, rival: Pattern) -> list[int]:
        distance = self.chains.distance
        chosen = []
        for component in way:
            pieces = Pieces(component)
            for joined in rival:
                for u, v in combinations(joined & component, 2):
                    pieces.unite(u, v)
            for d, u, v in sorted((distance(u, v), u, v) for u, v in combinations(component, 2)):
                if pieces.unite(u, v):
                    chosen.append(d)
        touched = {v for component in way for v in component}
        for component in rival:
            if component.isdisjoint(touched):
                pairs = product(component, touched)
                chosen.append(min((distance(u, v) for u, v in pairs), default=INFINITY))
        return chosen
