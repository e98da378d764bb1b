"""The given tree of a proof's head."""

from .errors import require
from .instance import Instance, Tree
from .pieces import Pieces
from .stream import Stream


def read_tree(stream: Stream, instance: Instance) -> Tree:
    if instance.root is None:
        tree = read_undirected(stream, instance)
    else:
        tree = read_directed(stream, instance, instance.root)
    require(instance.required <= tree.vertices, "the tree lacks a required vertex")
    return tree


def read_undirected(stream: Stream, instance: Instance) -> Tree:
    vertices = stream.indices(range(instance.n))
    edges = stream.indices(range(len(instance.edges)))
    pieces = Pieces(vertices)
    for edge in (instance.edges[e] for e in edges):
        require(edge.tail in pieces and edge.head in pieces, "the tree lacks an edge's end")
        require(pieces.unite(edge.tail, edge.head), "the tree has a cycle")
    require(pieces.count <= 1, "the tree is not connected")
    return Tree(frozenset(vertices), frozenset(edges))


def read_directed(stream: Stream, instance: Instance, root: int) -> Tree:
    depth = {root: 0}
    edges: set[int] = set()
    for _ in stream.items():
        e = stream.index(range(len(instance.edges)))
        onward = [
            (u, v) for u, v in instance.edges[e].directions() if u in depth and v not in depth
        ]
        require(bool(onward), f"the edge {e} does not lead from the tree to a new vertex")
        ((u, v),) = onward
        depth[v] = depth[u] + 1
        edges.add(e)
    require(instance.hops is None or max(depth.values()) <= instance.hops, "the tree is too deep")
    for row in instance.rows:
        require(sum(w for e, w in row.pairs if e in edges) <= row.most, "the tree breaks a row")
    return Tree(frozenset(depth), frozenset(edges))


def check_apart(instance: Instance) -> None:
    """Requires two required vertices in different components."""
    pieces = Pieces(range(instance.n))
    for edge in instance.edges:
        pieces.unite(edge.tail, edge.head)
    require(len({pieces.find(v) for v in instance.required}) > 1, "there is a tree")
