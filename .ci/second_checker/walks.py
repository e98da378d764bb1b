"""Walks, and their length, reach and balance."""

from dataclasses import dataclass

from .errors import require
from .graph import INFINITY, Graph
from .stream import Stream


@dataclass(frozen=True)
class Walk:
    vertices: list[int]
    edges: list[int]
    length: int
    reach: int
    balance: int

    @property
    def start(self) -> int:
        return self.vertices[0]

    @property
    def end(self) -> int:
        return self.vertices[-1]


def read_walk(stream: Stream, graph: Graph) -> Walk:
    require(not graph.directed, "a directed graph has no walks")
    with stream.span("walk"):
        vertices = [stream.vertex(graph)]
        edges = [stream.edge(graph) for _ in stream.items(2**20 + graph.edge_indices)]
        # What the stretch from the start, and the costliest of all, carry past the last vertex.
        from_start = costliest = 0
        length = reach = 0
        for e in edges:
            vertices.append(graph.other(e, vertices[-1]))
            reach = max(reach, from_start + graph.cost(e))
            length = max(length, costliest + graph.cost(e))
            net = graph.cost(e) - graph.prize[vertices[-1]]
            from_start += net
            costliest = max(0, costliest + net)
        prized = [v for v in vertices if 0 < graph.prize[v] < INFINITY]
        require(len(set(prized)) == len(prized), "a walk has a prize twice")
    return Walk(vertices, edges, length, reach, balance=from_start)


def read_walks(stream: Stream, graph: Graph) -> list[Walk]:
    return [read_walk(stream, graph) for _ in stream.items()]
