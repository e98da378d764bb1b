"""Bridge, which finds that the cheapest way across a cut is needed."""

from .errors import require
from .findings import Findings
from .graph import Graph
from .stream import Stream
from .walks import read_walk


def bridge(stream: Stream, graph: Graph) -> Findings:
    side = set(stream.vertices(graph))
    walk = read_walk(stream, graph)
    cut = {e for v in side for u, e in graph.at[v].items() if u not in side}
    crossings = [e for e in walk.edges if e in cut]
    require(graph.is_fixed(walk.start) and graph.is_fixed(walk.end), "an end is not fixed")
    require(len(crossings) == 1, "the walk does not cross the cut exactly once")
    others = cut - set(crossings)
    require(all(graph.cost(e) >= walk.length for e in others), "the cut has a cheaper edge")
    return Findings(needed=set(crossings))
