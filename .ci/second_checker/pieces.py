"""Disjoint sets of vertices."""

from collections.abc import Iterable


class Pieces:
    def __init__(self, vertices: Iterable[int]) -> None:
        self.parent = {v: v for v in vertices}
        self.count = len(self.parent)

    def __contains__(self, v: int) -> bool:
        return v in self.parent

    def find(self, v: int) -> int:
        while self.parent[v] != v:
            self.parent[v] = self.parent[self.parent[v]]
            v = self.parent[v]
        return v

    def unite(self, u: int, v: int) -> bool:
        """Unites the pieces of u and v, and says whether they were different."""
        u, v = self.find(u), self.find(v)
        if u == v:
            return False
        self.parent[u] = v
        self.count -= 1
        return True
