"""What a solve returns."""

import json
import warnings
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._problem import Path, Problem, instance, labels


@dataclass(frozen=True, eq=False)
class Result:
    """The best tree found, and a bound on all others.

    Attributes:
        status: "optimal", "feasible", "time_limit" or "infeasible".
        objective: Edge costs plus forgone prizes; or the weight, if maximising. None if infeasible.
        bound: No tree has a better objective.
        gap: The distance between the two, as a share of the larger.
        vertices: The tree's vertices, ascending.
        edges: Its edges, as ascending indices into the input's.
        unconnected: If infeasible, the required vertices in groups that no path joins.
        nodes: The search nodes processed.
        seconds: The solver's time.
        rounded: Whether the input had more digits than fit.
        warning: Why the status is not "optimal", if that rounding may hide a better tree.
        threads: The most threads that the solver had.
    """

    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    nodes: int
    seconds: float
    vertices: NDArray[np.int64]
    edges: NDArray[np.int64]
    unconnected: list[list[int]]
    _components: str = field(repr=False)
    _search: str = field(default="{}", repr=False)
    rounded: bool = False
    warning: str | None = None
    threads: int = field(default=1, repr=False)
    _problem: Problem | None = field(default=None, repr=False)

    @cached_property
    def components(self) -> dict[str, dict[str, float]]:
        """The statistics of each component that was called, by name."""
        components: dict[str, dict[str, float]] = json.loads(self._components)
        return components

    def write(self, path: Path, format: str | None = None) -> None:
        """Writes the solution, with the problem's names or else its indices.

        Args:
            path: The file, which is written whole or not at all.
            format: "json", "dimacs", "pace", "csv", "tsv" or "graphml". By default, the one that
                the file's name ends in.
        """
        if self._problem is None:
            raise ValueError("this result does not come from a solve")
        problem = self._problem
        if omission := _native.write(path, format, instance(problem), labels(problem), self):
            warnings.warn(omission, stacklevel=2)


def result(solution: _native.Solution, problem: Problem) -> Result:
    vertices = np.frombuffer(solution.vertices(), np.int64).copy()
    edges = np.frombuffer(solution.edges(), np.int64).copy()
    fields = (*solution.summary(), vertices, edges, solution.unconnected(), solution.components())
    every = (*fields, *solution.details(), problem)
    return Result(*every)
