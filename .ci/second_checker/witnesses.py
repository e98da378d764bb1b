"""The witnesses of Fix and Contract."""

from .branch import Branch
from .errors import require
from .graph import INFINITY, Graph
from .stream import Stream
from .walks import read_walk, read_walks


def check_fix(stream: Stream, branch: Branch, t: int) -> None:
    graph, dual, start = branch.graph, branch.dual, stream.position
    met = {t}
    for walk in read_walks(stream, graph):
        require(walk.start == t, "a walk starts elsewhere")
        require(walk.reach <= graph.prize[t], "a walk reaches further than the prize")
        met.update(walk.vertices)
    by_fixed = any(graph.is_fixed(v) for v in met)
    with stream.span("Fix by a fixed vertex" if by_fixed else "Fix by absences", start):
        require(
            by_fixed
            or (dual is not None and dual.bound + sum(dual.absence[v] for v in met) > branch.limit),
            "a cheap tree may lack all these vertices",
        )


def check_contract(stream: Stream, graph: Graph, e: int) -> None:
    start = stream.position
    walk = read_walk(stream, graph)
    t = walk.start
    require(walk.edges[:1] == [e], "the walk does not begin with the edge")
    require(t not in walk.vertices[1:], "the walk returns to its start")
    others = [graph.cost(other) for other in graph.at[t].values() if other != e]
    s = min(others, default=INFINITY)
    require(graph.cost(e) <= min(s, graph.prize[t]), "the edge costs too much")
    as_leaf = len(others) <= 1 and graph.prize[t] <= s
    with stream.span("Contract by degree" if as_leaf else "Contract by a walk", start):
        require(as_leaf or (walk.reach <= s and walk.balance <= 0), "the walk costs too much")
