"""Proven optima for the prize-collecting Steiner tree problem."""

from . import compat
from ._analysis import best, explain, sweep
from ._graphs import from_graph, solve_graph
from ._native import VERSION as __version__
from ._problem import Problem, read
from ._reports import Explanation, Piece, Ranked, Ranking, Sweep, Tree
from ._result import Result
from ._solve import solve, solve_many

__all__ = [
    "Explanation",
    "Piece",
    "Problem",
    "Ranked",
    "Ranking",
    "Result",
    "Sweep",
    "Tree",
    "__version__",
    "best",
    "compat",
    "explain",
    "from_graph",
    "read",
    "solve",
    "solve_graph",
    "solve_many",
    "sweep",
]
