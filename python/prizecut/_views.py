"""What a component is handed: the working graph and the solver's context."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
_T = TypeVar("_T")

INFINITE = 1 << 61
"""The prize of a fixed vertex, and the cost of what is gone or closed. Four of them overflow."""


def ids(what: str, values: ArrayLike) -> list[int]:
    """One id or many, as a list."""
    array = np.asarray(sorted(values) if isinstance(values, set | frozenset) else values)
    if array.size and array.dtype.kind not in "iu":
        hint = "; np.flatnonzero gives those of a mask" if array.dtype.kind == "b" else ""
        raise TypeError(f"{what} must be ids, not of the type {array.dtype}{hint}")
    listed: list[int] = array.ravel().tolist()
    return listed


class _Value(Generic[_T]):
    """A read-only attribute that the solver is asked for each time."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, view: _View | None, owner: type) -> _T:
        value: Any = self if view is None else view._call.value(self._name)
        return value  # type: ignore[no-any-return]


class _View:
    __slots__ = ("_arrays", "_call")

    def __init__(self, call: _native.Call, arrays: dict[str, Any]) -> None:
        self._call, self._arrays = call, arrays

    def _array(self, name: str, dtype: type = np.int64) -> Any:
        if name not in self._arrays:
            data = self._call.array(name)
            self._arrays[name] = None if data is None else np.frombuffer(data, dtype)
        return self._arrays[name]


class Graph(_View):
    """The working graph, during one call.

    Its ids are not the input's, and may differ in the next call. Tables by id also have entries for
    what is gone. Arc `2 * e + i` is edge `e` as it leaves `ends[e, i]`. Costs and prizes are exact
    whole numbers, in a unit of the solver's. Arrays are read-only and do not follow an edit, so ask
    again after one. Only a reduction test may edit.

    Attributes:
        offset: What every tree pays for the parts of the input that are gone.
        cutoff: The cost of the best tree known. Only cheaper trees matter.
        root: The vertex from which every tree leads away, if the graph is directed.
        is_frozen: Whether an LP is built on it, so that only deleting and fixing take effect.
        is_closed: Whether it is known to have no tree below the cutoff.
    """

    __slots__ = ()
    offset = _Value[int]()
    cutoff = _Value[int]()
    root = _Value[int | None]()
    is_frozen = _Value[bool]()
    is_closed = _Value[bool]()

    def _integers(self, name: str) -> Integers:
        array: Integers = self._array(name)
        return array

    @property
    def vertices(self) -> Integers:
        """The ids of the vertices that are there."""
        return self._integers("vertices")

    @property
    def edges(self) -> Integers:
        """The ids of the edges that are there."""
        return self._integers("edges")

    @property
    def free(self) -> Integers:
        """The ids of the vertices that are there and not fixed."""
        vertices = self.vertices
        return vertices[self.prizes[vertices] < INFINITE]

    @property
    def ends(self) -> Integers:
        """By edge: its two vertices, or -1 twice if it is gone."""
        return self._integers("tails").reshape(-1, 2)

    @property
    def costs(self) -> Integers:
        """By edge: its cost. In a directed graph, use `arc_costs`."""
        return self.arc_costs[:, 0]

    @property
    def arc_costs(self) -> Integers:
        """By edge: the cost of leaving each of its two ends by it."""
        return self._integers("arc_costs").reshape(-1, 2)

    @property
    def prizes(self) -> Integers:
        """By vertex: its prize, which is `INFINITE` if it is fixed."""
        return self._integers("prizes")

    @property
    def degrees(self) -> Integers:
        """By vertex: the number of its edges."""
        return self._integers("degrees")

    def slack(self, bound: int) -> int:
        """How far a lower bound can rise and still admit a tree below the cutoff."""
        return self._call.slack(bound)

    def _editing(self) -> _native.Call:
        self._arrays.clear()
        return self._call

    def delete_edges(self, edges: ArrayLike) -> None:
        """Deletes one edge or many."""
        self._editing().delete_edges(ids("edges", edges))

    def delete_arcs(self, arcs: ArrayLike) -> None:
        """Closes these directions. Does nothing in an undirected graph."""
        self._editing().delete_arcs(ids("arcs", arcs))

    def delete_vertices(self, vertices: ArrayLike) -> None:
        """Deletes vertices and forgoes their prizes. Deleting a fixed one closes the graph."""
        self._editing().delete_vertices(ids("vertices", vertices))

    def fix(self, vertices: ArrayLike) -> None:
        """Requires vertices to be in the tree. Fixing a deleted one closes the graph."""
        self._editing().fix(ids("vertices", vertices))

    def close(self) -> None:
        """Declares that no tree is cheaper than the cutoff."""
        self._editing().close()

    def contract(self, edge: int) -> int | None:
        """Merges an edge's ends, which is right if some optimal tree has the edge or neither end.

        Returns the merged vertex. It is None, and nothing is done, if the edge is gone, if the
        graph is frozen or directed, or if the ends' prizes do not cover the edge's cost.
        """
        return self._editing().contract(edge)

    def replace_vertex(self, vertex: int, pairs: Iterable[tuple[int, int]] | None = None) -> bool:
        """Deletes a vertex and joins these pairs of its neighbours, by default all.

        That is right if some optimal tree has it not at all, or between one such pair. Returns
        False, and does nothing, if the graph is frozen or directed, or the vertex may be needed as
        a leaf, or has a prize and more than three edges.
        """
        listed = (
            None if pairs is None else [(operator.index(u), operator.index(v)) for u, v in pairs]
        )
        return self._editing().replace_vertex(vertex, listed)

    def add_path(self, arcs: ArrayLike) -> int | None:
        """Joins the ends of a path by an edge that stands for it, which is always right.

        Returns that edge, or one there that costs no more. It is None if the arcs are no path, if
        the graph is frozen or directed, or while a proof is written.
        """
        return self._editing().add_path(ids("arcs", arcs))

    def add_conflict(self, first: int, second: int) -> None:
        """Records that no optimal tree has both of two edges."""
        self._editing().add_conflict(first, second)


@dataclass(frozen=True, eq=False)
class Dual:
    """A bound with its reduced costs.

    Every optimal tree below the cutoff can be directed away from a root so that it costs at least
    `lower`, plus `arcs` for its arcs, `absences` for the vertices that it lacks, and `roots` for
    its root. `arcs` has the shape of `Graph.arc_costs`. If `root` is not None, that is the root.
    """

    lower: int
    root: int | None
    arcs: Integers
    absences: Integers
    roots: Integers


@dataclass(frozen=True, eq=False)
class Point:
    """The last fractional solution, by vertex and in the shape of `Graph.arc_costs`."""

    vertices: Reals
    arcs: Reals


class Context(_View):
    """What a component may ask of the solver, during one call.

    Attributes:
        depth: The number of branchings above this graph.
        lower_bound: The best bound on this graph so far.
        node_id: The id of the search's node, as in `--node-log`. None outside the search.
        parent_id: That of its parent, if it has one.
        is_subproblem: Whether the graph is part of a component's own work, such as a probe.
        should_stop: Whether the run is ending. A long call should look now and then.
        work_left: How much work this turn has left.
    """

    __slots__ = ()
    depth = _Value[int]()
    lower_bound = _Value[int]()
    node_id = _Value[int | None]()
    parent_id = _Value[int | None]()
    is_subproblem = _Value[bool]()
    should_stop = _Value[bool]()
    work_left = _Value[int]()

    @property
    def dual(self) -> Dual | None:
        """The last bound, if it has reduced costs and they still hold."""
        if (head := self._call.value("dual")) is None:
            return None
        arcs, absences, roots = (self._array(f"reduced_{x}") for x in ("arcs", "absences", "roots"))
        return Dual(head[0], head[1], arcs.reshape(-1, 2), absences, roots)

    @property
    def point(self) -> Point | None:
        """The last bound's LP point. Often there is none: dual ascent, for one, has no point."""
        if (vertices := self._array("point_vertices", np.float64)) is None:
            return None
        return Point(vertices, self._array("point_arcs", np.float64).reshape(-1, 2))

    @property
    def recent_tree(self) -> Integers:
        """The vertices that are left of the last tree built at this node or above it."""
        vertices: Integers = self._array("recent")
        return vertices

    def rng(self) -> np.random.Generator:
        """A new source of chance, which keeps runs repeatable."""
        return np.random.default_rng(self._call.value("seed"))

    def probe(self, vertices: ArrayLike) -> Integers:
        """For each of some free vertices, the bounds if it is deleted and if it is fixed.

        This is strong branching. A side that has no tree below the cutoff gets `INFINITE`.
        """
        return np.array(self._call.probe(ids("vertices", vertices)), np.int64).reshape(-1, 2)

    def add_work(self, work: int) -> None:
        """Counts effort, by which the solver deals out turns. A second is about 2e8."""
        self._call.add_work(min(int(work), 2**32 - 1))

    def add_feature(self, name: str, value: float) -> None:
        """Adds a number to this node's row in `--node-log`."""
        self._call.add_feature(name, value)
