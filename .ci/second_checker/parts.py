"""Part, which solves a set of edges for each way in which the rest may join its gates."""

from collections.abc import Callable

from .branch import Branch
from .errors import require
from .findings import Findings
from .graph import INFINITY, Graph
from .pieces import Pieces
from .stream import Stream

# The ends and the cost of each edge of a part's graph, by its index there.
Edges = dict[int, tuple[int, int, int]]


def part(stream: Stream, branch: Branch, check_steps: Callable[[Branch], None]) -> Findings:
    graph = branch.graph
    require(not graph.directed, "a directed graph has no Part")
    listed = stream.edges(graph)
    own = set(listed)
    ends = {v for e in listed for v in graph.ends[e]}
    inner = sorted(v for v in ends if own.issuperset(graph.at[v].values()))
    gates = sorted(ends.difference(inner))
    require(bool(inner), "there is no inner vertex")
    all_fixed = all(graph.is_fixed(v) for v in gates)
    require(len(gates) == 1 or (len(gates) <= 4 and all_fixed), "the gates are not as required")
    inner_index = {v: i for i, v in enumerate(inner)}
    inner_prizes = [graph.prize[v] for v in inner]

    def edges_among(index: dict[int, int]) -> Edges:
        return {
            i: (index[u], index[v], graph.cost(listed[i]))
            for i, (u, v) in enumerate(graph.ends[e] for e in listed)
            if u in index and v in index
        }

    def check_none_cheap(prizes: list[int], edges: Edges, limit: int) -> None:
        small = Graph(prizes, len(listed))
        for i, (u, v, cost) in edges.items():
            small.offer(i, u, v, cost)
        small.check_single(list(small.prize), limit)
        check_steps(Branch(small, limit, branch.unit))

    unused = set(listed)
    for classes in partitions(len(gates)):
        prizes = inner_prizes + [INFINITY] * (max(classes) + 1)
        gate_index = {v: len(inner) + c for v, c in zip(gates, classes, strict=True)}
        edges = edges_among(inner_index | gate_index)
        with stream.span("Part: set of a partition"):
            chosen = stream.indices(edges)
            cost = cost_of(prizes, [edges[i] for i in chosen])
        check_none_cheap(prizes, edges, cost - branch.unit)
        unused.difference_update(listed[i] for i in chosen)
    if all(v in inner_index for v in graph.fixed()):
        limit = branch.limit - graph.baseline() + sum(graph.finite_prize(v) for v in inner)
        with stream.span("Part: inner vertices alone"):
            check_none_cheap(inner_prizes, edges_among(inner_index), limit)
    return Findings(unused=unused)


def partitions(gates: int) -> list[list[int]]:
    """The classes of the gates in each partition, in lexicographic order."""
    found = [[0]] if gates else []
    for _ in range(gates - 1):
        found = [[*classes, c] for classes in found for c in range(max(classes) + 2)]
    return found


def cost_of(prizes: list[int], chosen: list[tuple[int, int, int]]) -> int:
    """What a partition's set costs. The last vertex is a fixed one."""
    pieces = Pieces(range(len(prizes)))
    for u, v, _ in chosen:
        require(u != v, "the set has a loop")
        pieces.unite(u, v)
    lost = [p for v, p in enumerate(prizes) if pieces.find(v) != pieces.find(len(prizes) - 1)]
    require(INFINITY not in lost, "the set does not connect all fixed vertices")
    return sum(cost for _, _, cost in chosen) + sum(lost)
