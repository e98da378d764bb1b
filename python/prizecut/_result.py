"""What a solve returns."""

import json
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from . import _native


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

    @cached_property
    def components(self) -> dict[str, dict[str, float]]:
        """The statistics of each component that was called, by name."""
        components: dict[str, dict[str, float]] = json.loads(self._components)
        return components


def result(solution: _native.Solution) -> Result:
    vertices = np.frombuffer(solution.vertices(), np.int64).copy()
    edges = np.frombuffer(solution.edges(), np.int64).copy()
    return Result(
        *solution.summary(), vertices, edges, solution.unconnected(), solution.components()
    )
