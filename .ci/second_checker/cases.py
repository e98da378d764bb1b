"""The witnesses of Delete and Replace: the ways in which a tree can use an edge or a vertex."""

from dataclasses import dataclass

from .errors import Rejected, require
from .graph import Graph
from .pieces import Pieces
from .stream import Stream
from .walks import read_walks

# The decided edges in the order of their decision, with whether each is in.
Decided = dict[int, bool]


def check_delete(stream: Stream, graph: Graph, e: int) -> None:
    require(not graph.directed, "a directed graph has only trusted Deletes")
    Cases(stream, graph, None, []).case({e: True}, set(graph.ends[e]))


def check_replace(stream: Stream, graph: Graph, v: int, pairs: list[tuple[int, int]]) -> None:
    require(not graph.directed, "a directed graph has only trusted Replaces")
    require(not graph.is_proper(v), "the vertex is proper")
    Cases(stream, graph, v, [set(pair) for pair in pairs]).case({}, {v})


@dataclass
class Cases:
    stream: Stream
    graph: Graph
    replaced: int | None
    pairs: list[set[int]]

    def case(self, decided: Decided, stem: set[int]) -> None:
        require(len(decided) <= 500, "too many decided edges")
        start = self.stream.position
        label, check = [
            ("Evident", self.evident),
            ("Split", self.split),
            ("Exchange", self.exchange),
        ][self.stream.small(2)]
        with self.stream.span(f"case {label}", start):
            check(decided, stem)

    def evident(self, decided: Decided, stem: set[int]) -> None:
        if self.replaced is None:
            raise Rejected("no case of a Delete is evident")
        left = {e for e in self.graph.at[self.replaced].values() if decided.get(e, True)}
        require(len(left) < 2 or left in self.pairs, "the edges left are no listed pair")

    def split(self, decided: Decided, stem: set[int]) -> None:
        e = self.stream.edge(self.graph)
        ends = set(self.graph.ends[e])
        require(e not in decided, "the edge is decided already")
        require(bool(ends & stem), "the edge has no end in the stem")
        self.case(decided | {e: False}, stem)
        if ends <= stem:
            require(self.stream.number() == 0, "the case of a cycle is not 0")
        else:
            self.case(decided | {e: True}, stem | ends)

    def exchange(self, decided: Decided, stem: set[int]) -> None:
        graph = self.graph
        removed = set(self.stream.edges(graph))
        dropped = set(self.stream.vertices(graph))
        walks = read_walks(self.stream, graph)
        edges_in = {e for e, is_in in decided.items() if is_in}
        edges_out = decided.keys() - edges_in
        require(bool(removed) and removed <= edges_in, "R is empty, or has an edge that is not in")
        for v in dropped:
            require(v in stem and not graph.is_fixed(v), "D has a vertex that cannot go")
            require(set(graph.at[v].values()) <= removed | edges_out, "D may keep an edge")

        pieces = Pieces(stem - dropped)
        for e in edges_in - removed:
            pieces.unite(*graph.ends[e])
        for walk in walks:
            require(walk.start in pieces and walk.end in pieces, "a walk ends in no piece")
            require(pieces.unite(walk.start, walk.end), "a walk's ends are in one piece")
        require(pieces.count == 1, "not exactly one piece is left")

        saving = sum(graph.cost(e) for e in removed)
        saving -= sum(graph.prize[v] for v in dropped) + sum(walk.length for walk in walks)
        require(saving >= 0, "the exchange costs more than it saves")
        if saving == 0:
            order = list(decided)
            up_to_r = set(order[: min(order.index(e) for e in removed) + 1])
            require(all(up_to_r.isdisjoint(walk.edges) for walk in walks), "the tie is not broken")
