"""Proven optima for the prize-collecting Steiner tree problem."""

from . import compat
from ._analysis import best, explain, sweep
from ._command import main
from ._components import BranchingRule, PrimalHeuristic, ReductionTest
from ._conformance import ConformanceError, check, check_constraint
from ._constraints import Candidate, Constraint, Row
from ._graphs import from_graph, solve_graph
from ._native import VERSION as __version__
from ._parameters import file, parameter
from ._pipeline import Pipeline
from ._problem import Problem, read
from ._reports import Explanation, Piece, Ranked, Ranking, Sweep, Tree
from ._result import Result
from ._solve import ComponentError, solve, solve_many
from ._views import INFINITE, Context, Dual, Graph, Point

__all__ = [
    "INFINITE",
    "BranchingRule",
    "Candidate",
    "ComponentError",
    "ConformanceError",
    "Constraint",
    "Context",
    "Dual",
    "Explanation",
    "Graph",
    "Piece",
    "Pipeline",
    "Point",
    "PrimalHeuristic",
    "Problem",
    "Ranked",
    "Ranking",
    "ReductionTest",
    "Result",
    "Row",
    "Sweep",
    "Tree",
    "__version__",
    "best",
    "check",
    "check_constraint",
    "compat",
    "explain",
    "file",
    "from_graph",
    "main",
    "parameter",
    "read",
    "solve",
    "solve_graph",
    "solve_many",
    "sweep",
]
