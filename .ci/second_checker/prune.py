"""Prune, which deletes what the dual's reduced costs rule out."""

from .branch import Branch
from .errors import Rejected, require
from .graph import INFINITY
from .paths import distances
from .stream import Stream


def prune(stream: Stream, branch: Branch) -> None:
    graph, dual = branch.graph, branch.dual
    if dual is None:
        raise Rejected("there is no dual")
    vertices, edges = stream.vertices(graph), stream.edges(graph)
    arcs = stream.arcs(graph) if graph.directed else []

    roots = {r: cost for r, cost in dual.root_cost.items() if r in graph.prize}
    leaves = {v: 0 for v in graph.prize if graph.needs_leaves or graph.is_proper(v)}
    if dual.fixed_root is not None:
        leaves.pop(dual.fixed_root, None)
    f = distances(graph, dual.arc_cost, roots, backward=False)
    g = distances(graph, dual.arc_cost, leaves, backward=True)
    room = branch.limit - dual.bound
    for v in vertices:
        require(f.get(v, INFINITY) + g.get(v, INFINITY) > room, f"the vertex {v} may be of use")
    for arc in arcs + [2 * e + side for e in edges for side in (0, 1)]:
        to_and_from = f.get(graph.tail(arc), INFINITY) + g.get(graph.head(arc), INFINITY)
        require(to_and_from + dual.arc_cost[arc] > room, f"the arc {arc} may be of use")

    for e in edges:
        graph.delete_edge(e)
    for arc in arcs:
        graph.close(arc)
    for v in vertices:
        graph.delete_vertex(v)
