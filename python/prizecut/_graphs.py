"""NetworkX graphs in and out."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

from ._solve import solve

if TYPE_CHECKING:
    import networkx


def solve_graph(
    graph: networkx.Graph,
    *,
    cost: str = "weight",
    prize: str = "prize",
    root: Hashable | None = None,
    required: Iterable[Hashable] = (),
    tree_roots: Iterable[Hashable] | None = None,
    **options: Any,
) -> networkx.Graph:
    """Solves an undirected NetworkX graph or multigraph.

    Every edge needs the attribute `cost`. A node without the attribute `prize` has none. Nodes are
    given by their labels, and the other options are those of `solve`.

    Returns:
        The tree, as a graph of the same class with the same labels and attributes. Its attributes
        `status`, `objective`, `bound`, `gap` and `unconnected` are those of a `Result`.
    """
    if graph.is_directed():
        raise ValueError("the graph is directed; use graph.to_undirected()")
    nodes = list(graph.nodes(data=True))
    edges = list(
        graph.edges(data=True, keys=True) if graph.is_multigraph() else graph.edges(data=True)
    )
    if lacking := [edge[:-1] for edge in edges if cost not in edge[-1]]:
        raise ValueError(f"the edge {lacking[0]!r} has no attribute {cost!r}; see `cost`")
    required = list(required)
    needs_prizes = prize != "prize" or (root is None and not required)
    if needs_prizes and nodes and not any(prize in data for _, data in nodes):
        raise ValueError(f"no node has the attribute {prize!r}; see `prize`")
    places = {label: index for index, (label, _) in enumerate(nodes)}

    def index(label: Hashable) -> int:
        if label not in places:
            raise ValueError(f"the graph has no node {label!r}")
        return places[label]

    def labelled(element: re.Match[str]) -> str:
        i = int(element[2])
        if element[1] == "costs":
            return f"the {cost} of the edge {edges[i][:-1]!r}"
        return f"the {prize} of the node {nodes[i][0]!r}"

    try:
        found = solve(
            [(places[edge[0]], places[edge[1]]) for edge in edges],
            [edge[-1][cost] for edge in edges],
            [data.get(prize, 0) for _, data in nodes],
            root=None if root is None else index(root),
            required=map(index, required),
            tree_roots=None if tree_roots is None else map(index, tree_roots),
            **options,
        )
    except ValueError as error:
        raise ValueError(re.sub(r"^(costs|prizes)\[(\d+)\]", labelled, str(error))) from error

    tree = graph.__class__()
    tree.graph.update(graph.graph)
    tree.graph.update({key: getattr(found, key) for key in ("status", "objective", "bound", "gap")})
    tree.graph["unconnected"] = [[nodes[v][0] for v in group] for group in found.unconnected]
    tree.add_nodes_from(nodes[v] for v in found.vertices)
    tree.add_edges_from(edges[e] for e in found.edges)
    return tree
