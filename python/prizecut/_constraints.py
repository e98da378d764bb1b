"""Limits on the tree that a user writes, in the input's own indices."""

import numbers
import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ._views import Integers, Reals


@dataclass(frozen=True, eq=False)
class Candidate:
    """A tree or a forest, which may be empty. Each vertex comes after its parent.

    `depths` has the number of edges between each of `vertices` and its root.
    """

    vertices: Integers
    edges: Integers
    depths: Integers


@dataclass(frozen=True, kw_only=True)
class Row:
    """The weights of a tree's vertices and edges add up to at most `most`, and at least `least`."""

    vertices: Mapping[int, float] = field(default_factory=dict)
    edges: Mapping[int, float] = field(default_factory=dict)
    most: float | None = None
    least: float | None = None

    def __post_init__(self) -> None:
        if self.most is None and self.least is None:
            raise TypeError("a Row needs `most` or `least`")


class Constraint(ABC):
    """A limit on the trees of a problem.

    `accepts` alone defines it, and is enough for a right answer. The rest makes the solve quicker,
    and must not rule out a tree that it accepts. Several threads may call one instance.

    Attributes:
        allows_pruning: Whether dropping a leaf from an accepted tree always gives another.
    """

    allows_pruning: ClassVar[bool] = False

    @abstractmethod
    def accepts(self, tree: Candidate) -> bool:
        """Whether a tree is allowed."""

    def rows(self) -> Iterable[Row]:
        """Inequalities that are few enough to be listed. Bounds and heuristics go by them."""
        return ()

    def separate(self, vertices: Reals, edges: Reals) -> Iterable[Row]:
        """Further inequalities, which a fractional solution with these values violates."""
        return ()


def _inequalities(rows: Iterable[Row]) -> list[Any]:
    def number(value: float) -> float:
        return int(value) if isinstance(value, numbers.Integral) else float(value)

    def terms(weights: Mapping[int, float], sign: int) -> list[tuple[int, float]]:
        if any(operator.index(own) < 0 for own in weights):
            raise ValueError(f"a row has the negative index {min(weights)}")
        return [(operator.index(own), sign * number(weight)) for own, weight in weights.items()]

    return [
        (terms(row.vertices, sign), terms(row.edges, sign), sign * number(limit))
        for row in rows
        for sign, limit in ((1, row.most), (-1, row.least))
        if limit is not None
    ]


def declaration(constraint: Constraint) -> dict[str, Any]:
    """What the native module calls."""
    if not isinstance(constraint, Constraint):
        raise TypeError(f"{constraint!r} is no instance of a subclass of Constraint")

    def accepts(*parts: bytes) -> bool:
        verdict = constraint.accepts(Candidate(*(np.frombuffer(own, np.int64) for own in parts)))
        if not isinstance(verdict, bool | np.bool_):
            raise TypeError(f"`accepts` must return True or False, not {verdict!r}")
        return bool(verdict)

    def separate(*parts: bytes) -> list[Any]:
        values = (np.frombuffer(own, np.float64) for own in parts)
        return _inequalities(constraint.separate(*values))

    return dict(
        description=type(constraint).__name__,
        allows_pruning=bool(constraint.allows_pruning),
        accepts=accepts,
        rows=lambda: _inequalities(constraint.rows()),
        separate=None if type(constraint).separate is Constraint.separate else separate,
    )
