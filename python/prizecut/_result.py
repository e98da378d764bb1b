"""What a solve returns."""

from __future__ import annotations

import json
import os
import tempfile
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _display, _frames, _native
from ._problem import Path, Problem, instance, labels

if TYPE_CHECKING:
    import geopandas
    import pandas


@dataclass(frozen=True, eq=False)
class Result:
    """The best tree found, and a bound on all others.

    Attributes:
        status: "optimal", "feasible", "time_limit" or "infeasible"; or "unknown" if a pipeline
            without a search found no tree within the limits.
        objective: Edge costs plus forgone prizes; or the weight, if maximising. None if no tree.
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
            format: "json", "dimacs", "pace", "csv", "tsv", "graphml", "geojson" or "geopackage". By
                default, the one that the file's name ends in.
        """
        problem = self._solved()
        if omission := _native.write(path, format, instance(problem), labels(problem), self):
            warnings.warn(omission, stacklevel=2)

    def to_pandas(self, part: str = "edges") -> pandas.DataFrame:
        """A table of the tree's "edges" or its "vertices", indexed by their indices."""
        return _display.frame(self._columns(part))

    def to_geopandas(self, part: str = "pipes") -> geopandas.GeoDataFrame:
        """The "pipes" or the "points" of a tree on a map, with the columns that a file has."""
        with tempfile.TemporaryDirectory() as folder:
            self.write(path := os.path.join(folder, "tree.geojson"))
            return _frames.read(path, part)

    @cached_property
    def network(self) -> dict[str, Any] | None:
        """On a map: the tree's length and cost, and the customers and demand that it serves."""
        with tempfile.TemporaryDirectory() as folder:
            self.write(path := os.path.join(folder, "tree.json"))
            with open(path, encoding="utf-8") as file:
                totals: dict[str, Any] | None = json.load(file).get("network")
        return totals

    def _solved(self) -> Problem:
        if self._problem is None:
            raise ValueError("this result does not come from a solve")
        return self._problem

    def _columns(self, part: str) -> _display.Columns:
        return _display.tree_columns(self._solved(), self.vertices, self.edges, part)

    def _repr_html_(self) -> str:
        facts = {"status": self.status, "objective": self.objective, "bound": self.bound}
        sizes = {"vertices": len(self.vertices), "edges": len(self.edges)}
        facts_shown = {**facts, **sizes, "seconds": round(self.seconds, 3)}
        notes = [self.warning] if self.warning else []
        try:
            problem = self._solved()
            picture = _native.draw(instance(problem), labels(problem), self)
        except ValueError as error:
            return _display.page(facts_shown, {}, [*notes, str(error)])
        if self.unconnected:
            groups = [_display.names(problem, np.array(group)) for group in self.unconnected]
            notes.append(f"no path joins these required vertices: {str(groups)[:200]}")
        part = "edges" if len(self.edges) else "vertices"
        return _display.page(facts_shown, self._columns(part), notes, picture)


def result(solution: _native.Solution, problem: Problem) -> Result:
    vertices = np.frombuffer(solution.vertices(), np.int64).copy()
    edges = np.frombuffer(solution.edges(), np.int64).copy()
    fields = (*solution.summary(), vertices, edges, solution.unconnected(), solution.components())
    every = (*fields, *solution.details(), problem)
    return Result(*every)
