"""NetworkX graphs in and out."""

from __future__ import annotations

import re
import warnings
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ._problem import Problem, instance
from ._solve import solve

if TYPE_CHECKING:
    import networkx


def _edges(graph: networkx.Graph) -> list[tuple[Any, ...]]:
    """Each with its ends, its key if it has one, and its attributes."""
    return list(
        graph.edges(data=True, keys=True) if graph.is_multigraph() else graph.edges(data=True)
    )


def _is_map(graph: networkx.Graph) -> bool:
    """Whether it is a street network as OSMnx makes them."""
    has_positions = all("x" in data and "y" in data for _, data in graph.nodes(data=True))
    return "crs" in graph.graph or (has_positions and graph.is_multigraph() and len(graph) > 0)


def _check_directions(graph: networkx.Graph, edges: list[tuple[Any, ...]], cost: str) -> None:
    if not _is_map(graph):
        raise ValueError(
            "the graph is directed; directed=True keeps the tree to its edges' directions, and "
            "undirected=True lets each be used both ways"
        )
    one_way = sum(not graph.has_edge(edge[1], edge[0]) for edge in edges)
    cheapest: dict[tuple[Any, ...], float] = {}
    for edge in edges:
        cheapest[edge[:2]] = min(float(edge[-1][cost]), cheapest.get(edge[:2], float("inf")))
    # Lengths that were summed from either end differ in their last digits.
    uneven = sum(x > 1.000001 * cheapest.get((v, u), x) for (u, v), x in cheapest.items())
    if one_way or uneven:
        message = f"{one_way + uneven} streets are one-way, or cheaper in one direction, but"
        remedy = "may be used both ways at the lesser cost; undirected=True confirms that"
        warnings.warn(f"{message} {remedy}, and directed=True forbids it", stacklevel=3)


def from_graph(
    graph: networkx.Graph,
    *,
    cost: str | None = None,
    prize: str = "prize",
    root: Hashable | None = None,
    required: Iterable[Hashable] = (),
    excluded: Iterable[Hashable] = (),
    tree_cost: float | None = None,
    tree_roots: Iterable[Hashable] | None = None,
    undirected: bool = False,
    directed: bool = False,
    max_degree: int | Mapping[Hashable, int] | None = None,
    leaves: Iterable[Hashable] = (),
    groups: Iterable[Iterable[Hashable]] = (),
) -> Problem:
    """The problem on a NetworkX graph or multigraph, with its nodes and edges in their order.

    Args:
        cost: The attribute that every edge needs: "weight" by default, or "length" in a street
            network without weights. That is a graph as OSMnx makes them: with the attribute "crs",
            or a multigraph whose nodes have "x" and "y".
        prize: The nodes' attribute. A node without it has no prize.
        root: A label. So are those in `required`, `excluded`, `tree_roots`, `max_degree`, `leaves`
            and `groups`; see `solve`.
        undirected: Let the edges of a directed graph be used both ways. Those of a street network
            are by default, with a warning if some are one-way.
        directed: Let them be used only in their direction, away from the root.
    """
    if directed and (undirected or not graph.is_directed()):
        raise ValueError("directed=True needs a directed graph, and no undirected=True")
    nodes, edges = list(graph.nodes(data=True)), _edges(graph)
    if cost is None:
        has_weights = any("weight" in edge[-1] for edge in edges)
        cost = "length" if _is_map(graph) and not has_weights else "weight"
    if lacking := [edge[:-1] for edge in edges if cost not in edge[-1]]:
        raise ValueError(f"the edge {lacking[0]!r} has no attribute {cost!r}; see `cost`")
    required, groups = list(required), list(groups)
    needs_prizes = prize != "prize" or (root is None and not required and not groups)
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

    degrees = (
        {index(label): most for label, most in max_degree.items()}
        if isinstance(max_degree, Mapping)
        else max_degree
    )
    problem = Problem(
        [(places[edge[0]], places[edge[1]]) for edge in edges],
        [edge[-1][cost] for edge in edges],
        [data.get(prize, 0) for _, data in nodes],
        root=None if root is None else index(root),
        required=[*map(index, required)],
        excluded=[*map(index, excluded)],
        tree_cost=tree_cost,
        tree_roots=None if tree_roots is None else [*map(index, tree_roots)],
        directed=directed,
        max_degree=degrees,
        leaves=[*map(index, leaves)],
        groups=[[*map(index, group)] for group in groups],
        names=[str(label) for label, _ in nodes],
    )
    try:
        instance(problem)
    except ValueError as error:
        raise ValueError(re.sub(r"^(costs|prizes)\[(\d+)\]", labelled, str(error))) from error
    if graph.is_directed() and not (undirected or directed):
        _check_directions(graph, edges, cost)
    return problem


def solve_graph(graph: networkx.Graph, **options: Any) -> networkx.Graph:
    """Solves a NetworkX graph, with the options of `from_graph` and the others of `solve`.

    Returns:
        The tree, as a graph of the same class with the same labels and attributes. Its attributes
        `status`, `objective`, `bound`, `gap` and `unconnected` are those of a `Result`.
    """
    own = {key: options.pop(key) for key in from_graph.__kwdefaults__ or () if key in options}
    found = solve(from_graph(graph, **own), **options)
    nodes, edges = list(graph.nodes(data=True)), _edges(graph)
    tree = graph.__class__()
    tree.graph.update(graph.graph)
    tree.graph.update({key: getattr(found, key) for key in ("status", "objective", "bound", "gap")})
    tree.graph["unconnected"] = [[nodes[v][0] for v in group] for group in found.unconnected]
    tree.add_nodes_from(nodes[v] for v in found.vertices)
    tree.add_edges_from(edges[e] for e in found.edges)
    return tree
