"""A problem as arrays, and reading one from files."""

import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native


@dataclass(eq=False)
class Problem:
    """A graph with costs and prizes, and what is asked of its tree. See `solve` for the fields.

    `names` has the vertices' names, if the problem was read from tables.
    """

    edges: ArrayLike
    costs: ArrayLike
    prizes: ArrayLike
    _: KW_ONLY
    root: int | None = None
    required: Iterable[int] = ()
    tree_cost: float | None = None
    tree_roots: Iterable[int] | None = None
    vertex_costs: ArrayLike | None = None
    maximise: bool = False
    names: Sequence[str] | None = None


def instance(problem: Problem) -> _native.Instance:
    """The problem, checked."""
    prizes = _arrays.numbers("prizes", problem.prizes)
    count = len(prizes[1]) // 8
    edges = _arrays.pairs(problem.edges, count)
    costs = _arrays.numbers("costs", problem.costs, len(edges))
    vertex_costs = (False, b"")
    if problem.vertex_costs is not None:
        vertex_costs = _arrays.numbers("vertex_costs", problem.vertex_costs, count)

    def vertices(name: str, values: Iterable[int]) -> list[int]:
        listed = list(values)
        return [*map(int, _arrays.indices(name, listed, count).ravel())] if listed else []

    required = vertices("required", problem.required)
    if problem.root is not None:
        required.append(int(_arrays.indices("root", problem.root, count)))
    roots = None if problem.tree_roots is None else vertices("tree_roots", problem.tree_roots)
    if problem.tree_cost is None and roots is not None:
        raise ValueError("tree_roots needs a tree_cost, which may be 0")
    forest = None if problem.tree_cost is None else (float(problem.tree_cost), roots)
    maximise = bool(problem.maximise)
    return _native.Instance(
        edges.tobytes(), costs, prizes, vertex_costs, required, forest, maximise
    )


def read(path: str | os.PathLike[str], prizes: str | os.PathLike[str] | None = None) -> Problem:
    """Reads an STP file, or a table of edges and perhaps one of prizes; plain or gzipped.

    Vertex `k` of an STP file gets the index `k - 1`. Oddities such as loops give a warning.
    A table that the command line needs a flag for is refused: load it yourself, and call `solve`.
    """
    for file in (path, prizes):
        if file is not None:
            os.stat(file)  # Its error has the file's name.
    fields = _native.read(path, prizes)
    for warning in fields["warnings"]:
        warnings.warn(f"{os.fspath(path)}: {warning}", stacklevel=2)
    costs, prize_values, vertex_costs = (
        np.frombuffer(fields[key], np.float64).copy() for key in ("costs", "prizes", "vertex_costs")
    )
    return Problem(
        np.frombuffer(fields["edges"], np.int64).reshape(-1, 2).copy(),
        costs,
        prize_values,
        required=fields["required"],
        vertex_costs=vertex_costs if vertex_costs.any() else None,
        maximise=fields["maximise"],
        names=fields["names"],
    )
