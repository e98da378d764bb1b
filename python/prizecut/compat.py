"""The call of the package pcst_fast, answered exactly: `from prizecut.compat import pcst_fast`."""

import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays
from ._solve import solve

__all__ = ["DEFAULT_TIME_LIMIT", "NotProvedWarning", "pcst_fast"]

DEFAULT_TIME_LIMIT = 10.0
"""Seconds."""

# Stands for an infinite prize. The solver keeps such a value apart from the ordinary ones, exactly.
_MUST = 1e289
_PRUNINGS = ("none", "simple", "gw", "strong")
_CAUSES = {
    "time_limit": "within {} s",
    "memory_limit": "within the memory limit",
    "feasible": "since the values span too many orders of magnitude",
}


class NotProvedWarning(RuntimeWarning):
    """A limit on time, memory or digits came before the proof. The tree is the best one found."""


def _infinite(values: ArrayLike) -> NDArray[np.bool_] | None:
    """Which values are plus infinity, if any is. Bad input is left for `solve` to name."""
    try:
        flags = np.asarray(np.asarray(values, np.float64) == np.inf)
    except (ValueError, TypeError):
        return None
    return flags if flags.any() else None


def pcst_fast(
    edges: ArrayLike,
    prizes: ArrayLike,
    costs: ArrayLike,
    root: int,
    num_clusters: int,
    pruning: str,
    verbosity_level: int,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    threads: int | None = 1,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The vertices of an optimal tree, and the indices of its edges in `edges`.

    A negative `root` means none. `pruning` must be one of the original's names, and like
    `verbosity_level` has no effect: an optimal tree has nothing to prune. As in the original, one
    thread is used, an infinite prize outweighs all finite values, and an edge of infinite cost is
    never used. If any limit ends the search, a `NotProvedWarning` says how good the tree is.

    Raises:
        ValueError: For bad input, or if `num_clusters` is not 1.
    """
    if str(pruning).lower() not in _PRUNINGS:
        raise ValueError(f"pruning must be one of {', '.join(_PRUNINGS)}, not {pruning!r}")
    if num_clusters != 1:
        raise ValueError(
            f"num_clusters must be 1, not {num_clusters}. For a forest, give each tree a price "
            "instead of giving their number: prizecut.solve(edges, costs, prizes, tree_cost=...)"
        )
    fixed = None if root < 0 else root
    must, never = _infinite(prizes), _infinite(costs)
    if must is not None:
        prizes = np.where(must, _MUST, np.asarray(prizes, np.float64))
    if never is not None:
        ends = _arrays.pairs(edges, np.size(prizes))
        if never.shape != (len(ends),):
            raise ValueError(f"costs must have the shape ({len(ends)},), not {never.shape}")
        # As a loop, the edge keeps its index and is ignored.
        edges, costs = np.where(never[:, None], 0, ends), np.where(never, 0, costs)
    found = solve(edges, costs, prizes, root=fixed, time_limit=time_limit, threads=threads)
    values = np.asarray(prizes)
    if (values < 0).any():
        raise ValueError(f"prizes[{np.argmax(values < 0)}] is negative; prizecut.solve allows that")
    if found.status != "optimal":
        cause = _CAUSES.get(found.status, f"(the status is {found.status})")
        message = (
            f"optimality was not proved {cause.format(time_limit)}: the tree's objective is "
            f"{found.objective}, and the optimum is at least {found.bound}"
        )
        warnings.warn(message, NotProvedWarning, stacklevel=2)
    if found.vertices.size == 0 and len(values) > 0:
        # With no prize at all, the original still returns a vertex, and callers count on it.
        return np.array([len(values) - 1], np.int64), found.edges
    return found.vertices, found.edges
