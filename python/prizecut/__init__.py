"""Proven optima for the prize-collecting Steiner tree problem."""

from . import compat
from ._graphs import solve_graph
from ._native import VERSION as __version__
from ._problem import Problem, read
from ._result import Result
from ._solve import solve, solve_many

__all__ = [
    "Problem",
    "Result",
    "__version__",
    "compat",
    "read",
    "solve",
    "solve_graph",
    "solve_many",
]
