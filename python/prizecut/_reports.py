"""What `sweep`, `best` and `explain` return."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _display, _native
from ._problem import Path, Problem

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Source:
    """Where an answer came from. Pickling keeps the problem, and loses the solver's own copy."""

    problem: Problem
    own: _native.Analysis | None

    @property
    def analysis(self) -> _native.Analysis:
        if self.own is None:
            raise ValueError("this is not possible after pickling or copying; see to_pandas()")
        return self.own


@dataclass(frozen=True, eq=False, kw_only=True)
class Tree:
    """One tree or forest of an answer.

    Attributes:
        vertices: Its vertices, ascending.
        edges: Its edges, as ascending indices into the input's.
        objective: As in a `Result`, with the prizes unscaled.
        proved: Whether it is proved to be the best for its range or its place.
    """

    vertices: NDArray[np.int64] = field(repr=False)
    edges: NDArray[np.int64] = field(repr=False)
    objective: float
    proved: bool
    _source: Source = field(repr=False)
    _place: int = field(repr=False)

    def _columns(self, part: str) -> _display.Columns:
        return _display.tree_columns(self._source.problem, self.vertices, self.edges, part)

    def to_pandas(self, part: str = "edges") -> pandas.DataFrame:
        """A table of its "edges" or its "vertices", indexed by their indices."""
        return _display.frame(self._columns(part))

    def write(self, path: Path, format: str | None = None) -> None:
        """As `Result.write`."""
        if omission := self._source.analysis.write_tree(self._place, path, format):
            warnings.warn(omission, stacklevel=2)

    def _facts(self) -> dict[str, Any]:
        own = {key: x for key, x in vars(self).items() if isinstance(x, float | bool | None)}
        return {**own, "vertices": len(self.vertices), "edges": len(self.edges)}

    def _repr_html_(self) -> str:
        return _display.page(self._facts(), self._columns("edges"))


@dataclass(frozen=True, eq=False, kw_only=True)
class Piece(Tree):
    """A tree of a sweep.

    Attributes:
        low: The least value of the parameter at which it is the best one known.
        high: The greatest.
        cost: What it costs; without the trees' own cost, if that is the parameter.
        prize: What it collects, unscaled.
        gap: The most by which the optimum can be better in its range, as a share. None if unknown.
    """

    low: float
    high: float
    cost: float
    prize: float
    gap: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Ranked(Tree):
    """One of the best solutions. None that could have its place is better than `bound`."""

    cost: float
    prize: float
    bound: float


@dataclass(frozen=True, eq=False, kw_only=True)
class _Report:
    """An answer that took many solves.

    Attributes:
        status: "optimal" if all of it is proved; else "feasible", "time_limit" or "infeasible".
        caveats: What is not proved, in words.
        unconnected: If infeasible, the required vertices in groups that no path joins.
        rounded: Whether some solve had more digits than fit, so that proofs hold within 1e-9.
    """

    status: str
    solves: int
    seconds: float
    rounded: bool = field(repr=False)
    caveats: list[str]
    unconnected: list[list[int]] = field(repr=False)
    _source: Source = field(repr=False)

    def _columns(self) -> _display.Columns:
        raise NotImplementedError

    def _picture(self) -> str:
        return ""

    def to_pandas(self) -> pandas.DataFrame:
        """Its table."""
        return _display.frame(self._columns())

    def write(self, path: Path) -> None:
        """Writes it as the command line's `-o` does, in the format that the name ends in."""
        self._source.analysis.write(path)

    def _repr_html_(self) -> str:
        facts = {"status": self.status, "solves": self.solves, "seconds": round(self.seconds, 3)}
        return _display.page(facts, self._columns(), self.caveats, self._picture())


def _table(trees: list[Piece] | list[Ranked], headings: str) -> _display.Columns:
    facts = [tree._facts() for tree in trees]
    columns = {heading: [own[heading] for own in facts] for heading in headings.split()}
    return {"solution": range(len(trees)), **columns}


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep(_Report):
    """The trees that are best somewhere in a range. `solutions` cover it, ascending."""

    solutions: list[Piece] = field(repr=False)

    def pick(self, *, size: int | None = None, budget: float | None = None) -> Piece:
        """The solution that collects most with at most so many vertices, or for at most this cost.

        A size or a budget between two breakpoints may allow a better tree, which is on no curve. A
        warning says so.

        Raises:
            ValueError: If no solution is within the limit.
        """
        place, caveat = self._source.analysis.pick(size, budget)
        if place is None:
            raise ValueError(caveat)
        if caveat:
            warnings.warn(caveat, stacklevel=2)
        return self.solutions[place]

    def _columns(self) -> _display.Columns:
        return _table(self.solutions, "low high cost prize vertices edges proved gap")

    def _picture(self) -> str:
        return self._source.own.curve() if self._source.own and self.solutions else ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Ranking(_Report):
    """The best `solutions`, in order. If they are few and the status is "optimal", they are all."""

    solutions: list[Ranked] = field(repr=False)

    def _columns(self) -> _display.Columns:
        return _table(self.solutions, "objective cost prize vertices edges proved bound")


@dataclass(frozen=True, eq=False, kw_only=True)
class Explanation(_Report):
    """The best `tree`, and how sure each vertex is. The arrays are in the order of `vertices`.

    Attributes:
        tree: None if the problem is infeasible.
        vertices: Those of the tree, those with a positive prize, and those chosen under noise.
        chosen: Whether each is in the tree.
        margins: How much worse the best known solution is in which it changes sides; else infinite.
        least_margins: What each margin is at least.
        proved: Whether the tree is optimal and the margin exact.
        frequencies: The share of the samples in which it is chosen; NaN without samples.
        samples: How many solves under noise count.
    """

    tree: Tree | None = field(repr=False)
    vertices: NDArray[np.int64] = field(repr=False)
    chosen: NDArray[np.bool_] = field(repr=False)
    margins: NDArray[np.float64] = field(repr=False)
    least_margins: NDArray[np.float64] = field(repr=False)
    proved: NDArray[np.bool_] = field(repr=False)
    frequencies: NDArray[np.float64] = field(repr=False)
    samples: int

    def _columns(self) -> _display.Columns:
        problem, order = self._source.problem, np.argsort(self.margins, kind="stable")
        columns = _display.tree_columns(problem, self.vertices[order], order[:0], "vertices")
        own = {"chosen": self.chosen, "margin": self.margins, "least_margin": self.least_margins}
        own |= {"proved": self.proved, "frequency": self.frequencies}
        return columns | {heading: np.asarray(values)[order] for heading, values in own.items()}
